namespace Gradless.Problems;

/// <summary>Stands between a solver and a problem, and notes when each tolerance is first met within the problem's budget.</summary>
public sealed class VectorScorer(VectorProblem problem, double[] tolerances)
{
    private readonly Random random = new(problem.Seed);
    private int rounds;

    /// <summary>For each tolerance, the round that met it; infinite until then. Without batches, rounds are evaluations.</summary>
    public double[] Costs { get; } = [.. tolerances.Select(_ => double.PositiveInfinity)];

    public int Evaluations { get; private set; }

    /// <summary>The function to give to the solver.</summary>
    public void Evaluate(ReadOnlySpan<double> x, Span<double> values) => Evaluate(x, values, opensRound: true);

    public void Evaluate(ReadOnlySpan<double> x, Span<double> values, bool opensRound)
    {
        problem.Function(x, values);
        rounds += opensRound ? 1 : 0;
        double shortfall = ++Evaluations <= problem.Budget ? problem.Shortfall(x, values) : double.NaN;
        for (int t = 0; t < Costs.Length; t++)
        {
            Costs[t] = shortfall <= tolerances[t] ? Math.Min(Costs[t], rounds) : Costs[t];
        }

        for (int k = 0; problem.Spoil is not null && k < problem.Outputs; k++)
        {
            values[k] = problem.Spoil(values[k], k, random);
        }
    }
}
