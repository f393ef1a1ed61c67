using System.Diagnostics;

namespace Gradless;

/// <summary>Why the gateway ended a run before its method did.</summary>
internal enum Halt
{
    None,
    Budget,
    Time,
    Cancelled,
    Faulted,
}

/// <summary>
/// Stands between a method and whatever evaluates its points. It counts, enforces the limits, classes failures,
/// keeps the best point and the journal. A driver calls <see cref="Advance"/>, fills the slots of <see cref="Round"/>, and repeats.
/// </summary>
internal sealed class Gateway
{
    private readonly Func<double[], IEnumerable<PointSet>> method;
    private readonly Journal? journal;
    private readonly Replay? replay;
    private readonly long startedAt = Stopwatch.GetTimestamp();
    private IEnumerator<PointSet>? steps;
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
        Round = new Round(plan.Outputs);
        Best = plan.Goal == Goal.Differentiate ? null : new BestPoint(plan.Start);
        journal = plan.Options.Journal;
        if (journal?.Attach(plan) is { Evaluations.Length: > 0 } recorded)
        {
            replay = new Replay(recorded, plan);
            Evaluations = recorded.Evaluations.Length;
            FailedEvaluations = recorded.Evaluations.Count(evaluation => evaluation.Failure is not null);
        }
    }

    public RunPlan Plan { get; }

    public Round Round { get; }

    /// <summary>The lowest of the method's values so far; null for a derivative.</summary>
    public BestPoint? Best { get; }

    /// <summary>The calls made in finished rounds, and in the journal's earlier runs.</summary>
    public int Evaluations { get; private set; }

    public int FailedEvaluations { get; private set; }

    /// <summary>What the method may still ask for. A replay leaves it as it was in the recorded run, so a plan made from it repeats.</summary>
    public int Remaining => Math.Max(0, Plan.Budget - Evaluations + (replay?.Unused ?? 0));

    public bool IsFinished { get; private set; }

    public Halt Halt => halt;

    /// <summary>The cause of <see cref="Halt.Faulted"/> or <see cref="Halt.Cancelled"/>.</summary>
    public Exception? Fault => fault;

    /// <summary>Whether drivers must time their calls, and pass the points to <see cref="Record"/>.</summary>
    public bool KeepsJournal => journal is not null;

    /// <summary>Hands the last round's values to the method and opens its next round. Returns false when the run is over.</summary>
    public bool Advance()
    {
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
        catch (JournalException exception)
        {
            Stop(Halt.Faulted, exception);
        }

        if (!IsFinished)
        {
            IsFinished = true;
            steps?.Dispose();
            replay?.OfferRecords(Best);
        }

        return false;
    }

    /// <summary>Whether a driver may start another call. Calls in progress are always left to finish, and are kept.</summary>
    public bool MayEvaluate(CancellationToken cancellationToken)
    {
        if (cancellationToken.IsCancellationRequested)
        {
            Stop(Halt.Cancelled, new OperationCanceledException(cancellationToken));
        }
        else if (Plan.MaxTime is { } limit && Stopwatch.GetElapsedTime(startedAt) >= limit)
        {
            Stop(Halt.Time);
        }

        return halt == Halt.None;
    }

    /// <summary>Accepts the values that a driver wrote to a slot, and puts them on disk.</summary>
    public void Record(int slot, ReadOnlySpan<double> point, long callStartedAt, string? failure = null)
    {
        Round.MarkEvaluated(slot);
        if (journal is not null)
        {
            Append(journal, point, Round.ValuesOf(slot), callStartedAt, failure);
        }
    }

    /// <summary>Accepts a call that threw: a failed evaluation if it says so, and otherwise the end of the run.</summary>
    public void RecordThrow(int slot, ReadOnlySpan<double> point, long callStartedAt, Exception exception, CancellationToken cancellationToken)
    {
        if (exception is EvaluationFailedException)
        {
            Round.ValuesOf(slot).Fill(double.NaN);
            Record(slot, point, callStartedAt, exception.Message);
            return;
        }

        Round.MarkAbandoned(slot);
        Stop(exception is OperationCanceledException && cancellationToken.IsCancellationRequested ? Halt.Cancelled : Halt.Faulted, exception);
    }

    /// <summary>Ends the run. The first reason stands, unless a later one is a fault, which must never be hidden.</summary>
    public void Stop(Halt reason, Exception? cause = null)
    {
        lock (Round)
        {
            if (halt == Halt.None || (reason == Halt.Faulted && halt != Halt.Faulted))
            {
                fault = cause;
                halt = reason;
            }
        }
    }

    private void Append(Journal to, ReadOnlySpan<double> point, ReadOnlySpan<double> values, long callStartedAt, string? failure)
    {
        try
        {
            to.AppendEvaluation(point, values, Stopwatch.GetElapsedTime(callStartedAt), failure);
        }
        catch (JournalException exception)
        {
            Stop(Halt.Faulted, exception);
        }
    }

    private bool CloseRound()
    {
        if (roundIsOpen)
        {
            roundIsOpen = false;
            Round.Tally tally = Round.Settle(Plan.Sign, Best);
            Evaluations += tally.Calls;
            FailedEvaluations += tally.Failures;
            if (!tally.IsComplete)
            {
                Stop(Halt.Budget);
            }
        }

        return halt == Halt.None;
    }

    private bool OpenRound()
    {
        steps ??= method(replay?.Start ?? Plan.Start).GetEnumerator();
        if (!steps.MoveNext())
        {
            return false;
        }

        Round.Begin(steps.Current, replay);
        Round.Limit(Math.Max(0, Plan.Budget - Evaluations));

        // An unbroken run leaves gaps in its last round only. A gap with records still to come means another path.
        if (Round.Slots > 0 && replay is { Unused: > 0 })
        {
            journal?.AppendRestart(replay.Restart(), Plan.BatchSize);
            steps.Dispose();
            steps = null;
            return OpenRound();
        }

        return roundIsOpen = true;
    }
}
