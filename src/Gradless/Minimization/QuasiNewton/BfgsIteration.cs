using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>The quasi-Newton loop, which alone moves the iterate. docs/mathematics.md sets it out with its equations.</summary>
internal sealed class BfgsIteration
{
    /// <summary>The first trial step moves no variable by more than this many sizes, nor promises this many last decreases.</summary>
    private const double LongestMove = 10, MostGrowthOfDecrease = 4;

    /// <summary>Where noise drowns the first frame, no step moves more than this share of the sizes: luck would lead it on.</summary>
    private const double LongestMoveInNoise = 0.3;

    /// <summary>A decrease limits the next step only if it is this many deviations of the noise.</summary>
    private const double SignalOfDecrease = 30;

    /// <summary>The first step off a saddle, as a share of a variable's size. The model has no minimum to suggest one.</summary>
    private const double MoveOffSaddle = 0.01;

    /// <summary>After these, a smaller frame is more use than a shorter step.</summary>
    private const int MostBacktracks = 3;

    /// <summary>A second-order check may spend half the evaluations so far on pairs, and always those of 32 variables.</summary>
    private const int LeastAllowance = 500;

    /// <summary>
    /// A value or a variable beyond the first is about to overflow. One that outgrows its size by the second has run off.
    /// </summary>
    private const double NearOverflow = 1e300, MostGrowth = 1e40;

    private readonly OwnedIterate iterate;
    private readonly DenseBfgs? dense;
    private readonly GradientSampler sampler;
    private readonly FramePlanner planner;
    private readonly SecondOrderCheck check;
    private readonly LineSearch search;
    private readonly NoiseMonitor monitor;
    private readonly Stagnation stagnation;
    private readonly OptimalityStatus status;
    private readonly NullStep nullStep;
    private StepRecord step;
    private bool noiseChanged;
    private long evaluations;

    public BfgsIteration(DescentProblem problem)
    {
        iterate = new OwnedIterate(problem);
        Noise = new LocalNoise(iterate, problem.Noise);
        dense = problem.Dimension <= DenseBfgs.MostVariables ? new DenseBfgs(iterate) : null;
        Model = dense ?? (BfgsModel)new LimitedMemoryBfgs(iterate);
        Rule = new StoppingRule(problem, iterate, Model, Noise);
        FirstFrame = new InitialScaling(iterate, Noise);
        Hidden = new HiddenConstraints(iterate, Model, dense?.HalfSpace);
        Lowest = new BestPoint(problem.Start.Point);
        SpeculativeFrame? speculation = dense is not null && SpeculativeFrame.Fits(problem) ? new(problem, iterate, dense) : null;
        sampler = new GradientSampler(iterate, Model, Noise, problem.BatchSize, speculation);
        planner = new FramePlanner(iterate, Model, sampler, Noise);
        check = new SecondOrderCheck(iterate, Model, dense, sampler, Noise);
        search = new LineSearch(iterate, Model, Noise, problem.BatchSize);
        monitor = new NoiseMonitor(iterate, Model, sampler, Noise);
        stagnation = new Stagnation(iterate, Rule);
        status = new OptimalityStatus(Model, Rule, check);
        nullStep = new NullStep(iterate, dense, search, Noise);
        Lowest.Offer(iterate.Point, iterate.Value);
    }

    public Iterate Iterate => iterate;

    public LocalNoise Noise { get; }

    public BfgsModel Model { get; }

    public StoppingRule Rule { get; }

    public InitialScaling FirstFrame { get; }

    public HiddenConstraints Hidden { get; }

    /// <summary>The lowest value since the last <see cref="MoveTo"/>.</summary>
    public BestPoint Lowest { get; }

    public int Frames { get; private set; }

    /// <summary>Why the last descent ended.</summary>
    public Termination? End { get; private set; }

    /// <summary>A value at which a descent ends at once, since an earlier one found no slope there.</summary>
    public double Goal { get; set; } = double.NaN;

    /// <summary>The reduction that the model still expects.</summary>
    public double Left => status.ReductionAfter(step);

    /// <summary>Whether the last descent gained more than noise.</summary>
    public bool HasGained => stagnation.HasGained;

    /// <summary>The most that a sample of the last frame differed from its centre.</summary>
    public double LargestRise => sampler.LargestRise;

    /// <summary>How many directions had no curvature at the last check.</summary>
    public int FlatDirections => check.FlatDirections;

    private bool WasRough => status.Shape == LocalShape.Rough;

