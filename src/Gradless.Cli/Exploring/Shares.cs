using System.Globalization;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>Shares of a whole, as text.</summary>
internal static class Shares
{
    /// <summary>A regression that predicts less than this share of the variance at left-out points is called poor.</summary>
    public const double Poor = 0.8;

    private const int BarLength = 30;

    public static string Fixed(double share) => share.ToString("0.000", CultureInfo.InvariantCulture);

    /// <summary>Enough digits to show two of the distance from 0% or 100%, so that neither is claimed falsely.</summary>
    public static string Percent(double share)
    {
        double distance = 100 * Math.Min(share, 1 - share);
        int decimals = distance > 0 ? Math.Clamp(1 - (int)Math.Floor(Math.Log10(distance)), 1, 4) : 0;
        return (100 * share).ToString($"F{decimals}", CultureInfo.InvariantCulture) + "%";
    }

    /// <summary>A bar for the terminal: # for a part, and + for the rest of the whole.</summary>
    public static string Bar(double whole, double part) =>
        new string('#', (int)Math.Round(BarLength * Math.Min(part, whole))).PadRight((int)Math.Round(BarLength * whole), '+');

    public static string Explained(double share) => share > 0.9999 ? "over 99.99%" : Percent(share);

    /// <summary>The variables that vary, from the largest total index to the smallest.</summary>
    public static IEnumerable<int> Ranked(Sensitivity found) =>
        Enumerable.Range(0, found.Total.Length).Where(i => found.TotalError[i] > 0).OrderByDescending(i => Math.Round(found.Total[i], 3));

    /// <summary>Why an output's indices say little, or null.</summary>
    public static string? Doubt(string name, Sensitivity found) => found switch
    {
        { StandardDeviation: double.NaN } => $"{Wording.Quote(name)} has too few values for a regression.",
        { StandardDeviation: 0 } => $"{Wording.Quote(name)} had the same value at every point.",
        { Explained: < Poor } => $"The regression predicts left-out values of {Wording.Quote(name)} poorly: it explains "
            + $"{Percent(found.Explained)} of their variance, so the indices say little. "
            + "The output is rough or noisy, or needs more points.",
        _ => null,
    };
}
