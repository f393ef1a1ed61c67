using System.Numerics;

namespace Gradless.Cli.Formulas;

/// <summary>The error function, the gamma function and the Voigt profile, each to a few units of rounding.</summary>
internal static class SpecialFunctions
{
    /// <summary>Below this, erf is summed directly. Above it, erfc is under a half, and 1 − erfc loses no digit.</summary>
    private const double ErfSeriesEnd = 0.5;

    /// <summary>Beyond this, exp(−x²) is below the smallest double.</summary>
    private const double GaussianEnd = 28;

    /// <summary>Beyond this, Γ overflows.</summary>
    private const double GammaEnd = 172;

    /// <summary>From here on, Stirling's series to 1/x⁹ is exact to rounding.</summary>
    private const double StirlingStart = 15;

    /// <summary>At r sigmas, a Voigt profile differs from a Lorentzian by 3/r² of itself, which here is below rounding.</summary>
    private const double LorentzianStart = 1e9;

    /// <summary>The step h of the trapezoidal rule, whose error is exp(−π²/h²) = 7e-18.</summary>
    private const double Step = 0.5;

    /// <summary>exp(−t²) at t = 0, h/2, h, and so on to 6.75, beyond which it adds nothing.</summary>
    private static readonly double[] Gaussian = [.. Enumerable.Range(0, 28).Select(k => ExpOfMinusSquare(k * Step / 2))];

    /// <summary>ln Γ(2 + f) = Σ cₖ fᵏ, with c₁ = 1 − γ and cₖ = (−1)ᵏ (ζ(k) − 1)/k (DLMF 5.7.3). These suffice for |f| ≤ ½.</summary>
    private static readonly double[] LogGammaSeries =
    [
        0.42278433509846713, 0.3224670334241132, -0.0673523010531981, 0.020580808427784546, -0.007385551028673986,
        0.0028905103307415234, -0.001192753911703261, 0.0005096695247430425, -0.00022315475845357939, 9.945751278180853e-05,
        -4.492623673813314e-05, 2.050721277567069e-05, -9.439488275268397e-06, 4.374866789907488e-06, -2.039215753801366e-06,
        9.55141213040742e-07, -4.492469198764566e-07, 2.1207184805554665e-07, -1.0043224823968099e-07, 4.7698101693639804e-08,
        -2.2711094608943164e-08, 1.0838659214896955e-08, -5.183475041970047e-09, 2.4836745438024785e-09, -1.1921401405860912e-09,
        5.731367241678862e-10, -2.7595228851242334e-10,
    ];

    /// <summary>B₂ₖ / (2k (2k − 1)), the coefficients of Stirling's series (DLMF 5.11.1).</summary>
    private static readonly double[] StirlingSeries = [1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188];

    public static double Erf(double x)
    {
        if (!(Math.Abs(x) < ErfSeriesEnd))
        {
            return Math.CopySign(1 - Erfc(Math.Abs(x)), x);
        }

        // erf x = (2/√π) exp(−x²) Σ 2ⁿ x²ⁿ⁺¹ / (2n + 1)!! (DLMF 7.6.2), summed from its smallest term.
        double sum = 1;
        for (int odd = 27; odd > 1; odd -= 2)
        {
            sum = 1 + (sum * 2 * x * x / odd);
        }

        return 2 / Math.Sqrt(Math.PI) * Math.Exp(-x * x) * x * sum;
    }

    public static double Erfc(double x) => x switch
    {
        double.NaN => x,
        < ErfSeriesEnd => 1 - Erf(x),
        > GaussianEnd => 0,
        _ => ExpOfMinusSquare(x) * RealFaddeeva(0, x),
    };

    /// <summary>Γ(x). It has no value at 0 and the negative whole numbers.</summary>
    public static double Gamma(double x)
    {
        if (x < -0.5)
        {
            return double.IsInteger(x) ? double.NaN : Math.PI / (double.SinPi(x) * -x) / Gamma(-x);
        }

        if (!(x < GammaEnd))
        {
            return x * double.PositiveInfinity;
        }

        // Γ(x + 1) = x Γ(x) leads to Γ(2 + f), and each subtraction on the way is exact.
        double whole = Math.Round(x), product = whole == 0 ? 1 / x / (1 + x) : whole == 1 ? 1 / x : 1;
        for (int k = 1; k <= whole - 2; k++)
        {
            product *= x - k;
        }

        return product * Math.Exp(LogGammaNearTwo(x - whole));
    }

