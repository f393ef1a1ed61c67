namespace Gradless;

/// <summary>The box that points must lie in: the user's bounds, and for a while tighter ones beside a region that fails.</summary>
internal sealed class FeasibleRegion(double[] userLower, double[] userUpper)
{
    private readonly double[] lower = [.. userLower], upper = [.. userUpper];

    public bool HasBounds { get; private set; } = userLower.Any(double.IsFinite) || userUpper.Any(double.IsFinite);

    public bool IsTightened { get; private set; }

    /// <summary>The bound that a change of this sign runs into.</summary>
    public double Bound(int i, double sign) => sign > 0 ? upper[i] : lower[i];

    public double Clamp(int i, double value) => value < lower[i] ? lower[i] : value > upper[i] ? upper[i] : value;

    public void Clamp(Span<double> point)
    {
        for (int i = 0; HasBounds && i < point.Length; i++)
        {
            point[i] = Clamp(i, point[i]);
        }
    }

    public bool Contains(ReadOnlySpan<double> point)
    {
        for (int i = 0; HasBounds && i < point.Length; i++)
        {
            if (Clamp(i, point[i]) != point[i])
            {
                return false;
            }
        }

        return true;
    }

    public void Tighten(int i, double sign, double bound)
    {
        (sign > 0 ? upper : lower)[i] = bound;
        (HasBounds, IsTightened) = (true, true);
    }

    public void Relax()
    {
        userLower.CopyTo(lower, 0);
        userUpper.CopyTo(upper, 0);
        IsTightened = false;
    }
}
