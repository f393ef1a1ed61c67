using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Gradless.Cli.Processes;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>Reads columns of one table: the whole text, or what follows the last marker until its rows of numbers end.</summary>
internal sealed partial class ColumnReader(string? marker) : ILineReader
{
    /// <summary>In characters, with each line counted as at least <see cref="ShortestLine"/>.</summary>
    private const int LargestTable = 200_000_000, ShortestLine = 20;

    /// <summary>How many lines are enough to tell a table's dialect and its header.</summary>
    private const int Head = 40;

    private readonly List<string> lines = [];
    private readonly HashSet<string> headings = [];
    private long size;
    private Part part = marker is null ? Part.Rows : Part.BeforeMarker;
    private int markerLine;

    /// <summary>The first message of the program's that stands among the rows, and the latest that may yet turn out to.</summary>
    private int skipped, message;

    /// <summary>The last row, its number, and what has followed it. Null once a row below the table has been seen.</summary>
    private (string Row, int Number, bool HasBlank, bool HasText)? end;

    private string? doubt;

    /// <summary>Whether a form feed has come since the last row.</summary>
    private bool isNewPage;

    /// <summary>Where a line stands. A printout in pages breaks its rows with a gap, and then repeats its heading.</summary>
    private enum Part
    {
        BeforeMarker,
        Heading,
        Rows,
        Gap,
        RepeatedHeading,
        Beyond,
    }

    public void See(string line, string original, int number)
    {
        if (marker is not null && line.Contains(marker, StringComparison.Ordinal))
        {
            bool mayGoOn = part != Part.Beyond && end is not null && (isNewPage || original.Contains('\f'));
            doubt = mayGoOn ? $"begins a new page at line {number}. If it goes on from the page before, those rows are not read." : null;
            (part, markerLine, size) = (Part.Heading, number, 0);
            (skipped, message, end) = (0, 0, null);
            lines.Clear();
            headings.Clear();
            return;
        }

        bool isMessage = end is not null && Message().IsMatch(line) && !headings.Contains(line.Trim());
        part = marker is null || isMessage ? part : PartOf(line);
        isNewPage = original.Contains('\f') || (isNewPage && part != Part.Rows);
        if (marker is not null)
        {
            WatchEnd(line, number, isMessage);
        }

        if (part is Part.BeforeMarker or Part.Beyond || (size += Math.Max(line.Length, ShortestLine)) > LargestTable)
        {
            return;
        }

        // Blank lines keep the place of a page break, so that messages give the right row.
        lines.Add(part is Part.Heading or Part.Rows && !isMessage ? line : "");
        if (part == Part.Heading)
        {
            headings.Add(line.Trim());
        }
    }

    public Reading Finish(OutputRule rule)
    {
        bool isMarked = part != Part.BeforeMarker;
        if (!isMarked || size > LargestTable)
        {
            return Reading.Failed(
                new(isMarked ? $"the table of {rule.Name} has over {LargestTable} characters" : PlaceReader.NoMarker(rule)));
        }

        try
        {
            return ReadPlainRows(rule) ?? Read(Parse(lines, rule), rule);
        }
        catch (InputException error)
        {
            return Reading.Failed(new Failure($"the table of {rule.Name} cannot be read").WithDetail(error.Message));
        }
    }

    /// <summary>Whether at least half of a line's fields are numbers, as in a row with a label, and unlike a heading.</summary>
    private static bool IsRow(string line)
    {
        int fields = 0, numbers = 0;
        foreach (var field in new Fields(line))
        {
            fields++;
            numbers += field is [>= '0' and <= '9', ..] or ['-', >= '0' and <= '9', ..] || NumberReader.IsNumeric(field) ? 1 : 0;
        }

        return numbers > 0 && 2 * numbers >= fields;
    }

    private static Column? Find(Table table, OutputRule rule) =>
        int.TryParse(rule.Column, NumberStyles.None, CultureInfo.InvariantCulture, out int position)
            ? table.Columns.ElementAtOrDefault(position - 1)
            : table.Find(rule.Column!);

