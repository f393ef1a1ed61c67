using System.Text;

namespace Gradless.Cli.Tables;

/// <summary>A file as rows of cells, before it is known which of them are the header and the data.</summary>
/// <param name="Rows">The rows that are not blank. They can be read again and again, so that only the columns in use are ever kept.</param>
internal sealed record Sheet(IEnumerable<Row> Rows)
{
    private static readonly Comparer<Row> ByNumber = Comparer<Row>.Create((a, b) => a.Number.CompareTo(b.Number));

    /// <summary>Its name in a workbook; null for a text file.</summary>
    public string? Name { get; init; }

    /// <summary>Comment lines as rows. NumPy and gnuplot keep the header in the last one before the data.</summary>
    public Row[] Comments { get; init; } = [];

    /// <summary>What stands between cells: a space for aligned columns, and null in a workbook.</summary>
    public char? Separator { get; init; }

    public Encoding? Encoding { get; init; }

    public string NewLine { get; init; } = "\n";

    /// <summary>Gives a line of a text file as it is written, by its number.</summary>
    public Func<int, string> Line { get; init; } = _ => "";

    /// <summary>The numbers of the rows that a workbook hides or filters out.</summary>
    public IReadOnlyList<int> HiddenRows { get; init; } = [];

    /// <summary>The numbers of the rows that begin with a comment's mark, and yet are taken as data.</summary>
    public IReadOnlyList<int> MarkedRows { get; init; } = [];

    /// <summary>The columns that a workbook shows as percentages.</summary>
    public IReadOnlyCollection<int> PercentColumns { get; init; } = [];

    /// <summary>What the user should know about how the file was read.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public bool IsAligned => Separator == ' ';

    /// <summary>The comments strictly between two lines.</summary>
    public Row[] CommentsBetween(int above, int below)
    {
        int From(int number) => Array.BinarySearch(Comments, new(number, []), ByNumber) is var index && index < 0 ? ~index : index;

        return above < below ? Comments[From(above + 1)..From(below)] : [];
    }
}
