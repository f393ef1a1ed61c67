namespace Gradless;

/// <summary>
/// Counts as least squares. The deviance residual r = ±√(2(y·ln(y/μ) − y + μ)) has Σ r² = −2 ln L + a constant,
/// so the least sum of squares is the greatest likelihood.
/// </summary>
internal static class Poisson
{
    /// <summary>Newton's method doubles its digits, from a start that has about one.</summary>
    private const int MostNewtonSteps = 20;

    /// <summary>A mean within this share of its count is taken to equal it, since the exact formulas then cancel.</summary>
    private const double NearlyExact = 1e-5;

    /// <summary>From this mean on, counts are as good as normal with their skew allowed for.</summary>
    private const double LargeMean = 500;

    /// <summary>The deviance residual. It is NaN if the mean is negative, which no count can have.</summary>
    public static double Residual(double count, double mean) =>
        !(mean >= 0) ? double.NaN
        : count == 0 ? -Math.Sqrt(2 * mean)

        // A mean that has underflowed is not impossible, only very unlikely.
        : Math.CopySign(Math.Sqrt(2 * count * HalfDeviance(Math.Max(mean / count, double.Epsilon))), count - mean);

    /// <summary>
    /// What is fitted for an empty bin, from its deviance residual: −√(2μ + 1). That only adds 1 to the misfit, and unlike −√(2μ)
    /// it has a slope at μ = 0, where the mean of an empty bin often ends.
    /// </summary>
    public static double Raised(double residual) => -Math.Sqrt((residual * residual) + 1);

    /// <summary>Undoes <see cref="Raised"/>.</summary>
    public static double Lowered(double raised) => -Math.Sqrt(Math.Max((raised * raised) - 1, 0));

    /// <summary>The mean μ that gives a fitted residual r, and |dμ/dr| there.</summary>
    public static (double Mean, double Slope) MeanOf(double count, double residual)
    {
        if (count == 0)
        {
            return (Math.Max((residual * residual) - 1, 0) / 2, Math.Abs(residual));
        }

        double d = residual * residual / (2 * count), root = Math.Sqrt(2 * d);
        if (root < NearlyExact)
        {
            return (count, Math.Sqrt(count));
        }

        // Solves u − 1 − ln u = d for u = μ/y. The left side is convex, so Newton's steps from outside never overshoot.
        double u = residual < 0 ? 1 + d + root : Math.Max(1 - root, Elementary.Exp(-1 - d)), step = u;
        for (int steps = 0; steps < MostNewtonSteps && Math.Abs(step) > NearlyExact * NearlyExact * u; steps++)
        {
            step = Math.Max((d - HalfDeviance(u)) * u / (u - 1), -u / 2);
            u += step;
        }

        // r·r′ = (1 − y/μ)·μ′.
        return (count * u, Math.Abs(residual * u / (u - 1)));
    }

    /// <summary>−2 ln L of a count whose mean is the count itself. The deviance is measured from this.</summary>
    public static double Saturated(double count)
    {
        // ln y! by Stirling's series, after the argument has been raised to where that has 12 digits.
        double z = count + 1, product = 1;
        for (; z < 20; z++)
        {
            product *= z;
        }

        double series = ((1.0 / 12) - (((1.0 / 360) - (1 / (1260 * z * z))) / (z * z))) / z;
        double logFactorial = ((z - 0.5) * Math.Log(z)) - z + (Math.Log(Math.Tau) / 2) + series - Math.Log(product);
        return count == 0 ? 0 : 2 * (logFactorial + count - (count * Math.Log(count)));
    }

    /// <summary>
    /// The whole numbers between which a new count lies at least 95% of the time. A mean that is uncertain is taken to have a gamma
    /// distribution, so that the count is negative binomial.
    /// </summary>
    public static ConfidenceInterval NewCount(double mean, double error)
    {
        double excess = mean > 0 ? error * error / mean : 0;
        if (mean > LargeMean || excess > LargeMean)
        {
            double reach = StudentT.Normal * Math.Sqrt(mean * (1 + excess));
            double skew = ((StudentT.Normal * StudentT.Normal) - 1) * (1 + (2 * excess)) / 6;
            return new(Math.Max(Math.Floor(mean - reach + Math.Min(skew, reach / 2)), 0), Math.Ceiling(mean + reach + skew));
        }

        double probability = Math.Exp(excess > 1e-8 ? -mean * Math.Log(1 + excess) / excess : -mean), below = probability;
        int count = 0, lower = 0;
        for (; below < 0.975; below += probability)
        {
            lower = below <= 0.025 ? count + 1 : lower;
            probability *= (mean + (count * excess)) / (1 + excess) / ++count;
        }

        return new(lower, count);
    }

    private static double HalfDeviance(double u) => Math.Max(u - 1 - Elementary.Log(u), 0);
}
