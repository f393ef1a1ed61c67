using Gradless.Cli.Text;

namespace Gradless.Cli.Tables;

/// <summary>A table as people and programs save them: delimited text, aligned columns or an Excel workbook.</summary>
internal sealed class Table
{
    private readonly TableChoice choice;
    private readonly TableQuery query;
    private readonly Body body;
    private readonly List<string> warnings = [];

    /// <summary>All columns of dates count from one instant, so that their differences are right.</summary>
    private DateTime? origin;

    private Table(Sheet[] sheets, string shownAs, TableQuery query)
    {
        (ShownAs, this.query) = (shownAs, query);
        var none = new InputException(
            $"{(query.Sheet is null ? shownAs : $"The sheet {Wording.Quote(query.Sheet)} of {shownAs}")} "
            + (query.IsRecords ? "is empty." : "has no rows of numbers.")
            + string.Concat(sheets.FirstOrDefault()?.Warnings.Select(warning => " " + warning) ?? []));
        choice = TableChoice.Best(sheets, query, shownAs, warnings) ?? throw none;
        Columns = [.. Layout.Headers.Select((header, index) => new Column(this, index, header))];
        warnings.AddRange([.. Sheet.Warnings, .. Layout.Doubt is { } doubt ? [$"In {shownAs}, {doubt}"] : Array.Empty<string>()]);
        body = new(choice, query, shownAs, warnings);
        if (RowCount == 0 && !query.IsRecords)
        {
            throw none;
        }

        RequireNoRecordsAbove();
        WarnOfRows(Sheet.HiddenRows.Where(IsData), "is hidden, but is read", "are hidden, but are read");
        WarnOfRows(
            Sheet.MarkedRows.Count(IsData) < RowCount ? Sheet.MarkedRows.Where(IsData) : [],
            "begins like a comment, but is read as data",
            "begin like comments, but are read as data");
        WarnOfRows(
            Sheet.CommentsBetween(Layout.Header?.Number ?? Layout.FirstRow, choice.Sections[^1].End)
                .Where(row => row.Width == Layout.Width && Layout.Numeric.All(column => Cell.IsNumber(row[column])))
                .Select(row => row.Number),
            "looks like data, but is left out as a comment",
            "look like data, but are left out as comments");
    }

    /// <summary>The file's name in messages.</summary>
    public string ShownAs { get; }

    /// <summary>The name of a workbook's sheet; null for a text file.</summary>
    public string? SheetName => Sheet.Name;

    public IReadOnlyList<Column> Columns { get; }

    public int RowCount => body.Rows.Count;

    /// <summary>What was guessed, or was left unread and might have been meant as data. Reading a column's numbers may add one.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>How the file is written. Null for a workbook.</summary>
    public TableForm? Form => Sheet is { Separator: { } separator, Encoding: { } encoding }
        ? new(separator, body.Marks.Usual == DecimalMarks.Comma ? ',' : '.', encoding, Sheet.NewLine)
        : null;

    /// <summary>The tables that are used with it, whose dates count from the same instant.</summary>
    public IReadOnlyList<Table> Peers { get; set; } = [];

    private Sheet Sheet => choice.Sheet;

    private Layout Layout => choice.Layout;

    /// <exception cref="InputException">The file cannot be read, or holds no table.</exception>
    public static Table Read(string path, string shownAs, TableQuery? query = null) =>
        Parse(TextFiles.ReadBytes(path, "table"), shownAs, query);

    /// <summary>
    /// Reads a list of things, such as parts or load cases. It has a header, and every row below that counts, whatever it is called.
    /// It may have no numbers, and no rows.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read, or is empty.</exception>
    public static Table ReadRecords(string path, string shownAs) => Read(path, shownAs, new() { IsRecords = true });

    /// <exception cref="InputException">The content is no table.</exception>
    public static Table Parse(byte[] content, string shownAs, TableQuery? query = null) => new(
        Workbook.IsOne(content) ? Workbook.Read(content, shownAs, query?.Sheet)
            : query?.Sheet is null ? [TextSheet.Read(content, shownAs)]
            : throw new InputException($"{shownAs} is text, so it has no sheet {Wording.Quote(query.Sheet)}. Only a workbook has sheets."),
        shownAs,
        query ?? new());

