using System.Text;
using System.Text.RegularExpressions;

namespace Gradless.Cli.Tables;

/// <summary>Finds the comments of a text file. A line such as <c>#4,2,7</c> may instead be a row whose name begins with the mark.</summary>
internal static partial class Comments
{
    /// <summary>Two texts with the lines of the file in their places: one without the comments, and one with nothing else.</summary>
    /// <param name="text">The file.</param>
    /// <param name="isRow">Whether a line that may be a row is one, by its number.</param>
    public static (string Body, string Comments) SetApart(string text, Func<int, bool> isRow)
    {
        var comments = new StringBuilder();
        int counted = 0, number = 1;
        string body = Comment().Replace(text, comment =>
        {
            int lines = text.AsSpan(counted..comment.Index).Count('\n');
            (counted, number) = (comment.Index, number + lines);
            bool stays = MayBeRow(comment.Value) && isRow(number);
            comments.Append('\n', lines).Append(stays ? "" : comment.Groups["text"].ValueSpan);
            return stays ? comment.Value : "";
        });
        return (body, comments.ToString());
    }

    /// <summary>Whether a row begins with a comment's mark.</summary>
    public static bool IsMarked(Row row) => row[0] is ['#' or '%' or '!', ..] && Comment().IsMatch(row[0]);

    /// <summary>
    /// The numbers of the marked rows that are data: those that have numbers and are as wide as the unmarked row above or below,
    /// unless that begins with a number. Then the mark takes a row out.
    /// </summary>
    public static HashSet<int> MarkedData(IEnumerable<Row> rows)
    {
        HashSet<int> data = [];
        List<Row> run = [];
        Row? above = null;
        void Settle(Row? below)
        {
            Row[] neighbours = [.. new[] { above, below is { HasNumber: true } ? below : null }.OfType<Row>()];
            bool IsData(Row row) => (above is null && below is null)
                || (Array.FindAll(neighbours, other => other.Width == row.Width || other.Cells.Length == row.Cells.Length)
                    is [_, ..] alike && alike.All(other => !Cell.IsNumber(other[0])));

            data.UnionWith(run.Where(row => (row.HasNumber || row.Cells.Any(Times.IsTime)) && IsData(row)).Select(row => row.Number));
            run.Clear();
        }

        foreach (var row in rows)
        {
            if (IsMarked(row))
            {
                run.Add(row);
            }
            else
            {
                if (run.Count > 0)
                {
                    Settle(row);
                }

                above = row;
            }
        }

        Settle(null);
        return data;
    }

    private static bool MayBeRow(string comment) => !comment.Contains('"') && MarkedName().IsMatch(comment);

    /// <summary>
    /// A whole line, but not one that begins with a spreadsheet's error such as #N/A; or the end of a line, after a number.
    /// </summary>
    [GeneratedRegex(
        @"^[ \t]*(#(?!N/A|NV\b|[A-Z/0]+[!?])|%(?![,;\t])|//|!|```)[#% ]*(?<text>.*)|(?<=[0-9])[ \t]+# [^""\n,;\t]*$",
        RegexOptions.Multiline | RegexOptions.ExplicitCapture)]
    private static partial Regex Comment();

    [GeneratedRegex(@"^\s*[#%!][\w-]+[,;|\s].*[0-9]")]
    private static partial Regex MarkedName();
}