    /// <summary>Call with each set of points once it has its values.</summary>
    public void Observe(PointSet points)
    {
        evaluations += points.Count;
        Lowest.OfferLowest(points);
        Hidden.FailBeyondWall(points.Values);
    }

    /// <summary>Sets where the next descent begins.</summary>
    public void MoveTo(ReadOnlySpan<double> point, double value)
    {
        iterate.MoveTo(point, value);
        Noise.See([]);
        Hidden.Ceiling = double.PositiveInfinity;
        Lowest.Forget();
        Lowest.Offer(iterate.Point, value);
    }

    /// <summary>Sets the sizes that the next first frame tries first.</summary>
    public void Resize(Func<int, double> sizeOf) => iterate.Resize(sizeOf);

    /// <summary>One descent. Each stage must be run to its end before the next is taken.</summary>
    /// <param name="mostFrames">The frames after which it ends as slow.</param>
    /// <param name="isFresh">Whether it starts from a guess, and not where another descent ended.</param>
    public IEnumerable<Stage> Descend(int mostFrames, bool isFresh)
    {
        Hidden.Lift();
        yield return FirstFrame.Steps(isThorough: !isFresh);
        Begin();
        while (BeginSearch())
        {
            yield return search;
            if (nullStep.IsDue(step.IsWithinTolerance))
            {
                yield return nullStep.Steps();
            }

            TakeStep();
            if (stagnation.BlockedSearches >= HiddenConstraints.BlocksBeforeBounds)
            {
                double reduction = -step.Direction.Slope * search.Obstacle;
                yield return Hidden.Impose(search.Obstacle - step.Length, reduction, stagnation.BlockedSearches);
            }

            if (monitor.IsSuspicious(step, search, WasRough))
            {
                yield return monitor.Steps(step, search, WasRough);
                AdoptNoise();
            }

            if ((End ??= EndAtMinimum() ?? EndWithoutMinimum(mostFrames)) is not null)
            {
                yield break;
            }

            planner.Plan(step, search, WasRough, noiseChanged);
            yield return sampler.Stencil;
            sampler.ReadGradient();
            if (planner.AreSlopesDoubtful || (!planner.CanConfirm && IsCheckDue()))
            {
                yield return planner.Complete(!planner.AreSlopesDoubtful && !Rule.IsMet(Model.Propose().PredictedReduction));
            }

            Frames++;
            if (sampler.IsTwoSided && sampler.IsWhole && IsCheckDue())
            {
                yield return check.Steps(Math.Max(LeastAllowance, evaluations / 2));
                status.ReadCheck(hasFailed: step.Length == 0);
            }
            else
            {
                sampler.UpdateModel();
                status.Lapse();
            }
        }

        End = Rule.IsReal(stagnation.Fall) ? Termination.Outdated : Termination.Standstill;
    }

    /// <summary>What follows a descent under loud noise: steps on averaged slopes, while those show a way down.</summary>
    public IEnumerable<Stage> Average()
    {
        Hidden.Lift();
        var averaging = new GradientAveraging(iterate, Model.Directions, Noise.Level);
        double[] point = new double[iterate.Dimension];
        for (; averaging.GoesOn; Frames++)
        {
            yield return averaging.Steps();
            iterate.WriteMoved(point, 1, averaging.Step);
            iterate.MoveTo(point, averaging.Value);
            Noise.Adopt(averaging.Deviation, NoiseKind.Random, sampler.Radius);
        }

        yield return averaging.MeasureValue(point);
        iterate.MoveTo(point, averaging.Value);
    }

    /// <summary>No minimum can be confirmed while hidden constraints hold the step.</summary>
    private bool IsCheckDue() => !Hidden.AreImposed && status.IsCheckDue();

    private void Begin()
    {
        iterate.Resize(FirstFrame.SizeOf);
        FirstFrame.Start(Model);
        planner.Begin(FirstFrame.TypicalChange);
        stagnation.Begin();
        status.Begin();
        (step, End) = (default, null);
        Frames++;
    }

