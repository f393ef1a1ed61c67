using static Gradless.Binary;

namespace Gradless;

/// <summary>
/// How many times a step should be doubled, judged from its fit: doubling the step multiplies the term of degree k by 2ᵏ.
/// Sizes here are in bits, that is logarithms to base 2, and most are taken over the noise.
/// </summary>
internal static class StepPrediction
{
    /// <summary>The signal that is always enough: it leaves about eleven digits.</summary>
    private const double MostNeeded = 37;

    /// <summary>The signal that is always needed: it leaves two.</summary>
    private const double LeastNeeded = 8;

    /// <summary>A signal within a digit of the most that is needed is not worth a new fit.</summary>
    private const double NearlyEnough = MostNeeded - 3;

    /// <summary>Between those, the slope is asked for this share of the digits that the values have.</summary>
    private const double SlopeShare = 0.7;

    /// <summary>And the curvature for this share of the slope's.</summary>
    private const double CurvatureShare = 0.75;

    /// <summary>A step that must grow aims a fifth past what is needed, up to so many bits, so as to move only once.</summary>
    private const double MostOvershoot = 5;

    /// <summary>The residual of a full fit is its terms of degrees 7 and 8, so it grows as the step to this power.</summary>
    private const double LastDegree = LocalFit.MostDegree - 0.5;

    /// <summary>To the step at which a full fit's truncation would equal the noise.</summary>
    public static double ToBalance(in LocalFit fit) => -(Log2(fit.Residual / fit.Noise) + FurtherFall(fit)) / LastDegree;

    /// <summary>Whether more points at this step will bring the truncation near the noise, or so many bits below the signal.</summary>
    public static bool WillFit(in LocalFit fit, int bits) =>
        ToBalance(fit) > -1 || Log2(fit.Signal / fit.Residual) - FurtherFall(fit) >= bits;

    /// <summary>
    /// To a step whose signal is strong enough, but no further than the function's shape allows. Below 1 if there is no need.
    /// </summary>
    public static double ToGrow(in LocalFit fit, bool curvatureMatters) => Math.Min(Wanted(fit, curvatureMatters), Allowed(fit));

    /// <summary>From a fit in which nothing moved: a quarter of the bits that the values have, but from 4 to 8.</summary>
    public static double FromFlat(in LocalFit fit) => Math.Clamp(Log2(fit.Size / fit.Noise) / 4, 4, 8);

    private static double Wanted(in LocalFit fit, bool curvatureMatters)
    {
        double linear = Log2(fit.LinearTerm / fit.Deviation), quadratic = Log2(fit.QuadraticTerm / fit.Deviation);
        double needed = Math.Clamp(SlopeShare * Log2(fit.Range / fit.Deviation), LeastNeeded, MostNeeded);
        double overshoot = Math.Min(needed / 5, MostOvershoot);
        double wanted = Math.Max(linear, quadratic) < Math.Min(needed, NearlyEnough)
            ? Math.Min(needed + overshoot - linear, (needed + overshoot - quadratic) / 2)
            : 0;
        bool isCurvatureWeak = IsSignificant(quadratic) && quadratic < CurvatureShare * needed;
        return curvatureMatters && isCurvatureWeak && (fit.HasSpareTerms || wanted > 1)
            ? Math.Max(wanted, ((CurvatureShare * needed) + overshoot - quadratic) / 2)
            : wanted;
    }

    /// <summary>
    /// To the step at which the last terms would rise out of the noise, if the terms that can be seen fall geometrically.
    /// </summary>
    private static double Allowed(in LocalFit fit)
    {
        double linear = Log2(fit.LinearTerm / fit.Deviation), quadratic = Log2(fit.QuadraticTerm / fit.Deviation);
        double higher = Log2(fit.HigherTerms / fit.Deviation);
        if (fit.HasSpareTerms && IsSignificant(higher))
        {
            // The terms fall by (signal − higher) over two degrees, and so by twice that from degree 3½ to 7½.
            double last = higher + (2 * (higher - Math.Max(linear, quadratic)));
            return fit.HasTail && !fit.IsWithinNoise ? ToBalance(fit) : -last / LastDegree;
        }

        if (linear > quadratic)
        {
            // A quadratic term that is hidden in the noise cannot pass the linear one before the step has doubled `linear` times.
            double allowed = IsSignificant(quadratic) ? -(linear + ((LastDegree - 1) * (quadratic - linear))) / LastDegree : linear;
            return fit.HasSpareTerms ? Math.Max(allowed, linear / 2) : allowed;
        }

        // Likewise a hidden quartic term needs quadratic/2 doublings. Two more are risked, since the function may be a true quadratic.
        return fit.HasSpareTerms ? (quadratic / 2) + 2 : 0;
    }

    private static bool IsSignificant(double bits) => bits > Log2(Significance.Significant);

    /// <summary>The change of the residual on filling the fit, if its terms go on falling as they do.</summary>
    private static double FurtherFall(in LocalFit fit) => Log2(fit.Decay) * (LocalFit.MostDegree - fit.Degree) / 2;
}
