namespace Gradless;

/// <summary>A plane that steps keep behind, since the function fails a little beyond it: aᵀu ≤ gap, in the metric's terms.</summary>
internal sealed class Edge(int dimension)
{
    private double gap;

    /// <summary>a; all zeros while there is no edge.</summary>
    public double[] Normal { get; } = new double[dimension];

    public bool Stands { get; private set; }

    /// <summary>
    /// Sets the plane through the site. The normal is measured only roughly, and the true edge may curve,
    /// so the plane is tilted to lead the way down along it slightly inwards.
    /// </summary>
    public void Set(ReadOnlySpan<double> normal, ReadOnlySpan<double> slopes)
    {
        normal.CopyTo(Normal);
        Vectors.Scale(Normal, 1 / Vectors.Norm(Normal));
        double[] uphill = new double[dimension];
        Vectors.Combine(uphill, slopes, -Vectors.Dot(slopes, Normal), Normal);
        double length = Vectors.Norm(uphill);
        Vectors.AddScaled(Normal, double.IsNormal(length) ? -0.02 / length : 0, uphill);
        (gap, Stands) = (0, true);
    }

    public void Clear()
    {
        Array.Clear(Normal);
        Stands = false;
    }

    public void Approach(ReadOnlySpan<double> step) => gap = Math.Max(0, gap - Vectors.Dot(Normal, step));

    /// <summary>The largest multiple of a further step that stays behind the plane.</summary>
    public double Room(ReadOnlySpan<double> step, ReadOnlySpan<double> further)
    {
        double rate = Stands ? Vectors.Dot(Normal, further) : 0;
        return rate > 0 ? Math.Max(0, (gap - Vectors.Dot(Normal, step)) / rate) : double.PositiveInfinity;
    }
}