    /// <summary>Returns false if the model has overflowed.</summary>
    private bool BeginSearch()
    {
        SearchDirection direction = Model.Propose();
        if (Hidden.AreImposed && (Hidden.HaveServed(direction.PredictedReduction) || Rule.IsMet(direction.PredictedReduction)))
        {
            Hidden.Lift();
            (direction, stagnation.BlockedSearches) = (Model.Propose(), 1);
        }

        double lastDecrease = step.Decrease, move = iterate.Scaling.ShareOfSize(Model.Direction);
        step = new StepRecord(direction, Rule.IsMet(direction.PredictedReduction));
        if (status.WayOffSaddle is { } down)
        {
            Model.Straighten();
            direction = Model.ProposeAlong(down);
            search.Begin(direction, MoveOffSaddle / iterate.Scaling.ShareOfSize(Model.Direction), MostBacktracks - 1);
            return true;
        }

        double length = Math.Min(1, LongestMove / move);
        if (Noise.IsRandom && FirstFrame.WasDrowned)
        {
            direction = direction with { Longest = Math.Min(direction.Longest, LongestMoveInNoise / move) };
        }

        if (!status.IsConfirmed && lastDecrease > SignalOfDecrease * Noise.Level)
        {
            length = Math.Min(length, MostGrowthOfDecrease * lastDecrease / -direction.Slope);
        }

        search.Begin(direction, length, step.IsWithinTolerance ? 0 : MostBacktracks);
        if (!step.IsWithinTolerance && !status.IsConfirmed)
        {
            search.Include(sampler.Speculate(search.FirstStep, FramePlanner.RadiusAfter(step.Predicted * search.FirstStep)));
        }

        return double.IsFinite(step.Predicted) && double.IsFinite(move);
    }

    private void TakeStep()
    {
        step = step with { Length = search.End.Step, Decrease = iterate.Value - search.End.Value };
        stagnation.BlockedSearches = search.Obstacle > 0 ? stagnation.BlockedSearches + 1 : 0;
        noiseChanged = false;
        if (step.Length > 0)
        {
            iterate.MoveTo(Model.RecordStep(step.Length, search.End.Value), search.End.Value);
            Noise.See([iterate.Value]);
        }

        nullStep.Apply(Hidden);
    }

    private void AdoptNoise()
    {
        if (!monitor.HasMeasured)
        {
            return;
        }

        iterate.MoveTo(iterate.Point, monitor.Probe.Value);
        Noise.Adopt(monitor.Probe.Level, monitor.Probe.Kind, sampler.Radius);
        noiseChanged = monitor.HasChanged(afterFirstFrame: planner.Frames == 0);
        if (noiseChanged)
        {
            status.Lapse();
            stagnation.Reset();
            Model.DropStep();
            End = monitor.HasSpoiltModel(FirstFrame.TypicalChange) ? Termination.Outdated : null;
        }
    }

    private Termination? EndAtMinimum()
    {
        if (Math.Abs(iterate.Value - Goal) <= SingularMinimum.Margin * Noise.Level)
        {
            return Termination.Minimum;
        }

        if (FirstFrame.HasGivenUp)
        {
            // One step may have unmasked the variable, and no verdict can do without its size.
            return Termination.Outdated;
        }

        if (!status.Stands(step))
        {
            return null;
        }

        bool isRegular = status.IsRegular;
        if (isRegular && HasGained && dense?.MayHaveCollapsed() == true)
        {
            return Termination.Outdated;
        }

        // A kink that one frame saw may escape the next.
        dense?.PredictGradient();
        return stagnation.RoughFrames > 0 ? Termination.Standstill : isRegular ? Termination.Minimum : Termination.Singular;
    }

    private Termination? EndWithoutMinimum(int mostFrames)
    {
        bool hasRunOff = iterate.Scaling.HasGrownBy(MostGrowth);
        if (hasRunOff || iterate.Value < -NearOverflow || Vectors.MaxAbs(iterate.Point) > NearOverflow)
        {
            return Termination.Overflow;
        }

        bool hasCollapsed = iterate.Scaling.ShareOfSize(iterate.Point) < VariableScaling.Vanished
            && Math.Abs(iterate.Value) < VariableScaling.Vanished * stagnation.Fall;
        if (HasGained && !step.IsWithinTolerance && hasCollapsed)
        {
            return Termination.Outdated;
        }

        if (step.Length == 0)
        {
            Model.Straighten();
            if (!Noise.IsRandom && Rule.IsReal(iterate.Value - Lowest.Value))
            {
                Model.DropStep();
                iterate.MoveTo(Lowest.Point, Lowest.Value);
                Noise.See([]);
            }
        }

        stagnation.Count(step, WasRough, Hidden.AreImposed);
        bool isBlocked = Hidden.AreImposed || stagnation.BlockedSearches > 0 || !sampler.IsWhole;
        return stagnation.IsOver ? (isBlocked ? Termination.Blocked : Termination.Standstill)
            : planner.Frames >= mostFrames && !Noise.IsRandom ? Termination.Slow
            : null;
    }
}
