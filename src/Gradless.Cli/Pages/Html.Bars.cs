using System.Globalization;

namespace Gradless.Cli.Pages;

internal sealed partial class Html
{
    /// <summary>A table whose last column is a bar from 0 to 1: a whole share, a darker part of it, and the error of the whole.</summary>
    public void Bars(string[] headings, IEnumerable<(string[] Cells, double Whole, double Part, double Error)> rows)
    {
        static string Box(double from, double to, int top, int height, string colour) => string.Create(
            CultureInfo.InvariantCulture,
            $"<rect x=\"{100 * from:0.##}%\" y=\"{top}\" width=\"{100 * (to - from):0.##}%\" height=\"{height}\" fill=\"{colour}\"/>");

        Markup("<div class=\"table\"><table style=\"width: 100%\">");
        Within("thead", null, () => Within("tr", null, () => Array.ForEach([.. headings, ""], heading => Element("th", heading))));
        foreach (var (cells, whole, part, error) in rows)
        {
            Within("tr", null, () =>
            {
                Element("th", cells[0]);
                Array.ForEach(cells[1..], cell => Element("td", cell));
                Markup("<td style=\"width: 55%; max-width: none\"><svg height=\"22\" role=\"img\">" + Box(0, 1, 3, 16, "#f4f6f8")
                    + Box(0, whole, 3, 16, "#9dbfeb") + Box(0, Math.Min(part, whole), 3, 16, "#4a89d8")
                    + Box(Math.Max(0, whole - error), Math.Min(1, whole + error), 10, 2, Plot.Ink) + "</svg></td>");
            });
        }

        Markup("</table></div>");
    }
}
