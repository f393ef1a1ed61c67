using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>One minimisation: finds a finite start, runs the method under the target and the observer, and words the result.</summary>
internal sealed class MinimizeRun
{
    private readonly MinimizeOptions options;
    private readonly RunPlan plan;
    private Descent? descent;
    private Verdict? verdict;
    private MinimizeResult? final;

    public MinimizeRun(IReadOnlyList<double> start, MinimizeOptions? options)
    {
        this.options = options ?? new MinimizeOptions();
        plan = this.options.Check(start);
        Gateway = new Gateway(plan, Steps);
    }

    public Gateway Gateway { get; }

    private BestPoint Best => Gateway.Best!;

    public MinimizeResult Result()
    {
        if (!Gateway.IsFinished)
        {
            return Snapshot(new Verdict(MinimizeStatus.Running, "The run is still going."));
        }

        if (final is null)
        {
            Verdict ending = Ending();
            NoteInJournal(ending);
            final = Snapshot(ending);
        }

        return final;
    }

    private IEnumerable<PointSet> Steps(double[] start)
    {
        descent = null;
        var first = new FirstValue(start, plan, options.TypicalSizes);
        foreach (PointSet points in first.Steps())
        {
            yield return points;
        }

        if (!first.Found.Exists || IsAtTarget())
        {
            yield break;
        }

        descent = options.Method == Method.Adaptive ? new AdaptiveDescent(first.Found, plan, options) : new FrameConjugateGradient(first.Found, options.Basis);
        int observed = 0;
        foreach (PointSet points in descent.Steps())
        {
            if (descent.Iterations > observed && ObserverStops())
            {
                yield break;
            }

            observed = descent.Iterations;
            yield return points;
            if (IsAtTarget())
            {
                yield break;
            }
        }

        verdict = descent.Verdict;
    }

    private bool IsAtTarget()
    {
        if (Best.Value <= plan.Sign * options.Target)
        {
            verdict = Verdict.Of(MinimizeStatus.TargetReached, $"The value reached its target, {options.Target}.");
        }

        return verdict is not null;
    }

    private bool ObserverStops()
    {
        try
        {
            if (options.Observer?.Invoke(Result()) == ObserverDecision.Stop)
            {
                verdict = new Verdict(MinimizeStatus.Stopped, "The observer stopped the run.");
            }
        }
        catch (Exception exception)
        {
            Gateway.Stop(Halt.Faulted, exception);
            verdict = new Verdict(MinimizeStatus.Faulted, $"The observer threw {exception.GetType().Name}: {exception.Message}");
        }

        return verdict is not null;
    }

    private Verdict Ending() => verdict ?? Gateway.Halt switch
    {
        Halt.Cancelled => new Verdict(MinimizeStatus.Cancelled, "The run was cancelled."),
        Halt.Faulted when Gateway.Fault is JournalException trouble => new Verdict(MinimizeStatus.Faulted, trouble.Message),
        Halt.Faulted => new Verdict(MinimizeStatus.Faulted, $"The function threw {Gateway.Fault?.GetType().Name}: {Gateway.Fault?.Message}"),
        Halt.Time => Verdict.Of(MinimizeStatus.OutOfTime, $"The time limit of {plan.MaxTime?.TotalSeconds} s was reached."),
        Halt.Budget when Best.Exists => Verdict.Of(MinimizeStatus.OutOfBudget, $"The budget of {plan.Budget} evaluations is spent."),
        _ => Verdict.Of(MinimizeStatus.NoFiniteValue, $"No finite value was found: the function failed at the start and at every point tried around it."),
    };

    private void NoteInJournal(Verdict ending)
    {
        try
        {
            options.Journal?.AppendEnd(ending.Message);
        }
        catch (JournalException)
        {
            // The note only labels a report. Its loss must not cost the caller a finished result.
        }
    }

    private MinimizeResult Snapshot(Verdict state)
    {
        double[] gradient = new double[plan.Start.Length], diagonal = new double[plan.Start.Length];
        Array.Fill(gradient, double.NaN);
        Array.Fill(diagonal, double.NaN);
        descent?.WriteDerivatives(gradient, diagonal);
        Vectors.Scale(gradient, plan.Sign);
        Vectors.Scale(diagonal, plan.Sign);
        return new MinimizeResult
        {
            Point = [.. Best.Point],
            Value = plan.Sign * Best.Value,
            Status = state.Status,
            Message = state.Message,
            Exception = Gateway.Fault,
            Evaluations = Gateway.Evaluations,
            FailedEvaluations = Gateway.FailedEvaluations,
            Iterations = descent?.Iterations ?? 0,
            Gradient = ImmutableCollectionsMarshal.AsImmutableArray(gradient),
            HessianDiagonal = ImmutableCollectionsMarshal.AsImmutableArray(diagonal),
            Noise = descent?.Noise ?? double.NaN,
            Radius = descent?.Radius ?? double.NaN,
            QuasiMinimalFrames = descent?.QuasiMinimalFrames ?? 0,
        };
    }
}
