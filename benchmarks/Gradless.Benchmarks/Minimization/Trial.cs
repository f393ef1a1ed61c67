using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>One problem as a solver meets it, and the value that it is scored against.</summary>
/// <param name="Problem">The true function, its start and its bounds.</param>
/// <param name="Lowest">The lowest value known.</param>
internal sealed record Trial(Problem Problem, double Lowest)
{
    /// <summary>The shares of the gap between the first value and the lowest that may be left.</summary>
    public static readonly double[] Tolerances = [1e-3, 1e-5, 1e-7];

    /// <summary>Turns a true value into the one that the solver is told.</summary>
    public Func<double, Random, double> Distort { get; init; } = (value, _) => value;

    public bool IsNoisy { get; init; }

    public int Seed { get; init; }

    public int BatchSize { get; init; } = 1;

    public int Budget => 100 * (Problem.Dimension + 1);

    public double FirstValue => Problem.Function(Problem.Start);

    public MinimizeOptions Options => new() { Lower = Problem.Lower, Upper = Problem.Upper, BatchSize = BatchSize };
}
