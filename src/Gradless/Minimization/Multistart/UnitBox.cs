namespace Gradless;

/// <summary>
/// Maps the box to the unit cube, in which samples are even and distances are measured.
/// A range of one sign that spans two decades or more is mapped by its logarithm.
/// </summary>
internal sealed class UnitBox(double[] lower, double[] upper)
{
    /// <summary>Over a ratio of 100, even samples would leave the lowest decade with less than a tenth of them.</summary>
    private const double SeveralDecades = 100;

    /// <summary>ln 2.</summary>
    private const double PerDoubling = 0.6931471805599453;

    public double[] ToUnit(ReadOnlySpan<double> point)
    {
        double[] unit = new double[point.Length];
        for (int i = 0; i < unit.Length; i++)
        {
            unit[i] = (Warp(i, point[i]) - Warp(i, lower[i])) / Width(i);
        }

        return unit;
    }

    public double[] FromUnit(ReadOnlySpan<double> unit)
    {
        double[] point = new double[unit.Length];
        for (int i = 0; i < point.Length; i++)
        {
            double warped = Warp(i, lower[i]) + (unit[i] * Width(i));
            point[i] = Math.Clamp(IsLogarithmic(i) ? Math.CopySign(Binary.Exp2(warped), lower[i]) : 2 * warped, lower[i], upper[i]);
        }

        return point;
    }

    /// <summary>
    /// How far each variable moves, at a point, over a distance in the cube. On a logarithmic axis that is at most its value.
    /// </summary>
    public double[] Sizes(double[] point, double distance) =>
    [
        .. point.Select((x, i) => IsLogarithmic(i)
            ? Math.Abs(x) * Math.Min(1, PerDoubling * distance * Math.Abs(Width(i)))
            : Math.Min(2 * distance * Width(i), double.MaxValue)),
    ];

    private bool IsLogarithmic(int i) =>
        (lower[i] > 0 && upper[i] >= SeveralDecades * lower[i]) || (upper[i] < 0 && lower[i] <= SeveralDecades * upper[i]);

    /// <summary>Halving keeps the width of the widest box finite.</summary>
    private double Warp(int i, double x) => IsLogarithmic(i) ? Binary.Log2(Math.Abs(x)) : x / 2;

    private double Width(int i) => Warp(i, upper[i]) - Warp(i, lower[i]);
}
