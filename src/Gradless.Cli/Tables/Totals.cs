namespace Gradless.Cli.Tables;

/// <summary>Recognises a total or a mean that has no label, by its arithmetic and by the blank line above it.</summary>
/// <param name="numeric">The columns that hold numbers.</param>
internal sealed class Totals(int[] numeric)
{
    /// <summary>A longer table is not added up. A blank line above its last rows still earns a warning.</summary>
    private const int MostRows = 5000;

    /// <summary>With fewer rows, a sum is too likely by chance: 1, 2, 3.</summary>
    private const int FewestRows = 3;

    /// <summary>A total may be rounded, or be of unrounded cells.</summary>
    private const double Tolerance = 2e-3;

    private readonly List<Row> rows = [];
    private int gaps;
    private bool isAfterGap;

    /// <summary>The rows below the last blank line, as far as they could be a summary.</summary>
    private List<int>? tail;

    /// <summary>Where the first labelled summary stands: how many rows are above it, and whether a blank line sets it apart.</summary>
    private (int Above, bool IsApart)? labelled;

    /// <summary>Whether data go on below a later blank line or summary, so that the first summary was not the table's end.</summary>
    private bool hasParts;

    /// <summary>Notes a blank line.</summary>
    public void AddGap() => (isAfterGap, hasParts) = (rows.Count > 0, hasParts || rows.Count > labelled?.Above);

    /// <summary>Notes a row that its label shows to be a summary.</summary>
    public void AddSummary() => (labelled, hasParts) = (labelled ?? (rows.Count, isAfterGap), hasParts || rows.Count > labelled?.Above);

    public void Add(Row row)
    {
        (gaps, tail) = isAfterGap ? (gaps + 1, []) : (gaps, tail?.Count < Body.LongestSummary ? tail : null);
        tail?.Add(row.Number);
        isAfterGap = false;
        if (rows.Count <= MostRows)
        {
            rows.Add(row);
        }
    }

    /// <returns>The last rows if they surely are a summary, and rows that may be one.</returns>
    public (int[] Sure, int[] Possible) Find(DecimalMarkEvidence marks)
    {
        bool isWhole = rows.Count <= MostRows;
        double[][] columns = isWhole
            ? [.. numeric.Select(column => rows.Select(row => marks.TryRead(row[column], column, out double x) ? x : double.NaN).ToArray())]
            : [];
        static bool Near(double a, double b) => b != 0 && Math.Abs(a - b) <= Tolerance * Math.Abs(b);
        IEnumerable<(bool IsSum, bool IsMean)> Compare(int row, Range others) => columns
            .Select(column => (Value: column[row], Others: Array.FindAll(column[others], double.IsFinite)))
            .Where(each => double.IsFinite(each.Value) && each.Others.Length >= FewestRows && each.Others.Distinct().Skip(1).Any())
            .Select(each => (Near(each.Value, each.Others.Sum()), Near(each.Value, each.Others.Average())));
        bool AddsUp(int row, Range others) => Compare(row, others).ToArray() is [_, ..] all
            && (all.Count(each => each.IsSum) >= Math.Max(1, all.Length - 1) || all.All(each => each.IsMean));

        // A few rows below the table's mean are further statistics, under labels that are not known.
        if (isWhole && labelled is ( > 0 and int end, bool isApart) && !hasParts && rows.Count - end is > 0 and <= Body.LongestSummary)
        {
            int[] rest = [.. rows[end..].Select(row => row.Number)];
            return isApart ? (rest, []) : ([], rest);
        }

        // Blank lines say little in a table that has many.
        if (tail is { } apart && rows.Count - apart.Count is var above && above > apart.Count && 2 * gaps < above)
        {
            return isWhole && Enumerable.Range(above, apart.Count).Any(row => AddsUp(row, ..above)) ? ([.. apart], [])
                : ([], gaps == 1 && 2 * apart.Count <= above ? [.. apart] : []);
        }

        // Without a blank line, every column must agree.
        bool IsTotal(int row, Range others) => Compare(row, others).ToArray() is [_, ..] all
            && (all.All(each => each.IsSum) || (all.Length > 1 && all.All(each => each.IsMean)));
        return ([], rows.Count <= FewestRows || !isWhole ? []
            : IsTotal(rows.Count - 1, ..^1) ? [rows[^1].Number]
            : IsTotal(0, 1..) ? [rows[0].Number]
            : []);
    }
}
