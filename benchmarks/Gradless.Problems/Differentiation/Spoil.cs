using System.Globalization;

namespace Gradless.Problems;

/// <summary>The ways in which real programs spoil their values.</summary>
public static class Spoil
{
    /// <summary>The value as it reads back after being printed to so many significant digits.</summary>
    public static double Digits(double value, int digits) =>
        double.Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>A draw from [0, 1) that depends on the point's bits and the seed alone, so the order of calls cannot matter.</summary>
    public static double Uniform(ReadOnlySpan<double> point, int seed)
    {
        ulong state = Mix((ulong)seed);
        foreach (double coordinate in point)
        {
            state = Mix(state ^ BitConverter.DoubleToUInt64Bits(coordinate));
        }

        return Math.ScaleB(state >> 11, -53);
    }

    /// <summary>A standard normal draw, likewise.</summary>
    public static double Normal(ReadOnlySpan<double> point, int seed) =>
        Math.Sqrt(-2 * Math.Log(1 - Uniform(point, seed))) * Math.Cos(2 * Math.PI * Uniform(point, ~seed));

    /// <summary>One step of SplitMix64.</summary>
    private static ulong Mix(ulong state)
    {
        state += 0x9E3779B97F4A7C15;
        state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
        state = (state ^ (state >> 27)) * 0x94D049BB133111EB;
        return state ^ (state >> 31);
    }
}
