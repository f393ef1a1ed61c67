using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tables;

/// <summary>A table of numbers as people and programs save them: delimited text, aligned columns or an Excel workbook.</summary>
internal sealed partial class Table
{
    private readonly Sheet sheet;
    private readonly Layout layout;
    private readonly List<int> rowNumbers = [];
    private readonly List<string> warnings = [];
    private readonly DecimalMarkEvidence marks;
    private readonly bool isRecords;

    private Table(Sheet sheet, string shownAs, bool isRecords)
    {
        this.isRecords = isRecords;
        this.sheet = sheet;
        ShownAs = shownAs;
        layout = (isRecords ? Layout.OfRecords(sheet) : Layout.Find(sheet))
            ?? throw new InputException(isRecords ? $"{shownAs} is empty." : $"{shownAs} has no rows of numbers.");
        marks = new(layout.Width, sheet.Separator);
        Columns = [.. Enumerable.Range(0, layout.Width).Select(index => new Column(this, index, HeaderOf(index)))];
        warnings.AddRange(sheet.Warning is { } warning ? [warning] : []);
        Scan();
    }

    /// <summary>The file's name in messages.</summary>
    public string ShownAs { get; }

    public IReadOnlyList<Column> Columns { get; }

    public int RowCount => rowNumbers.Count;

    /// <summary>What was left unread, and might have been meant as data.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>How the file is written. Null for a workbook.</summary>
    public TableForm? Form => sheet is { Separator: { } separator, Encoding: { } encoding }
        ? new(separator, marks.Usual == DecimalMarks.Comma ? ',' : '.', encoding, sheet.NewLine)
        : null;

    private IEnumerable<Row> DataRows => sheet.Rows.Where(row =>
        row.Number >= layout.FirstRow && !(layout.Header is { } header && row.Cells.AsSpan().SequenceEqual(header.Cells)));

    /// <exception cref="InputException">The file cannot be read, or holds no table.</exception>
    public static Table Read(string path, string shownAs) => Parse(TextFiles.ReadBytes(path, "table"), shownAs);

    /// <summary>
    /// Reads a list of things, such as parts or load cases. It has a header, and every row below that counts, whatever it is called.
    /// It may have no numbers, and no rows.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read, or is empty.</exception>
    public static Table ReadRecords(string path, string shownAs) => Parse(TextFiles.ReadBytes(path, "table"), shownAs, isRecords: true);

    /// <exception cref="InputException">The content is no table.</exception>
    public static Table Parse(byte[] content, string shownAs, bool isRecords = false) =>
        new(Workbook.IsOne(content) ? Workbook.Read(content, shownAs) : TextSheet.Read(content, shownAs), shownAs, isRecords);

    /// <summary>The column that answers to a name, or null. The unit, and then letter case and punctuation, may be left out.</summary>
    /// <exception cref="InputException">Two columns answer equally well.</exception>
    public Column? Find(string name)
    {
        static bool Alike(string a, string b) =>
            Letters(a) is { Length: > 0 } letters && letters.Equals(Letters(b), StringComparison.OrdinalIgnoreCase);

        Func<Column, bool>[] matches =
        [
            column => column.Header == name,
            column => column.Name == name,
            column => Alike(column.Name, name),
            column => Alike(column.Header, name),
        ];
        return matches.Select(match => Columns.Where(match).ToArray()).FirstOrDefault(found => found.Length > 0) switch
        {
            [var one, var other, ..] => throw new InputException(
                $"In {ShownAs}, {Wording.Quote(name)} could be column {one.Index + 1} ({Wording.Quote(one.Header)}) "
                + $"or column {other.Index + 1} ({Wording.Quote(other.Header)}). Give them names that differ."),
            var found => found?[0],
        };
    }

    /// <summary>A sentence that lists the columns, for a message about one that is not there.</summary>
    public string Describe() => layout.Header is null
        ? $"{ShownAs} has {Numbers.Count(Columns.Count, "column")}, and no row above them with a name for each."
        : $"The columns of {ShownAs} are {Wording.List(Headers().Select(Wording.Quote))}.";

    /// <summary>The number by which an editor or a spreadsheet knows a row of data.</summary>
    public int NumberOf(int row) => rowNumbers[row];

    /// <summary>Where a row of data is, or a cell of it, to begin a message.</summary>
    public string Place(int row, Column? column = null) => $"{ShownAs}, row {rowNumbers[row]}" + column switch
    {
        null => "",
        { Header: "" } => $", column {column.Index + 1}",
        _ => $", column {Wording.Quote(column.Header)}",
    };

    /// <summary>Reads a column's cells. <see cref="Column.Numbers"/> keeps them.</summary>
    public double[] ReadNumbers(Column column) => [.. DataRows.Take(RowCount).Select((row, i) => ReadNumber(row[column.Index], i, column))];

    public string[] ReadTexts(Column column) => [.. DataRows.Take(RowCount).Select(row => row[column.Index])];

    public double ReadNumber(string cell, int row, Column column) => Cell.IsMissing(cell) ? double.NaN
        : marks.TryRead(cell, column.Index, out double number) ? number
        : throw new InputException($"{Place(row, column)}: {Wording.Quote(cell)} {DecimalMarkEvidence.Objection(cell)}");

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit));

    private IEnumerable<string> Headers() => Columns.Select(column => column.Header).Where(header => header.Length > 0);

    private string HeaderOf(int index) => (layout.Header?[index] ?? "")
        + (layout.Units?[index].Trim('(', ')', '[', ']', '-') is { Length: > 0 } unit ? $" ({unit})" : "");

    /// <summary>Finds where the data end, checks the length of every row, and notes the decimal marks.</summary>
    private void Scan()
    {
        InputException? misfit = null;
        List<Row> below = [];
        foreach (var row in DataRows)
        {
            bool fits = sheet.IsAligned ? row.Width == layout.Width : row.Width <= layout.Width || sheet.Separator is null;
            misfit ??= fits ? null : Misfit(row);
            marks.Add(row);
            below.Add(row);

            // What looks like a footer is data after all, if data follow it.
            if (isRecords || !MayBeFooter(row, fits))
            {
                rowNumbers.AddRange(misfit is null ? below.Select(each => each.Number) : throw misfit);
                below.Clear();
            }
        }

        if (RowCount == 0 && !isRecords)
        {
            throw misfit ?? new InputException($"{ShownAs} has no rows of numbers.");
        }

        if (below.Exists(row => row.HasNumber))
        {
            warnings.Add($"From row {below[0].Number} on, {ShownAs} seems to hold a total or a footer, which is left out.");
        }
    }

    private bool MayBeFooter(Row row, bool fits) => fits
        ? (row.Width < layout.Width && !row.HasNumber && !Array.TrueForAll(row.Cells, Cell.IsMissing))
            || Total().IsMatch(Array.Find(row.Cells, cell => cell.Length > 0)!)
        : !Cell.IsNumber(row[0]);

    private InputException Misfit(Row row) => new(
        $"{ShownAs}, row {row.Number}: there {(row.Width == 1 ? "is" : "are")} {Numbers.Count(row.Width, "cell")}, "
        + $"but the table has {Numbers.Count(layout.Width, "column")}." + sheet.Separator switch
        {
            ' ' => " Where spaces separate the columns, write NA for a missing cell, and put text with spaces in quotes.",
            ',' => " If the numbers have decimal commas, separate the cells with semicolons.",
            _ => "",
        });

    [GeneratedRegex(@"^((grand )?totals?|sum|summe|mean|average):?$", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Total();
}
