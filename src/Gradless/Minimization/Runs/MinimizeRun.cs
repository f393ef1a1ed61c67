namespace Gradless;

/// <summary>
/// One minimisation or fit: finds a start that works, runs a method on the free variables under the target and the observer,
/// and decides what to return and why.
/// </summary>
internal sealed class MinimizeRun
{
    /// <summary>
    /// A batch larger than the budget would take memory for points that are never evaluated, so it is cut to the budget.
    /// Up to this size it is left alone, so that a run whose budget is raised follows the same points.
    /// </summary>
    private const int BatchSizeAlwaysKept = 1024;

    private readonly OptimizationOptions options;
    private readonly RunPlan plan;
    private readonly RunnersUp runnersUp;
    private FreeVariables? free;
    private Descent? descent;

    /// <summary>The latest run of the <see cref="Sequel"/>, and the method's own estimate from which it set out.</summary>
    private (DescentEnd End, Sample? Origin)? sequel;

    /// <summary>Why the method ended, once it has.</summary>
    private Verdict? verdict;

    /// <summary>The sequel's point and verdict, once they are the run's.</summary>
    private DescentEnd? end;
    private MinimizeResult? final;

    /// <summary>Checks the arguments and the journal. A driver then runs <see cref="Gateway"/>.</summary>
    /// <param name="start">The first point.</param>
    /// <param name="options">The options.</param>
    /// <param name="roles">What each value is for. They are never changed: the method gets a copy.</param>
    public MinimizeRun(IReadOnlyList<double> start, OptimizationOptions options, OutputRoles roles)
    {
        this.options = options;
        plan = options.Check(start, roles);
        KnownEvaluations.Check(plan);
        runnersUp = new RunnersUp(plan);
        Gateway = new Gateway(plan, from => runnersUp.Watch(Steps(from), Best));
    }

    public Gateway Gateway { get; }

    /// <summary>Makes the method, if the options do not choose it.</summary>
    public Func<DescentProblem, Descent>? Method { get; init; }

    /// <summary>
    /// A stage that follows the descent, on the same budget, cache and journal. A restart of the journal runs it anew.
    /// In a global search it follows each new best minimum, so that a search which is cut short still has its findings.
    /// </summary>
    public Func<DescentEnd, IEnumerable<PointSet>>? Sequel { get; init; }

    /// <summary>Whether the point that is returned is the one at which the <see cref="Sequel"/> last ended.</summary>
    public bool ReturnsSequelsPoint => sequel is { } last && (end is not null || SearchEstimate() == last.End.Sample);

    /// <summary>The method, unless it was interrupted with its models half written.</summary>
    private Descent? Intact => Gateway.WasInterrupted && end is null ? null : descent;

    private Incumbent Best => Gateway.Best!;

    /// <summary>The result of a run whose <see cref="Opening"/> threw, so that it never learnt its outputs.</summary>
    public static MinimizeResult Abandoned(IReadOnlyList<Variable> variables, Exception exception)
    {
        var options = new MinimizeOptions { Variables = variables };
        var run = new MinimizeRun([.. variables.Select(variable => variable.Start)], options, options.RolesWith([]));
        run.Gateway.Abandon(exception);
        return run.Result();
    }

    public MinimizeResult Result()
    {
        if (!Gateway.IsFinished)
        {
            return Describe(new Verdict(Cause.Running));
        }

        if (final is null)
        {
            Verdict ending = Ending();
            final = Describe(ending);

            // The journal's last flush may be the first to fail. That must neither pass in silence nor cost the caller a result.
            if (NoteInJournal(final) is { } trouble && Gateway.Fault is not JournalException)
            {
                final = Describe(ending.WithNote(trouble.Message));
            }
        }

        return final;
    }

    private static Verdict Threw(string what, Exception exception) =>
        new(Cause.Fault) { Note = $"{what} threw {exception.GetType().Name}: {exception.Message}" };

