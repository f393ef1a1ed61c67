namespace Gradless.Cli.Tables;

/// <summary>A stretch of a sheet with one table in it, and with the title and the footer of that table.</summary>
/// <param name="Layout">Where its data begin, and what its columns are called.</param>
/// <param name="End">The number of the first row beyond it.</param>
/// <param name="RowCount">How many of its rows have numbers, from the first row of data on.</param>
internal sealed record Section(Layout Layout, int End, int RowCount)
{
    /// <summary>How many rows above a header can be its title.</summary>
    private const int LongestTitle = 20;

    /// <summary>Cuts a sheet wherever a header stands between rows of numbers. Stretches with no numbers are dropped.</summary>
    public static List<Section> Of(Sheet sheet, TableQuery query)
    {
        List<Section> sections = [];

        // The first rows of the present section; and its latest rows, which may yet turn out to be the next one's title.
        List<Row> head = [], recent = [];
        int count = 0, start = 0;
        Row? last = null;

        void Close(int end)
        {
            Row[] rows = [.. head.Where(row => row.Number < end)];
            if (LayoutSearch.Find(sheet, rows, start, query) is { } layout)
            {
                int others = rows.Count(row => row.Number < layout.FirstRow && row.HasNumber)
                    + recent.Count(row => row.Number >= end && row.HasNumber);
                sections.Add(new(layout, end, count - others));
            }
        }

        foreach (var row in sheet.Rows)
        {
            bool hasNumber = row.HasNumber;
            if (hasNumber && last is { } previous && row.Number > previous.Number + 1
                && FindHeader(sheet, query, head, recent, previous, row) is { } header)
            {
                int cut = StartOfTitle(head, recent, header);
                Close(cut);
                head = recent.FindAll(each => each.Number >= cut);
                (start, count) = (cut, head.Count(each => each.HasNumber));
                recent = [.. head];
            }

            if (head.Count < Layout.RowsSampled)
            {
                head.Add(row);
            }

            recent.Add(row);
            recent.RemoveRange(0, recent.Count > 4 * LongestTitle ? recent.Count - LongestTitle : 0);
            (count, last) = hasNumber ? (count + 1, row) : (count, last);
        }

        Close(int.MaxValue);
        return sections;
    }

    /// <summary>The line of a header between two rows of numbers, if there is one. Words in a column of numbers are not enough.</summary>
    private static int? FindHeader(Sheet sheet, TableQuery query, List<Row> head, List<Row> recent, Row previous, Row next)
    {
        Row[] between = [.. recent.Where(row => row.Number > previous.Number)];
        Row[] comments = sheet.CommentsBetween(previous.Number, next.Number);
        bool hasGap = next.Number - previous.Number - 1 > between.Length + comments.Length;
        int numbers = next.NumberCount;
        bool Heads(Row row) => !Cell.IsNumber(row[0]) && row.WordCount + (sheet.IsAligned || row[0] == "" ? 1 : 0) >= numbers
            && Math.Abs(row.Width - next.Width) <= (sheet.IsAligned ? 1 : row.Width);
        bool Repeats(Row row) => head.TakeWhile(each => !each.HasNumber).Any(each => each.Cells.AsSpan().SequenceEqual(row.Cells));
        bool IsNew(Row row) => row.Width > 1 && (next.Width != previous.Width || (hasGap && Math.Abs(row.Width - next.Width) <= 1));

        // A header may have numbers among its names, and then only the names tell it from data.
        return between.Where(row => Heads(row) && (Repeats(row) || IsNew(row) || query.Score(row.Cells) >= Math.Min(2, row.Width)))
            .Concat(comments.Where(row => row.Width == next.Width && !row.HasNumber && head[0].HasNumber
                && (IsNew(row) || query.Score(row.Cells) > 0)))
            .Concat(query.Score(next.Cells) > 1 ? [next] : []).Min(row => (int?)row.Number);
    }

    /// <summary>A title with a number in it, such as "Run 2", follows a blank line and has fewer numbers than the data.</summary>
    private static int StartOfTitle(List<Row> head, List<Row> recent, int header)
    {
        int most = head.Take(LongestTitle).Concat(recent).Max(row => row.NumberCount), cut = header;
        int last = recent.FindLastIndex(row => row.Number < header);
        for (int i = last; i > 0 && Cell.IsWord(recent[i][0]) && recent[i].NumberCount < most; i--)
        {
            cut = !recent[i].HasNumber || recent[i].Number > recent[i - 1].Number + 1 ? recent[i].Number : cut;
        }

        return cut;
    }
}
