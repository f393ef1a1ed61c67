namespace Gradless;

/// <summary>How wide the next frame is, how many sides it has, and whether it is inspected.</summary>
internal sealed partial class AdaptiveMethod
{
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
            radius = headway.Frames == 0 ? 1e-5 * Math.Sqrt(stride.SearchDirection.PredictedReduction) : sampler.Radius * (sampler.IsTwoSided ? 0.1 : 1);
        }

        bool isDue = headway.Frames > 0 && headway.Frames % model.FramesBetweenCurvatures == 0;
        bool twoSided = stride.Step == 0 || stride.IsMet || noiseChanged || isDue || stride.Decrease < 10 * iterate.Dimension * noise.Level;
        if (search.KeptFirstStep && !twoSided)
        {
            sampler.PlanAsSpeculated();
        }
        else
        {
            sampler.Plan(radius, twoSided, stride.Step > 0 && !noiseChanged ? search.EndSlope : double.NaN);
        }

        sampler.Stencil.Wall = Stencil.WallFactor * (stride.SearchDirection.PredictedReduction + Math.Abs(stride.Decrease) + (sampler.Radius * sampler.Radius));
        if (noise.IsAboveRounding)
        {
            lowest.Forget();
        }
    }

    /// <summary>Well above rounding, and well inside the region where a smooth function is a parabola.</summary>
    private double ConfirmingRadius()
    {
        double clearOfRounding = Math.Max(1e-7 / model.Directions.LongestLength(iterate.Scaling.InverseMagnitudes), noise.IsAboveRounding ? 0 : 1e3 * Math.Sqrt(noise.Level));
        return Math.Min(clearOfRounding, 1e-4 * Math.Sqrt(rule.Decrease > 0 ? rule.Decrease : 1));
    }

    private bool DeservesInspection(bool noiseChanged)
    {
        return sampler.IsTwoSided && sampler.IsWhole && (noiseChanged || LooksConverged());
    }

    /// <summary>
    /// A third of the run so far, or the pairs of ten variables. A start that looks like a minimum gets more:
    /// it is often a saddle that the user's symmetry made, and nothing has been spent yet.
    /// </summary>
    private long AllowanceForPairs() => Math.Max(Iterations <= 2 && !headway.Matters ? 500 : 45, evaluations / 3);
}
