namespace Gradless;

/// <summary>The coordinate directions, each with a length of its own, in O(n) memory.</summary>
internal sealed class Axes(Site site) : Directions
{
    public double[] Lengths { get; } = new double[site.Dimension];

    public override void Write(int j, double offset, Span<double> point)
    {
        site.Point.CopyTo(point);
        Rewrite(j, j, offset, point);
    }

    public override void Rewrite(int held, int j, double offset, Span<double> point)
    {
        point[held] = site.Point[held];

        // A large frame does not pass through PointMemory, which keeps other overflowed points from the function.
        double moved = site.Confined(j, site.Point[j] + (offset * Lengths[j]));
        point[j] = double.IsFinite(moved) ? moved : site.Point[j];
    }

    public override void Combine(ReadOnlySpan<double> shares, Span<double> sum)
    {
        for (int j = 0; j < sum.Length; j++)
        {
            sum[j] = shares[j] * Lengths[j];
        }
    }

    public override double Reach(int j, ReadOnlySpan<double> weights) => Lengths[j] * weights[j];

    public override double Room(int j, double sign) => site.Room(j, sign * Lengths[j]);
}
