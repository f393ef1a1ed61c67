using System.Text.RegularExpressions;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>
/// Reads a pattern's first group: of the last match, or of every match. After a marker, the first match counts, or all that follow.
/// </summary>
internal sealed partial class PatternReader(OutputRule rule, NumberReader numbers) : ILineReader
{
    private Reading? reading;
    private Failure? timeout;
    private bool isMarked;

    public void See(string line, string original, int number)
    {
        if (rule.After is { } marker && line.Contains(marker, StringComparison.Ordinal))
        {
            (isMarked, reading) = (true, null);
        }

        if (timeout is not null || (rule.After is not null && !isMarked) || line.AsSpan().IsWhiteSpace())
        {
            return;
        }

        try
        {
            // A pattern may have been written to match the colours too.
            _ = ReadMatches(line, number) || (line != original && ReadMatches(original, number));
        }
        catch (RegexMatchTimeoutException)
        {
            timeout = NumberReader.Refusal("the pattern takes too long to match", line);
        }
    }

    public Reading Finish(OutputRule rule) => timeout is not null ? Reading.Failed(timeout) : reading ?? Reading.Failed(new(
        rule.After is not null && !isMarked ? PlaceReader.NoMarker(rule) : $"no line of {rule.Source} matches the pattern{Of(rule)}"));

    private static string Of(OutputRule rule) => rule.Name == OutputRule.Unnamed ? "" : $" of {rule.Name}";

    /// <summary>Whether the match's group has cut a piece out of a longer number, as <c>([0-9.]+)</c> does with -1.5D+02.</summary>
    private static bool SplitsNumber(ReadOnlySpan<char> line, Match match, Group group)
    {
        ReadOnlySpan<char> before = line[..group.Index], text = group.ValueSpan, after = line[(group.Index + group.Length)..];
        if (before is [] or [.., ' '] && after is [] or [' ', ..])
        {
            return false;
        }

        // A comma is between two numbers if the pattern itself matches it, or if the number has its decimal sign already.
        bool commaBefore = group.Index == match.Index && HasCommaBefore(line, group);
        bool commaAfter = group.Index + group.Length == match.Index + match.Length && HasCommaAfter(line, group);
        return (text is [>= '0' and <= '9' or '.', ..] && (commaBefore || StartOfNumber().IsMatch(before)))
            || (text is ['+' or '-', ..] && before is [.., >= '0' and <= '9', 'e' or 'E' or 'd' or 'D'])
            || (text is [.., >= '0' and <= '9' or '.'] && (commaAfter || after is [Lines.Cut] || RestOfNumber().IsMatch(after)));
    }

    private static bool HasCommaBefore(ReadOnlySpan<char> line, Group group) =>
        line[..group.Index] is [.., >= '0' and <= '9', ','] && !group.ValueSpan.ContainsAny('.', ',');

    private static bool HasCommaAfter(ReadOnlySpan<char> line, Group group) =>
        line[(group.Index + group.Length)..] is [',', >= '0' and <= '9', ..] && !group.ValueSpan.ContainsAny('.', ',');

    private bool ReadMatches(string line, int number)
    {
        bool found = false;
        for (int start = 0; start <= line.Length && rule.Pattern!.Match(line, start) is { Success: true } match; found = true)
        {
            start = match.Index + Math.Max(match.Length, 1);
            if (reading is null || (!rule.All && rule.After is null))
            {
                reading = new(number, rule.All) { Text = line };
            }
            else if (!rule.All)
            {
                return true;
            }

            Read(line, match, reading);
        }

        return found;
    }

    private void Read(string line, Match match, Reading into)
    {
        var group = match.Groups[1];
        if (SplitsNumber(line, match, group))
        {
            into.Fail(NumberReader.Refusal($"the pattern's group{Of(rule)} takes only part of a number", line));
        }
        else if (!numbers.TryAdd(group.ValueSpan, into, rule.Subject))
        {
            into.Fail(NumberReader.Refusal($"the pattern's group{Of(rule)} is not a number", group.ValueSpan));
        }
        else if ((HasCommaBefore(line, group) || HasCommaAfter(line, group))
            && (numbers.DecimalComma || line.AsSpan().ContainsAny(';', '\t')))
        {
            into.Doubt ??=
                $"The pattern{Of(rule)} takes {group.Value} from {Wording.Quote(line)}, where the comma looks like a decimal comma. "
                + "If it is one, put the whole number in the group, and use --decimal-comma.";
        }
    }

    [GeneratedRegex(@"([\d.\-\u2212]|[\d.][edq]\+?|\d\+)$", RegexOptions.IgnoreCase | RegexOptions.RightToLeft)]
    private static partial Regex StartOfNumber();

    [GeneratedRegex(@"^\.?[edq]?[-+]?\d", RegexOptions.IgnoreCase)]
    private static partial Regex RestOfNumber();
}
