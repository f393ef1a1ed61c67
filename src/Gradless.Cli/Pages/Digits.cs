using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>Numbers as a reader of a report wants them.</summary>
internal static partial class Digits
{
    private const int Usual = 6;

    /// <summary>Six digits by default, with a short exponent. Nothing for NaN.</summary>
    public static string Rounded(double value, int digits = Usual) =>
        double.IsNaN(value) ? "" : ExponentPadding().Replace(Numbers.Rounded(value, digits), "");

    /// <summary>Six digits, or more if it takes more to show three of the change from another value.</summary>
    public static string Beside(double value, double other) =>
        Rounded(value, Math.Abs(value / (value - other)) is > 1 and < 1e9 and var ratio
            ? Math.Max(Usual, 4 + (int)Math.Log10(ratio))
            : Usual);

    [GeneratedRegex(@"(?<=e)\+0?|(?<=e-)0")]
    private static partial Regex ExponentPadding();
}
