using System.Net;
using System.Text;

namespace Gradless.Cli.Pages;

/// <summary>
/// Builds a page that needs no script and no other file. Text reaches it only through <see cref="Element"/>, and so stays text.
/// </summary>
internal sealed partial class Html
{
    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 960px; margin: 2em auto; padding: 0 1em; }
        h1 { font-size: 1.6em; margin-bottom: .2em; } h2 { font-size: 1.2em; margin: 1.6em 0 .4em; break-after: avoid; }
        h1, p, code, pre, summary, figcaption { overflow-wrap: anywhere; }
        .table { overflow-x: auto; margin: .6em 0; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th, td { text-align: left; vertical-align: top; padding: .25em .9em; border-bottom: 1px solid #e6e9ed; max-width: 34em; }
        th { font-weight: 600; overflow-wrap: break-word; } tr > :first-child { padding-left: 0; }
        thead th { color: #596473; font-size: .9em; border-color: #8a94a0; }
        td.strong { background: #fbdcb4; } td.marked { background: #fdf0de; }
        .verdict { padding: .6em 1em; border-left: 5px solid #8a94a0; background: #f4f6f8; margin: 1em 0; } .verdict p { margin: 0; }
        .good { border-color: #23824a; background: #eaf6ee; } .doubtful { border-color: #d98a00; background: #fdf4e3; }
        .bad { border-color: #d1342f; background: #fcecec; } .note { color: #596473; margin: .2em 0 .8em; }
        pre { background: #f4f6f8; padding: .6em .9em; white-space: pre-wrap; font-size: 13px; } summary { cursor: pointer; }
        .pair { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(340px, 100%), 1fr)); gap: 1em; }
        figure { margin: .4em 0; break-inside: avoid; } figcaption { font-weight: 600; }
        svg { width: 100%; display: block; overflow: visible; }
        .across { text-align: center; font-size: 13px; margin: 0 0 0 60px; color: #596473; }
        td.whole { white-space: nowrap; }
        @media (max-width: 600px) {
          th, td { padding: .25em .4em; font-size: .9em; } svg[viewBox^="0 0 930 "] text { font-size: 20px; }
        }
        .save { display: block; text-align: right; font-size: 13px; color: #596473; } @media print { .save { display: none; } }
        """;

    private readonly StringBuilder markup = new();

    public Html(string title)
    {
        Markup("<!DOCTYPE html>\n<html lang=\"en-GB\"><head><meta charset=\"utf-8\">");
        Markup("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">");
        Element("title", $"Gradless: {title}");
        Markup($"<style>\n{Style}\n</style></head><body>");
    }

    public void Element(string tag, string text, string? style = null) =>
        Markup($"{Opening(tag, style)}{WebUtility.HtmlEncode(text)}</{tag}>");

    public void Note(string text) => Element("p", text, "note");

    /// <summary>Writes an element around others.</summary>
    public void Within(string tag, string? style, Action writeContent)
    {
        Markup(Opening(tag, style));
        writeContent();
        Markup($"</{tag}>");
    }

    /// <summary>Content that a click unfolds.</summary>
    public void Details(string summary, Action writeContent, bool isOpen = false)
    {
        Markup(isOpen ? "<details open>" : "<details>");
        Element("summary", summary);
        writeContent();
        Markup("</details>");
    }

    /// <summary>A table whose first column names the rows. A column with nothing in it is left out.</summary>
    /// <param name="headings">The columns' headings, if they have any.</param>
    /// <param name="rows">Rows of equal length.</param>
    /// <param name="styleOf">A cell's style, by its row and column.</param>
    public void Table(string[]? headings, IReadOnlyList<string[]> rows, Func<int, int, string?>? styleOf = null)
    {
        int[] columns = [.. Enumerable.Range(0, rows[0].Length).Where(column => rows.Any(row => row[column].Length > 0))];
        Markup("<div class=\"table\"><table>");
        if (headings is not null)
        {
            Within("thead", null, () => Within("tr", null, () => Array.ForEach(columns, column => Element("th", headings[column]))));
        }

        foreach (var (i, row) in rows.Index())
        {
            Within("tr", null, () =>
                Array.ForEach(columns, column => Element(column == 0 ? "th" : "td", row[column], StyleOf(i, column))));
        }

        Markup("</table></div>");

        // A browser would break a number such as 4e-12 at its minus sign.
        string? StyleOf(int row, int column) => styleOf?.Invoke(row, column)
            ?? (column > 0 && rows[row][column] is { Length: < 32 } cell && cell.Contains("e-", StringComparison.Ordinal) ? "whole" : null);
    }

    /// <param name="upward">What the vertical axis shows.</param>
    /// <param name="plot">The drawing.</param>
    /// <param name="across">What the horizontal axis shows.</param>
    public void Figure(string upward, Plot plot, string across) => Within("figure", null, () =>
    {
        Element("figcaption", upward);
        Markup(plot.ToSvg());
        Element("p", across, "across");
    });

    /// <summary>A drawing that has its own titles, and a link that saves it as a file.</summary>
    public void Drawing(Plot plot, string file) => Within("figure", null, () =>
    {
        string content = Convert.ToBase64String(Encoding.UTF8.GetBytes(Plot.ToFile([plot])));
        Markup(plot.ToSvg());
        Markup($"<a class=\"save\" download=\"{WebUtility.HtmlEncode(file)}\" "
            + $"href=\"data:image/svg+xml;base64,{content}\">Save as SVG</a>");
    });

    public override string ToString() => $"{markup}</body></html>\n";

    private static string Opening(string tag, string? style) => style is null ? $"<{tag}>" : $"<{tag} class=\"{style}\">";

    private void Markup(string text) => markup.Append(text).Append('\n');
}
