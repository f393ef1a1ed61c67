namespace Gradless;

/// <summary>Which points a problem allows to be evaluated.</summary>
internal static class Neighbourhood
{
    /// <summary>The value nearest to the given one that variable i can take.</summary>
    public static double Nearest(this DescentProblem problem, int i, double value)
    {
        double inside = Math.Clamp(value, problem.Lower[i], problem.Upper[i]);
        return double.IsFinite(inside) ? problem.Grid?.Round(i, inside) ?? inside : inside;
    }

    /// <summary>The allowed point nearest to point + factor·direction.</summary>
    public static double[] Moved(this DescentProblem problem, double[] point, double factor, double[] direction) =>
        [.. point.Select((x, i) => problem.Nearest(i, x + (factor * direction[i])))];

    public static bool IsOnBound(this DescentProblem problem, double[] point, int i) =>
        IsOnBound(i, point[i], problem.Lower[i], problem.Upper[i], problem.Grid);

    /// <summary>Whether a value is as near to one of its bounds as the grid lets it be.</summary>
    public static bool IsOnBound(int i, double value, double lower, double upper, Grid? grid) =>
        (double.IsFinite(lower) && value <= (grid?.Round(i, lower) ?? lower))
        || (double.IsFinite(upper) && value >= (grid?.Round(i, upper) ?? upper));

    /// <summary>Whether a point inside the bounds is finite and meets the limits on the variables alone.</summary>
    public static bool Allows(this DescentProblem problem, double[] point) =>
        Array.TrueForAll(point, double.IsFinite) && problem.VariableConstraints?.AreMetAt(point) != false;

    /// <summary>A point's values, followed by those of the limits on the variables alone.</summary>
    public static ReadOnlySpan<double> AllOutputs(this DescentProblem problem, ReadOnlySpan<double> point, ReadOnlySpan<double> values) =>
        problem.VariableConstraints is { } constraints ? (double[])[.. values, .. constraints.ValuesAt(point)] : values;
}
