namespace Gradless;

/// <summary>How wide the next frame is, how many sides it has, and whether it is inspected.</summary>
internal sealed partial class AdaptiveMethod
{
    /// <summary>A limited memory learns the axes' scales from two-sided frames alone, so it gets one this often.</summary>
    private const int FramesBetweenScalings = 8;

    /// <summary>A small share of the length of a step that gained this much.</summary>
    private static double RadiusAfter(double decrease) => 2e-4 * Math.Sqrt(2 * Math.Max(decrease, 0));

    /// <summary>
    /// While steps succeed, a frame is one-sided, with a radius that follows the decrease. After a failure
    /// it is two-sided, and closer in if it was so before.
    /// </summary>
    private void PlanFrame(bool noiseChanged)
    {
        double radius = RadiusAfter(stride.Decrease);
        if (stride.IsMet && standing != Standing.Rough)
        {
            radius = Math.Max(radius, ConfirmingRadius());
        }
        else if (stride.Step == 0)
        {
            radius = headway.Frames == 0 ? 1e-5 * Math.Sqrt(stride.Proposal.Gain) : frames.Radius * (frames.IsTwoSided ? 0.1 : 1);
        }

        bool isDue = metric is LimitedMemoryMetric && headway.Frames > 0 && headway.Frames % FramesBetweenScalings == 0;
        bool twoSided = stride.Step == 0 || stride.IsMet || noiseChanged || isDue || stride.Decrease < 10 * site.Dimension * noise.Level;
        if (search.KeptFirstStep && !twoSided)
        {
            frames.PlanAsForeseen();
        }
        else
        {
            frames.Plan(radius, twoSided, stride.Step > 0 && !noiseChanged ? search.EndSlope : double.NaN);
        }

        frames.Stencil.Cliff = Stencil.CliffFactor * (stride.Proposal.Gain + Math.Abs(stride.Decrease) + (frames.Radius * frames.Radius));
        if (noise.IsAboveRounding)
        {
            lowest.Forget();
        }
    }

    /// <summary>Well above rounding, and well inside the region where a smooth function is a parabola.</summary>
    private double ConfirmingRadius()
    {
        double clearOfRounding = Math.Max(1e-7 / metric.LongestReach(site.InverseMagnitudes), noise.IsAboveRounding ? 0 : 1e3 * Math.Sqrt(noise.Level));
        return Math.Min(clearOfRounding, 1e-4 * Math.Sqrt(rule.Decrease > 0 ? rule.Decrease : 1));
    }

    private bool DeservesInspection(bool noiseChanged)
    {
        bool keepsFailing = headway.Failures > 0 && headway.Failures % 2 == 0;
        bool idlesInNoise = noise.IsAboveRounding && headway.IdleSearches > 0 && headway.IdleSearches % 2 == 0;
        return frames.IsTwoSided && frames.IsWhole && (keepsFailing || noiseChanged || idlesInNoise || LooksConverged());
    }

    /// <summary>
    /// A third of the run so far, or the pairs of ten variables. A start that looks like a minimum gets more:
    /// it is often a saddle that the user's symmetry made, and nothing has been spent yet.
    /// </summary>
    private long AllowanceForPairs() => Math.Max(Iterations <= 2 && !headway.Matters ? 500 : 45, evaluations / 3);
}
