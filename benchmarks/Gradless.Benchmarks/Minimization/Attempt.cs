namespace Gradless.Benchmarks;

/// <summary>A run of Gradless on a trial. It goes on past the trial's budget, which changes no point, to reach its verdict.</summary>
/// <param name="Trial">The problem.</param>
/// <param name="Costs">The rounds that each tolerance took.</param>
/// <param name="Rounds">The rounds until the run ended by itself.</param>
/// <param name="Result">How it ended.</param>
internal sealed record Attempt(Trial Trial, double[] Costs, int Rounds, MinimizeResult Result)
{
    /// <summary>The share of the value that may be left, and that of a told value which its rounding may hide.</summary>
    private const double ShareOfValue = 1e-6, Rounding = 1e-11;

    /// <summary>The share of each variable that may be wrong. The manual promises fewer digits as n grows.</summary>
    private const double ShareOfPoint = 1e-4, ShareOfPointPerSquare = 3e-8;

    /// <summary>A value below this counts as this large, since no share of itself can be asked of a value that tends to 0.</summary>
    private const double LeastValue = 1e-3;

    /// <summary>The whole run's cost over that of the tightest tolerance; 0 if that was not met.</summary>
    public double Overrun => Rounds / Costs[^1];

    public static Attempt Run(Trial trial, Method method = Method.Adaptive)
    {
        var scorer = new Scorer(trial);
        int dimension = trial.Problem.Dimension;
        int budget = method == Method.Adaptive ? Math.Max(trial.Budget, 1000 * (dimension + 1)) : trial.Budget;
        Search<MinimizeResult> search =
            Minimizer.Start(trial.Problem.Start, trial.Options with { Method = method, MaxEvaluations = budget });
        double[] point = new double[dimension];
        while (search.Ask() is { } batch)
        {
            for (int index = 0; index < batch.Count; index++)
            {
                batch.WritePoint(index, point);
                search.Tell(index, scorer.Evaluate(point, opensRound: index % trial.BatchSize == 0));
            }
        }

        return new Attempt(trial, scorer.Costs, scorer.Rounds, search.Result);
    }

    /// <summary>
    /// Whether the run said "converged", and a fresh run from its answer then gains what it should not: a share of the decrease,
    /// or else a share of the value itself by moving the point. So neither a poor start nor a large constant excuses anything.
    /// </summary>
    public bool IsFalselyConverged()
    {
        if (!Result.Converged)
        {
            return false;
        }

        double value = Trial.Problem.Function(Result.Point.AsSpan());
        MinimizeResult fresh = Minimizer.Minimize(Trial.Problem.Function, Result.Point, Trial.Options);
        double gain = value - fresh.Value;
        double share = Math.Max(ShareOfPoint, ShareOfPointPerSquare * Result.Point.Length * Result.Point.Length);
        bool hasMoved = Result.Point.Zip(fresh.Point).Any(pair => Math.Abs(pair.First - pair.Second) > share * Math.Abs(pair.First));
        return gain > ShareOfValue * (Trial.FirstValue - value)
            || (hasMoved && gain > ShareOfValue * Math.Max(Math.Abs(value), LeastValue) && gain > Rounding * Math.Abs(Result.Value));
    }
}
