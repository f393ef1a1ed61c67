using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// A quasi-Newton method on frames that follow the function's shape: search the model's line, lay a frame where that ends,
/// and learn from both. docs/minimising.md explains it.
/// </summary>
internal sealed class AdaptiveMethod
{
    private readonly Site site;
    private readonly NoiseGauge noise;
    private readonly Metric metric;
    private readonly FirstFrame firstFrame;
    private readonly Frames frames;
    private readonly Inspection inspection;
    private readonly LineSearch search;
    private readonly Fences fences;
    private readonly StoppingRule rule;

    /// <summary>The lowest point seen. Under noise only the last frame counts, since the lowest of many values is a lucky draw.</summary>
    private readonly BestPoint lowest;

    private Headway headway;
    private Stride stride;
    private Standing standing;
    private long evaluations;

    public AdaptiveMethod(Site site, MinimizeOptions options, int batchSize)
    {
        this.site = site;
        noise = new NoiseGauge(site, options.Noise);
        metric = Metric.For(site);
        rule = new StoppingRule(site, noise, options);
        firstFrame = new FirstFrame(site, noise);
        frames = new Frames(site, metric, noise, batchSize);
        inspection = new Inspection(site, metric, frames, noise);
        search = new LineSearch(site, metric, noise, batchSize);
        fences = new Fences(site, metric);
        lowest = new BestPoint(site.Point);
        headway = new Headway(site, rule);
    }

    /// <summary>What the last frame said of the site.</summary>
    private enum Standing
    {
        Unknown,
        Rough,
        Minimum,
    }

    public int Iterations { get; private set; }

    public Verdict? Verdict { get; private set; }

    public double Noise => noise.IsKnown ? noise.Level : double.NaN;

    private bool IsBlocked => fences.AreUp || headway.BlockedSearches > 0 || !frames.IsWhole;

    private bool SawLowerPoint => rule.IsReal(site.Value - lowest.Value - (2 * noise.Level));

    public void WriteDerivatives(Span<double> gradient, Span<double> diagonal) => metric.WriteDerivatives(gradient, diagonal);

    /// <summary>Call with each set of points once it has its values.</summary>
    public void Observe(PointSet points)
    {
        evaluations += points.Count;
        lowest.OfferLowest(points);
    }

    /// <summary>Each stage must be run to its end before the next is taken.</summary>
    public IEnumerable<Stage> Stages()
    {
        while (Verdict is null)
        {
            fences.Lift();
            yield return firstFrame.Steps();
            StartAfresh();
            foreach (Stage stage in Descend())
            {
                yield return stage;
            }
        }
    }

    /// <summary>A small share of the length of a step that gained this much.</summary>
    private static double RadiusAfter(double decrease) => 2e-4 * Math.Sqrt(2 * Math.Max(decrease, 0));

    private void StartAfresh()
    {
        firstFrame.Start(metric);
        rule.TypicalChange = Iterations++ == 0 ? firstFrame.TypicalChange : rule.TypicalChange;
        (headway, stride, standing) = (new Headway(site, rule), default, Standing.Unknown);
        frames.Plan(0.01 * Math.Sqrt(firstFrame.TypicalChange), twoSided: true);
    }

    /// <summary>Ends with a verdict, or without one if the method should start afresh.</summary>
    private IEnumerable<Stage> Descend()
    {
        while (BeginSearch())
        {
            yield return search;
            TakeStep();
            if ((Verdict = rule.IfUnbounded()) is not null)
            {
                yield break;
            }

            if (headway.BlockedSearches >= 2)
            {
                yield return fences.Raise(search.Obstacle - stride.Step, -stride.Proposal.Slope * search.Obstacle, isAskew: headway.BlockedSearches >= 3);
            }

            bool noiseChanged = false, suspectsNoise = SuspectsNoise();
            if (!suspectsNoise && FellShort())
            {
                yield return noise.Glance(metric.Line, 1e-3 * frames.LargestRise / stride.Proposal.Slope);
                suspectsNoise = noise.Glimpsed > 10 * 1e-3 * frames.LargestRise;
            }

            if (suspectsNoise)
            {
                double before = noise.Level;
                yield return noise.Measure(frames);
                noiseChanged = AdoptNoise(before);
                if (noiseChanged && noise.Level > before && noise.IsAboveRounding && noise.Level > 1e-7 * firstFrame.TypicalChange)
                {
                    // The frames so far took noise for shape.
                    yield break;
                }
            }

            if (!GoesOn(noiseChanged))
            {
                yield break;
            }

            PlanFrame(noiseChanged);
            yield return frames.Stencil;
            frames.ReadSlopes();
            if (!frames.IsTwoSided && LooksConverged(1))
            {
                frames.AddSides(ConfirmingRadius());
                yield return frames.Stencil;
                frames.ReadSlopes();
            }

            (Iterations, headway.Frames, standing) = (Iterations + 1, headway.Frames + 1, Standing.Unknown);
            if (DeservesInspection(noiseChanged))
            {
                // A start that looks like a minimum is often a saddle that the user's symmetry made, and nothing has been spent yet.
                yield return inspection.Steps(Math.Max(Iterations <= 2 && !headway.Matters ? 500 : 45, evaluations / 3));
                bool isMinimum = !fences.AreUp && LooksConverged(inspection.MatchesHessian ? 1 : 100);
                standing = !inspection.IsSmooth ? Standing.Rough : isMinimum ? Standing.Minimum : Standing.Unknown;
            }
            else
            {
                frames.Teach();
            }
        }
    }