    /// <summary>The column that answers to a name, or null. The unit, and then letter case and punctuation, may be left out.</summary>
    /// <exception cref="InputException">Two columns answer equally well.</exception>
    public Column? Find(string name) => Closest(name) switch
    {
        [var one, var other, ..] => throw new InputException(
            $"In {ShownAs}, {Wording.Quote(name)} could be column {one.Index + 1} ({Wording.Quote(one.Header)}) "
            + $"or column {other.Index + 1} ({Wording.Quote(other.Header)}). Write {one.FormulaName} or {other.FormulaName}."),
        var found => found.FirstOrDefault(),
    };

    /// <summary>The columns that answer best to a name.</summary>
    public Column[] Closest(string name) =>
        Columns.GroupBy(column => column.Heading.Match(name)).Where(same => same.Key != NameMatch.None).MinBy(same => same.Key)?.ToArray()
        ?? [.. Columns.Where(column => column.PlaceName == name)];

    /// <summary>A sentence that lists the columns, for a message about one that is not there.</summary>
    public string Describe() => Layout.Header is null
        ? $"{ShownAs} has {Numbers.Count(Columns.Count, "column")}, and no row above them with a name for each."
        : $"The columns of {ShownAs} are {Wording.List(Layout.Headers.Where(header => header.Length > 0).Select(Wording.Quote))}.";

    /// <summary>The number by which an editor or a spreadsheet knows a row of data.</summary>
    public int NumberOf(int row) => body.Rows[row];

    /// <summary>Where a row of data is, or a cell of it, to begin a message.</summary>
    public string Place(int row, Column? column = null) => $"{ShownAs}, row {NumberOf(row)}" + (column is null ? "" : $", {Named(column)}");

    /// <summary>Every line that is not blank, the header or a row that is used, in order.</summary>
    /// <param name="whyUnused">Why a row of data is not used, by its index; or null if it is.</param>
    public IEnumerable<Omission> LeftOut(Func<int, string?> whyUnused)
    {
        var headers = choice.Sections.SelectMany(each => new[] { each.Layout.Header?.Number, each.Layout.Units?.Number }).ToHashSet();
        string? ReasonFor(Row row) => body.Rows.BinarySearch(row.Number) is >= 0 and int index ? whyUnused(index)
            : body.Reasons.GetValueOrDefault(row.Number) ?? (headers.Contains(row.Number) ? "the header again"
                : row.Number < Layout.Start ? "above the table"
                : row.Number < Layout.FirstRow ? "part of the heading"
                : "outside the table");
        string gap = Sheet.Separator is ' ' or '\t' or null ? "  " : $"{Sheet.Separator}";
        return Sheet.Rows.Select(row => (Row: row, Reason: ReasonFor(row)))
            .Concat(Sheet.Comments.Select(row => (Row: row, Reason: (string?)"a comment")))
            .Where(each => each.Reason is not null && each.Row.Number != Layout.Header?.Number && each.Row.Number != Layout.Units?.Number)
            .Select(each => new Omission(each.Row.Number, each.Reason!, string.Join(gap, each.Row.Cells[..each.Row.Width])))
            .OrderBy(each => each.Line);
    }

    /// <summary>Reads a column's cells. <see cref="Column.Numbers"/> keeps them.</summary>
    public double[] ReadNumbers(Column column)
    {
        string first = FirstCell(column);
        if (Times.IsTime(first))
        {
            return Times.IsDate(first) ? ReadDays(column) : ReadSeconds(column);
        }

        // 3% is 0.03, so a plain 4 among percentages is either 4 or 0.04.
        double[] numbers = new double[RowCount];
        var (percentage, plain) = (-1, -1);
        foreach (var (row, cell) in Cells(column).Index())
        {
            numbers[row] = ReadNumber(cell, row, column);
            (percentage, plain) = cell.EndsWith('%') ? (row, plain) : (percentage, numbers[row] is 0 or double.NaN ? plain : row);
        }

        if (percentage >= 0 && plain >= 0)
        {
            throw Refusal(plain, column, $"has no % sign, but row {NumberOf(percentage)} has one. Write all of the column in one way.");
        }

        column.Meaning = percentage >= 0 || Sheet.PercentColumns.Contains(column.Index) ? "as fractions: 1% is 0.01" : null;
        if (body.Marks.Guess(column.Index) is { } guess)
        {
            warnings.Add($"In {ShownAs}, {Named(column)}, {Wording.Quote(guess)} is read with a decimal point, and not as thousands.");
        }

        return numbers;
    }

