using System.Buffers;
using System.Globalization;

namespace Gradless.Cli.Text;

/// <summary>Reads and writes numbers in one way, whatever the locale.</summary>
internal static class Numbers
{
    private static readonly SearchValues<char> InMantissa = SearchValues.Create("+-.0123456789");

    /// <summary>The shortest text that reads back as exactly this value. Zero has no sign.</summary>
    public static string Exact(double value) => Format(value, "R");

    public static string Rounded(double value, int digits) => Format(value, "G" + digits);

    /// <summary>Shows the digits that the error leaves standing, and one more.</summary>
    public static string WithError(double value, double error)
    {
        if (!double.IsFinite(value))
        {
            return "unknown";
        }

        if (!(error > 0 && double.IsFinite(error)))
        {
            return Exact(value) + (double.IsInfinity(error) ? " ± unknown" : "");
        }

        double digits = Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(error)) + 2;
        return $"{(digits > 15 ? Exact(value) : Rounded(value, (int)Math.Max(digits, 2)))} ± {Rounded(error, 2)}";
    }

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>Reads a number with a decimal point, an infinity or NaN, as C or Fortran spells it.</summary>
    public static bool TryRead(ReadOnlySpan<char> text, out double value)
    {
        const NumberStyles style = NumberStyles.Float;
        return double.TryParse(text, style, CultureInfo.InvariantCulture, out value)
            || (MayBeRespelt(text.Trim())
                && double.TryParse(Respell(text.Trim().ToString()), style, CultureInfo.InvariantCulture, out value));
    }

    /// <summary>Whether the text would be a number if its comma were a decimal point, or its commas were left out.</summary>
    public static bool HasComma(ReadOnlySpan<char> text) =>
        text.Contains(',') && TryRead(text.ToString().Replace(",", "").Replace(".", ""), out _);

    /// <summary>How to write a number that ends in a unit's prefix, such as 10k; or null if the text is no such number.</summary>
    public static string? WithoutPrefix(string text)
    {
        int end = text.AsSpan().IndexOfAnyExcept(InMantissa);
        int? exponent = end <= 0 ? null : text[end..] switch
        {
            "f" => -15,
            "p" => -12,
            "n" => -9,
            "u" or "µ" or "μ" => -6,
            "m" => -3,
            "k" or "K" => 3,
            "M" or "meg" or "Meg" or "MEG" => 6,
            "G" => 9,
            _ => null,
        };
        return exponent is null ? null : string.Create(CultureInfo.InvariantCulture, $"{text[..end]}e{exponent}");
    }

    private static string Format(double value, string format) =>
        (value == 0 ? 0 : value).ToString(format, CultureInfo.InvariantCulture).Replace('E', 'e');

    private static bool MayBeRespelt(ReadOnlySpan<char> text) =>
        text is [>= '0' and <= '9' or '+' or '-' or '\u2212' or '.' or 'i' or 'I', ..];

    private static string Respell(string text)
    {
        text = text.ToLowerInvariant().Replace('\u2212', '-');
        if (text is "inf" or "+inf" or "-inf")
        {
            return text + "inity";
        }

        // When an exponent needs three digits, Fortran drops its letter: 0.4200-117.
        if (text is [.., >= '0' and <= '9', '+' or '-', _, _, _] && text.Contains('.'))
        {
            return text.Insert(text.Length - 4, "e");
        }

        return text.Replace('d', 'e').Replace('q', 'e');
    }
}