    /// <summary>Returns false if the model has overflowed.</summary>
    private bool BeginSearch()
    {
        Proposal proposal = metric.Propose();
        if (fences.HaveServed(proposal.Gain) || (fences.AreUp && LooksConverged(1)))
        {
            fences.Lift();
            headway.BlockedSearches = 1;
            proposal = metric.Propose();
        }

        double lastDecrease = stride.Decrease, move = site.ShareOfMagnitude(metric.Line);
        stride = new Stride(proposal, move, rule.IsMet(proposal.Gain, move));
        if (!double.IsFinite(proposal.Gain) || !double.IsFinite(move))
        {
            Halt();
            return false;
        }

        if (standing == Standing.Minimum && inspection.WayDown is { } down)
        {
            metric.Straighten();
            proposal = metric.ProposeAlong(down);
            search.Begin(proposal, 0.01 / site.ShareOfSize(metric.Line), retreats: 2);
            return true;
        }

        double step = Math.Min(1, 10 / site.ShareOfSize(metric.Line));
        step = lastDecrease > 30 * noise.Level ? Math.Min(step, 4 * lastDecrease / -proposal.Slope) : step;
        search.Begin(proposal, step, retreats: stride.IsMet ? 0 : (int)3);
        if (frames.CanForesee && !stride.IsMet)
        {
            search.Carry(frames.Foresee(search.FirstStep, RadiusAfter(proposal.Gain * search.FirstStep)));
        }

        return true;
    }

    private void TakeStep()
    {
        stride = stride with { Step = search.End.Step, Decrease = site.Value - search.End.Value };
        headway.BlockedSearches = search.Obstacle > 0 ? headway.BlockedSearches + 1 : 0;
        if (stride.Step > 0)
        {
            metric.TakeStep(stride.Step, search.End.Value);
            noise.See([site.Value], moved: true);
        }
    }

    /// <summary>A minimum stands if the search after it gained about as little as expected. The further it went, the less the model is trusted.</summary>
    private bool IsAtMinimum()
    {
        double margin = inspection.WayDown is null ? Math.Max(1, stride.Step * stride.Step) / 10 : 1;
        return standing == Standing.Minimum
            && (!rule.IsReal(stride.Decrease) || rule.IsWithinTolerance(margin * stride.Decrease, margin * stride.Step * site.ShareOfMagnitude(metric.Line)));
    }

    private bool SuspectsNoise()
    {
        bool wasPoor = !stride.IsMet && search.Obstacle == 0 && (stride.Step == 0 || search.Retreats >= 3);
        bool mayHaveFallen = noise.IsAboveRounding && noise.IsMeasured && IsAtMinimum();
        return (wasPoor || mayHaveFallen || frames.IsNumb || standing == Standing.Rough) && noise.IsStale(frames.Radius);
    }

    /// <summary>A step far shorter than the model's is the first sign of slopes that noise has spoilt.</summary>
    private bool FellShort() =>
        !stride.IsMet && stride.Step > 0 && stride.Decrease < 0.2 * stride.Proposal.Gain && search.Obstacle == 0
        && frames.LargestRise > 0 && !noise.IsAboveRounding && noise.IsStale(frames.Radius);