    private IEnumerable<PointSet> Steps(double[] start)
    {
        (descent, sequel, verdict, end) = (null, null, null, null);
        bool hasExplored = options.Journal?.Recorded is { FirstGoal: Goal.Explore };
        var known = new KnownStart(start, plan, hasExplored ? Gateway.EarlierSamples() : []);
        foreach (PointSet points in known.Steps())
        {
            yield return points;
        }

        if (known.Disagreement is { } disagreement)
        {
            verdict = new Verdict(Cause.Fault) { Note = disagreement };
            yield break;
        }

        var first = new FirstValue(start, plan);

        // A global search evaluates the start among its first samples, and needs no value there.
        bool searchesBox = options.Global && FreeVariables.Within(start, plan.Box).Indices.Length > 0;
        foreach (PointSet points in searchesBox || known.Found is not null ? [] : first.Steps())
        {
            yield return points;
        }

        if ((known.Found ?? (searchesBox ? Unevaluated(start) : first.Found)) is not { } found)
        {
            yield break;
        }

        free = FreeVariables.Within(found.Point, plan.Box);
        Sample[] paidFor = [.. known.Samples(options.Global), .. hasExplored ? [] : Gateway.EarlierSamples()];
        DescentProblem problem = ProblemFrom(found, paidFor).Reduce(free);
        descent = Method?.Invoke(problem) ?? Descents.For(problem, options);
        int observed = 0;
        foreach (PointSet points in IsAtTarget() ? [] : free.Expand(WithSequels(problem, descent)))
        {
            if (descent.Iterations > observed && ObserverStops())
            {
                yield break;
            }

            observed = descent.Iterations;
            yield return points;
            if (IsAtTarget())
            {
                break;
            }
        }

        verdict ??= descent.Verdict!;
        if (sequel is var (earlier, origin) && origin == descent.Estimate && verdict == descent.Verdict)
        {
            // Nothing has beaten the minimum that the sequel followed. Its verdict stands only where it overturned the descent's.
            (end, earlier.Verdict) = (earlier, earlier.Verdict.Status == verdict.Status ? verdict : earlier.Verdict);
        }
        else if (Sequel is not null)
        {
            Sample reached = Choose(verdict, hasCaughtUp: true);
            end = BeginSequel(problem, reached with { Point = free.Reduce(reached.Point) }, verdict, () => Gateway.Remaining);
            foreach (PointSet points in free.Expand(Sequel(end)))
            {
                yield return points;
            }
        }
    }

    private IEnumerable<PointSet> WithSequels(DescentProblem problem, Descent method) =>
        Sequel is not null && method is MultistartDescent search
            ? search.Steps().SelectMany(points => FollowBestMinimum(problem, search).Append(points))
            : method.Steps();

    /// <summary>The sequel is not told the budget, or a run that is resumed with a larger one would take another path.</summary>
    private IEnumerable<PointSet> FollowBestMinimum(DescentProblem problem, MultistartDescent search) =>
        search is { Estimate: { } minimum, BestVerdict: { } itsVerdict } && minimum != sequel?.Origin
            ? Sequel!(BeginSequel(problem, minimum, itsVerdict, () => int.MaxValue))
            : [];

    private DescentEnd BeginSequel(DescentProblem problem, Sample reached, Verdict itsVerdict, Func<int> remaining)
    {
        var begun = new DescentEnd(problem, descent!, remaining) { Sample = reached, Verdict = itsVerdict };
        sequel = (begun, descent!.Estimate);
        return begun;
    }

    private Sample Unevaluated(double[] point) => new(point, [.. Enumerable.Repeat(double.NaN, plan.Outputs)]);

    private DescentProblem ProblemFrom(Sample start, IReadOnlyList<Sample> known)
    {
        int n = start.Point.Length;
        double[] lower = new double[n], upper = new double[n], sizes = new double[n];
        for (int i = 0; i < n; i++)
        {
            Variable variable = plan.Variables[i];
            (lower[i], upper[i], sizes[i]) = (variable.Lower, variable.Upper, variable.SizeAt(start.Point[i]));
        }

        return new DescentProblem(start, lower, upper, sizes, Best.Roles)
        {
            BatchSize = Math.Min(plan.BatchSize, Math.Max(plan.Budget, BatchSizeAlwaysKept)),
            Noise = options.Noise,
            ValueTolerance = options.ValueTolerance,
            PointTolerance = options.PointTolerance,
            Grid = plan.Options.Grid,
            Grouping = options.Grouping,
            Checkpoint = Gateway.Checkpoint,
            VariableConstraints = plan.VariableConstraints,
            Known = known,
        };
    }

