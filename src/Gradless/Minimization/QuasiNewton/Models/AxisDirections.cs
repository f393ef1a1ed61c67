namespace Gradless;

/// <summary>The coordinate directions, each with a length of its own, in O(n) memory.</summary>
internal sealed class AxisDirections(Iterate iterate) : Directions(iterate)
{
    public double[] Lengths { get; } = new double[iterate.Dimension];

    public override void Write(int j, double offset, Span<double> point)
    {
        Iterate.Point.CopyTo(point);
        point[j] = Moved(j, offset);
    }

    public override AxisMove? AxisMoveOf(int j, double offset) => new(j, Iterate.Point[j], Moved(j, offset));

    public override void Combine(ReadOnlySpan<double> shares, Span<double> sum) => Vectors.Multiply(sum, shares, Lengths);

    public override double Length(int j, ReadOnlySpan<double> weights) => Lengths[j] * weights[j];

    public override void WriteSpreads(Span<double> spreads) => Lengths.CopyTo(spreads);

    public override double Room(int j, double sign) => Iterate.Room(j, sign * Lengths[j]);

    /// <summary>A large frame bypasses the cache, which keeps other overflowed points from the function.</summary>
    private double Moved(int j, double offset)
    {
        double moved = Iterate.Region.Clamp(j, Iterate.Point[j] + (offset * Lengths[j]));
        return double.IsFinite(moved) ? moved : Iterate.Point[j];
    }
}