    /// <summary>Returns whether a new measurement has changed the noise enough to need other frames.</summary>
    private bool AdoptNoise(double before)
    {
        bool changed = noise.Level > 5 * before
            ? noise.Level > 1e-4 * frames.Radius * frames.Radius || headway.Frames == 0
            : noise.Level < 0.2 * before && before > NoiseGauge.UsualRounding * Math.Abs(site.Value);
        if (changed)
        {
            standing = Standing.Unknown;
            headway.Forgive();
            metric.DropStep();
        }

        return changed;
    }

    /// <summary>Takes stock after a search. Returns false if this descent is over.</summary>
    private bool GoesOn(bool noiseChanged)
    {
        headway.RoughFrames += standing == Standing.Rough || headway.Failures == 2 ? 1 : 0;
        if (IsAtMinimum())
        {
            Conclude();
            return false;
        }

        if (stride.Step == 0)
        {
            metric.Straighten();
            MoveToLowest();
        }

        headway.Count(stride, isExcused: noiseChanged || (stride.IsMet && standing != Standing.Rough), fences.AreUp);
        if (headway.IdleSearches + Math.Min(headway.IdleSearches, headway.RoughFrames) > (noise.IsAboveRounding ? 8 : 6))
        {
            Halt();
            return false;
        }

        return true;
    }

    private void MoveToLowest()
    {
        if (SawLowerPoint)
        {
            metric.DropStep();
            site.MoveTo(lowest.Point, lowest.Value);
            noise.See([]);
        }
    }

    /// <summary>Gives the verdict on a minimum, unless something casts doubt on it. A fresh start settles that.</summary>
    private void Conclude()
    {
        if (headway.RoughFrames >= 2)
        {
            Halt();
        }
        else if (rule.Matters(site.Value - lowest.Value - (3 * noise.Level)))
        {
            MoveToLowest();
        }
        else
        {
            double reach = metric.LongestReach(site.InverseSizes);
            bool isInDoubt = inspection.HasFlatDirection || headway.RoughFrames > 0 || rule.IsShallow(reach);
            Verdict = isInDoubt && headway.Matters ? null
                : (isInDoubt ? rule.IfEndless() : null) ?? rule.AtMinimum(stride.Proposal.Gain, stride.Move, Math.Sqrt(2 * noise.Level) * reach);
        }
    }

    private void Halt()
    {
        Verdict = headway.Matters ? null : rule.AtStandstill(stride.Proposal.Gain, headway.RoughFrames > 0, IsBlocked);
    }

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

        bool isDue = metric is LimitedMemoryMetric && headway.Frames > 0 && headway.Frames % 8 == 0;
        bool twoSided = stride.Step == 0 || stride.IsMet || noiseChanged || isDue || stride.Decrease < 10 * site.Dimension * noise.Level;
        if (search.KeptFirstStep && !twoSided)
        {
            frames.PlanAsForeseen();
        }
        else
        {
            frames.Plan(radius, twoSided, stride.Step > 0 && !noiseChanged ? search.EndSlope : double.NaN);
        }

        frames.Stencil.Cliff = 1e9 * (stride.Proposal.Gain + Math.Abs(stride.Decrease) + (frames.Radius * frames.Radius));
        if (noise.IsAboveRounding)
        {
            lowest.Forget();
        }
    }

    private bool DeservesInspection(bool noiseChanged)
    {
        bool keepsFailing = headway.Failures > 0 && headway.Failures % 2 == 0;
        bool idlesInNoise = noise.IsAboveRounding && headway.IdleSearches > 0 && headway.IdleSearches % (int)2 == 0;
        return frames.IsTwoSided && frames.IsWhole && (keepsFailing || noiseChanged || idlesInNoise || LooksConverged(1));
    }

    /// <summary>Whether the tolerances would be met even if the gain were this many times what the model expects.</summary>
    private bool LooksConverged(double margin) => rule.IsMet(margin * metric.Propose().Gain, Math.Sqrt(margin) * site.ShareOfMagnitude(metric.Line));

    /// <summary>Well above rounding, and well inside the region where a smooth function is a parabola.</summary>
    private double ConfirmingRadius()
    {
        double clearOfRounding = Math.Max(1e-7 / metric.LongestReach(site.InverseMagnitudes), noise.IsAboveRounding ? 0 : 1e3 * Math.Sqrt(noise.Level));
        return Math.Min(clearOfRounding, 1e-4 * Math.Sqrt(rule.Decrease > 0 ? rule.Decrease : 1));
    }
}
