using Gradless.Cli.Text;

namespace Gradless.Cli.Tables;

/// <summary>Tells the rows of data in a table from the remarks, totals and footers among them, and checks each row's length.</summary>
internal sealed class Body
{
    /// <summary>The most rows below a blank line that can be a summary of those above it.</summary>
    public const int LongestSummary = 6;

    private const string Footer = "a footer", Remark = "a remark", Summary = "a total or a statistic";

    private readonly Sheet sheet;
    private readonly Layout layout;
    private readonly TableQuery query;
    private readonly string shownAs;
    private readonly SummaryLabels labels;
    private readonly List<string> warnings;
    private readonly List<int> remarks = [], summaries = [], suspects = [];

    public Body(TableChoice table, TableQuery query, string shownAs, List<string> warnings)
    {
        (sheet, layout, this.query, this.shownAs, this.warnings) = (table.Sheet, table.Layout, query, shownAs, warnings);
        Marks = new(layout.Width, sheet.Separator, mayGroup: !query.IsPrinted);
        labels = new([.. sheet.Rows.SkipWhile(row => row.Number < layout.FirstRow).Take(Layout.RowsSampled)
            .TakeWhile(row => row.Number < table.Sections[^1].End)]);
        using var rows = sheet.Rows.GetEnumerator();
        bool hasRow = rows.MoveNext();
        IEnumerable<Row> RowsOf(Section section)
        {
            for (; hasRow && rows.Current.Number < section.End; hasRow = rows.MoveNext())
            {
                if (rows.Current.Number >= section.Layout.FirstRow)
                {
                    yield return rows.Current;
                }
            }
        }

        Array.ForEach(table.Sections, section => Scan(RowsOf(section)));
        Warn(remarks, "seems to be a remark, and is left out", "seem to be remarks, and are left out");
        Warn(summaries, $"seems to be {Summary}, and is left out", "seem to be totals or statistics, and are left out");
        Warn(suspects, $"may be {Summary}, but is read as data", "may be totals or statistics, but are read as data");
    }

    /// <summary>The numbers of the rows of data, in order.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>Why each other row below the header is left out, by its number.</summary>
    public Dictionary<int, string> Reasons { get; } = [];

    public DecimalMarkEvidence Marks { get; }

    private bool IsStatistic(Row row) => labels.Of(row) is not null;

    private bool IsSureStatistic(Row row) => labels.Of(row) is { } label && SummaryLabels.IsSure(label);

    /// <summary>Whether a word stands first where the other rows have a number, as in "Slope, 2.1" below a table.</summary>
    private bool HasLabelForNumber(Row row) =>
        layout.Numeric is [0, ..] && row[0] is [var first, ..] && char.IsLetter(first) && Cell.IsWord(row[0]);

    private void Warn(List<int> rows, string ofOne, string ofSeveral) =>
        warnings.AddRange(rows.Count == 0 ? [] : [$"In {shownAs}, {Omission.Rows(rows)} {(rows.Count == 1 ? ofOne : ofSeveral)}."]);

    private void Scan(IEnumerable<Row> rows)
    {
        int first = Rows.Count;
        var totals = new Totals(Array.FindAll(layout.Numeric, column => column < layout.Width));

        // What looks like a footer is data after all, if data follow it.
        List<Row> held = [];
        void Accept(Row row)
        {
            Rows.Add(Fits(row) ? row.Number : throw Misfit(row));
            Marks.Add(row);
            totals.Add(row);
        }

        int previous = 0;
        foreach (var row in rows)
        {
            if (row.Number > previous + 1 && row.Number > previous + 1 + sheet.CommentsBetween(previous, row.Number).Length)
            {
                totals.AddGap();
            }

            previous = row.Number;
            if (layout.Header is { } header && row.Cells.AsSpan().SequenceEqual(header.Cells))
            {
                Reasons[row.Number] = "the header again";
            }
            else if (sheet.Separator is null && Array.FindIndex(row.Cells, cell => cell.Length > 0) >= layout.Width)
            {
                Reasons[row.Number] = "beside the table";
            }
            else if (!query.IsRecords
                && (IsStatistic(row) || IsRemark(row) || HasLabelForNumber(row) || (!Fits(row) && Cell.IsWord(row[0]))))
            {
                held.Add(row);
                if (IsSureStatistic(row))
                {
                    totals.AddSummary();
                }
            }
            else
            {
                Settle(held, isAtTop: Rows.Count == first).ForEach(Accept);
                Accept(row);
            }
        }

        SettleFooter(held, hasData: Rows.Count > first).ForEach(Accept);
        if (!query.IsRecords)
        {
            var (sure, possible) = totals.Find(Marks);
            Rows.RemoveRange(Rows.Count - sure.Length, sure.Length);
            Array.ForEach(sure, row => LeaveOut(row, Summary, summaries));
            suspects.AddRange(possible.Except(suspects).ToArray());
        }
    }

