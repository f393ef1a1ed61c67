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

    public double Lowest { get; private set; } = double.PositiveInfinity;

    public double Highest { get; private set; } = double.NegativeInfinity;

    /// <summary>This tally with a journal's evaluations counted in.</summary>
    public readonly Tally After(JournalContents? journal)
    {
        var tally = this;
        foreach (var evaluation in journal?.Evaluations ?? [])
        {
            tally.Add(evaluation.Value);
        }

        return tally with { Recorded = tally.Evaluations };
    }

    public void Add(double value)
    {
        Evaluations++;
        if (double.IsFinite(value))
        {
            (Lowest, Highest) = (Math.Min(Lowest, value), Math.Max(Highest, value));
        }
        else
        {
            Failures++;
        }
    }

    public readonly string Describe(TimeSpan elapsed)
    {
        double best = Goal == Goal.Maximize ? Highest : Lowest;
        string?[] parts =
        [
            Goal != Goal.Differentiate && double.IsFinite(best) ? $"best {Numbers.Rounded(best, 7)}" : null,
            Budget is { } budget ? $"{Evaluations}/{budget} evaluations" : Numbers.Count(Evaluations, "evaluation"),
            $"{Failures} failed",
            SecondsLeft(elapsed) is < 1e9 and var left ? $"at most {Durations.Format(TimeSpan.FromSeconds(left))} left" : null,
            Durations.Format(elapsed),
        ];
        return string.Join(" | ", parts.OfType<string>());
    }

    /// <summary>How long the budget or the time limit will last at the pace so far. Convergence may come sooner.</summary>
    private readonly double SecondsLeft(TimeSpan elapsed)
    {
        double? byBudget = Evaluations > Recorded ? elapsed.TotalSeconds * (Budget - Evaluations) / (Evaluations - Recorded) : null;
        return Math.Max(0, Math.Min(byBudget ?? double.PositiveInfinity, (MaxTime - elapsed)?.TotalSeconds ?? double.PositiveInfinity));
    }
}
