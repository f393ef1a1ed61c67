namespace Gradless;

/// <summary>
/// The points x + a·zⱼ + b·zₖ for some pairs of directions, made on demand. With a frame that has sampled x + a·zⱼ and x + b·zₖ,
/// each gives a mixed difference: f(x + a·zⱼ + b·zₖ) − f(x + a·zⱼ) − f(x + b·zₖ) + f(x) ≈ ab·zⱼᵀHzₖ.
/// </summary>
/// <param name="iterate">x.</param>
/// <param name="factor">Z.</param>
/// <param name="before">Other points, to be evaluated in the same round. They come first.</param>
internal sealed class PairPoints(Iterate iterate, InverseHessianFactor factor, PointList before) : PointSet
{
    /// <summary>The offset along each direction.</summary>
    public double[] Offsets { get; } = new double[iterate.Dimension];

    public List<(int J, int K)> Pairs { get; } = [];

    public override int Count => before.Count + Pairs.Count;

    public override void Write(int index, Span<double> point)
    {
        if (index < before.Count)
        {
            before.Write(index, point);
            return;
        }

        WriteUnclamped(Pairs[index - before.Count], point);
        iterate.Region.Clamp(point);
    }

    public void WriteUnclamped((int J, int K) pair, Span<double> point)
    {
        Vectors.Combine(point, iterate.Point, Offsets[pair.J], factor[pair.J]);
        Vectors.AddScaled(point, Offsets[pair.K], factor[pair.K]);
    }

    /// <summary>A pair's mixed difference; NaN if a value failed, or if the frame has sampled other offsets.</summary>
    public double MixedDifference(int pair, double centre, Stencil stencil)
    {
        (int j, int k) = Pairs[pair];
        (LinePoint one, LinePoint other) = (stencil[j].First, stencil[k].First);
        bool isSameFrame = one.Step == Offsets[j] && other.Step == Offsets[k];
        return isSameFrame ? Values[before.Count + pair] - centre - one.Value - other.Value : double.NaN;
    }
}
