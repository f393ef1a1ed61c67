namespace Gradless.Problems;

/// <summary>A smooth design whose parts scatter about their nominal values, with one to three constraints and a known yield.</summary>
/// <param name="Function">Gives a value for each limit.</param>
/// <param name="Limits">The limits, each of which 1% to 20% of the parts fail.</param>
/// <param name="Nominal">The nominal values.</param>
/// <param name="Within">Each variable's uniform tolerance, or 0.</param>
/// <param name="Deviation">Each variable's standard deviation, if it is normal, or 0.</param>
/// <param name="Yield">The share of the parts that pass, from random parts. Its standard error is at most 0.0011.</param>
public sealed record SeededParts(
    Func<double[], double[]> Function, Limit[] Limits, double[] Nominal, double[] Within, double[] Deviation, double Yield)
{
    private const int Parts = 200_000;

    /// <summary>The outputs are power laws, resonances and bowls, in 2 to 8 variables with tolerances of 1% to 20%.</summary>
    public static SeededParts Of(int seed)
    {
        Random random = Draws.For(seed);
        int n = random.Next(2, 9);
        double[] nominal = [.. Enumerable.Range(0, n).Select(_ => random.NextDecades(-3, 3))];
        double[] shares = [.. nominal.Select(_ => random.NextDecades(-2, -0.7))];
        bool[] isNormal = [.. nominal.Select(_ => random.Next(2) == 0)];
        Func<double[], double>[] outputs = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => Output(random, shares))];
        double[][] values = [.. outputs.Select(_ => new double[Parts])];
        double[] logs = new double[n];
        for (int k = 0; k < Parts; k++)
        {
            for (int i = 0; i < n; i++)
            {
                logs[i] = Math.Log(1 + (shares[i] * (isNormal[i] ? random.NextNormal() / 2 : random.NextSigned())));
            }

            for (int j = 0; j < outputs.Length; j++)
            {
                values[j][k] = outputs[j](logs);
            }
        }

        Limit[] limits = Array.ConvertAll(values, own => LimitOf(random, [.. own.Take(5000).Order()]));
        return new(
            x => Array.ConvertAll(outputs, output => output([.. x.Zip(nominal, (value, middle) => Math.Log(value / middle))])),
            limits,
            nominal,
            [.. nominal.Select((value, i) => isNormal[i] ? 0 : value * shares[i])],
            [.. nominal.Select((value, i) => isNormal[i] ? value * shares[i] / 2 : 0)],
            Enumerable.Range(0, Parts).Count(Passes) / (double)Parts);

        bool Passes(int k) => !limits.Where((limit, j) => values[j][k] < limit.Lower || values[j][k] > limit.Upper).Any();
    }

    private static Limit LimitOf(Random random, double[] sorted)
    {
        int tail = (int)(sorted.Length * random.NextDecades(-2, -0.7));
        return random.Next(3) switch
        {
            0 => Limit.AtLeast(sorted[tail]),
            1 => Limit.AtMost(sorted[^tail]),
            _ => Limit.Between(sorted[tail / 2], sorted[^(tail / 2)]),
        };
    }

    /// <summary>A function of the logarithms of the variables over their nominal values.</summary>
    private static Func<double[], double> Output(Random random, double[] shares)
    {
        (double[] a, double[] b) = (random.NextPoint(shares.Length), random.NextPoint(shares.Length));
        double spread = Math.Sqrt(a.Zip(shares, (power, share) => power * power * share * share).Sum()), offset = random.NextSigned();
        return random.Next(3) switch
        {
            0 => logs => Math.Exp(2 * Algebra.Dot(a, logs)) + Math.Exp(2 * Algebra.Dot(b, logs)),
            1 => logs => Math.Exp(Algebra.Dot(b, logs)) / double.Hypot(1, (Algebra.Dot(a, logs) / spread) + offset),
            _ => logs => Math.Pow((Algebra.Dot(a, logs) / spread) + offset, 2) + (Algebra.Dot(b, logs) / spread),
        };
    }
}