    /// <summary>Sorts out rows that have data below them. Returns those that are data.</summary>
    private List<Row> Settle(List<Row> held, bool isAtTop)
    {
        bool isSummary = held.Exists(IsSureStatistic);
        List<Row> data = [];
        foreach (var row in held)
        {
            if (IsStatistic(row) && (isSummary || !Fits(row)))
            {
                LeaveOut(row.Number, Summary, summaries);
            }
            else if (IsRemark(row) && !IsNameAlone(row))
            {
                LeaveOut(row.Number, Remark, remarks);
            }
            else
            {
                data.Add(row);
                suspects.AddRange(isAtTop && IsStatistic(row) ? [row.Number] : []);
            }
        }

        held.Clear();
        return data;
    }

    private List<Row> SettleFooter(List<Row> held, bool hasData)
    {
        int start = held.FindIndex(row => !IsStatistic(row)) is >= 0 and int found ? found : held.Count;
        var footer = held[start..];
        if (!hasData && footer.Find(row => !Fits(row) && !IsRemark(row)) is { Cells: not null } misfit)
        {
            throw Misfit(misfit);
        }

        footer.ForEach(row => Reasons[row.Number] = Footer);
        if (footer.Exists(row => row.HasNumber))
        {
            warnings.Add($"From row {footer[0].Number} on, {shownAs} seems to hold a total or a footer, which is left out.");
        }

        var statistics = held[..start];
        if (hasData && statistics.Exists(row => IsSureStatistic(row) || HasLabelForNumber(row) || !Fits(row)))
        {
            statistics.ForEach(row => Reasons[row.Number] = Summary);
            warnings.Add($"From row {statistics[0].Number} on, {shownAs} seems to hold totals or statistics, which are left out: "
                + $"{Wording.List(statistics.Select(row => Wording.Quote(labels.Of(row)!)))}.");
            return [];
        }

        suspects.AddRange(statistics.Select(row => row.Number));
        return statistics;
    }

    private void LeaveOut(int row, string reason, List<int> list)
    {
        Reasons[row] = reason;
        list.Add(row);
    }

    private bool Fits(Row row) => sheet.IsAligned ? row.Width == layout.Width : row.Width <= layout.Width || sheet.Separator is null;

    /// <summary>Whether it is a line of prose, rather than a row with a bad cell.</summary>
    private bool IsRemark(Row row) => Cell.IsWord(row[0]) && (sheet.IsAligned
        ? 2 * row.NumberCount < row.Width && row.NumberCount < layout.Numeric.Length
            && (row.Width != layout.Width || (layout.Numeric is [0, ..] && (row.Width > 2 || row[0].EndsWith(':'))))
        : row.Width != layout.Width && !row.HasNumber);

    /// <summary>Whether it is a row that has its name, but no numbers yet. It counts, since a program may give a value for it.</summary>
    private bool IsNameAlone(Row row) => !sheet.IsAligned && layout.Numeric is not [0, ..] && Fits(row)
        && (row.Width > 1 || !row[0].Contains(' '));

    private InputException Misfit(Row row) => new(
        $"{shownAs}, row {row.Number}: there {(row.Width == 1 ? "is" : "are")} {Numbers.Count(row.Width, "cell")}, "
        + $"but the table has {Numbers.Count(layout.Width, "column")}." + sheet.Separator switch
        {
            ' ' => " Where spaces separate the columns, write NA for a missing cell, and put text with spaces in quotes.",
            ',' => " If the numbers have decimal commas, separate the cells with semicolons.",
            _ => "",
        });
}
