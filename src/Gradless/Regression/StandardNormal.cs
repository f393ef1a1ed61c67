namespace Gradless;

/// <summary>The normal distribution with mean 0 and standard deviation 1.</summary>
internal static class StandardNormal
{
    /// <summary>ln √(2π).</summary>
    private const double LogScale = 0.9189385332046727;

    /// <summary>Further out than this, Laplace's continued fraction converges faster than the series.</summary>
    private const double Tail = 3;

    public static double Density(double z) => Elementary.Exp(LogDensity(z));

    /// <summary>Φ(z), the probability of a value below z.</summary>
    public static double Below(double z) => z > 0 ? 1 - Below(-z) : z < -37 ? 0 : Density(z) * MillsRatio(-z);

    /// <summary>ln Φ(z), which keeps its digits far into the lower tail.</summary>
    public static double LogBelow(double z) => z > 0 ? Elementary.Log(Below(z)) : LogDensity(z) + Elementary.Log(MillsRatio(-z));

    /// <summary>ln E max(z − Z, 0) = ln(φ(z) + z·Φ(z)). Far below 0, the sum tends to φ(z)/z².</summary>
    public static double LogImprovement(double z) => z > 0
        ? Elementary.Log(Density(z) + (z * Below(z)))
        : LogDensity(z) + Elementary.Log(z < -1e3 ? 1 / (z * z) : 1 + (z * MillsRatio(-z)));

    /// <summary>The z with Φ(z) = p, to 9 digits: Abramowitz and Stegun's 26.2.23, and one step of Halley's method.</summary>
    public static double Quantile(double p)
    {
        if (p > 0.5)
        {
            return -Quantile(1 - p);
        }

        double t = Math.Sqrt(-2 * Elementary.Log(p));
        double z = ((2.515517 + (t * (0.802853 + (t * 0.010328)))) / (1 + (t * (1.432788 + (t * (0.189269 + (t * 0.001308))))))) - t;
        double step = MillsRatio(-z) - (p / Density(z));
        return z - (step / (1 + (z * step / 2)));
    }

    private static double LogDensity(double z) => (-z * z / 2) - LogScale;

    /// <summary>(1 − Φ(x))/φ(x), for x that is not far below 0.</summary>
    private static double MillsRatio(double x)
    {
        double sum = x;
        if (x > Tail)
        {
            for (int k = 40; k > 0; k--)
            {
                sum = x + (k / sum);
            }

            return 1 / sum;
        }

        // Φ(x) = 1/2 + φ(x)·(x + x³/3 + x⁵/15 + …).
        for ((double term, int odd) = (x, 3); Math.Abs(term) > 1e-15; odd += 2)
        {
            term *= x * x / odd;
            sum += term;
        }

        return (0.5 / Density(x)) - sum;
    }
}
