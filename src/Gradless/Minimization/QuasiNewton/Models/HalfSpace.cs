namespace Gradless;

/// <summary>A linear constraint aᵀu ≤ gap on the model's steps, which keeps them from a region where the function fails.</summary>
internal sealed class HalfSpace(int dimension)
{
    /// <summary>The normal is measured only roughly, and the boundary may curve, so steps along it turn inwards by this angle.</summary>
    private const double Tilt = 0.02;

    private double gap;

    /// <summary>a; all zeros while there is no constraint.</summary>
    public double[] Normal { get; } = new double[dimension];

    public bool IsSet { get; private set; }

    /// <summary>Lays the plane through the iterate.</summary>
    public void Set(ReadOnlySpan<double> normal, ReadOnlySpan<double> gradient)
    {
        normal.CopyTo(Normal);
        Vectors.Scale(Normal, 1 / Vectors.Norm(Normal));
        double[] uphill = new double[dimension];
        Vectors.Combine(uphill, gradient, -Vectors.Dot(gradient, Normal), Normal);
        double length = Vectors.Norm(uphill);
        Vectors.AddScaled(Normal, double.IsNormal(length) ? -Tilt / length : 0, uphill);
        (gap, IsSet) = (0, true);
    }

    public void Clear()
    {
        Array.Clear(Normal);
        IsSet = false;
    }

    public void Approach(ReadOnlySpan<double> step) => gap = Math.Max(0, gap - Vectors.Dot(Normal, step));

    /// <summary>The largest multiple of a further step that stays behind the plane.</summary>
    public double Room(ReadOnlySpan<double> step, ReadOnlySpan<double> further)
    {
        double rate = IsSet ? Vectors.Dot(Normal, further) : 0;
        return rate > 0 ? Math.Max(0, (gap - Vectors.Dot(Normal, step)) / rate) : double.PositiveInfinity;
    }
}
