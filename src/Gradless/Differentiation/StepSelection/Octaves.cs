namespace Gradless;

/// <summary>How many times a window's reach should be doubled, judged from its terms. Sizes here are logarithms to base 2.</summary>
internal static class Octaves
{
    /// <summary>The signal that is always enough, over the noise: it leaves about eleven digits.</summary>
    private const double MostNeeded = 37;

    /// <summary>The signal that is always needed.</summary>
    private const double LeastNeeded = 8;

    /// <summary>The last two terms of a full window have degrees 7 and 8, and grow with the reach to that power.</summary>
    private const double LastDegree = 7.5;

    /// <summary>To the reach at which a full window's truncation would equal the noise.</summary>
    public static double ToBalance(in Window window) => -(Binary.Log2(window.Misfit / window.Noise) + FurtherFall(window)) / LastDegree;

    /// <summary>Whether filling the window will bring its truncation near the noise, or so many octaves below the signal.</summary>
    public static bool WillFit(in Window window, int precision) => ToBalance(window) > -1 || Binary.Log2(window.Signal / window.Misfit) - FurtherFall(window) >= precision;

    /// <summary>To a reach whose signal is strong enough, but no further than the function's shape allows. Below 1 if there is no need to grow.</summary>
    public static double ToGrow(in Window window, bool curvatureMatters)
    {
        double noise = window.Deviation;
        double first = Binary.Log2(window.First / noise), second = Binary.Log2(window.Second / noise), shape = Binary.Log2(window.Shape / noise), visible = Binary.Log2(Significance.Significant);

        // Ask for 70% of the digits that the values have. Once growing, aim well past that, so as to move only once.
        double needed = Math.Clamp(0.7 * Binary.Log2(window.Range / noise), LeastNeeded, MostNeeded), margin = Math.Min(needed / 5, 5);
        double wanted = Math.Max(first, second) < Math.Min(needed, MostNeeded - 3) ? Math.Min(needed + margin - first, (needed + margin - second) / 2) : 0;
        if (curvatureMatters && (window.IsChecked || wanted > 1) && second > visible && second < 0.75 * needed)
        {
            wanted = Math.Max(wanted, ((0.75 * needed) + margin - second) / 2);
        }

        double allowed;
        if (window.IsChecked && shape > visible)
        {
            double signal = Math.Max(first, second);
            allowed = window.Degree > 4 && !window.IsClean ? ToBalance(window) : -(shape + (2 * (shape - signal))) / LastDegree;
        }
        else if (first > second)
        {
            // Each term is taken to be as far below the last as the second is below the first. One that is hidden sets no limit nearer than this.
            allowed = second > visible ? -(first + (6.5 * (second - first))) / LastDegree : first;
            allowed = window.IsChecked ? Math.Max(allowed, first / 2) : allowed;
        }
        else
        {
            allowed = window.IsChecked ? (second / 2) + 2 : 0;
        }

        return Math.Min(wanted, allowed);
    }

    /// <summary>From a window in which nothing moved. The more digits the values have, the more that says.</summary>
    public static double FromQuiet(in Window window) => Math.Clamp(Binary.Log2(window.Size / window.Noise) / 4, 4, 8);

    /// <summary>The change of the misfit on filling the window, if its terms go on falling as they do.</summary>
    private static double FurtherFall(in Window window) => Binary.Log2(window.Decay) * (Spectrum.MostDegree - window.Degree) / 2;
}
