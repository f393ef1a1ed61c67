using System.Collections.Immutable;

namespace Gradless;

/// <summary>Why an exploration ended. Whatever the reason, its result holds all that was found.</summary>
public enum ExploreStatus
{
    /// <summary>Every point was evaluated, or the errors are small.</summary>
    Complete,

    /// <summary>The evaluations ran out first.</summary>
    OutOfBudget,

    /// <summary>The time ran out first.</summary>
    OutOfTime,

    /// <summary>It was cancelled.</summary>
    Cancelled,

    /// <summary>
    /// The function threw or disagreed with the known results, or the journal could not be written. See
    /// <see cref="ExploreResult.Exception"/>.
    /// </summary>
    Faulted,
}

/// <summary>The evaluations of a sweep, or of the sample behind an analysis.</summary>
public class ExploreResult
{
    internal ExploreResult(Survey survey)
    {
        Gateway gateway = survey.Gateway;
        (Status, Evaluations, FailedEvaluations, Exception) =
            (survey.Status, gateway.Evaluations, gateway.FailedEvaluations, gateway.Fault);
        (Rows, Planned) = ([.. survey.Rows()], survey.Count);
    }

    /// <summary>Why it ended.</summary>
    public ExploreStatus Status { get; }

    /// <summary>The points that have a result, in the order of the grid or the sample. Any search can take them as known.</summary>
    public ImmutableArray<RecordedEvaluation> Rows { get; }

    /// <summary>The calls of the function, those in the journal included.</summary>
    public int Evaluations { get; }

    /// <summary>How many of them failed.</summary>
    public int FailedEvaluations { get; }

    /// <summary>What ended a run that was cancelled or faulted.</summary>
    public Exception? Exception { get; }

    /// <summary>The number of points in the whole grid or sample.</summary>
    internal int Planned { get; }
}

/// <summary>Which variables matter over the bounds.</summary>
public sealed class SensitivityResult : ExploreResult
{
    internal SensitivityResult(Survey survey, IEnumerable<Sensitivity> outputs)
        : base(survey) => Outputs = [.. outputs];

    /// <summary>The indices of each output.</summary>
    public ImmutableArray<Sensitivity> Outputs { get; }
}

/// <summary>How many parts meet their constraints.</summary>
public sealed class ToleranceResult : ExploreResult
{
    internal ToleranceResult(Survey survey, YieldEstimate estimate, IEnumerable<Sensitivity> causes)
        : base(survey) => (Estimate, Failing, Causes) = (estimate, [.. estimate.Failing], [.. causes]);

    /// <summary>The share of the parts that meet every constraint. A part whose evaluation fails does not.</summary>
    public double Yield => Estimate.Yield;

    /// <summary>
    /// A 95% interval for the yield. It includes the regression's error, and the chance that failed evaluations were good parts.
    /// </summary>
    public ConfidenceInterval YieldInterval => new(Estimate.Lower, Estimate.Upper);

    /// <summary>For each constraint, the share of the parts that break it.</summary>
    public ImmutableArray<double> Failing { get; }

    /// <summary>For each constraint, how the scatter of its value is shared among the variables' tolerances.</summary>
    public ImmutableArray<Sensitivity> Causes { get; }

    internal YieldEstimate Estimate { get; }
}
