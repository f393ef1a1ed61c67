namespace Gradless.Cli.Pages;

/// <summary>A run's evaluations, in the order in which they finished.</summary>
internal sealed class History
{
    /// <param name="goal">What they were for.</param>
    /// <param name="evaluations">The evaluations.</param>
    /// <param name="tolerances">By how much the run, as it ended, let each constraint be missed.</param>
    public History(Goal goal, IEnumerable<ScoredEvaluation> evaluations, IReadOnlyList<double>? tolerances)
    {
        (Goal, Trials) = (goal, [.. evaluations.Select(each => tolerances is null ? each : each.Under(tolerances))]);
        double sign = goal == Goal.Maximize ? -1 : 1;
        foreach (var (i, trial) in Trials.Index())
        {
            if (trial.Failure is not null)
            {
                Failures.Add(i);
            }
            else if (goal.Ranks() && trial.IsFeasible && !(sign * trial.Value >= sign * Best?.Value))
            {
                Leaders.Add(i);
            }
        }
    }

    public Goal Goal { get; }

    /// <summary>What the trials' values are, if they are not the same quantity as the result's.</summary>
    public string? OwnValueName { get; init; }

    public IReadOnlyList<ScoredEvaluation> Trials { get; }

    /// <summary>The feasible evaluations that were the best so far, by their index.</summary>
    public List<int> Leaders { get; } = [];

    public List<int> Failures { get; } = [];

    public ScoredEvaluation? Best => Leaders.Count > 0 ? Trials[Leaders[^1]] : null;

    public int Infeasible => Trials.Count(trial => trial is { Failure: null, IsFeasible: false });
}
