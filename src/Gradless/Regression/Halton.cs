namespace Gradless;

/// <summary>
/// Halton's sequence, which fills the unit cube evenly however many points are drawn. Each digit is permuted at random (Owen, 2017),
/// since the plain sequence puts its first points on lines when there are many variables.
/// </summary>
internal sealed class Halton
{
    /// <summary>Digits are kept until they tell this many points apart.</summary>
    private const double Resolution = 1 << 30;

    /// <summary>For each variable and each place, what every digit adds to the coordinate.</summary>
    private readonly double[][][] places;
    private ulong state;

    public Halton(int dimension, int seed = 0)
    {
        state = (ulong)seed;
        places = [.. Primes().Take(dimension).Select(Places)];
    }

    /// <summary>The point with this index. No coordinate is 0 or 1.</summary>
    public double[] this[int index] => Array.ConvertAll(places, digits => Coordinate(digits, index));

    public static IEnumerable<int> Primes() => Enumerable.Range(2, int.MaxValue - 2)
        .Where(number => Enumerable.Range(2, (int)Math.Sqrt(number) - 1).All(divisor => number % divisor != 0));

    private static double Coordinate(double[][] digits, int index)
    {
        double sum = 0;
        foreach (double[] place in digits)
        {
            (index, int digit) = Math.DivRem(index, place.Length);
            sum += place[digit];
        }

        return Math.Max(sum, 0.5 / Resolution);
    }

    private double[][] Places(int radix)
    {
        var all = new List<double[]>();
        for (double scale = radix; scale < Resolution * radix; scale *= radix)
        {
            all.Add([.. Enumerable.Range(0, radix).OrderBy(_ => NextRandom()).Select(digit => digit / scale)]);
        }

        return [.. all];
    }

    /// <summary>SplitMix64. The numbers of <see cref="Random"/> may change with the version of .NET.</summary>
    private ulong NextRandom()
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
