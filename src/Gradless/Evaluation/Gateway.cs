using System.Diagnostics;

namespace Gradless;

/// <summary>Why the gateway ended a run before its method did.</summary>
internal enum Halt
{
    None,
    Budget,
    Time,
    Cancelled,

    /// <summary>The function threw.</summary>
    Faulted,

    /// <summary>Something else threw: the journal, a constraint on the variables, the observer or the method.</summary>
    Broken,
}

/// <summary>
/// Stands between a method and whatever evaluates its points. It counts, enforces the limits, classes failures,
/// keeps the best point and the journal, and announces each evaluation.
/// A driver calls <see cref="Advance"/>, fills the slots of <see cref="Round"/>, and repeats.
/// </summary>
internal sealed class Gateway
{
    private readonly Func<double[], IEnumerable<PointSet>> method;
    private readonly Journal? journal;
    private readonly Replay? replay;
    private readonly Scoreboard? scoreboard;
    private readonly long startedAt = Stopwatch.GetTimestamp();
    private readonly Action interrupt;
    private IEnumerator<PointSet>? steps;
    private EvaluationCache? cache;
    private bool roundIsOpen;
    private Exception? fault;
    private volatile Halt halt;

    /// <summary>Prepares a run, and checks that its journal, if any, belongs to it.</summary>
    /// <param name="plan">What to evaluate.</param>
    /// <param name="method">
    /// Makes a fresh run of the method from a start. It is called a second time
    /// when the journal holds other points than the method asks for.
    /// </param>
    public Gateway(RunPlan plan, Func<double[], IEnumerable<PointSet>> method)
    {
        Plan = plan;
        this.method = method;
        interrupt = Interrupt;
        Round = new Round(plan);
        Best = NewIncumbent();
        scoreboard = plan.Options is { Raw: null, Listener: null } ? null : new Scoreboard(plan);
        journal = plan.Options.Journal;
        JournalContents? recorded = journal?.Attach(plan)
            ?? (plan.Options.Opening?.Start is { } start ? new JournalContents { Evaluations = [start] } : null);
        if (recorded is not null)
        {
            replay = new Replay(recorded, plan, journal?.Withdrawn ?? [], Origin);
            Evaluations = recorded.Evaluations.Length;
            FailedEvaluations = replay.CountFailures();
            scoreboard?.AddRecorded(recorded.Evaluations);
        }
    }

    public RunPlan Plan { get; }

    public Round Round { get; }

    /// <summary>The best evaluation so far, and the roles that rank it; null if nothing is ranked. A restart replaces it.</summary>
    public Incumbent? Best { get; private set; }

    /// <summary>The same for a display on another thread, with the open round counted in. It needs a listener.</summary>
    public ScoredEvaluation? BestSoFar => scoreboard?.Best;

    /// <summary>The calls made in finished rounds, and in the journal's earlier runs.</summary>
    public int Evaluations { get; private set; }

    public int FailedEvaluations { get; private set; }

    /// <summary>
    /// What the method may still ask for. A replay leaves it as it was in the recorded run, so a plan made from it repeats.
    /// </summary>
    public int Remaining => Math.Max(0, Plan.Budget - Evaluations + (replay?.Unused ?? 0));

    public bool IsFinished { get; private set; }

    /// <summary>The driver's token, which <see cref="Checkpoint"/> watches.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>Whether the method was ended in the middle of a kernel, so that its models may be half written.</summary>
    public bool WasInterrupted { get; private set; }

    public Halt Halt => halt;

    /// <summary>The cause of <see cref="Halt.Faulted"/>, <see cref="Halt.Broken"/> or <see cref="Halt.Cancelled"/>.</summary>
    public Exception? Fault => fault;

    /// <summary>Whether drivers must time their calls.</summary>
    public bool TimesCalls => journal is not null || Plan.Options.Listener is not null;

    /// <summary>Whether drivers must pass the points to <see cref="Record"/>.</summary>
    public bool NeedsPoints => journal is not null || scoreboard is not null;

