namespace Gradless.Problems;

/// <summary>Random numbers for seeded problems.</summary>
public static class Draws
{
    /// <summary>The first draws of <see cref="Random"/> are alike for seeds that are close, so this scatters the seed first.</summary>
    public static Random For(int seed) => new((int)(Spoil.Uniform([1], seed) * int.MaxValue));

    /// <summary>A number drawn evenly from [−1, 1].</summary>
    public static double NextSigned(this Random random) => (2 * random.NextDouble()) - 1;

    /// <summary>Ten to a power that is drawn evenly from a range.</summary>
    public static double NextDecades(this Random random, double from, double to) =>
        Math.Pow(10, from + ((to - from) * random.NextDouble()));

    /// <summary>By Box and Muller's method.</summary>
    public static double NextNormal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    /// <summary>A point drawn evenly from [−1, 1]ⁿ.</summary>
    public static double[] NextPoint(this Random random, int n) => [.. Enumerable.Range(0, n).Select(_ => random.NextSigned())];

    /// <summary>The rows of an orthogonal matrix.</summary>
    public static double[][] NextOrthogonal(this Random random, int n)
    {
        double[][] rows = new double[n][];
        for (int i = 0; i < n; i++)
        {
            rows[i] = Algebra.Normalized(Algebra.Without(random.NextPoint(n), rows[..i]));
        }

        return rows;
    }
}
