namespace Gradless.Benchmarks;

/// <summary>A set of trials, with the solver whose costs the others' are divided by.</summary>
/// <param name="Name">The heading.</param>
/// <param name="Trials">Every problem once for each seed.</param>
/// <param name="Yardstick">The solver to compare with.</param>
/// <param name="Floor">The worst score that is not a regression. It leaves room for another system's exp and sin.</param>
internal sealed record Contest(string Name, Trial[] Trials, Solver Yardstick, Score Floor)
{
    public Solver[] Others { get; init; } = [];

    /// <summary>The most that whole runs may cost, over their cost for the tightest tolerance (geometric mean).</summary>
    public double MostOverrun { get; init; } = double.PositiveInfinity;

    public int Seeds => Trials.Count(trial => trial.Problem.Name == Trials[0].Problem.Name);
}

/// <summary>A solver, as its costs on a trial: measured now, or read from the peers' table.</summary>
internal sealed record Solver(string Name, Func<Trial, double[]> Costs);