    private bool IsAtTarget()
    {
        if (options.Target is { } target && Best.Rank is { Violation: 0 } rank && rank.Objective - plan.Baseline <= plan.Sign * target)
        {
            verdict = new Verdict(Cause.Target, target);
        }

        return verdict is not null;
    }

    private bool ObserverStops()
    {
        // A checkpoint that threw here would pass for the observer's own fault.
        using Effort.Scope unwatched = Effort.Watch(null);
        try
        {
            if (options.Observer?.Invoke(Result()) == ObserverDecision.Stop)
            {
                verdict = new Verdict(Cause.Observer);
            }
        }
        catch (Exception exception)
        {
            Gateway.Stop(Halt.Broken, exception);
            verdict = Threw("The observer", exception);
        }

        return verdict is not null;
    }

    private Verdict Ending() => Gateway.Halt switch
    {
        _ when end is null && verdict is not null => verdict,
        Halt.Cancelled => new Verdict(Cause.Cancelled),
        Halt.Faulted => Threw("The function", Gateway.Fault!),
        Halt.Broken when Gateway.Fault is JournalException trouble => new Verdict(Cause.Fault) { Note = trouble.Message },
        Halt.Broken => Threw("A step between evaluations", Gateway.Fault!),
        _ when end is not null => end.Verdict,

        // The method never sees a batch that a limit cut short, yet that batch may hold the target.
        _ when IsAtTarget() => verdict!,
        Halt.Time => new Verdict(Cause.Time, plan.MaxTime.GetValueOrDefault().TotalSeconds),
        Halt.Budget when Best.Exists => new Verdict(Cause.Budget, plan.Budget),
        _ => new Verdict(Cause.NoFiniteValue),
    };

    /// <summary>The method's estimate, unless the best evaluation met the target, is nearer to feasible, or was never seen by it.</summary>
    private Sample Choose(Verdict state, bool hasCaughtUp)
    {
        Sample? own = descent is MultistartDescent ? SearchEstimate() : Intact?.Estimate;
        Sample? estimate = hasCaughtUp && state.Status != MinimizeStatus.TargetReached && own is not null ? free!.Expand(own) : null;
        return estimate is not null && (Best.RankOf(estimate.Point, estimate.Values).Violation == 0 || Best.Rank.Violation != 0)
            ? estimate
            : Best.ToSample();
    }

    /// <summary>A global search's best minimum, unless it was stopped just after an evaluation that is clearly better.</summary>
    private Sample? SearchEstimate()
    {
        if (descent is not MultistartDescent { Estimate: { } minimum } search)
        {
            return null;
        }

        minimum = AfterSequel(minimum);
        bool isBeaten = Best.Rank is { Violation: 0 } rank && rank.Objective < Best.Roles.Objective(minimum.Values) - search.Tolerance;
        return search.Verdict is null && isBeaten ? null : minimum;
    }

    private Sample AfterSequel(Sample minimum) => sequel is var (last, origin) && origin == minimum ? last.Sample : minimum;

    private MinimizeResult Describe(Verdict state)
    {
        Sample returned = end is null ? Choose(state, Gateway.HasCaughtUp) : free!.Expand(end.Sample);
        LocalMinimum[] minima = [.. descent?.Minima?.Select(each => each with { Sample = free!.Expand(AfterSequel(each.Sample)) }) ?? []];
        if (descent is MultistartDescent { Verdict: null } && state.Status is not (MinimizeStatus.Running or MinimizeStatus.TargetReached))
        {
            state = state.WithNote("The search of the box was not finished.");
        }

        int iterations = descent?.Iterations ?? 0;
        return Results.Describe(
            Gateway, returned, state, Intact, iterations, free, minima, end?.Multipliers, runnersUp.Beside(returned.Point, Best));
    }

    private JournalException? NoteInJournal(MinimizeResult result)
    {
        try
        {
            options.Journal?.AppendEnd(result.Message, result.End);
            return null;
        }
        catch (JournalException trouble)
        {
            return trouble;
        }
    }
}
