using System.Globalization;

namespace Gradless;

/// <summary>
/// Writes numbers as people quote them: an error to two digits, and a value to the same place and with the same exponent.
/// </summary>
internal static class PlusMinus
{
    /// <summary>A double has no more digits than this that mean anything.</summary>
    private const int MostDigits = 15;

    private const string WithoutError = "G8";

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>"2.177e-6 ± 0.038e-6", or the value alone if the error is NaN.</summary>
    public static string Format(double value, double error) =>
        double.IsNaN(error) ? Round(value, error) : $"{Round(value, error)} ± {Round(error, value, error)}";

    /// <summary>The value, rounded to the second digit of its error.</summary>
    public static string Round(double value, double error) => Round(value, value, error);

    /// <summary>A number that is quoted beside value ± error, such as an end of its interval, in the same form as those two.</summary>
    public static string Round(double number, double value, double error)
    {
        if (!double.IsFinite(number))
        {
            return double.IsNaN(number) ? "NaN" : number > 0 ? "inf" : "-inf";
        }

        if (!(double.IsFinite(value) && double.IsFinite(error) && error >= 0))
        {
            return Plain(number, WithoutError);
        }

        int last = Split(error, "E1").Exponent - 1;
        int first = value == 0 ? last + 1 : Math.Max(last + 1, Split(value, "E16").Exponent);
        if (error == 0 || first - last >= MostDigits)
        {
            return Plain(number, number == error ? "G2" : $"G{MostDigits}");
        }

        if (first is < -3 or > 5)
        {
            return string.Create(Invariant, $"{Fixed(Shift(number, -first), first - last)}e{first}");
        }

        return last <= 0 ? Fixed(number, -last) : Fixed(Shift(Math.Round(Shift(number, -last)), last), 0);
    }

    private static string Plain(double number, string format)
    {
        string text = (number + 0.0).ToString(format, Invariant);
        int mark = text.IndexOf('E');
        return mark < 0 ? text : string.Create(Invariant, $"{text[..mark]}e{int.Parse(text.AsSpan(mark + 1), Invariant)}");
    }

    private static string Fixed(double number, int decimals)
    {
        string text = number.ToString($"F{decimals}", Invariant);
        return text.AsSpan().IndexOfAnyInRange('1', '9') < 0 ? text.TrimStart('-') : text;
    }

    /// <summary>Multiplies by a power of ten, which itself may be out of range.</summary>
    private static double Shift(double number, int places)
    {
        (string mantissa, int exponent) = Split(number, "E16");
        return double.Parse(string.Create(Invariant, $"{mantissa}E{exponent + places}"), Invariant);
    }

    private static (string Mantissa, int Exponent) Split(double number, string format)
    {
        string[] parts = number.ToString(format, Invariant).Split('E');
        return (parts[0], int.Parse(parts[1], Invariant));
    }
}
