using System.Globalization;
using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// How a placeholder writes its number, spelt as in C and Python: <c>.12g</c>, <c>10.3e</c>. A width alone takes all the digits that fit,
/// and always has a decimal point: without one, Fortran's F10.4 reads 200 as 0.02.
/// </summary>
internal sealed partial class NumberFormat
{
    public const string Examples = "such as .12g, 10.3e, 8.2f, d, or a width alone";

    private const int DefaultPrecision = 6, AllDigits = 17;

    private readonly string flags;
    private readonly int width;
    private readonly int precision;

    /// <summary>e, f or g; or a space for as many digits as fit.</summary>
    private readonly char kind;
    private readonly bool isUpper;

    private NumberFormat(Match match)
    {
        int? Number(string group) =>
            match.Groups[group].Success ? int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture) : null;

        char letter = match.Groups["kind"].Value is [var given] ? given : match.Groups["precision"].Success ? 'g' : ' ';
        (flags, width, isUpper) = (match.Groups["flags"].Value, Number("width") ?? 0, char.IsUpper(letter));
        (kind, precision) = letter == 'd' ? ('f', 0) : (char.ToLowerInvariant(letter), Number("precision") ?? DefaultPrecision);
    }

    /// <summary>The shortest text that reads back exactly.</summary>
    public static NumberFormat Exact { get; } = Parse("")!;

    public bool IsExact => kind == ' ' && width == 0;

    /// <summary>The digits after the point, if it always writes as many.</summary>
    public int? Decimals => kind == 'f' ? precision : null;

    /// <summary>The significant digits, if it always writes as many.</summary>
    public int? SignificantDigits => kind switch { 'e' => precision + 1, 'g' => Math.Max(precision, 1), _ => null };

    public static NumberFormat? Parse(string text) => Spelling().Match(text) is { Success: true } match ? new(match) : null;

    /// <summary>Whether a number keeps to the width. One that did not would shift the columns after it.</summary>
    public bool Fits(double value) => width == 0 || Digits(value).Length <= width;

    /// <summary>The number as the program gets it.</summary>
    public string Write(double value)
    {
        string text = Digits(value);
        text = isUpper ? text.ToUpperInvariant() : text;
        int sign = text[0] is '-' or '+' or ' ' ? 1 : 0;
        return flags.AsSpan().ContainsAny('<', '-') ? text.PadRight(width)
            : flags.Contains('0') ? text[..sign] + text[sign..].PadLeft(Math.Max(width - sign, 0), '0')
            : text.PadLeft(width);
    }

    /// <summary>The number that the program reads.</summary>
    public double Round(double value) => double.IsFinite(value) ? double.Parse(Digits(value), CultureInfo.InvariantCulture) : value;

    /// <summary>The worth of the last digit that is written of a number this large; 0 if no digit is lost.</summary>
    public double Spacing(double value)
    {
        if (!double.IsFinite(value) || IsExact || (value == 0 && kind != 'f'))
        {
            return 0;
        }

        int exponent = ExponentOf(value, AllDigits);
        int digits = kind switch
        {
            'f' => exponent + 1 + precision,
            'e' => precision + 1,
            'g' => Math.Max(precision, 1),
            _ => DigitsThatFit(Math.CopySign(PowerOfTen(exponent) * Math.PI, value)),
        };
        return digits >= AllDigits && value != 0 ? 0 : PowerOfTen(exponent + 1 - digits);
    }

    private static double PowerOfTen(int exponent) =>
        double.Parse(FormattableString.Invariant($"1e{exponent}"), CultureInfo.InvariantCulture);

    private static int ExponentOf(double value, int digits) => Scientific(value, digits - 1).Exponent;

    private static (string Mantissa, int Exponent) Scientific(double value, int decimals)
    {
        string[] parts = value.ToString("E" + decimals, CultureInfo.InvariantCulture).Split('E');
        return (parts[0], int.Parse(parts[1], CultureInfo.InvariantCulture));
    }

    private string Digits(double value)
    {
        string text = kind switch
        {
            'f' => Fixed(value, precision, trim: false),
            'e' => WithExponent(value, precision, trim: false),
            'g' => General(value, Math.Max(precision, 1)),
            _ when width == 0 => Numbers.Exact(value),
            _ when Pointed(Numbers.Exact(value)) is var all && Signed(all).Length <= width => all,
            _ => Pointed(General(value, DigitsThatFit(value))),
        };

        // What rounds to zero has no sign.
        return Signed(text[0] == '-' && !text.Split('e')[0].AsSpan().ContainsAnyInRange('1', '9') ? text[1..] : text);
    }

    private string Signed(string text) =>
        text[0] == '-' ? text : flags.Contains('+') ? "+" + text : flags.Contains(' ') ? " " + text : text;

    /// <summary>Adds the point, and a 0 after it if there is room, since JSON and TOML need one.</summary>
    private string Pointed(string text) => text.Contains('.') || !char.IsAsciiDigit(text[^1]) ? text
        : text.Insert(text.IndexOf('e') is >= 0 and int exponent ? exponent : text.Length, Signed(text).Length + 2 <= width ? ".0" : ".");

    private int DigitsThatFit(double value)
    {
        int digits = AllDigits;
        while (digits > 1 && double.IsFinite(value) && Signed(Pointed(General(value, digits))).Length > width)
        {
            digits--;
        }

        return digits;
    }

    private string General(double value, int digits) => ExponentOf(value, digits) is >= -4 and int exponent && exponent < digits
        ? Fixed(value, digits - 1 - exponent, trim: !flags.Contains('#'))
        : WithExponent(value, digits - 1, trim: !flags.Contains('#'));

    private string Fixed(double value, int decimals, bool trim) =>
        WithPoint(value.ToString("F" + decimals, CultureInfo.InvariantCulture), trim);

    private string WithExponent(double value, int decimals, bool trim)
    {
        var (mantissa, exponent) = Scientific(value, decimals);
        return string.Create(CultureInfo.InvariantCulture, $"{WithPoint(mantissa, trim)}e{exponent:+00;-00}");
    }

    private string WithPoint(string digits, bool trim) =>
        !digits.Contains('.') ? (flags.Contains('#') ? digits + "." : digits) : trim ? digits.TrimEnd('0').TrimEnd('.') : digits;

    [GeneratedRegex(@"^%?(?<flags>[-<>+ #0]*)(?<width>[1-9][0-9]{0,2})?((\.(?<precision>[0-9]{1,2}))?(?<kind>[eEfFgG])?|(?<kind>d))\z")]
    private static partial Regex Spelling();
}
