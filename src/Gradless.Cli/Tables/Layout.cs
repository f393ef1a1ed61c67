using System.Text.RegularExpressions;

namespace Gradless.Cli.Tables;

/// <summary>Where a sheet's table begins, below any title or notes, and what its columns are called.</summary>
/// <param name="FirstRow">The number of the first row of data.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="Header">The row of names, if there is one.</param>
/// <param name="Units">A row of units below it, if there is one.</param>
internal sealed partial record Layout(int FirstRow, int Width, Row? Header, Row? Units)
{
    /// <summary>How many rows decide the form of a file. Notes above the table must be well short of this.</summary>
    public const int RowsSampled = 1000;

    /// <summary>How many rows above the first full row of numbers may be the header, with units and the like between.</summary>
    private const int TallestHeading = 8;

    /// <summary>The columns that hold numbers.</summary>
    public int[] Numeric { get; init; } = [];

    /// <summary>What was guessed about the header.</summary>
    public string? Doubt { get; init; }

    /// <summary>The number of the header's row, or else of the first row of data.</summary>
    public int Start => Header?.Number ?? FirstRow;

    /// <summary>Each column's name with its unit.</summary>
    public IEnumerable<string> Headers => Enumerable.Range(0, Width).Select(index => (Header?[index] ?? "")
        + (Units?[index].Trim('(', ')', '[', ']', '-') is { Length: > 0 } unit ? $" ({unit})" : ""));

    /// <param name="sheet">The sheet.</param>
    /// <param name="rows">The first rows of a stretch of it.</param>
    /// <param name="start">The number of the line at which that begins.</param>
    /// <param name="query">The names that the header should have.</param>
    /// <returns>Null if the rows hold no numbers.</returns>
    public static Layout? Find(Sheet sheet, Row[] rows, int start, TableQuery query)
    {
        // Notes above the table may hold numbers too, so the later rows say what a row of data looks like.
        Row[] typical = [.. rows.Where(row => row.HasNumber)];
        typical = typical[Math.Max(typical.Length / 3, StartOfLongestBlock(typical))..];
        if (typical.Length == 0)
        {
            return null;
        }

        int width = typical.GroupBy(row => row.Width).MaxBy(same => (same.Count(), same.First().NumberCount, same.Key))!.Key;
        int[] numeric =
            [.. Enumerable.Range(0, width).Where(column => 2 * typical.Count(row => Cell.IsNumber(row[column])) >= typical.Length)];
        bool HasWords(Row row) => numeric.Length == 0 || (sheet.IsAligned && row.Width != width)
            ? !Array.TrueForAll(row.Cells, Cell.IsNumber)
            : !numeric.Any(column => Cell.IsNumber(row[column]));
        bool IsText(Row row) => HasWords(row) && !Array.TrueForAll(row.Cells, Cell.IsMissing);
        bool IsFull(Row row) => !IsText(row) && numeric.All(column => Cell.IsNumber(row[column]));

        // The data are sure to have begun at a full row that no header follows. Rows with gaps may stand between it and the header.
        int sure = Enumerable.Range(0, rows.Length).FirstOrDefault(
            i => IsFull(rows[i])
                && !(i + 1 < rows.Length && IsHeading(rows[i + 1], numeric) && !rows[..i].Any(row => IsHeading(row, numeric))),
            Array.FindIndex(rows, row => row.HasNumber));
        int first = Array.FindLastIndex(rows, sure, row => row.Number != rows[sure].Number && IsText(row)) + 1;
        Row[] above = [.. rows[..first].Where(row => !row.HasNumber || IsText(row)).Reverse()];
        if (sheet.IsAligned && above is [{ Cells: [[.., ':'], .. var labelled] }, ..] && labelled.Length == width)
        {
            // The names follow a label, as in "Data: y x".
            above[0] = above[0] with { Cells = labelled };
        }

        var (header, units) = FindHeader(above, sheet, width, numeric);

        // The row with the most of the wanted names is the header, whatever stands below it. Any other must have words over numbers.
        Row[] comments = [.. sheet.CommentsBetween(start - 1, rows[first].Number).Reverse()];
        bool CanHead(Row row) => (sheet.IsAligned ? width - row.Width is 0 or 1 : row.Width > 1 || width == 1)
            && (!row.HasNumber || numeric.Any(column => Cell.IsWord(row[column])) || query.Score(row.Cells) > 1);
        Row[] near = [.. rows[Math.Max(0, sure - TallestHeading)..(sure + 1)].Where(CanHead).Reverse()];
        int score = query.Score(header?.Cells ?? []);
        if (near.Concat(comments.Take(TallestHeading).Where(CanHead)).Where(row => query.Score(row.Cells) > score && 2 * row.Width > width)
            .Cast<Row?>().MaxBy(row => query.Score(row!.Value.Cells)) is { } named)
        {
            (header, units) = (named, rows.Cast<Row?>().FirstOrDefault(
                row => row!.Value.Number == named.Number + 1 && IsText(row.Value) && (!sheet.IsAligned || row.Value.Width == named.Width)));
        }
        else if (header is null)
        {
            // Where words may be a mere remark, they name the columns only if there is one for each.
            (header, units) = FindHeader([.. comments.TakeWhile(row => row.Width == width)], sheet, width, numeric);
            header ??= near.Cast<Row?>().FirstOrDefault(row => row!.Value is var found
                && (found.HasNumber ? found.Width == width && found.Number == rows[first].Number : found.Width == width - 1));
        }

        if (header is not { } names)
        {
            return new(rows[first].Number, typical.Max(row => row.Width), null, null) { Numeric = numeric };
        }

        // A row of data that is out of shape must not pass for a note. Dashes alone, right below the header, say that there are no units.
        Row[] below = [.. rows.Where(row => row.Number > (units ?? names).Number).SkipWhile(row => IsText(row) && !row.HasNumber)];
        if (below is [var dashes, _, ..] && dashes.Number == names.Number + 1 && dashes.Cells.All(cell => cell is "" or "-" or "--"))
        {
            (units, below) = (dashes, below[1..]);
        }

        var layout = new Layout(below is [var top, ..] ? top.Number : rows[^1].Number + 1, names.Cells.Length, names, units) { Numeric = numeric };
        return names.Cells.Length == width - 1 && sheet.Separator is not null && below.Length > 0
            ? layout.WithRowNames(sheet, [.. below.Where(row => row.Width == width)]) ?? (sheet.IsAligned
                ? new(layout.FirstRow, width, null, null) { Numeric = numeric }
                : layout)
            : layout;
    }

