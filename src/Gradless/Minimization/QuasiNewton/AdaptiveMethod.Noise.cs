namespace Gradless;

/// <summary>When noise is worth measuring, and what follows from it. A function with none should pay for no measurement.</summary>
internal sealed partial class AdaptiveMethod
{
    /// <summary>A glance takes a step that should change the value by this share of the last frame's largest rise.</summary>
    private const double ShareOfRise = 1e-3;

    /// <summary>A level has changed if it differs by this factor. Seven values measure it no better.</summary>
    private const double ChangeOfLevel = 5;

    private bool SuspectsNoise()
    {
        bool wasPoor = !stride.IsMet && search.Obstacle == 0 && (stride.Step == 0 || search.Backtracks >= 3);
        return (wasPoor || sampler.SuggestsStaircase || standing == Standing.Rough) && noise.IsStale(sampler.Radius);
    }

    /// <summary>A step far shorter than the model's is the first sign of slopes that noise has spoilt.</summary>
    private bool FellShort() =>
        !stride.IsMet && stride.Step > 0 && stride.Decrease < 0.2 * stride.SearchDirection.PredictedReduction && search.Obstacle == 0
        && sampler.LargestRise > 0 && !noise.IsAboveRounding && noise.IsStale(sampler.Radius);

    private IEnumerable<PointSet> GlanceAtNoise() => noise.Glance(model.Direction, ShareOfRise * sampler.LargestRise / stride.SearchDirection.Slope);

    private bool GlimpsedNoise() => noise.Glimpsed > 10 * ShareOfRise * sampler.LargestRise;

    /// <summary>Returns whether a new measurement has changed the noise enough to need other sampler. A radius h shows as h² in the values.</summary>
    private bool AdoptNoise(double before)
    {
        bool changed = noise.Level > ChangeOfLevel * before
            ? noise.Level > 1e-4 * sampler.Radius * sampler.Radius || headway.Frames == 0
            : noise.Level < before / ChangeOfLevel && before > LocalNoise.UsualRounding * Math.Abs(iterate.Value);
        if (changed)
        {
            standing = Standing.Unknown;
            headway.Forgive();
            model.DropStep();
        }

        return changed;
    }

    /// <summary>Whether the noise just found is loud enough to have spoilt all that the model has learnt.</summary>
    private bool TookNoiseForShape(double before) => noise.Level > before && noise.IsAboveRounding && noise.Level > 1e-7 * firstFrame.TypicalChange;
}
