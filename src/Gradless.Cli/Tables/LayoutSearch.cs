using System.Text.RegularExpressions;

namespace Gradless.Cli.Tables;

/// <summary>Finds the header, the units and the first row of data in a stretch of a sheet.</summary>
internal sealed partial class LayoutSearch
{
    /// <summary>How many rows above the first full row of numbers may be the header, with units and the like between.</summary>
    private const int TallestHeading = 8;

    private readonly Sheet sheet;
    private readonly Row[] rows, typical;
    private readonly TableQuery query;

    /// <summary>The usual number of cells in a row of data.</summary>
    private readonly int width;

    /// <summary>The columns that hold numbers.</summary>
    private readonly int[] numeric;

    private LayoutSearch(Sheet sheet, Row[] rows, Row[] withNumbers, TableQuery query)
    {
        (this.sheet, this.rows, this.query) = (sheet, rows, query);

        // Notes above the table may hold numbers too, so the later rows say what a row of data looks like.
        typical = withNumbers[Math.Max(withNumbers.Length / 3, StartOfLongestBlock(withNumbers))..];
        width = typical.GroupBy(row => row.Width).MaxBy(same => (same.Count(), same.First().NumberCount, same.Key))!.Key;
        numeric = [.. Enumerable.Range(0, width).Where(column => 2 * typical.Count(row => Cell.IsNumber(row[column])) >= typical.Length)];
    }

    /// <param name="sheet">The sheet.</param>
    /// <param name="rows">The first rows of a stretch of it.</param>
    /// <param name="start">The number of the line at which that begins.</param>
    /// <param name="query">The names that the header should have.</param>
    /// <returns>Null if the rows hold no numbers.</returns>
    public static Layout? Find(Sheet sheet, Row[] rows, int start, TableQuery query) =>
        Array.FindAll(rows, row => row.HasNumber) is [_, ..] withNumbers
            ? new LayoutSearch(sheet, rows, withNumbers, query).Find(start)
            : null;

    /// <summary>The index at which the longest run of adjacent rows of one width begins. Of equal runs, the first counts.</summary>
    private static int StartOfLongestBlock(Row[] rows)
    {
        var (longest, start) = ((Start: 0, Length: 1), 0);
        for (int i = 1; i < rows.Length; i++)
        {
            start = rows[i].Number == rows[i - 1].Number + 1 && rows[i].Width == rows[i - 1].Width ? start : i;
            longest = i - start + 1 > longest.Length ? (start, i - start + 1) : longest;
        }

        return longest.Start;
    }

    private Layout Find(int start)
    {
        // The data are sure to have begun at a full row that no header follows. Rows with gaps may stand between it and the header.
        int sure = Enumerable.Range(0, rows.Length).FirstOrDefault(
            i => IsFull(rows[i]) && !(i + 1 < rows.Length && IsHeading(rows[i + 1]) && !rows[..i].Any(IsHeading)),
            Array.FindIndex(rows, row => row.HasNumber));
        int first = Array.FindLastIndex(rows, sure, row => row.Number != rows[sure].Number && IsText(row)) + 1;
        Row[] comments = [.. sheet.CommentsBetween(start - 1, rows[first].Number).Reverse()];
        Row[] near = [.. rows[Math.Max(0, sure - TallestHeading)..(sure + 1)].Where(CanHead).Reverse()];
        var (header, units) = ByPlace([.. rows[..first].Where(row => !row.HasNumber || IsText(row)).Reverse()]);
        if (ByNames(header is null ? [.. near, .. comments.Take(TallestHeading).Where(CanHead)] : near, header) is { } named)
        {
            return Below(named, FirstOf(
                rows, row => row.Number == named.Number + 1 && IsText(row) && (!sheet.IsAligned || row.Width == named.Width)));
        }

        // Where words may be a mere remark, they name the columns only if there is one for each.
        (header, units) = header is null ? ByPlace([.. comments.TakeWhile(row => row.Width == width)]) : (header, units);
        header ??= FirstOf(near, row => row.HasNumber ? row.Width == width && row.Number == rows[first].Number : row.Width == width - 1);
        return header is { } names ? Below(names, units) : new(rows[first].Number, typical.Max(row => row.Width), null, null)
        {
            Numeric = numeric,
            Doubt = rows[first].WordCount > 0 && !query.IsPrinted
                ? $"no header is found, so row {rows[first].Number} is read as data."
                : null,
        };
    }

    private static Row? FirstOf(IEnumerable<Row> rows, Func<Row, bool> fits) => rows.Where(fits).Cast<Row?>().FirstOrDefault();

    /// <summary>The row that has the most of the wanted names, if it has more than the row that stands where a header does.</summary>
    private Row? ByNames(Row[] candidates, Row? byPlace)
    {
        int score = query.Score(byPlace?.Cells ?? []);
        return FirstOf(
            candidates.OrderByDescending(row => query.Score(row.Cells)), row => query.Score(row.Cells) > score && 2 * row.Width > width);
    }