    /// <summary>A table whose rows need hold no numbers. Its header is the first row that is as wide as most, and has no number.</summary>
    /// <returns>Null if the sheet is empty.</returns>
    public static Layout? OfRecords(Sheet sheet, TableQuery query)
    {
        Row[] rows = [.. sheet.Rows.Take(RowsSampled)];
        int width = rows.Select(row => row.Width).DefaultIfEmpty().Max();
        int header = Array.FindIndex(rows, row => row.Width == width);
        var ofNumbers = Find(sheet, rows, 0, query);
        return header < 0 || rows[header].HasNumber || (ofNumbers?.Header?.Number == rows[header].Number && ofNumbers.Units is not null)
            ? ofNumbers
            : new(rows[header].Number + 1, width, rows[header], null);
    }

    /// <summary>
    /// R and pandas write a name before each row, and no header over those. Quotes, the header's indent or the names themselves show it.
    /// </summary>
    /// <returns>Null if it may as well be the last column that lacks a header.</returns>
    private Layout? WithRowNames(Sheet sheet, Row[] rows)
    {
        if (Header is not { } names || rows.Length == 0 || rows.DistinctBy(row => row[0]).Count() < rows.Length)
        {
            return null;
        }

        string header = sheet.Line(names.Number), line = sheet.Line(rows[0].Number);
        bool isShown = (line.StartsWith('"') && !line.EndsWith('"') && header.StartsWith('"')) || (line.StartsWith('"') && !Numeric.Contains(0))
            || (sheet.IsAligned && header.Length - header.TrimStart().Length >= line.Length - line.TrimStart().Length + rows[0][0].Length);

        // Between commas, 1,2,5 may also be 1 and 2.5.
        bool mayBe = rows.Length > 2 && (sheet.Separator != ',' || rows.Any(row => row.Cells.Any(cell => cell.Contains('.'))))
            && (rows.All(row => Cell.IsWord(row[0])) || (rows[0][0] is "0" or "1"
                && rows.Index().All(each => each.Item[0] == $"{each.Index + rows[0][0][0] - '0'}")));
        return !isShown && !mayBe ? null : this with
        {
            Width = Width + 1,
            Header = names with { Cells = ["", .. names.Cells] },
            Units = Units is { } units ? units with { Cells = ["", .. units.Cells] } : null,
            Doubt = isShown ? null : "the header has one name fewer than the rows have cells. The first cell is taken as the row's name.",
        };
    }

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

    /// <param name="above">The rows of text above the data, from the nearest upward.</param>
    /// <param name="sheet">Their sheet.</param>
    /// <param name="width">The usual number of cells in a row of data.</param>
    /// <param name="numeric">The columns that hold numbers.</param>
    private static (Row? Header, Row? Units) FindHeader(Row[] above, Sheet sheet, int width, int[] numeric)
    {
        // Origin writes a row of comments below the units, and a Campbell logger says there how each value was sampled.
        if (above is [var remarks, var symbols, var labels, ..] && labels.Number == remarks.Number - 2 && IsHeading(labels, numeric)
            && (!sheet.IsAligned || symbols.Width == width) && IsUnits(symbols) && !IsUnits(labels) && (!IsUnits(remarks) || remarks[0] == ""))
        {
            above = above[1..];
        }

        if (above is [var units, var names, ..] && names.Number == units.Number - 1 && IsUnits(units) && IsHeading(names, numeric)
            && (!sheet.IsAligned || names.Width == width))
        {
            return (names, units.Width == width || !sheet.IsAligned ? units : null);
        }

        // A title fills the first cell alone.
        bool IsHeader(Row row) => sheet.IsAligned ? row.Width == width : row.Width > 1 || width == 1;
        return (above.Take(2).Where(IsHeader).Cast<Row?>().FirstOrDefault(), null);
    }

    /// <summary>Whether the row has words over the columns of numbers. That of an index may have none.</summary>
    private static bool IsHeading(Row row, int[] numeric) =>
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
