using System.Net;
using System.Text;
using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>A journal as one HTML page that needs no script and no other file.</summary>
internal sealed class ReportPage
{
    private const int MostCharts = 48;
    private const int MostCauses = 50;
    private const int ExamplesOfACause = 3;

    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 960px; margin: 2em auto; padding: 0 1em; }
        h1 { font-size: 1.6em; margin-bottom: .2em; } h2 { font-size: 1.2em; margin: 1.6em 0 .4em; }
        h1, code, pre, th, td, summary, figcaption { overflow-wrap: anywhere; }
        table { border-collapse: collapse; } th, td { text-align: left; vertical-align: top; padding: .25em 1.6em .25em 0; border-bottom: 1px solid #e6e9ed; }
        td { font-variant-numeric: tabular-nums; } th { font-weight: 600; min-width: 4em; }
        svg { width: 100%; height: auto; overflow: visible; } figure { margin: 0; } figcaption { font-weight: 600; margin-left: 17%; }
        pre { background: #f4f6f8; padding: .6em .9em; white-space: pre-wrap; font-size: 13px; } summary { cursor: pointer; }
        .paths { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(420px, 100%), 1fr)); gap: 1em; }
        .note { color: #596473; margin: .2em 0 .8em; }
        """;

    private readonly JournalContents journal;
    private readonly StringBuilder html = new();
    private readonly List<int> leaders = [];
    private readonly List<int> failures = [];

    private ReportPage(JournalContents journal)
    {
        this.journal = journal;
        for (int i = 0; i < journal.Evaluations.Length; i++)
        {
            if (journal.Evaluations[i].Failure is not null)
            {
                failures.Add(i);
            }
            else if (journal.Goal != Goal.Differentiate && (Best is null || Sign * journal.Evaluations[i].Value < Sign * Best.Value))
            {
                leaders.Add(i);
            }
        }
    }

    private double Sign => journal.Goal == Goal.Maximize ? -1 : 1;

    private RecordedEvaluation? Best => leaders.Count > 0 ? journal.Evaluations[leaders[^1]] : null;

    public static string Render(JournalContents journal, string title)
    {
        var page = new ReportPage(journal);
        page.Markup($"<!DOCTYPE html>\n<html lang=\"en-GB\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">");
        page.Element("title", $"Gradless: {title}");
        page.Markup($"<style>\n{Style}\n</style></head><body>");
        page.Element("h1", title);
        page.WriteSummary();
        if (page.Best is { } best)
        {
            page.WriteBestPoint(best);
            page.WriteConvergence(best);
        }

        page.WritePaths();
        page.WriteFailures();
        page.Markup("</body></html>");
        return page.html.ToString();
    }

    private void WriteSummary()
    {
        Element("code", Wording.Shorten(journal.Problem, 2000));
        Element("p", journal.Goal == Goal.Differentiate
            ? "These evaluations were made to estimate derivatives. Run the same command again to see the estimate."
            : Wording.WithNames(journal.EndMessage ?? "The run has not ended: it is still going, or it was killed.", journal.Variables));
        var time = TimeSpan.FromSeconds(Math.Min(1e11, journal.Evaluations.Sum(evaluation => evaluation.Duration.TotalSeconds)));
        (string, string)[] cost = [("Evaluations", Wording.Evaluations(journal.Evaluations.Length, failures.Count)), ("Time in evaluations", Durations.Format(time))];
        Table(Best is null ? cost : [(Sign > 0 ? "Lowest value" : "Highest value", $"{Numbers.Exact(Best.Value)}, at evaluation {leaders[^1] + 1}"), .. cost]);
    }

    private void WriteBestPoint(RecordedEvaluation best)
    {
        Element("h2", "Best point");
        Table(journal.Variables.Zip(best.Point.Select(Numbers.Exact)));
    }

    private void WriteConvergence(RecordedEvaluation best)
    {
        // The values themselves may be negative, or share all their leading digits. Halves cannot overflow.
        double[] gaps = [.. journal.Evaluations.Select(evaluation => Math.Log10(Math.Abs((evaluation.Value / 2) - (best.Value / 2))) + Math.Log10(2))];
        double floor = gaps.Where(double.IsFinite).DefaultIfEmpty().Min() - 1;
        Element("h2", "Convergence");
        Note("How far each value is from the best one, on a log scale whose foot stands for 0. The line is the best so far, and crosses at the top are failures.");
        Markup(new Chart([.. gaps.Select(gap => Math.Max(gap, floor))], leaders, failures) { AreLogarithms = true }.ToSvg(930, 340));
    }

    private void WritePaths()
    {
        if (journal.Evaluations.IsEmpty)
        {
            return;
        }

        Element("h2", "Variables");
        Note($"Dots are evaluations and crosses are failures; those far afield stand at the edge.{(Best is null ? "" : " The line follows the best point so far.")}"
            + (journal.Variables.Length > MostCharts ? $" These are the first {MostCharts} of {journal.Variables.Length} variables." : ""));
        Markup("<div class=\"paths\">");
        foreach (var (variable, name) in journal.Variables.Take(MostCharts).Index())
        {
            Markup("<figure>");
            Element("figcaption", name);
            Markup(new Chart([.. journal.Evaluations.Select(evaluation => evaluation.Point[variable])], leaders, failures).ToSvg(460, 210));
            Markup("</figure>");
        }

        Markup("</div>");
    }

    private void WriteFailures()
    {
        Element("h2", "Failures");
        var causes = failures.GroupBy(i => journal.Evaluations[i].Failure!.Split('\n')[0]).OrderByDescending(cause => cause.Count()).ToList();
        Note(causes.Count == 0 ? "No evaluation failed."
            : $"The first examples of each cause.{(causes.Count > MostCauses ? $" These are the {MostCauses} commonest of {causes.Count} causes." : "")}");
        foreach (var (rank, cause) in causes.Take(MostCauses).Index())
        {
            Markup(rank == 0 ? "<details open>" : "<details>");
            Element("summary", $"{Numbers.Count(cause.Count(), "evaluation")}: {Wording.Shorten(cause.Key, 300)}");
            foreach (int i in cause.Take(ExamplesOfACause))
            {
                var evaluation = journal.Evaluations[i];
                string point = string.Join(' ', journal.Variables.Zip(evaluation.Point, (name, value) => $"{name}={Numbers.Exact(value)}"));
                Element("pre", $"Evaluation {i + 1}, at {Wording.Shorten(point, 1000)}{Wording.Shorten(evaluation.Failure![cause.Key.Length..], 10_000)}");
            }

            Markup("</details>");
        }
    }

    private void Table(IEnumerable<(string Name, string Value)> rows)
    {
        Markup("<table>");
        foreach (var (name, value) in rows)
        {
            Markup("<tr>");
            Element("th", name);
            Element("td", value);
            Markup("</tr>");
        }

        Markup("</table>");
    }

    private void Note(string text) => Element("p", text, " class=\"note\"");

    /// <summary>The only way in which text reaches the page, so that none of it can become markup.</summary>
    private void Element(string tag, string text, string attributes = "") => Markup($"<{tag}{attributes}>{WebUtility.HtmlEncode(text)}</{tag}>");

    private void Markup(string markup) => html.Append(markup).Append('\n');
}
