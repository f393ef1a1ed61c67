using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>
/// A run of Gradless with default options, left to end by itself. Only the problem's own budget is scored.
/// A fit's standard errors are left out, since they come after its last step.
/// </summary>
internal sealed record VectorAttempt(VectorProblem Problem, double[] Costs, MinimizeResult Result)
{
    /// <summary>The number of the first evaluation that was the best by the values that the solver was told.</summary>
    public int BestAt { get; private init; }

    /// <summary>The evaluations after the best one ÷ (n + 1).</summary>
    public double Tail => (Result.Evaluations - BestAt) / (Problem.Dimension + 1.0);

    public static VectorAttempt Run(VectorProblem problem, double[] tolerances, int batchSize)
    {
        var scorer = new VectorScorer(problem, tolerances);
        (int bestAt, (double Violation, double Value) best) = (0, (double.PositiveInfinity, double.PositiveInfinity));
        var design = new MinimizeOptions { Lower = problem.Lower, Upper = problem.Upper, BatchSize = batchSize, WorstOf = problem.Terms };
        var fit = new FitOptions
        {
            Lower = problem.Lower,
            Upper = problem.Upper,
            BatchSize = batchSize,
            Limits = problem.Limits,
            Loss = problem.Combination == Combination.Squares ? Loss.Squares : Loss.Largest,
            Errors = false,
        };
        MinimizeResult result = problem.Combination == Combination.Largest
            ? Drive(ConstrainedMinimizer.Start(problem.Limits, problem.Start, design))
            : Drive(Fitter.Start(problem.Terms, problem.Start, fit));
        return new(problem, scorer.Costs, result) { BestAt = bestAt };

        T Drive<T>(Search<T> search)
        {
            double[] values = new double[problem.Outputs];
            while (search.Ask() is { } batch)
            {
                for (int index = 0; index < batch.Count; index++)
                {
                    scorer.Evaluate(batch.GetPoint(index), values, opensRound: index % batchSize == 0);
                    (double Violation, double Value) told = (problem.Violation(values), problem.Objective(values));
                    if (told.Violation < best.Violation || (told.Violation == best.Violation && told.Value < best.Value))
                    {
                        (bestAt, best) = (scorer.Evaluations, told);
                    }

                    search.Tell(batch, index, values);
                }
            }

            return search.Result;
        }
    }

    /// <summary>The least τ at which the point that was returned solves the problem.</summary>
    public double Shortfall => Problem.Shortfall(Result.Point.AsSpan(), Problem.Values(Result.Point.AsSpan()));

    public override string ToString() =>
        $"{Problem.Name}{(Problem.Seed > 0 ? $" #{Problem.Seed}" : "")}: {Result.Status} after {Result.Evaluations}, at τ = {Shortfall:G2}";
}
