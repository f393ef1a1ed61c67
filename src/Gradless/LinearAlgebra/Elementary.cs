using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gradless;

/// <summary>The exponential and the logarithm, to about 14 digits, with the same bits on every machine as Math's do not have.</summary>
internal static class Elementary
{
    private const double Ln2 = 0.6931471805599453;

    /// <summary>Beyond this size of argument, the exponential is near the ends of the range of doubles.</summary>
    private const double LargestExponent = 700;

    /// <summary>1.5·2⁵². Adding it rounds a number to an integer, which then stands in the lowest bits.</summary>
    private const double Rounder = 6755399441055744;

    public static double Exp(double x) => Exp(Vector256.Create(Math.Clamp(x, -LargestExponent, LargestExponent))).ToScalar();

    /// <summary>eˣ = 2ᵏ·eʳ with |r| ≤ ln 2 / 2, by Taylor's series. No |x| may exceed <see cref="LargestExponent"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Exp(Vector256<double> x)
    {
        Vector256<double> shifted = (x * (1 / Ln2)) + Vector256.Create(Rounder);
        Vector256<double> r = x - ((shifted - Vector256.Create(Rounder)) * Ln2), r2 = r * r, r4 = r2 * r2;
        Vector256<double> low = Pair(1, 1, r) + (r2 * Pair(1 / 2.0, 1 / 6.0, r));
        Vector256<double> middle = Pair(1 / 24.0, 1 / 120.0, r) + (r2 * Pair(1 / 720.0, 1 / 5040.0, r));
        Vector256<double> high = Pair(1 / 40320.0, 1 / 362880.0, r) + (r2 * Pair(1 / 3628800.0, 1 / 39916800.0, r));
        return ((low + (r4 * (middle + (r4 * high)))).AsInt64() + (shifted.AsInt64() << 52)).AsDouble();
    }

    /// <summary>ln x = k·ln 2 + 2·atanh((m − 1)/(m + 1)), where x = 2ᵏ·m and m is near 1. A smaller x counts as the least double.</summary>
    public static double Log(double x)
    {
        x = Math.Clamp(x, double.Epsilon, double.MaxValue / 2);
        int k = Math.ILogB(x * Math.Sqrt(2));
        double m = Math.ScaleB(x, -k), s = (m - 1) / (m + 1), sum = 0;
        for (int odd = 19; odd > 0; odd -= 2)
        {
            sum = (sum * s * s) + (1.0 / odd);
        }

        return (k * Ln2) + (2 * s * sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Pair(double a, double b, Vector256<double> r) => Vector256.Create(a) + (b * r);
}
