using System.Text.RegularExpressions;

namespace Gradless.Cli.Outputs;

/// <summary>Reads the value that has no name: the one number of the last line that is not blank.</summary>
internal sealed partial class LastLineReader(NumberReader numbers) : ILineReader
{
    private string? last;
    private int lastNumber;

    public void See(string line, string original, int number)
    {
        if (!line.AsSpan().IsWhiteSpace())
        {
            (last, lastNumber) = (line, number);
        }
    }

    public Reading Finish(OutputRule rule)
    {
        if (last is null)
        {
            return Reading.Failed(new($"{rule.Source} is empty"));
        }

        var reading = new Reading(lastNumber) { Text = last };
        return numbers.TryAdd(WithoutLabel(last), reading, rule.Subject) || numbers.TryAdd(Unwrapped(last), reading, rule.Subject)
            ? reading
            : reading.Fail(NumberReader.Refusal(
                $"the last line of {rule.Source} is not one number, alone or after 'label =' or 'label:'; "
                + "if the value is elsewhere, name it in a formula or pick it out with --pattern",
                last));
    }

    private static string WithoutLabel(string line)
    {
        int separator = line.AsSpan().LastIndexOfAny('=', ':');
        return separator < 0 || !line[..separator].Any(char.IsLetter) || SecondNumber().IsMatch(line) ? line : line[(separator + 1)..];
    }

    /// <summary>The number of R's <c>[1] 2.0</c>, of <c>{"cost": 2.0}</c> or of <c>mass = 2.0 kg</c>.</summary>
    private static string Unwrapped(string line) => line.Length > 1000 ? ""
        : Wrapped().Match(line) is { Success: true } wrapped ? wrapped.Groups["number"].Value
        : WithoutLabel(line) is var value && value != line ? WithUnit().Match(value).Groups["number"].Value
        : "";

    /// <summary>Two labelled numbers, as in "x = 1, f = 2", or a time of day.</summary>
    [GeneratedRegex(@"[=:]\s*[-+]?\.?\d[^=:]*[=:]|\b\d+:\d")]
    private static partial Regex SecondNumber();

    [GeneratedRegex("""^\s*(\[1\]\s+(?<number>\S+)|\{\s*["'][^"']*["']\s*:\s*(?<number>[^\s}]+)\s*\})\s*$""")]
    private static partial Regex Wrapped();

    [GeneratedRegex(@"^\s*(?<number>\S+)\s+[\[(]?[\p{L}%°]\S*\s*$")]
    private static partial Regex WithUnit();
}