    /// <summary>Whether the method has seen every evaluation since the last restart.</summary>
    public bool HasCaughtUp => replay is not { Unused: > 0 };

    private double[] Origin => journal?.OriginFor(Plan) ?? Plan.Start;

    /// <summary>The run's time, with that of its opening.</summary>
    private TimeSpan Elapsed => Stopwatch.GetElapsedTime(startedAt) + (Plan.Options.Opening?.Start?.Duration ?? TimeSpan.Zero);

    /// <summary>The successful evaluations from before the last restart, which a replay finds the same.</summary>
    public IReadOnlyList<Sample> EarlierSamples() => replay?.EarlierSamples() ?? [];

    /// <summary>Where a driver's calls put their outputs, unless those go straight to the round's values.</summary>
    public double[]? NewRawBuffer() => Plan.Options.Raw is null ? null : new double[Plan.RawCount];

    /// <summary>The raw outputs at the best point, or at one that was evaluated lately or is in the journal; otherwise null.</summary>
    public double[]? RawOutputsAt(double[] point) => scoreboard?.RawOutputsAt(point) ?? replay?.RawOutputsAt(point);

    /// <summary>Hands the last round's values to the method and opens its next round. Returns false when the run is over.</summary>
    public bool Advance()
    {
        using Effort.Scope watched = Effort.Watch(interrupt);
        try
        {
            while (!IsFinished && CloseRound() && OpenRound())
            {
                if (Round.Slots > 0)
                {
                    return true;
                }
            }
        }
        catch (OperationCanceledException) when (halt != Halt.None)
        {
            // A checkpoint has ended the method, and the reason is already known.
        }
        catch (Exception exception) when (Survives(exception))
        {
            Stop(Halt.Broken, exception);
        }

        if (!IsFinished)
        {
            Finish();
        }

        return false;
    }

    /// <summary>For a method's long calculations: ends the method, by throwing, if no further call may start.</summary>
    public void Checkpoint()
    {
        if (!MayEvaluate(Cancellation))
        {
            throw new OperationCanceledException();
        }
    }

    /// <summary>Whether a driver may start another call. Calls in progress are always left to finish, and are kept.</summary>
    public bool MayEvaluate(CancellationToken cancellationToken)
    {
        if (cancellationToken.IsCancellationRequested)
        {
            Stop(Halt.Cancelled, new OperationCanceledException(cancellationToken));
        }
        else if (Plan.MaxTime is { } limit && Elapsed >= limit)
        {
            Stop(Halt.Time);
        }

        return halt == Halt.None;
    }

    /// <summary>Accepts a call's outputs, puts them on disk, and makes the slot's values from them.</summary>
    /// <param name="slot">The slot.</param>
    /// <param name="point">Its point, if <see cref="NeedsPoints"/>.</param>
    /// <param name="outputs">The buffer from <see cref="NewRawBuffer"/>, or else the slot's values.</param>
    /// <param name="callStartedAt">The call's timestamp, if <see cref="TimesCalls"/>.</param>
    /// <param name="failure">Why the call failed, if it said.</param>
    public void Record(int slot, ReadOnlySpan<double> point, Span<double> outputs, long callStartedAt, string? failure = null)
    {
        Round.MarkEvaluated(slot);
        TimeSpan duration = TimesCalls ? Stopwatch.GetElapsedTime(callStartedAt) : default;
        if (journal is not null)
        {
            Append(journal, point, outputs, duration, failure);
        }

        if (scoreboard is not null)
        {
            Score(slot, point, outputs, duration, failure);
        }
    }

    /// <summary>Accepts a call that threw: a failed evaluation if it says so, and otherwise the end of the run.</summary>
    public void RecordThrow(
        int slot, ReadOnlySpan<double> point, Span<double> outputs, long callStartedAt, Exception exception, CancellationToken token)
    {
        if (exception is EvaluationFailedException)
        {
            outputs.Fill(double.NaN);
            Record(slot, point, outputs, callStartedAt, exception.Message);
            return;
        }

        Round.MarkAbandoned(slot);
        Stop(exception is OperationCanceledException && token.IsCancellationRequested ? Halt.Cancelled : Halt.Faulted, exception);
    }

