namespace Gradless.Problems;

/// <summary>Problems with several outputs, the tolerances at which they are scored, and the peer that costs are divided by.</summary>
public sealed record VectorSet(string Name, VectorProblem[] Problems, double[] Tolerances, string Yardstick)
{
    /// <summary>How many times each problem is in the set.</summary>
    public int Seeds { get; init; } = 1;

    /// <summary>Every problem once for each seed, changed with random numbers of its own.</summary>
    public VectorSet Varied(string name, int seeds, Func<VectorProblem, Random, VectorProblem> change) => this with
    {
        Name = name,
        Seeds = seeds,
        Problems =
        [
            .. from seed in Enumerable.Range(1, seeds)
               from varied in Problems.Select((problem, index) => problem with { Seed = (1000 * seed) + index })
               select change(varied, new Random(varied.Seed)),
        ],
    };

    /// <summary>Scores the costs of each problem, in order, against the yardstick.</summary>
    public Tally Tally(IEnumerable<double[]> costs) => Gradless.Problems.Tally.Of([.. costs], [.. CostsOf(Yardstick)], Seeds);

    public IEnumerable<double[]> CostsOf(string peer) =>
        Problems.Select(problem => problem.Peers.GetValueOrDefault(peer) ?? [.. Tolerances.Select(_ => double.PositiveInfinity)]);
}
