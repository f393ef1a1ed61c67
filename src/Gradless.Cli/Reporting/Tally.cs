using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>What a run's evaluations add up to so far.</summary>
/// <param name="Goal">What they are for.</param>
/// <param name="Budget">The most there may be, if that is known.</param>
/// <param name="MaxTime">The run's time limit, if it has one.</param>
internal record struct Tally(Goal Goal, int? Budget, TimeSpan? MaxTime)
{
    public int Evaluations { get; private set; }

    /// <summary>Those of the evaluations that an earlier run made, and so took none of this run's time.</summary>
    public int Recorded { get; private set; }

    public int Failures { get; private set; }

    /// <summary>The value of every evaluation that has not failed, or NaN if they differ.</summary>
    public double OnlyValue { get; private set; }

    public void Add(ScoredEvaluation evaluation)
    {
        Evaluations++;
        Recorded += evaluation.IsRecorded ? 1 : 0;
        if (evaluation.Failure is not null)
        {
            Failures++;
        }
        else
        {
            OnlyValue = Evaluations - Failures == 1 || evaluation.Value == OnlyValue ? evaluation.Value : double.NaN;
        }
    }

    /// <summary>The status, with as many of the best point's variables as there is room for.</summary>
    public readonly string Describe(ScoredEvaluation? best, TimeSpan elapsed, IReadOnlyList<Variable> variables, int room)
    {
        string?[] counts =
        [
            Budget is { } budget ? $"{Evaluations}/{budget} evaluations" : Numbers.Count(Evaluations, "evaluation"),
            Failures > 0 ? $"{Failures} failed" : null,
            SecondsLeft(elapsed) is < 1e9 and var left ? $"at most {Durations.Format(TimeSpan.FromSeconds(left))} left" : null,
            Durations.Format(elapsed),
        ];
        string rest = string.Join(" | ", counts.OfType<string>());
        if (best is not { IsFeasible: true } || !Goal.Ranks())
        {
            return Goal.Ranks() && Evaluations > Failures ? $"no feasible point yet | {rest}" : rest;
        }

        // On a narrow terminal, the first variables matter more than the times at the end of the line.
        string status = $"best {Numbers.Rounded(best.Value, 7)} at";
        foreach (var (each, value) in variables.Zip(best.Point))
        {
            string variable = $" {each.Name}={Wording.Printable(each.NameOf(value) ?? Numbers.Rounded(value, 4))}";
            if (status.Length + variable.Length > Math.Max(room / 2, room - rest.Length - 7))
            {
                return $"{status} ... | {rest}";
            }

            status += variable;
        }

        return $"{status} | {rest}";
    }

    /// <summary>How long the budget or the time limit will last at the pace so far. Convergence may come sooner.</summary>
    private readonly double SecondsLeft(TimeSpan elapsed)
    {
        double? byBudget = Evaluations > Recorded ? elapsed.TotalSeconds * (Budget - Evaluations) / (Evaluations - Recorded) : null;
        return Math.Max(0, Math.Min(byBudget ?? double.PositiveInfinity, (MaxTime - elapsed)?.TotalSeconds ?? double.PositiveInfinity));
    }
}
