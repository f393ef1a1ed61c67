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

    /// <returns>Null if the sheet holds no numbers.</returns>
    public static Layout? Find(Sheet sheet)
    {
        Row[] rows = [.. sheet.Rows.Take(RowsSampled)];

        // Notes above the table may hold numbers too, so the later rows say what a row of data looks like.
        Row[] typical = [.. rows.Where(row => row.HasNumber)];
        typical = typical[Math.Max(typical.Length / 3, StartOfLongestBlock(typical))..];
        if (typical.Length == 0)
        {
            return null;
        }

        int width = typical.CountBy(row => row.Width).MaxBy(each => (each.Value, each.Key)).Key;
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
        if (header is { } found)
        {
            // A row of data that is out of shape must not pass for a note.
            int below = Array.FindIndex(rows, 0, first, row => row.Number > (units ?? found).Number && row.HasNumber);
            first = below >= 0 ? below : first;
        }
        else
        {
            // Where words may be a mere remark, they name the columns only if there is one for each.
            Row[] comments = [.. sheet.Comments.TakeWhile(row => row.Number < rows[first].Number).Reverse()];
            (header, units) = FindHeader([.. comments.TakeWhile(row => row.Width == width)], sheet, width, numeric);
        }

        return new(rows[first].Number, header is { } names ? names.Cells.Length : typical.Max(row => row.Width), header, units);
    }

    /// <summary>A table whose rows need hold no numbers. Its header is the first row that is as wide as any, and has no number.</summary>
    /// <returns>Null if the sheet is empty.</returns>
    public static Layout? OfRecords(Sheet sheet)
    {
        Row[] rows = [.. sheet.Rows.Take(RowsSampled)];
        int width = rows.Select(row => row.Width).DefaultIfEmpty().Max();
        int header = Array.FindIndex(rows, row => row.Width == width);
        return Find(sheet) is { Units: not null } withUnits ? withUnits
            : header < 0 || rows[header].HasNumber ? Find(sheet)
            : new(rows[header].Number + 1, width, rows[header], null);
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
        // Origin writes a row of comments below the units.
        if (above is [var remarks, var symbols, var labels, ..] && labels.Number == remarks.Number - 2 && IsHeading(labels, numeric)
            && symbols.Width == width && symbols.Cells[..width].All(Unit().IsMatch))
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
        + @"|(1/)?[pnuµμmckMG]?(s|m|g|A|K|V|W|J|N|F|H|T|S|C|L|l|M|Hz|Pa|eV|bar|mol|[Oo]hm|Ω)([/·*^²³].*)?)$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Unit();
}