    /// <summary>ln |Γ(x)|.</summary>
    public static double LogGamma(double x) => x switch
    {
        double.PositiveInfinity => x,
        < -0.5 => Math.Log(Math.PI / Math.Abs(double.SinPi(x) * x)) - LogGamma(-x),
        < 0.5 => LogGammaNearTwo(x) - Math.Log(Math.Abs(x) * (1 + x)),
        < 1.5 => LogGammaNearTwo(x - 1) - Math.Log(x),
        < 2.5 => LogGammaNearTwo(x - 2),
        < StirlingStart => Math.Log(Gamma(x)),
        _ => ((x - 0.5) * (Math.Log(x) - 1)) + ((Math.Log(Math.Tau) - 1) / 2) + (Polynomial(StirlingSeries, 1 / (x * x)) / x),
    };

    /// <summary>A Gaussian of standard deviation sigma, convolved with a Lorentzian of half-width gamma. Its area is 1.</summary>
    public static double Voigt(double x, double sigma, double gamma)
    {
        if (!(sigma >= 0 && gamma >= 0))
        {
            return double.NaN;
        }

        double radius = double.Hypot(x, gamma), width = sigma * Math.Sqrt(2);
        return radius > LorentzianStart * sigma
            ? gamma / radius / radius / Math.PI
            : RealFaddeeva(Math.Abs(x) / width, gamma / width) / (sigma * Math.Sqrt(Math.Tau));
    }

    /// <summary>
    /// The real part of w(z) = (i/π) ∫ exp(−t²) / (z − t) dt at z = x + iy, for x, y ≥ 0. It is the trapezoidal rule on nodes t₀ + kh,
    /// plus 2 exp(−z²) / (1 − exp(−2πi (z − t₀)/h)) for the pole while y is under π/h (Matta and Reichel, Math. Comp. 25, 1971).
    /// Of t₀ = 0 and h/2, the one whose nodes are further from x keeps the two parts from cancelling.
    /// </summary>
    private static double RealFaddeeva(double x, double y)
    {
        double offset = Math.IEEERemainder(x, Step);
        int first = Math.Abs(offset) < Step / 4 ? 1 : 0;
        double sum = 0;
        for (int k = Gaussian.Length - 2 + first; k >= 0; k -= 2)
        {
            double below = x - (k * Step / 2), above = x + (k * Step / 2);
            sum += Gaussian[k] * ((1 / ((below * below) + (y * y))) + (k > 0 ? 1 / ((above * above) + (y * y)) : 0));
        }

        double rule = Step * y / Math.PI * sum;
        if (y >= Math.PI / Step || x > GaussianEnd)
        {
            return rule;
        }

        var turn = Complex.FromPolarCoordinates(Math.Exp(Math.Tau * y / Step), -Math.Tau * offset / Step);
        var gaussian = Complex.FromPolarCoordinates(Math.Exp(y * y) * ExpOfMinusSquare(x), -2 * x * y);
        return rule + (2 * gaussian / (first == 0 ? 1 - turn : 1 + turn)).Real;
    }

    /// <summary>exp(−x²). The rounding of x² would cost x² units of rounding, so it is put back.</summary>
    private static double ExpOfMinusSquare(double x) => Math.Exp(-(x * x)) * (1 - Math.FusedMultiplyAdd(x, x, -(x * x)));

    private static double LogGammaNearTwo(double f) => f * Polynomial(LogGammaSeries, f);

    private static double Polynomial(double[] coefficients, double x)
    {
        double sum = 0;
        for (int k = coefficients.Length - 1; k >= 0; k--)
        {
            sum = (sum * x) + coefficients[k];
        }

        return sum;
    }
}
