using Gradless.Cli.Reporting;

namespace Gradless.Cli.Pages;

/// <summary>A run's evaluations, in the order in which they finished.</summary>
internal sealed class History
{
    public History(Goal goal, IReadOnlyList<Trial> trials)
    {
        (Goal, Trials) = (goal, trials);
        foreach (var (i, trial) in trials.Index())
        {
            if (trial.Failure is not null)
            {
                Failures.Add(i);
            }
            else if (trial.Beats(Best, goal))
            {
                Leaders.Add(i);
            }
        }
    }

    public Goal Goal { get; }

    /// <summary>What the trials' values are, if they are not the same quantity as the result's.</summary>
    public string? OwnValueName { get; init; }

    public IReadOnlyList<Trial> Trials { get; }

    /// <summary>The feasible evaluations that were the best so far, by their index.</summary>
    public List<int> Leaders { get; } = [];

    public List<int> Failures { get; } = [];

    public Trial? Best => Leaders.Count > 0 ? Trials[Leaders[^1]] : null;

    public int Infeasible => Trials.Count(trial => trial is { Failure: null, IsFeasible: false });
}