    /// <summary>A date as the columns of dates count it; or null if the text is no date, or no such column is named.</summary>
    public double? DayOf(string text) => Times.IsDate(text) && (origin ??= Origin()) is { } start
        ? (new Times([text], (_, objection) => new($"{Wording.Quote(text)} {objection}")).ReadDates()[0] - start)?.TotalDays
        : null;

    public string[] ReadTexts(Column column) => [.. Sheet.Name is null ? Cells(column) : Cells(column).Select(Workbook.AsShown)];

    public double ReadNumber(string cell, int row, Column column) => Cell.IsMissing(cell) ? double.NaN
        : body.Marks.TryRead(cell, column.Index, out double number) ? number
        : throw Refusal(row, column, DecimalMarkEvidence.Objection(cell));

    private static string Named(Column column) => $"column {(column.Header.Length == 0 ? column.Index + 1 : Wording.Quote(column.Header))}";

    private bool IsData(int number) => body.Rows.BinarySearch(number) >= 0;

    /// <summary>Every record counts, so none may be lost because a later block of them has a wider header.</summary>
    private void RequireNoRecordsAbove()
    {
        Row[] above = [.. Sheet.Rows.TakeWhile(row => query.IsRecords && row.Number < Layout.Start).Where(row => row.Width > 1)];
        if (above.Zip(above.Skip(1)).Any(pair => pair.Second.Number == pair.First.Number + 1 && pair.Second.Width == pair.First.Width
            && !pair.First.HasNumber && pair.Second.HasNumber))
        {
            throw new InputException(
                $"{ShownAs} has a table above the one whose header is row {Layout.Start}. Put all rows under one header.");
        }
    }

    private void WarnOfRows(IEnumerable<int> numbers, string ofOne, string ofSeveral) => warnings.AddRange(
        numbers.ToArray() is [_, ..] rows ? [$"In {ShownAs}, {Omission.Rows(rows)} {(rows.Length == 1 ? ofOne : ofSeveral)}."] : []);

    private IEnumerable<string> Cells(Column column)
    {
        int next = 0;
        foreach (var row in Sheet.Rows.TakeWhile(_ => next < RowCount).Where(row => row.Number == NumberOf(next)))
        {
            next++;
            yield return row[column.Index];
        }
    }

    private string FirstCell(Column column) => Cells(column).FirstOrDefault(cell => !Cell.IsMissing(cell), "");

    private InputException Refusal(int row, Column column, string objection) =>
        new($"{Place(row, column)}: {Wording.Quote(column.Texts()[row])} {objection}");

    private Times TimesOf(Column column) => new(column.Texts(), (row, objection) => Refusal(row, column, objection));

    /// <summary>The earliest date in the columns that the equation names, or else in those that anything names.</summary>
    private DateTime? Origin()
    {
        DateTime? Earliest(IEnumerable<string> names) => Peers.Prepend(this).Distinct()
            .SelectMany(table => names.SelectMany(table.Closest).Distinct().Where(column => Times.IsDate(table.FirstCell(column)))
                .SelectMany(column => table.TimesOf(column).ReadDates()))
            .Min();

        return Earliest(query.Leading) ?? Earliest(query.Names);
    }

    private double[] ReadDays(Column column)
    {
        var dates = TimesOf(column).ReadDates();
        var start = origin ??= Origin() ?? dates.Min()!.Value;
        column.Meaning = $"in days since {Times.Describe(start)}";
        return [.. dates.Select(date => (date - start)?.TotalDays ?? double.NaN)];
    }

    private double[] ReadSeconds(Column column)
    {
        column.Meaning = "in seconds since 00:00:00";
        return TimesOf(column).ReadClock(column.Header, doubt => warnings.Add($"In {ShownAs}, {Named(column)}, {doubt}"));
    }
}
