using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>Reads the number at a place after a marker: after the last one, or after each.</summary>
internal sealed partial class PlaceReader(OutputRule rule, NumberReader numbers) : ILineReader
{
    /// <summary>The lines of the markers whose number is still to come.</summary>
    private readonly Queue<int> markers = new();
    private Reading? reading;

    public static string NoMarker(OutputRule rule) => $"no line of {rule.Source} has {Wording.Quote(rule.After!)}, which marks {rule.Name}";

    public void See(string line, string original, int number)
    {
        ReadOnlySpan<char> rest = line;
        if (line.IndexOf(rule.After!, StringComparison.Ordinal) is >= 0 and int at)
        {
            if (!rule.All)
            {
                markers.Clear();
                reading = null;
            }

            if (rule.Line is not null || markers.Count == 0)
            {
                markers.Enqueue(number);
            }

            rest = markers.Peek() == number ? line.AsSpan(at + rule.After!.Length).TrimStart(" :") : line;
        }

        if (markers.TryPeek(out int marker) && (rule.Line is null || number - marker == rule.Line))
        {
            Read(rest, line, number);
        }
    }

    public Reading Finish(OutputRule rule) => markers.Count > 0
        ? Reading.Failed(new($"{rule.Source} ends before the place of {rule.Name}"))
        : reading ?? Reading.Failed(new(NoMarker(rule)));

    private void Read(ReadOnlySpan<char> rest, string line, int number)
    {
        int index = (rule.Field ?? 1) - 1;
        var field = new Fields(rest, numbers.DecimalComma).At(index, out _);
        if (rule.Line is null && (!NumberReader.IsNumeric(field) || field[0] == '*'))
        {
            return;
        }

        markers.Dequeue();
        reading ??= new(number, rule.All) { Text = line };
        if (!numbers.TryAdd(field, reading, rule.Name))
        {
            reading.Fail(NumberReader.Refusal($"field {index + 1} at the place of {rule.Name} is not a number", line));
        }
        else if (!numbers.DecimalComma && !field.Contains('.') && rest.Contains(',') && LoneComma().IsMatch(rest))
        {
            reading.Doubt ??= $"{rule.Name} is read as {field} from {Wording.Quote(line.Trim())}. If a comma there is a decimal comma, "
                + "use --decimal-comma.";
        }
    }

    /// <summary>A word that is digits, one comma and digits.</summary>
    [GeneratedRegex(@"(^|\s)[-+]?\d+,\d+([Ee][-+]?\d+)?(\s|$)")]
    private static partial Regex LoneComma();
}
