using System.Globalization;
using System.Text;
using Gradless.Cli.Processes;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>Reads columns of one table: the whole text, or what follows the last marker until its rows of numbers end.</summary>
internal sealed class ColumnReader(string? marker) : ILineReader
{
    /// <summary>In characters.</summary>
    private const int LargestTable = 1 << 28;

    private readonly StringBuilder text = new();
    private bool isOpen = marker is null;
    private bool isMarked = marker is null;
    private int firstLine = 1;
    private bool hasRows;
    private Table? table;

    public void See(string line, string original, int number)
    {
        if (marker is not null && line.Contains(marker, StringComparison.Ordinal))
        {
            (isOpen, isMarked, hasRows, firstLine) = (true, true, false, number + 1);
            text.Clear();
            return;
        }

        if (marker is not null && isOpen)
        {
            bool isRow = IsRow(line);
            isOpen = isRow || !hasRows;
            hasRows |= isRow;
        }

        if (isOpen && text.Length <= LargestTable)
        {
            text.Append(line).Append('\n');
        }
    }

    public Reading Finish(OutputRule rule)
    {
        if (!isMarked || text.Length > LargestTable)
        {
            return Reading.Failed(new(isMarked ? $"the table of {rule.Name} has over {LargestTable} characters" : PlaceReader.NoMarker(rule)));
        }

        try
        {
            table ??= Table.Parse(Encoding.UTF8.GetBytes(text.ToString()), marker is null ? rule.Source : $"{rule.Source} after line {firstLine - 1}");
            var column = int.TryParse(rule.Column, NumberStyles.None, CultureInfo.InvariantCulture, out int position)
                ? table.Columns.ElementAtOrDefault(position - 1)
                : table.Find(rule.Column!);
            if (column is null)
            {
                return Reading.Failed(new Failure($"{rule.Source} has no column {rule.Column}").WithDetail($"Its columns: {table.Describe()}"));
            }

            var reading = new Reading(marker is null ? 0 : firstLine, isList: true);
            Array.ForEach(column.Numbers(), value => reading.Add(value, rule.Name));
            return reading;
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
        foreach (var range in line.AsSpan().SplitAny(" \t,;|\""))
        {
            if (line.AsSpan(range) is [_, ..] field)
            {
                fields++;
                numbers += NumberReader.IsNumeric(field) ? 1 : 0;
            }
        }

        return numbers > 0 && 2 * numbers >= fields;
    }
}
