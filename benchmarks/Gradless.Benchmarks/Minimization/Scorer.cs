namespace Gradless.Benchmarks;

/// <summary>Stands between a solver and a trial, and notes the round in which each tolerance is first met within the budget.</summary>
internal sealed class Scorer(Trial trial)
{
    private readonly Random random = new(trial.Seed);
    private readonly double gap = trial.FirstValue - trial.Lowest;
    private int evaluations;

    /// <summary>For each tolerance; infinite until it is met. With a batch size of 1, rounds are evaluations.</summary>
    public double[] Costs { get; } = [.. Trial.Tolerances.Select(_ => double.PositiveInfinity)];

    public int Rounds { get; private set; }

    public bool IsSpent => evaluations >= trial.Budget;

    public double Evaluate(ReadOnlySpan<double> point, bool opensRound = true)
    {
        double value = trial.Problem.Function(point);
        Rounds += opensRound ? 1 : 0;
        for (int t = 0; t < Costs.Length && !IsSpent; t++)
        {
            Costs[t] = value <= trial.Lowest + (Trial.Tolerances[t] * gap) ? Math.Min(Costs[t], Rounds) : Costs[t];
        }

        evaluations++;
        return trial.Distort(value, random);
    }
}
