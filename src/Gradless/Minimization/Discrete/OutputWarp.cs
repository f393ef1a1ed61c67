namespace Gradless;

/// <summary>
/// Straightens an output before it is modelled: w = ln(1 + b·Δ)/b, for a change Δ from the centre. This is the logarithm of the output
/// less some constant, so a power law stays simple whatever limit has been subtracted from it. With b = 0, w is Δ.
/// </summary>
internal readonly record struct OutputWarp(double B)
{
    /// <summary>The first guesses at λ, the logarithm of the ratio of the warp's slopes at the lowest and the highest sample.</summary>
    private static readonly double[] Guesses = [-12, -6, -3, -1.5, -0.6, -0.2, 0, 0.2, 0.6, 1.5, 3, 6, 12];

    private const int Refinements = 6;

    /// <summary>Beyond this exponent the inverse goes on straight, so that a wild model stays finite.</summary>
    private const double MostExponent = 30;

    public double Apply(double change) => B == 0 ? change : Log1P(B * change) / B;

    /// <summary>The change that has this warped value, and its derivative by that value.</summary>
    public (double Change, double Slope) Invert(double warped)
    {
        double exponent = B * warped;
        if (Math.Abs(exponent) < 1e-4)
        {
            double change = warped * (1 + (exponent * (0.5 + (exponent / 6))));
            return (change, 1 + (B * change));
        }

        double slope = Elementary.Exp(Math.Min(exponent, MostExponent));
        return (((slope * (1 + Math.Max(0, exponent - MostExponent))) - 1) / B, slope);
    }

    /// <summary>The warp under which some changes are most likely (Box and Cox, 1964), and their misfit in their own units.</summary>
    /// <param name="changes">The samples' changes from the centre.</param>
    /// <param name="misfitOf">The weighted sum of squares that a plane leaves of some values. It may overwrite them.</param>
    public static (OutputWarp Warp, double Misfit) MostLikely(double[] changes, Func<double[], double> misfitOf)
    {
        (double lowest, double highest) = (Math.Min(0, changes.Min()), Math.Max(0, changes.Max()));
        double[] warped = new double[changes.Length];
        List<(double Lambda, double Misfit)> tried = [.. Guesses.Select(Try)];
        int best = tried.IndexOf(tried.MinBy(each => each.Misfit));
        for (int step = 0; step < Refinements && best > 0 && best < tried.Count - 1; step++)
        {
            // The vertex of the parabola through the best guess and its neighbours.
            var (left, middle, right) = (tried[best - 1], tried[best], tried[best + 1]);
            double p = (middle.Lambda - left.Lambda) * (middle.Misfit - right.Misfit);
            double q = (middle.Lambda - right.Lambda) * (middle.Misfit - left.Misfit);
            double lambda = middle.Lambda - ((((middle.Lambda - left.Lambda) * p) - ((middle.Lambda - right.Lambda) * q)) / (2 * (p - q)));
            if (!(lambda > left.Lambda && lambda < right.Lambda) || lambda == middle.Lambda)
            {
                break;
            }

            tried.Insert(lambda < middle.Lambda ? best : best + 1, Try(lambda));
            best = tried.IndexOf(tried.MinBy(each => each.Misfit));
        }

        return (For(tried[best].Lambda), tried[best].Misfit);

        OutputWarp For(double lambda) =>
            Elementary.Exp(lambda) is var ratio && lambda != 0 ? new((ratio - 1) / (highest - (ratio * lowest))) : default;

        // Dividing by the geometric mean of the warp's slopes, exp(−b·mean w), makes the misfits of different warps comparable.
        (double, double) Try(double lambda)
        {
            OutputWarp warp = For(lambda);
            double sum = 0;
            for (int k = 0; k < changes.Length; k++)
            {
                sum += warped[k] = warp.Apply(changes[k]);
            }

            double misfit = misfitOf(warped) * Elementary.Exp(2 * warp.B * sum / (changes.Length + 1));
            return (lambda, double.IsNaN(misfit) ? double.PositiveInfinity : misfit);
        }
    }

    /// <summary>ln(1 + x), which keeps the digits of a small x.</summary>
    public static double Log1P(double x) => 1 + x is var sum && sum == 1 ? x : Elementary.Log(sum) * x / (sum - 1);
}
