namespace Gradless;

/// <summary>
/// The half-width of a 95% interval, in standard errors. A profile's points depend on it,
/// so it takes square roots and arithmetic only, which give the same bits everywhere.
/// </summary>
internal static class StudentT
{
    /// <summary>The normal distribution's 97.5% quantile, for a variance that is known.</summary>
    public const double Normal = 1.959963984540054;

    private const double Confidence = 0.95;

    /// <summary>From here on the expansion alone is right to 12 digits.</summary>
    private const int ManyDegrees = 250;

    /// <summary>The 97.5% quantile of Student's t.</summary>
    public static double Quantile(int degrees)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(degrees, 1);
        double t = Expansion(degrees);
        for (double step = t; degrees < ManyDegrees && Math.Abs(step) > 1e-7 * t; t += step)
        {
            // Newton's method. It squares its error, so a step of 1e-7 leaves none.
            (double probability, double slope) = Within(t, degrees);
            step = (Confidence - probability) / slope;
        }

        return t;
    }

    /// <summary>
    /// The same for any degrees of freedom, infinite ones included. Between whole numbers 1/t is taken to be straight in 1/ν.
    /// Fewer than one count as one, and none give NaN.
    /// </summary>
    public static double Quantile(double degrees)
    {
        if (!(degrees > 0 && degrees < ManyDegrees))
        {
            return degrees > 0 ? Expansion(degrees) : double.NaN;
        }

        int whole = Math.Max((int)degrees, 1);
        double below = Quantile(whole), share = (degrees - whole) * (whole + 1) / degrees;
        return share > 0 ? 1 / (((1 - share) / below) + (share / Quantile(whole + 1))) : below;
    }

    /// <summary>Fisher's expansion in 1/ν.</summary>
    private static double Expansion(double degrees)
    {
        const double Z = Normal * Normal;
        const double First = (Z + 1) / 4;
        const double Second = ((((5 * Z) + 16) * Z) + 3) / 96;
        const double Third = ((((((3 * Z) + 19) * Z) + 17) * Z) - 15) / 384;
        const double Fourth = ((((((((79 * Z) + 776) * Z) + 1482) * Z) - 1920) * Z) - 945) / 92160;
        return Normal * (1 + ((First + ((Second + ((Third + (Fourth / degrees)) / degrees)) / degrees)) / degrees));
    }

    /// <summary>P(|T| ≤ t) = 2·t·f(t)·₂F₁((ν + 1)/2, 1; 3/2; t²/(ν + t²)), and its derivative 2·f(t), where f is the density.</summary>
    private static (double Probability, double Slope) Within(double t, int degrees)
    {
        // f(t) = c(ν)·cos^(ν + 1)/√ν, with cos² = ν/(ν + t²), c(1) = 1/π, c(2) = 1/2 and c(ν + 2) = c(ν)·(ν + 1)/ν.
        double sineSquared = t * t / (degrees + (t * t)), cosineSquared = degrees / (degrees + (t * t));
        bool isOdd = degrees % 2 == 1;
        double density = cosineSquared * (isOdd ? 1 / Math.PI : Math.Sqrt(cosineSquared) / 2) / Math.Sqrt(degrees);
        for (int v = isOdd ? 1 : 2; v < degrees; v += 2)
        {
            density *= cosineSquared * (v + 1) / v;
        }

        double sum = 0, term = 1;
        for (int k = 0; sum + term > sum; k++)
        {
            sum += term;
            term *= sineSquared * (degrees + 1 + (2 * k)) / (3 + (2 * k));
        }

        return (2 * t * density * sum, 2 * density);
    }
}
