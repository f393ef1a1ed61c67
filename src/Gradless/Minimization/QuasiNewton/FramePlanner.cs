namespace Gradless;

/// <summary>Decides how wide the next frame is, and how many sides it has.</summary>
internal sealed class FramePlanner(Iterate iterate, BfgsModel model, GradientSampler sampler, LocalNoise noise)
{
    /// <summary>
    /// While steps succeed, the radius is this share of the last one's length. The error in a slope then shrinks as they do.
    /// </summary>
    private const double ShareOfStep = 2e-4;

    /// <summary>
    /// After a failed search a two-sided frame shrinks by this factor. The first frame is far wider than any, so it shrinks more.
    /// </summary>
    private const double Shrinkage = 0.1, FirstShrinkage = 1e-5;

    /// <summary>The radius, in units of √rounding, that measures curvatures to five digits, and the share of it that serves.</summary>
    private const double AboveRounding = 300, ShareThatConfirms = 0.4;

    /// <summary>The first frame's radius counts as this share of a typical size.</summary>
    private const double FirstRadius = 0.01;

    /// <summary>One side is enough while a step gains this many deviations of noise for each variable.</summary>
    private const double SignalForOneSide = 10;

    /// <summary>One side errs by h(c − 1)/2 in a slope, if the curvature is c and not 1. This allows for c up to 11.</summary>
    private const double SlopeErrorOfOneSide = 5;

    /// <summary>The frames since the descent's first.</summary>
    public int Frames { get; private set; }

    /// <summary>Whether the last frame has the two sides and the width that a second-order check needs.</summary>
    public bool CanConfirm => sampler.IsTwoSided && sampler.Radius * GradientSampler.MostWidening >= ConfirmingRadius;

    /// <summary>Whether the last frame's slopes are so slight that they may be its one side's error, and nothing else.</summary>
    public bool AreSlopesDoubtful =>
        !sampler.IsTwoSided && !noise.IsAboveRounding && Vectors.MaxAbs(model.Gradient) < SlopeErrorOfOneSide * sampler.Radius;

    private double ConfirmingRadius => noise.IsAboveRounding ? 0 : AboveRounding * Math.Sqrt(noise.Level);

    public static double RadiusAfter(double decrease) => ShareOfStep * Math.Sqrt(2 * Math.Max(decrease, 0));

    public void Begin(double typicalChange)
    {
        Frames = 0;
        sampler.Plan(FirstRadius * Math.Sqrt(typicalChange), twoSided: true);
    }

    public void Plan(in StepRecord step, LineSearch search, bool wasRough, bool noiseChanged)
    {
        double radius = step.IsWithinTolerance && !wasRough ? Math.Max(ConfirmingRadius, RadiusAfter(step.Decrease))
            : step.Length > 0 ? Math.Max(RadiusAfter(step.Decrease), ShareThatConfirms * ConfirmingRadius)
            : Frames == 0 ? FirstShrinkage * Math.Sqrt(step.Predicted)
            : sampler.Radius * (sampler.IsTwoSided ? Shrinkage : 1);
        bool twoSided = step.Length == 0 || step.IsWithinTolerance || noiseChanged
            || (Frames > 0 && Frames % model.FramesBetweenCurvatures == 0)
            || step.Decrease < SignalForOneSide * iterate.Dimension * noise.Level;
        if (search.KeptFirstStep && !twoSided)
        {
            sampler.PlanAsSpeculated();
        }
        else
        {
            sampler.Plan(radius, twoSided, step.Length > 0 && !noiseChanged ? search.EndSlope : double.NaN);
        }

        Frames++;
    }

    /// <summary>
    /// Completes the last frame for a second-order check. That is costly, and a target or the budget may end the run within it,
    /// so a step that is still worth taking is evaluated first.
    /// </summary>
    public IEnumerable<PointSet> Complete(bool isStepWorthTaking)
    {
        if (isStepWorthTaking)
        {
            yield return sampler.StepAhead();
        }

        sampler.AddSides(ConfirmingRadius);
        foreach (PointSet points in sampler.Stencil)
        {
            yield return points;
        }

        sampler.ReadGradient();
    }
}
