namespace Gradless;

/// <summary>
/// What the coefficients c_k of a <see cref="PolynomialFit"/> say of its error. Those of a smooth function fall geometrically
/// with k. Noise adds its own deviation to each, so the fall ends on a plateau.
/// </summary>
internal static class TermAnalysis
{
    /// <summary>An error is at least this many deviations of the known noise.</summary>
    private const double Deviations = 4;

    /// <summary>Below this degree the last two terms hold the signal itself, so a lower fit could not show its own error.</summary>
    private const int LeastDegree = 4;

    /// <summary>With no term to spare, the truncation is taken to be at least 2⁻²⁰ of the linear term: at an inflection c_2 is 0.</summary>
    private const int LeastTruncation = -20;

    /// <summary>|c_k|, or 0 beyond the degree.</summary>
    public static double Term(this in PolynomialFit fit, int k) => k <= fit.Degree ? Math.Abs(fit.Coefficients[k]) : 0;

    /// <summary>The root mean square of c_k and c_(k−1). Symmetry can hide either, but not both.</summary>
    public static double Pair(this in PolynomialFit fit, int k) =>
        Math.Sqrt(((fit.Term(k) * fit.Term(k)) + (fit.Term(k - 1) * fit.Term(k - 1))) / 2);

    /// <summary>How far the values are from the polynomial two degrees lower, as a deviation, with its degrees of freedom.</summary>
    public static (double Deviation, int Freedom) Residual(this in PolynomialFit fit, int degree)
    {
        if (degree <= 2)
        {
            return (Math.Max(fit.Term(degree), Math.ScaleB(fit.Term(1), LeastTruncation)), 1);
        }

        int freedom = fit.Count - degree + 1;
        return (Math.Max(fit.Pair(degree), Math.Sqrt(fit.ResidualSquaresOf(degree - 2) / freedom)), freedom);
    }

    /// <summary>A derivative at 0, from the degree that gives the least error. A residual counts as noise, whatever its cause.</summary>
    public static Measured BestDerivative(this in PolynomialFit fit, int order, double noise)
    {
        Measured best = Measured.Unknown;
        for (int degree = Math.Max(order, Math.Min(LeastDegree, fit.Degree)); degree <= fit.Degree; degree++)
        {
            (double value, double gain) = fit.Derivative(order, degree);
            (double residual, int freedom) = fit.Residual(degree);
            best = best.OrSurer(new(value, gain * Margin(noise, residual, freedom)));
        }

        return best;
    }

    /// <summary>How wrong one coefficient may be. The factor 2 + 14/ν is near Student's t for 99% with ν degrees of freedom.</summary>
    public static double Margin(double noise, double residual, int freedom) =>
        Math.Max(Deviations * noise, (2 + (14.0 / freedom)) * residual);
}
