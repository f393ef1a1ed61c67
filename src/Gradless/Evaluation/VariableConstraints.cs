namespace Gradless;

/// <summary>A run's inequalities on the variables alone, as one function.</summary>
/// <param name="Function">Gives one value for each limit.</param>
/// <param name="Limits">The limits.</param>
internal sealed record VariableConstraints(VectorObjective Function, Limit[] Limits)
{
    /// <summary>By how much each may be missed: 0, unless a method has found that they leave no room, and so act as equalities.</summary>
    public double[] Tolerances { get; } = new double[Limits.Length];

    public static VariableConstraints Of(IReadOnlyList<VariableConstraint> constraints) => new(
        (x, values) =>
        {
            for (int j = 0; j < values.Length; j++)
            {
                values[j] = constraints[j].Function(x);
            }
        },
        [.. constraints.Select(constraint => constraint.Limit)]);

    public double[] ValuesAt(ReadOnlySpan<double> point)
    {
        double[] values = new double[Limits.Length];
        Function(point, values);
        return values;
    }

    public bool AreMetAt(ReadOnlySpan<double> point)
    {
        double[] values = ValuesAt(point);
        for (int j = 0; j < values.Length; j++)
        {
            if (!(values[j] >= Limits[j].Lower - Tolerances[j] && values[j] <= Limits[j].Upper + Tolerances[j]))
            {
                return false;
            }
        }

        return true;
    }
}
