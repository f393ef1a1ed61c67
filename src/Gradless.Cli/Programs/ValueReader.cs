using System.Text.RegularExpressions;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>Finds the value in a program's output. Whatever could be read in two ways is refused.</summary>
internal sealed partial class ValueReader(Regex? pattern, bool decimalComma)
{
    /// <summary>Whether this is a line of the kind that holds the value.</summary>
    public bool Selects(string line)
    {
        try
        {
            return pattern?.IsMatch(line) ?? true;
        }
        catch (RegexMatchTimeoutException)
        {
            // Reading it will fail, and say why.
            return true;
        }
    }

    /// <param name="line">The last line that was selected, if any was.</param>
    /// <param name="source">Where the lines came from, such as "its output".</param>
    public Outcome Read(string? line, string source)
    {
        try
        {
            return line is null ? Outcome.Failed(pattern is null ? $"{source} is empty" : $"no line of {source} matches the pattern")
                : pattern is not null ? ReadMatch(line, pattern.Matches(line)[^1])
                : ReadNumber(WithoutLabel(line)) ?? Refuse($"the last line of {source} is not one number, alone or after 'label =' or 'label:'; if the value is elsewhere, pick it out with --pattern", line);
        }
        catch (RegexMatchTimeoutException)
        {
            return Refuse("the pattern takes too long to match", line!);
        }
    }

    private static string WithoutLabel(string line)
    {
        int separator = line.AsSpan().LastIndexOfAny('=', ':');
        return separator < 0 || !line[..separator].Any(char.IsLetter) || SecondNumber().IsMatch(line) ? line : line[(separator + 1)..];
    }

    private static Outcome Refuse(string cause, string text) => Outcome.Failed(new Failure(cause).WithDetail($"Read: {Wording.Quote(text.Trim())}"));

    /// <summary>Whether the match's group has cut a piece out of a longer number, as <c>([0-9.]+)</c> does with -1.5D+02.</summary>
    private static bool SplitsNumber(string line, Match match)
    {
        var group = match.Groups[1];
        var (before, text, after) = (line[..group.Index], group.Value, line[(group.Index + group.Length)..]);

        // A comma is between two numbers if the pattern itself matches it, or if the number has its decimal sign already.
        bool mayLackComma = !text.AsSpan().ContainsAny('.', ',');
        bool commaBefore = mayLackComma && group.Index == match.Index && before is [.., >= '0' and <= '9', ','];
        bool commaAfter = mayLackComma && group.Index + group.Length == match.Index + match.Length && after is [',', >= '0' and <= '9', ..];
        return (text is [>= '0' and <= '9' or '.', ..] && (commaBefore || StartOfNumber().IsMatch(before)))
            || (text is ['+' or '-', ..] && before is [.., >= '0' and <= '9', 'e' or 'E' or 'd' or 'D'])
            || (text is [.., >= '0' and <= '9' or '.'] && (commaAfter || after is [Lines.Cut] || RestOfNumber().IsMatch(after)));
    }

    private Outcome ReadMatch(string line, Match match) => SplitsNumber(line, match)
        ? Refuse("the pattern's group takes only part of a number", line)
        : ReadNumber(match.Groups[1].Value) ?? Refuse("the pattern's group is not a number", match.Groups[1].Value);

    private Outcome? ReadNumber(string text)
    {
        if (decimalComma && text.Contains('.'))
        {
            return Refuse("the value has a point, although --decimal-comma is set", text);
        }

        if (Numbers.TryRead(decimalComma ? text.Replace(',', '.') : text, out double value))
        {
            return double.IsFinite(value) ? new(value) : Outcome.Failed($"the value is {(double.IsNaN(value) ? "NaN" : "infinite")}");
        }

        return Numbers.HasComma(text) ? Refuse("the value has a comma; if that is a decimal comma, say so with --decimal-comma", text)
            : text.Trim() is ['*', ..] stars && !stars.AsSpan().ContainsAnyExcept('*') ? Outcome.Failed("the value is a row of asterisks, as Fortran prints for a number too wide for its format")
            : null;
    }

    /// <summary>Two labelled numbers, as in "x = 1, f = 2", or a time of day.</summary>
    [GeneratedRegex(@"[=:]\s*[-+]?\.?\d[^=:]*[=:]|\b\d+:\d")]
    private static partial Regex SecondNumber();

    [GeneratedRegex(@"([\d.\-\u2212]|[\d.][edq]\+?|\d\+)$", RegexOptions.IgnoreCase | RegexOptions.RightToLeft)]
    private static partial Regex StartOfNumber();

    [GeneratedRegex(@"^\.?[edq]?[-+]?\d", RegexOptions.IgnoreCase)]
    private static partial Regex RestOfNumber();
}