    /// <param name="above">The rows of text above the data, from the nearest upward.</param>
    private (Row? Header, Row? Units) ByPlace(Row[] above)
    {
        // The names may follow a label, as in "Data: y x".
        if (sheet.IsAligned && above is [{ Cells: [[.., ':'], .. var labelled] }, ..] && labelled.Length == width)
        {
            above[0] = above[0] with { Cells = labelled };
        }

        // Origin writes a row of comments below the units, and a Campbell logger says there how each value was sampled.
        if (above is [var remarks, var symbols, var labels, ..] && labels.Number == remarks.Number - 2 && IsHeading(labels)
            && (!sheet.IsAligned || symbols.Width == width)
            && IsUnits(symbols) && !IsUnits(labels) && (!IsUnits(remarks) || remarks[0] == ""))
        {
            above = above[1..];
        }

        if (above is [var units, var names, ..] && names.Number == units.Number - 1 && IsUnits(units) && IsHeading(names)
            && (!sheet.IsAligned || names.Width == width))
        {
            return (names, units.Width == width || !sheet.IsAligned ? units : null);
        }

        // A title fills the first cell alone.
        return (FirstOf(above.Take(2), row => sheet.IsAligned ? row.Width == width : row.Width > 1 || width == 1), null);
    }

    private Layout Below(Row names, Row? units)
    {
        // A row of data that is out of shape must not pass for a note. Dashes alone, right below the header, say that there are no units.
        Row[] below = [.. rows.Where(row => row.Number > (units ?? names).Number).SkipWhile(row => IsText(row) && !row.HasNumber)];
        if (below is [var dashes, _, ..] && dashes.Number == names.Number + 1 && dashes.Cells.All(cell => cell is "" or "-" or "--"))
        {
            (units, below) = (dashes, below[1..]);
        }

        int first = below is [var top, ..] ? top.Number : rows[^1].Number + 1;
        var layout = new Layout(first, names.Cells.Length, names, units) { Numeric = numeric };
        return names.Cells.Length != width - 1 || sheet.Separator is null ? layout
            : WithRowNames(layout, names, Array.FindAll(below, row => row.Width == width))
                ?? (sheet.IsAligned ? layout with { Width = width, Header = null, Units = null } : layout);
    }

    /// <summary>
    /// R and pandas write a name before each row, and no header over those. Quotes, the header's indent or the names themselves show it.
    /// </summary>
    /// <returns>Null if it may as well be the last column that lacks a header.</returns>
    private Layout? WithRowNames(Layout layout, Row names, Row[] data)
    {
        if (data.Length == 0 || data.DistinctBy(row => row[0]).Count() < data.Length)
        {
            return null;
        }

        static int Indent(string text) => text.Length - text.TrimStart().Length;

        string header = sheet.Line(names.Number), line = sheet.Line(data[0].Number);
        bool isShown = (line.StartsWith('"') && header.StartsWith('"') && !line.EndsWith('"'))
            || (sheet.IsAligned && Indent(header) >= Indent(line) + data[0][0].Length);
        bool isCount = data[0][0] is "0" or "1" && data.Index().All(each => each.Item[0] == $"{each.Index + data[0][0][0] - '0'}");

        // Between commas, 1,2,5 may also be 1 and 2.5.
        bool mayBe = data.Length > 2 && (isCount || data.All(row => Cell.IsWord(row[0])))
            && (sheet.Separator != ',' || data.Any(row => row.Cells.Any(cell => cell.Contains('.'))));
        return !isShown && !mayBe ? null : layout with
        {
            Width = width,
            Header = names with { Cells = ["", .. names.Cells] },
            Units = layout.Units is { } units ? units with { Cells = ["", .. units.Cells] } : null,
            Doubt = isShown ? null : "the header has one name fewer than the rows have cells. The first cell is taken as the row's name.",
        };
    }

    private bool IsText(Row row) => !Array.TrueForAll(row.Cells, Cell.IsMissing)
        && (numeric.Length == 0 || (sheet.IsAligned && row.Width != width)
            ? !Array.TrueForAll(row.Cells, Cell.IsNumber)
            : !numeric.Any(column => Cell.IsNumber(row[column])));

    private bool IsFull(Row row) => !IsText(row) && numeric.All(column => Cell.IsNumber(row[column]));

    /// <summary>A header may have numbers among its names, if it also has a word over numbers, or several of the wanted names.</summary>
    private bool CanHead(Row row) => (sheet.IsAligned ? width - row.Width is 0 or 1 : row.Width > 1 || width == 1)
        && (!row.HasNumber || numeric.Any(column => Cell.IsWord(row[column])) || query.Score(row.Cells) > 1);

    /// <summary>Whether the row has words over the columns of numbers. That of an index may have none.</summary>
    private bool IsHeading(Row row) =>
        !row.HasNumber && numeric.All(column => !Cell.IsMissing(row[column]) || (column == 0 && numeric.Length > 1));

    private static bool IsUnits(Row row) => 2 * row.Cells.Count(cell => Unit().IsMatch(cell)) >= row.Cells.Count(cell => cell.Length > 0);

    /// <summary>Anything in brackets, or an SI unit with its prefix, perhaps the first of a product or a quotient.</summary>
    [GeneratedRegex(
        @"^(\(.*\)|\[.*\]|-|%|°.?|a\.u\.|sec|min|h|deg.?|rad|dB.?|rpm|ppm|counts|[Vv]olts?|[Ss]econds?"
        + @"|[Dd]eg ?[CF]|minutes|hours|hrs?|days?|yrs?|years?|psi|atm|[Tt]orr|ft|inch(es)?|lbs?f?|met(er|re)s?|[Aa]mps?|TS|RN"
        + @"|(1/)?[pnuµμmckMG]?(s|m|g|A|K|V|W|J|N|F|H|T|S|C|L|l|M|Hz|Pa|eV|bar|mol|[Oo]hm|Ω)([/·*^²³].*)?)$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Unit();
}
