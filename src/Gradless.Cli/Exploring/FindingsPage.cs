using Gradless.Cli.Pages;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

internal static class FindingsPage
{
    /// <param name="title">The heading.</param>
    /// <param name="program">The command that was run, if any.</param>
    /// <param name="findings">What was found.</param>
    /// <param name="evaluations">What it cost, if anything.</param>
    /// <param name="warnings">The doubts about it.</param>
    public static string Render(string title, string? program, IFindings findings, string? evaluations, IReadOnlyList<string> warnings)
    {
        title = Wording.Shorten(title, 120);
        var page = new Html(title);
        page.Element("h1", title);
        page.Within("div", warnings.Count == 0 ? "verdict good" : "verdict doubtful", () =>
        {
            page.Within("p", null, () => page.Element("strong", findings.Message));
            warnings.Append(evaluations is null ? null : $"Evaluations: {evaluations}.").OfType<string>().ToList()
                .ForEach(line => page.Element("p", line));
        });
        findings.WritePage(page);
        if (program is not null)
        {
            page.Element("h2", "What was evaluated");
            page.Element("pre", Wording.Shorten(program, 2000));
        }

        return page.ToString();
    }
}
