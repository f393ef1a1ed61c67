namespace Gradless.Problems;

/// <summary>Runs Gradless on problems with discrete variables. Options that are not named have their defaults.</summary>
public static class DiscreteRuns
{
    /// <summary>What the library is told of a problem's variables.</summary>
    public static AllowedValues?[] AllowedValuesOf(DiscreteProblem problem) => Array.ConvertAll(problem.Values, values => values switch
    {
        { IsE24: true } => AllowedValues.Series(24),
        { Listed: { } listed } => AllowedValues.Of(listed),
        { Step: { } step } => AllowedValues.Steps(step),
        _ => null,
    });

    /// <summary>Minimises or fits a problem, through a function that stands in for its own. A fit's errors are left out.</summary>
    public static MinimizeResult Run(
        VectorProblem problem, AllowedValues?[] allowed, VectorObjective function, int batchSize = 1, bool isGlobal = false)
    {
        (double[]? lower, double[]? upper) = (problem.Lower, problem.Upper);
        return problem.Combination == Combination.Largest
            ? ConstrainedMinimizer.Minimize(function, problem.Limits, problem.Start, new()
            {
                Lower = lower,
                Upper = upper,
                Values = allowed,
                BatchSize = batchSize,
                Global = isGlobal,
                WorstOf = problem.Terms,
            })
            : Fitter.Fit(function, problem.Terms, problem.Start, new()
            {
                Lower = lower,
                Upper = upper,
                Values = allowed,
                BatchSize = batchSize,
                Global = isGlobal,
                Limits = problem.Limits,
                Errors = false,
            });
    }
}
