namespace Gradless.Problems;

/// <summary>Functions with several minima that no search can have been fitted to.</summary>
public static class SeededBasins
{
    /// <summary>
    /// The problem in a box that is moved by up to 30% of each side, and still holds the best minimum.
    /// Several of the usual boxes have that near their centre, where most searches look first.
    /// </summary>
    public static Basin Shifted(Basin problem, Random random)
    {
        IReadOnlyList<double> best = Enumerable.Range(0, int.MaxValue)
            .Select(_ => Minimizer.Minimize(problem.Function, problem.RandomStart(random), problem.Options))
            .First(result => result.Value <= problem.Target).Point;
        double[] lower = [.. problem.Lower], upper = [.. problem.Upper];
        for (int i = 0; i < lower.Length; i++)
        {
            double side = upper[i] - lower[i], margin = 0.03 * side;
            double shift = Math.Clamp(0.3 * side * random.NextSigned(), best[i] - upper[i] + margin, best[i] - lower[i] - margin);
            (lower[i], upper[i]) = (lower[i] + shift, upper[i] + shift);
        }

        return problem with { Lower = lower, Upper = upper, Peers = [] };
    }

    /// <summary>
    /// The lowest of 3 to 12 wells −h/(1 + ‖A(x − c)‖²) in [−1, 1]ⁿ, for n from 2 to 6. Each A stretches and turns at random.
    /// Every minimum is at one of the centres, and the first has the depth 1, against at most 0.9.
    /// </summary>
    public static (Basin Problem, double[][] Centres) Wells(int seed)
    {
        Random random = Draws.For(seed);
        int n = 2 + (seed % 5);
        Well[] wells = [.. Enumerable.Range(0, random.Next(3, 13)).Select(k => new Well(
            k == 0 ? 1 : 0.3 + (0.6 * random.NextDouble()),
            [.. random.NextPoint(n).Select(x => 0.95 * x)],
            [.. random.NextOrthogonal(n).Select(row => Scaled(row, random.NextDecades(-0.2, 0.7)))]))];
        var problem = new Basin($"wells-{n}", Lowest, [.. Enumerable.Repeat(-1.0, n)], [.. Enumerable.Repeat(1.0, n)], -1, []);
        return (problem, [.. wells.Select(well => well.Centre)]);

        static double[] Scaled(double[] row, double factor) => [.. row.Select(entry => factor * entry)];

        double Lowest(ReadOnlySpan<double> point)
        {
            double[] x = [.. point];
            return wells.Min(well => well.At(x));
        }
    }

    extension(Basin problem)
    {
        /// <summary>The options of a local run in the problem's box.</summary>
        public MinimizeOptions Options => new() { Lower = problem.Lower, Upper = problem.Upper };
    }

    private sealed record Well(double Depth, double[] Centre, double[][] Rows)
    {
        public double At(double[] x) => -Depth / (1 + Rows.Sum(row => Math.Pow(row.Select((a, i) => a * (x[i] - Centre[i])).Sum(), 2)));
    }
}
