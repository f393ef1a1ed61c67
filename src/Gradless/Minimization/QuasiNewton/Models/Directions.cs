namespace Gradless;

/// <summary>The n directions zⱼ of a frame around the iterate.</summary>
internal abstract class Directions(Iterate iterate)
{
    protected Iterate Iterate => iterate;

    /// <summary>Writes x + offset·zⱼ, clamped to the bounds.</summary>
    public abstract void Write(int j, double offset, Span<double> point);

    /// <summary>The same point by its one moved variable, if the directions are the axes.</summary>
    public virtual AxisMove? AxisMoveOf(int j, double offset) => null;

    /// <summary>Writes Σ sharesⱼ·zⱼ.</summary>
    public abstract void Combine(ReadOnlySpan<double> shares, Span<double> sum);

    /// <summary>maxᵢ |zᵢⱼ|·weightsᵢ.</summary>
    public abstract double Length(int j, ReadOnlySpan<double> weights);

    /// <summary>Writes the length of each row of Z: the most that a unit step in any mixture of directions moves that variable.</summary>
    public abstract void WriteSpreads(Span<double> spreads);

    /// <summary>The longest offset of this sign that stays inside the bounds.</summary>
    public abstract double Room(int j, double sign);

    /// <summary>The largest share of its size by which zⱼ moves a variable.</summary>
    public double ShareOfSize(int j) => Length(j, iterate.Scaling.InverseSizes);

    /// <summary>The least offset along zⱼ that the rounding of the variables leaves accurate.</summary>
    public double ShortestOffset(int j) => 1 / Length(j, iterate.Scaling.InverseProbes);

    /// <summary>The offset nearest to a radius that is neither too long nor too short for the variables.</summary>
    public double OffsetFor(int j, double radius) =>
        Math.Max(Math.Min(radius, VariableScaling.LongestProbe / ShareOfSize(j)), ShortestOffset(j));
}
