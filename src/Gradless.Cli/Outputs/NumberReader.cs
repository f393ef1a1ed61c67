using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>Reads a number as programs print it. Whatever could be read in two ways is refused.</summary>
internal sealed class NumberReader(bool decimalComma)
{
    public bool DecimalComma => decimalComma;

    public static Failure Refusal(string cause, ReadOnlySpan<char> text) =>
        new Failure(cause).WithDetail($"Read: {Wording.Quote(text.Trim()[..Math.Min(text.Trim().Length, 200)].ToString())}");

    /// <summary>Whether the text stands where a number was meant to: it is one, or one that went wrong.</summary>
    public static bool IsNumeric(ReadOnlySpan<char> text) => Numbers.TryRead(text, out _) || IsOverflow(text) || Numbers.HasComma(text);

    /// <summary>Adds a number to a reading, or fails the reading with what is wrong with the number.</summary>
    /// <returns>False, with the reading unchanged, if the text is nothing like a number.</returns>
    public bool TryAdd(ReadOnlySpan<char> text, Reading reading, string subject)
    {
        if (decimalComma && text.Contains('.') && IsNumeric(text))
        {
            reading.Fail(Refusal($"{subject} has a point, although --decimal-comma is set", text));
        }
        else if (Numbers.TryRead(decimalComma ? text.ToString().Replace(',', '.') : text, out double value))
        {
            reading.Add(value, subject);
        }
        else if (Numbers.HasComma(text))
        {
            reading.Fail(Refusal($"{subject} has a comma; if that is a decimal comma, say so with --decimal-comma", text));
        }
        else if (IsOverflow(text))
        {
            reading.Fail(new($"{subject} is a row of asterisks, as Fortran prints for a number too wide for its format"));
        }
        else
        {
            return false;
        }

        return true;
    }

    private static bool IsOverflow(ReadOnlySpan<char> text) => text.Trim() is ['*', ..] stars && !stars.ContainsAnyExcept('*');
}
