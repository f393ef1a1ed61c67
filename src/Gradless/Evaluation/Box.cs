namespace Gradless;

/// <summary>The bounds on the variables. A missing bound is an infinite one.</summary>
internal sealed class Box
{
    private readonly double[]? lower;
    private readonly double[]? upper;

    private Box(double[]? lower, double[]? upper)
    {
        this.lower = lower;
        this.upper = upper;
        HasBounds = (lower?.Any(double.IsFinite) ?? false) || (upper?.Any(double.IsFinite) ?? false);
    }

    public static Box Unbounded { get; } = new(null, null);

    public bool HasBounds { get; }

    /// <summary>Checks that the bounds are in order and hold the point.</summary>
    public static Box Around(double[] point, string pointName, IReadOnlyList<double>? lower, IReadOnlyList<double>? upper)
    {
        if (lower is null && upper is null)
        {
            return Unbounded;
        }

        Require.OneForEachVariable(lower, point.Length, nameof(RunOptions.Lower));
        Require.OneForEachVariable(upper, point.Length, nameof(RunOptions.Upper));
        var box = new Box(lower?.ToArray(), upper?.ToArray());
        for (int i = 0; i < point.Length; i++)
        {
            box.Check(i, point[i], pointName);
        }

        return box;
    }

    public double Lower(int i) => lower is null ? double.NegativeInfinity : lower[i];

    public double Upper(int i) => upper is null ? double.PositiveInfinity : upper[i];

    public double Clamp(int i, double value) => value < Lower(i) ? Lower(i) : value > Upper(i) ? Upper(i) : value;

    public bool Contains(ReadOnlySpan<double> point)
    {
        for (int i = 0; HasBounds && i < point.Length; i++)
        {
            if (!(point[i] >= Lower(i) && point[i] <= Upper(i)))
            {
                return false;
            }
        }

        return true;
    }

    private void Check(int i, double value, string pointName)
    {
        if (double.IsNaN(Upper(i)))
        {
            throw Require.Broken($"Upper[{i}]", Upper(i), "it must be a number, or infinite for no bound");
        }

        if (!(Lower(i) <= Upper(i)))
        {
            throw Require.Broken(
                $"Lower[{i}]", Lower(i), FormattableString.Invariant($"it must be a number no greater than Upper[{i}], {Upper(i)}"));
        }

        if (value < Lower(i) || value > Upper(i))
        {
            throw Require.Broken(
                $"{pointName}[{i}]", value, FormattableString.Invariant($"it must lie within its bounds, [{Lower(i)}, {Upper(i)}]"));
        }
    }
}