    private Part PartOf(string line) => part switch
    {
        Part.BeforeMarker or Part.Beyond => part,
        _ when IsRow(line) => part == Part.Gap ? Part.Beyond : Part.Rows,
        Part.Heading => part,
        _ when string.IsNullOrWhiteSpace(line) => part == Part.Rows ? Part.Gap : part,
        _ when headings.Contains(line.Trim()) => line.Any(char.IsLetter) ? Part.RepeatedHeading : part == Part.Rows ? Part.Gap : part,
        _ => Part.Beyond,
    };

    /// <summary>Notes a message among the rows, and rows below the table's end that no heading of their own sets apart.</summary>
    private void WatchEnd(string line, int number, bool isMessage)
    {
        if (isMessage)
        {
            message = number;
        }
        else if (part == Part.Rows)
        {
            (skipped, message, end) = (skipped == 0 ? message : skipped, 0, (line, number, false, false));
        }
        else if (end is var (row, last, hasBlank, hasText))
        {
            bool isRow = IsRow(line), isBlank = string.IsNullOrWhiteSpace(line);
            end = isRow ? null : (row, last, hasBlank || isBlank, hasText || line.Any(char.IsLetter));
            if (isRow && (message > 0 || !(hasBlank && hasText)) && WidthOf(line) == WidthOf(row))
            {
                doubt = $"ends at line {last}, but rows of the same shape follow from line {number}. They are not read.";
            }
        }
    }

    private static int WidthOf(string line)
    {
        new Fields(line).At(0, out int width);
        return width;
    }

    private Table Parse(IEnumerable<string> text, OutputRule rule) => Table.Parse(
        Encoding.UTF8.GetBytes(string.Join('\n', text)),
        marker is null ? rule.Source : $"{rule.Source} below line {markerLine}",
        new() { Names = [rule.Column!], IsPrinted = true });

    private Reading Read(Table table, OutputRule rule)
    {
        if (Find(table, rule) is not { } column)
        {
            return Reading.Failed(new Failure($"{rule.Source} has no column {rule.Column}").WithDetail(table.Describe()));
        }

        var reading = new Reading(marker is null ? 0 : markerLine + table.NumberOf(0), isList: true);
        Array.ForEach(column.Numbers(), value => reading.Add(value, rule.Name));
        string?[] doubts =
        [
            .. table.Warnings,
            doubt is null ? null : $"In {rule.Source}, the table of {rule.Name} {doubt}",
            skipped == 0 ? null : $"In {rule.Source}, line {skipped} is a message inside the table of {rule.Name}, and is skipped.",
            column.Meaning is null ? null : $"{rule.Name} is read {column.Meaning}.",
        ];
        reading.Doubt = string.Join(' ', doubts.OfType<string>()) is [_, ..] all ? all : null;
        return reading;
    }

    /// <summary>
    /// Reads a long table several times faster than the general reader, which gets only its head.
    /// Gives null unless every later row has the head's width, no word in its first field, and a plain number in the column.
    /// </summary>
    private Reading? ReadPlainRows(OutputRule rule)
    {
        if (lines.Count <= Head || !lines.GetRange(Head / 2, Head / 2).TrueForAll(IsRow))
        {
            return null;
        }

        var head = Parse(lines.Take(Head), rule);
        if (head.NumberOf(head.RowCount - 1) != Head || head.Warnings.Count > 0 || Find(head, rule) is not { } column)
        {
            return null;
        }

        var reading = Read(head, rule);
        foreach (string line in lines.Skip(Head).Where(line => !string.IsNullOrWhiteSpace(line)))
        {
            var field = new Fields(line).At(column.Index, out int width);
            if (width != head.Columns.Count || line.Contains(';')
                || line.AsSpan().TrimStart()[0] is not (>= '0' and <= '9' or '-' or '+' or '.')
                || !double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            {
                return null;
            }

            reading.Add(value, rule.Name);
        }

        // A few last rows below a blank line may be totals.
        var tail = lines.AsEnumerable().Reverse().SkipWhile(string.IsNullOrWhiteSpace).Take(Body.LongestSummary + 1);
        return marker is null && tail.Any(string.IsNullOrWhiteSpace) ? null : reading;
    }

    [GeneratedRegex(
        @"^[\s*!#%@<\[(-]*(warn(ing)?|error|note|notice|info|caution|debug)\b", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Message();
}
