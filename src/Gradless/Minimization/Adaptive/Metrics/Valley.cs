namespace Gradless;

/// <summary>
/// The bend of a valley, read from the last few steps along it. In a narrow curved valley a straight step soon climbs the wall.
/// A parabola through those steps lets the search bend instead, to x + td + s²b, where s = t·wᵀd is its progress along the valley.
/// The metric must then turn with it (<see cref="Turn"/>), or its long direction would point into the wall again.
/// </summary>
internal sealed class Valley(Site site)
{
    private const int PointsKept = 7;

    /// <summary>The weight of each point in the fit, as a share of the next one's: a valley's bend changes along it.</summary>
    private const double Fading = 0.4;

    /// <summary>The points that the last steps started from, oldest first, as moves from the site.</summary>
    private readonly double[][] trail = [.. Enumerable.Range(0, PointsKept).Select(_ => new double[site.Dimension])];

    /// <summary>w, which measures progress in lengths of the trail, and b.</summary>
    private readonly double[] gauge = new double[site.Dimension], bend = new double[site.Dimension];
    private readonly double[] scratch = new double[site.Dimension];
    private int steps;

    /// <summary>Whether the trail runs one way, and bends gently enough for a parabola to follow.</summary>
    public bool IsFollowed { get; private set; }

    public void Forget() => (steps, IsFollowed) = (0, false);

    /// <summary>Writes the point that a step along a line reaches, held inside the bounds.</summary>
    public void WriteMoved(Span<double> point, double step, ReadOnlySpan<double> line)
    {
        Vectors.Combine(point, site.Point, step, line);
        if (IsFollowed)
        {
            double progress = step * Vectors.Dot(gauge, line);
            Vectors.AddScaled(point, progress * progress, bend);
        }

        site.Confine(point);
    }

    /// <summary>Z ← (I + 2s·bwᵀ)Z, the derivative of the bent map. The slopes and steps that are expressed in Z keep their numbers.</summary>
    public void Turn(Columns columns, double step, ReadOnlySpan<double> line)
    {
        double twiceProgress = 2 * step * Vectors.Dot(gauge, line);
        for (int j = 0; j < line.Length; j++)
        {
            Vectors.AddScaled(columns[j], twiceProgress * Vectors.Dot(gauge, columns[j]), bend);
        }
    }

    /// <summary>Adds the step from the site to this point. Call it before the site moves there.</summary>
    public void Extend(ReadOnlySpan<double> point)
    {
        double[] newest = trail[0];
        Array.Copy(trail, 1, trail, 0, PointsKept - 1);
        Array.Clear(trail[^1] = newest);
        Vectors.Combine(scratch, point, -1, site.Point);
        for (int k = 0; k < PointsKept - 1; k++)
        {
            Vectors.AddScaled(trail[k], -1, scratch);
        }

        IsFollowed = ++steps >= PointsKept - 1 && Fit();
    }

    private bool Fit()
    {
        const double LongestRetreat = 0.05, SharpestBend = 0.3, ShareBelieved = 0.8;
        Span<double> progress = stackalloc double[PointsKept], shares = stackalloc double[PointsKept];
        Vectors.Multiply(scratch, trail[0], site.InverseSizes);
        double squaredLength = Vectors.Dot(scratch, scratch);
        Vectors.Multiply(gauge, scratch, site.InverseSizes);
        Vectors.Scale(gauge, -1 / squaredLength);
        for (int k = 0; k < PointsKept; k++)
        {
            progress[k] = Vectors.Dot(gauge, trail[k]);
            if (k > 0 && !(progress[k] - progress[k - 1] > -LongestRetreat))
            {
                return false;
            }
        }

        WriteShares(progress, shares);
        Array.Clear(bend);
        for (int k = 0; k < PointsKept; k++)
        {
            Vectors.AddScaled(bend, ShareBelieved * shares[k], trail[k]);
        }

        Vectors.Multiply(scratch, bend, site.InverseSizes);
        return Vectors.Dot(scratch, scratch) < ShareBelieved * ShareBelieved * SharpestBend * SharpestBend * squaredLength;
    }

    /// <summary>
    /// Each point's share in the s² coefficient of the weighted least-squares parabola: wp/Σwp²,
    /// where p = s² − αs − β is orthogonal to 1 and s.
    /// </summary>
    private static void WriteShares(ReadOnlySpan<double> progress, Span<double> shares)
    {
        Span<double> weights = stackalloc double[PointsKept], centred = stackalloc double[PointsKept];
        double weight = 1, total = 0, variance = 0, skew = 0, squares = 0;
        for (int k = PointsKept - 1; k >= 0; k--, weight *= Fading)
        {
            total += weights[k] = weight;
        }

        double mean = Vectors.Dot(weights, progress) / total;
        for (int k = 0; k < PointsKept; k++)
        {
            double s = centred[k] = progress[k] - mean;
            variance += weights[k] * s * s;
            skew += weights[k] * s * s * s;
        }

        for (int k = 0; k < PointsKept; k++)
        {
            double p = (centred[k] * (centred[k] - (skew / variance))) - (variance / total);
            shares[k] = weights[k] * p;
            squares += shares[k] * p;
        }

        Vectors.Scale(shares, 1 / squares);
    }
}
