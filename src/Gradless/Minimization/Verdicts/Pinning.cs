namespace Gradless;

/// <summary>
/// The test of convergence that every method shares. A model with Hessian H that leaves a reduction puts the minimum inside the ellipsoid
/// ½sᵀHs ≤ reduction, and that must pin down each variable by itself. So neither units nor a stiff variable can excuse another.
/// </summary>
internal static class Pinning
{
    /// <summary>A variable cannot be told from zero if it is within this many half-widths of the ellipsoid.</summary>
    private const double WidthsFromZero = 10;

    /// <summary>
    /// Whether the ellipsoid holds each variable to a share of itself, or of its size if that is less. A variable that may be zero
    /// has no digits to count, so the others must then be held to a smaller share, or the value to twice the digits.
    /// </summary>
    /// <param name="point">The variables.</param>
    /// <param name="spreads">The root of each diagonal entry of H⁻¹; 0 for a variable that a bound or a constraint holds.</param>
    /// <param name="inverseSizes">1 over each variable's size.</param>
    /// <param name="reduction">The reduction that is left.</param>
    /// <param name="value">The objective.</param>
    /// <param name="share">The share that is asked for.</param>
    /// <param name="besideZero">The smaller share.</param>
    public static bool Holds(
        ReadOnlySpan<double> point, double[] spreads, double[] inverseSizes, double reduction, double value, double share, double besideZero)
    {
        double worst = 0, worstOfSize = 0, radius = Math.Sqrt(2 * Math.Max(reduction, 0));
        int zeros = 0, others = 0;
        for (int i = 0; i < spreads.Length; i++)
        {
            double width = radius * spreads[i], magnitude = Math.Abs(point[i]);
            bool mayBeZero = magnitude <= WidthsFromZero * width;
            (zeros, others) = spreads[i] == 0 ? (zeros, others) : mayBeZero ? (zeros + 1, others) : (zeros, others + 1);
            worst = mayBeZero ? worst : Math.Max(worst, width / magnitude);
            worstOfSize = Math.Max(worstOfSize, width * inverseSizes[i]);
        }

        return Math.Max(worst, worstOfSize) <= share
            && (zeros == 0 || reduction <= share * share * Math.Abs(value) || (others > 0 && worst <= besideZero));
    }
}
