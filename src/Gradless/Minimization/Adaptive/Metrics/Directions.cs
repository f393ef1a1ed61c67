namespace Gradless;

/// <summary>The n directions of a frame around a site.</summary>
internal abstract class Directions
{
    /// <summary>Writes the site's point moved along one direction, and held inside the bounds.</summary>
    public abstract void Write(int j, double offset, Span<double> point);

    /// <summary>As <see cref="Write"/>, for a buffer that holds a point along direction <paramref name="held"/>.</summary>
    public virtual void Rewrite(int held, int j, double offset, Span<double> point) => Write(j, offset, point);

    /// <summary>Writes the sum of the directions, each times its share.</summary>
    public abstract void Combine(ReadOnlySpan<double> shares, Span<double> sum);

    /// <summary>The largest weighted change that a unit offset along a direction makes to a variable.</summary>
    public abstract double Reach(int j, ReadOnlySpan<double> weights);

    /// <summary>The longest offset of this sign that stays inside the bounds.</summary>
    public abstract double Room(int j, double sign);
}
