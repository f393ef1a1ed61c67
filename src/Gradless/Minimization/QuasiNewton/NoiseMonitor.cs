namespace Gradless;

/// <summary>
/// Decides when noise is worth measuring, and whether a new level changes anything. A function with none pays for no table.
/// </summary>
internal sealed class NoiseMonitor(Iterate iterate, BfgsModel model, GradientSampler sampler, LocalNoise noise)
{
    /// <summary>A search is poor if it backtracks this often. It falls short if it gains less than this share of the prediction.</summary>
    private const int PoorBacktracks = 3;
    private const double ShortShare = 0.2;

    /// <summary>The test point should change the value by the first share of the frame's largest rise. The second is suspicious.</summary>
    private const double ShareOfRise = 1e-3, SuspiciousShare = 1e-2;

    /// <summary>A level has changed if it differs by this factor. Seven values measure it no better.</summary>
    private const double ChangeOfLevel = 5;

    /// <summary>
    /// Noise has spoilt a frame if it is this share of h², and the whole model if it is this share of the typical change.
    /// </summary>
    private const double SpoilsFrame = 1e-4, SpoilsModel = 1e-7;

    private double before;

    public NoiseProbe Probe { get; } = new(iterate, sampler, noise);

    /// <summary>Whether the last <see cref="Steps"/> measured the noise.</summary>
    public bool HasMeasured { get; private set; }

    public bool IsSuspicious(in StepRecord step, LineSearch search, bool wasRough) =>
        (IsPoor(step, search) || wasRough || sampler.SuggestsStaircase || FellShort(step, search)) && noise.IsStale(sampler.Radius);

    /// <summary>
    /// A step that only fell short earns one point, so near that a smooth function would hardly change, before a whole table.
    /// </summary>
    public IEnumerable<PointSet> Steps(StepRecord step, LineSearch search, bool wasRough)
    {
        (before, HasMeasured) = (noise.Level, IsPoor(step, search) || wasRough || sampler.SuggestsStaircase);
        if (!HasMeasured)
        {
            PointSet test = Probe.Single(model.Direction, ShareOfRise * sampler.LargestRise / step.Direction.Slope);
            yield return test;
            HasMeasured = Math.Abs(test.Values[0] - iterate.Value) > SuspiciousShare * sampler.LargestRise;
        }

        foreach (PointSet points in HasMeasured ? Probe.Steps() : [])
        {
            yield return points;
        }
    }

    /// <summary>Whether the level that was just adopted calls for other frames.</summary>
    public bool HasChanged(bool afterFirstFrame) => noise.Level > ChangeOfLevel * before
        ? noise.Level > SpoilsFrame * sampler.Radius * sampler.Radius || afterFirstFrame
        : noise.Level < before / ChangeOfLevel && before > LocalNoise.UsualRounding * Math.Abs(iterate.Value);

    /// <summary>Whether it is loud enough that the model has taken noise for shape.</summary>
    public bool HasSpoiltModel(double typicalChange) => noise.Level > before && noise.IsNoisy && noise.Level > SpoilsModel * typicalChange;

    private static bool IsPoor(in StepRecord step, LineSearch search) =>
        !step.IsWithinTolerance && search.Obstacle == 0 && (step.Length == 0 || search.Backtracks >= PoorBacktracks);

    private bool FellShort(in StepRecord step, LineSearch search) =>
        !step.IsWithinTolerance && search.Obstacle == 0 && step.Decrease < ShortShare * step.Predicted
        && sampler.LargestRise > 0 && !noise.IsAboveRounding;
}