    /// <summary>Ends a run whose <see cref="Opening"/> threw, as if its first call had.</summary>
    public void Abandon(Exception exception)
    {
        Evaluations++;
        Stop(exception is OperationCanceledException ? Halt.Cancelled : Halt.Faulted, exception);
        Finish();
    }

    /// <summary>Ends the run. The first reason stands, unless a later one is a fault, which must never be hidden.</summary>
    public void Stop(Halt reason, Exception? cause = null)
    {
        lock (Round)
        {
            if (halt == Halt.None || (reason >= Halt.Faulted && halt < Halt.Faulted))
            {
                fault = cause;
                halt = reason;
            }
        }
    }

    private void Append(Journal to, ReadOnlySpan<double> point, ReadOnlySpan<double> values, TimeSpan duration, string? failure)
    {
        try
        {
            lock (Round)
            {
                to.AppendEvaluation(point, values, duration, failure);
                if (!HasCaughtUp)
                {
                    replay!.Add(point, values);
                }
            }
        }
        catch (JournalException exception)
        {
            Stop(Halt.Broken, exception);
        }
    }

    private void Score(int slot, ReadOnlySpan<double> point, Span<double> raw, TimeSpan duration, string? failure)
    {
        try
        {
            Span<double> values = Round.ValuesOf(slot);
            if (Plan.Options.Raw is not null)
            {
                RunPlan.MarkFailures(raw);
                Plan.Map(point, raw, values);
            }

            // The round keeps the user's sign until it closes.
            double[] scored = [.. values];
            scoreboard!.Add(slot, ScoredEvaluation.Of(Plan, [.. point], scored, duration, failure), scored, raw, Best);
        }
        catch (Exception exception)
        {
            Round.MarkAbandoned(slot);
            Stop(Halt.Broken, exception);
        }
    }

    private void Interrupt()
    {
        WasInterrupted = !MayEvaluate(Cancellation);
        if (WasInterrupted)
        {
            throw new OperationCanceledException();
        }
    }

    private Incumbent? NewIncumbent() => Plan.Roles is null ? null : new Incumbent(Plan);

    /// <summary>A minimisation throws nothing once it has begun, since its best point would be lost.</summary>
    private bool Survives(Exception exception) => Best is not null || exception is JournalException;

    private void Finish()
    {
        IsFinished = true;
        steps?.Dispose();
        try
        {
            if (Best is not null)
            {
                replay?.OfferRecords(Best);
            }
        }
        catch (Exception exception)
        {
            Stop(Halt.Broken, exception);
        }
    }

    private bool CloseRound()
    {
        if (roundIsOpen)
        {
            roundIsOpen = false;
            Round.Tally tally = Round.Settle();
            Evaluations += tally.Calls;
            FailedEvaluations += tally.Failures;
            Best?.Offer(Round.Points);
            if (!tally.IsComplete)
            {
                Stop(Halt.Budget);
            }
            else if (Round.Points == cache)
            {
                cache.Answer();
            }
        }

        return halt == Halt.None;
    }

    private bool OpenRound()
    {
        if (steps is null)
        {
            cache = Plan.Caches || Plan.Options.Grid is not null ? new EvaluationCache(Plan) : null;
            steps = method(replay?.Start ?? Origin).GetEnumerator();
        }

        if (!steps.MoveNext())
        {
            return false;
        }

        PointSet points = steps.Current;
        if (cache?.Applies(points) == true)
        {
            cache.Take(points);
            points = cache;
        }

        Round.Begin(points, replay);
        Round.Limit(Math.Max(0, Plan.Budget - Evaluations));

        if (Round.Slots > 0 && replay is { HasDiverged: true })
        {
            double[] start = replay.Restart();
            journal?.AppendRestart(start, Plan.BatchSize);
            steps.Dispose();
            (steps, Best) = (null, NewIncumbent());
            return OpenRound();
        }

        if (Best is not null)
        {
            scoreboard?.OpenRound(Best);
        }

        return roundIsOpen = true;
    }
}
