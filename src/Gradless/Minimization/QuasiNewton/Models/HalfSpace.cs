namespace Gradless;

/// <summary>A linear constraint aᵀu ≤ gap on the model's steps, which keeps them from a region where the function fails.</summary>
internal sealed class HalfSpace(int dimension)
{
    private double gap;

    /// <summary>a; all zeros while there is no constraint.</summary>
    public double[] Normal { get; } = new double[dimension];

    public bool IsSet { get; private set; }

    /// <summary>Lays the plane through the iterate.</summary>
    /// <param name="normal">Its normal, as measured.</param>
    /// <param name="gradient">The model's slopes.</param>
    /// <param name="tilt">The angle by which the way down along the plane is turned inwards.</param>
    public void Set(ReadOnlySpan<double> normal, ReadOnlySpan<double> gradient, double tilt)
    {
        normal.CopyTo(Normal);
        Vectors.Scale(Normal, 1 / Vectors.Norm(Normal));
        double[] uphill = new double[dimension];
        Vectors.Combine(uphill, gradient, -Vectors.Dot(gradient, Normal), Normal);
        double length = Vectors.Norm(uphill);
        Vectors.AddScaled(Normal, double.IsNormal(length) ? -tilt / length : 0, uphill);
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
