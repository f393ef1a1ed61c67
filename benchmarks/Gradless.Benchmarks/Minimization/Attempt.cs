namespace Gradless.Benchmarks;

/// <summary>A run of Gradless on a trial. It goes on past the trial's budget, which changes no point, so that its verdict can be checked.</summary>
internal sealed record Attempt(Trial Trial, double[] Costs, MinimizeResult Result)
{
    private const double ShareThatMayBeLeft = 1e-6;

    public static Attempt Run(Trial trial, Method method = Method.Adaptive)
    {
        var scorer = new Scorer(trial);
        int dimension = trial.Problem.Dimension, budget = method == Method.Adaptive ? Math.Max(trial.Budget, 1000 * (dimension + 1)) : trial.Budget;
        Search<MinimizeResult> search = Minimizer.Start(trial.Problem.Start, trial.Options with { Method = method, MaxEvaluations = budget });
        double[] point = new double[dimension];
        while (search.Ask() is { } batch)
        {
            for (int index = 0; index < batch.Count; index++)
            {
                batch.WritePoint(index, point);
                search.Tell(index, scorer.Evaluate(point, opensRound: index % trial.BatchSize == 0));
            }
        }

        return new Attempt(trial, scorer.Costs, search.Result);
    }

    /// <summary>Whether the run said "converged", and a fresh run from its answer then gains what it should not.</summary>
    public bool IsFalselyConverged()
    {
        if (!Result.Converged)
        {
            return false;
        }

        double value = Trial.Problem.Function(Result.Point.AsSpan());
        MinimizeResult fresh = Minimizer.Minimize(Trial.Problem.Function, Result.Point, Trial.Options);
        return value - fresh.Value >= ShareThatMayBeLeft * (Trial.FirstValue - value);
    }
}
