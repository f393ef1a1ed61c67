namespace Gradless;

/// <summary>
/// Stock values often lie exactly on a limit in decimal, and miss it in binary: 3 × 0.3 is below 0.9. So a constraint on discrete
/// variables alone counts as at its limit if it misses it by no more than the rounding of its terms.
/// </summary>
internal static class DecimalLimits
{
    /// <summary>The rounding of a few operations.</summary>
    private const double Rounding = 2e-15;

    public static VariableConstraint[] Allow(IEnumerable<VariableConstraint> constraints, IReadOnlyList<Variable> variables) =>
        [.. constraints.Select(each => new VariableConstraint(x => ValueOf(each, x, variables), each.Limit))];

    private static double ValueOf(VariableConstraint constraint, ReadOnlySpan<double> point, IReadOnlyList<Variable> variables)
    {
        double value = constraint.Function(point), limit = Math.Clamp(value, constraint.Limit.Lower, constraint.Limit.Upper);
        if (limit == value || !double.IsFinite(value))
        {
            return value;
        }

        // A variable's term is x·∂g/∂x, from its next value. A choice has no size, so its term is taken to be its change.
        (double[] moved, double terms) = ([.. point], 0);
        for (int i = 0; i < moved.Length; i++)
        {
            if (variables[i].Allowed is { Count: > 1 } range)
            {
                long index = range.IndexOf(point[i]);
                moved[i] = range[index > 0 ? index - 1 : 1];
                double change = Math.Abs(constraint.Function(moved) - value);
                terms += !double.IsFinite(change) ? 0 : range.Choices is null
                    ? change * Math.Abs(point[i] / (moved[i] - point[i]))
                    : change;
                moved[i] = point[i];
            }
        }

        return Math.Abs(value - limit) <= Rounding * (terms + Math.Abs(limit)) ? limit : value;
    }
}
