namespace Gradless;

/// <summary>
/// A curvilinear search path. In a narrow curved valley a straight step soon climbs the wall. A parabola through the last iterates
/// lets the search follow x + td + s²b instead, where s = t·wᵀd is its progress along the valley.
/// </summary>
internal sealed class CurvilinearPath(Iterate iterate)
{
    private const int PointsKept = 7;

    /// <summary>The trail is no valley if one of its steps goes back by this share of its length.</summary>
    private const double LongestRetreat = 0.05;

    /// <summary>Nor can a parabola follow it if ‖b‖ is more than this share of its length.</summary>
    private const double SharpestBend = 0.3;

    /// <summary>The share of the fitted bend that is used, since most valleys straighten ahead.</summary>
    private const double Damping = 0.8;

    /// <summary>Each point weighs 0.4 times the next in the fit, since a valley's bend changes along it.</summary>
    private static readonly double[] Weights = Geometric(0.4);

    /// <summary>The last iterates, oldest first, as moves from the current one.</summary>
    private readonly double[][] trail = [.. Enumerable.Range(0, PointsKept).Select(_ => new double[iterate.Dimension])];

    /// <summary>w, which measures progress in lengths of the trail, and b.</summary>
    private readonly double[] gauge = new double[iterate.Dimension], bend = new double[iterate.Dimension];
    private readonly double[] scratch = new double[iterate.Dimension];
    private int steps;

    /// <summary>Whether the trail runs one way, and bends gently enough for a parabola to follow.</summary>
    public bool IsCurved { get; private set; }

    public void Reset() => (steps, IsCurved) = (0, false);

    /// <summary>Writes the point that a step along a line reaches, held inside the bounds.</summary>
    public void WriteMoved(Span<double> point, double step, ReadOnlySpan<double> line)
    {
        Vectors.Combine(point, iterate.Point, step, line);
        if (IsCurved)
        {
            double progress = step * Vectors.Dot(gauge, line);
            Vectors.AddScaled(point, progress * progress, bend);
        }

        iterate.Region.Clamp(point);
    }

    /// <summary>Z ← (I + 2s·bwᵀ)Z, the Jacobian of the curved map, without which Z would point into the wall again.</summary>
    public void Turn(InverseHessianFactor factor, double step, ReadOnlySpan<double> line)
    {
        double twiceProgress = 2 * step * Vectors.Dot(gauge, line);
        for (int j = 0; IsCurved && j < line.Length; j++)
        {
            Vectors.AddScaled(factor[j], twiceProgress * Vectors.Dot(gauge, factor[j]), bend);
        }
    }

    /// <summary>Adds the step from the iterate to this point. Call it before the iterate moves there.</summary>
    public void Extend(ReadOnlySpan<double> point)
    {
        double[] newest = trail[0];
        Array.Copy(trail, 1, trail, 0, PointsKept - 1);
        Array.Clear(trail[^1] = newest);
        Vectors.Combine(scratch, point, -1, iterate.Point);
        for (int k = 0; k < PointsKept - 1; k++)
        {
            Vectors.AddScaled(trail[k], -1, scratch);
        }

        IsCurved = ++steps >= PointsKept - 1 && Fit();
    }

    private static double[] Geometric(double ratio)
    {
        double[] weights = new double[PointsKept];
        for (int k = PointsKept - 1; k >= 0; k--)
        {
            weights[k] = k == PointsKept - 1 ? 1 : weights[k + 1] * ratio;
        }

        return weights;
    }

    private bool Fit()
    {
        Span<double> progress = stackalloc double[PointsKept], shares = stackalloc double[PointsKept];
        Vectors.Multiply(scratch, trail[0], iterate.Scaling.InverseSizes);
        double squaredLength = Vectors.Dot(scratch, scratch);
        Vectors.Multiply(gauge, scratch, iterate.Scaling.InverseSizes);
        Vectors.Scale(gauge, -1 / squaredLength);
        for (int k = 0; k < PointsKept; k++)
        {
            progress[k] = Vectors.Dot(gauge, trail[k]);
            if (k > 0 && !(progress[k] - progress[k - 1] > -LongestRetreat))
            {
                return false;
            }
        }

        Parabola.WriteQuadraticShares(progress, Weights, shares);
        Array.Clear(bend);
        for (int k = 0; k < PointsKept; k++)
        {
            Vectors.AddScaled(bend, Damping * shares[k], trail[k]);
        }

        Vectors.Multiply(scratch, bend, iterate.Scaling.InverseSizes);
        return Vectors.Dot(scratch, scratch) < Damping * Damping * SharpestBend * SharpestBend * squaredLength;
    }
}
