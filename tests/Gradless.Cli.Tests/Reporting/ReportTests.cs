using System.Net;
using System.Text.RegularExpressions;

namespace Gradless.Cli.Tests.Reporting;

public sealed class ReportTests : Sandbox
{
    private const string Markup = "</title></pre><script>document.body.remove()</script><img src=x>&amp;";

    [Fact]
    public async Task ThePageHasTheBestPointTheChartsAndTheFailures()
    {
        var run = await Run("minimize x-2*ln(x)+(y-1)^2+sqrt(9-x)*0 --start x=9 y=4 --journal run.jsonl --json");
        string page = await Report();
        Assert.All(
            [run.Json.GetProperty("message").GetString().Split(": ")[1][1..], FormattableString.Invariant($"x={run["point.x"]} "),
                "the value was NaN"],
            words => Assert.Contains(words, WebUtility.HtmlDecode(page)));
        Assert.InRange(Regex.Count(page, "<svg "), 3, 4);
        Assert.DoesNotMatch(@"<script|<link|src=|href=|url\([^#]", page);
    }

    [Theory]
    [InlineData("minimize 5+0*x --start x=0 --max-evaluations 1")]
    [InlineData("minimize sqrt(-1-x^2) --start x=1")]
    [InlineData("minimize 1e307*x --start x=1 --maximize")]
    [InlineData("minimize x --start x=1e300")]
    [InlineData("minimize (1e300*x-1)^2 --start x=3e-300")]
    [InlineData("derive x*y --at x=1e6 y=0")]
    public async Task AnyRunCanBeDrawn(string command)
    {
        await Run($"{command} --journal run.jsonl");
        string page = await Report();
        Assert.Contains("<svg ", page);
        Assert.DoesNotMatch("\"[^\"<>]*(NaN|Infinity|∞)[^\"<>]*\"", page);
    }

    [Fact]
    public async Task ThePageOfALongRunIsSmallAndKeepsItsBestValue()
    {
        WriteJournal(100_000, "x", "it diverged");
        string page = await Report();
        Assert.InRange(page.Length, 0, 1_000_000);
        Assert.Contains("x=50001<", page);
        Assert.Contains("10000 evaluations: it diverged", page);
    }

    [Fact]
    public async Task UsersTextStaysText()
    {
        WriteJournal(10, Markup, Markup);
        string page = await Report();
        Assert.DoesNotMatch("<script|<img", page);
        Assert.Contains(WebUtility.HtmlEncode(Markup), page);
    }

    [Fact]
    public async Task ABrowserShowsTheChartsAndRunsNothing()
    {
        Needs.Program("chromium");
        WriteJournal(10, Markup, Markup);
        await Report();
        string[] asRoot = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        string[] quiet =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync",
        ];
        var browser = await StartProgram(
            ["chromium", .. asRoot, .. quiet, $"--user-data-dir={PathOf("profile")}", "--dump-dom", PathOf("run.html")]).Finish();
        Assert.InRange(Regex.Count(browser.Expect(0).Output, "</svg>"), 2, 3);
        Assert.Contains("<figcaption>&lt;/title&gt;&lt;/pre&gt;&lt;script&gt;", browser.Output);
    }

    [Theory]
    [InlineData("")]
    [InlineData("a damaged line\n{}\n")]
    public async Task AJournalIsNeverOverwritten(string damage)
    {
        WriteJournal(10, "x", "it diverged");
        string other = File.ReadAllText(PathOf("run.jsonl")) + damage;
        Write("other.jsonl", other);
        (await Run("report run.jsonl --output other.jsonl")).ExpectRefusal("would overwrite");
        Assert.Equal(other, File.ReadAllText(PathOf("other.jsonl")));
    }

    [Fact]
    public async Task AnUnfinishedRunSaysSoAndShowsItsStartAndBounds()
    {
        (await Run("minimize (1-x)^2+100*(y-x^2)^2 --start x=-1.2 y=1 --bounds x=-2:2 --max-evaluations 25 --report run.html")).Expect(3);
        Assert.Matches(
            @"Not converged .* x -1\.2 \S{1,9} -2 to 2 .* from 24\.2 at the start Evaluations 25 .*last third", TextOf("run.html"));
    }

    [Fact]
    public async Task AFitsPageIsTheSameFromTheRunAndFromItsJournal()
    {
        CopyIn("samples/decay");
        const string fit = "fit 'y = a*exp(-t/tau) + c' --data decay.csv --start a=1 tau=1000 c=0";
        (await Run($"{fit} --report alone.html")).Expect(0);
        (await Run($"{fit} --journal run.jsonl")).Expect(0);
        File.Delete(PathOf("decay.csv"));

        string page = await Report();

        Assert.Matches(@"tau 1000 791 ± 20 749 to 833 .* Data and fit .* y \(V\) .* t \(s\) .* Correlations", TextOf("run.html"));
        Assert.Equal(Paths(File.ReadAllText(PathOf("alone.html"))), Paths(page));
    }

    [Fact]
    public async Task AKilledRunsOutputsAreJudgedByItsFormulas()
    {
        WriteModel($"printf 'area = '; {Print("$1 * $2")}");
        var run = await Run(
            "maximize 2*area --subject-to area+x<=6 --subject-to y<=2 --start x=3 y=2 --journal run.jsonl --json -- sh model.sh {x} {y}");
        await Report();
        Assert.Matches(@"area\+x<=6 \S+ binds 1\.33 ", TextOf("run.html"));
        File.WriteAllLines(PathOf("run.jsonl"), LinesOf("run.jsonl").Where(line => !line.StartsWith("{\"end\"", StringComparison.Ordinal)));

        string[][] rows = [.. (await Run("report run.jsonl --csv")).Expect(0).Output.TrimEnd().Split('\n').Select(line => line.Split(','))];
        await Report();

        Assert.Equal(["evaluation", "x", "y", "value", "feasible", "area", "seconds", "failure"], rows[0]);
        Assert.Equal(["1", "3", "2", "12", "false", "6"], rows[1][..6]);
        Assert.Equal(run["evaluations"], rows.Length - 1);
        Assert.Matches(@"has not ended.* Value (8|7\.9999\d+), from 12 ", TextOf("run.html"));
    }

    [Fact]
    public async Task AGlobalSearchListsItsMinima()
    {
        (await Run("minimize (x^2-1)^2+0.1*x --start x=1 --bounds x=-2:2 --global --report run.html")).Expect(0);
        Assert.Matches(@"Minima .* 1 -0\.1006\d+ \d+ -1\.012\d+ 2 0\.0993\d+ \d+ 0\.987", TextOf("run.html"));
    }

    [Fact]
    public async Task ALibraryRunsJournalIsReportedWithItsLimits()
    {
        using (var journal = Journal.Open(PathOf("run.jsonl"), "a bowl beyond a wall"))
        {
            ConstrainedMinimizer.Minimize((double[] x) => [x[0] * x[0], x[0]], [Limit.AtLeast(2)], [1.0], new() { Journal = journal });
        }

        await Report();
        Assert.Matches(@"Converged .* x1 1 2 Value 4, from 1 at the start.* orange dots", TextOf("run.html"));
    }

    [Theory]
    [InlineData("=1+2", "'=1+2")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-2+3,\\\"x\\\"", "\"'-2+3,\"\"x\"\"\"")]
    public async Task UsersTextInCsvIsNoSpreadsheetFormula(string text, string cell)
    {
        WriteJournal(10, text, text);
        (await Run("report run.jsonl --csv all.csv")).Expect(0);
        string csv = File.ReadAllText(PathOf("all.csv")).ReplaceLineEndings("\n");
        Assert.StartsWith($"evaluation,{cell},value,seconds,failure\n1,0,0,1,\n", csv);
        Assert.Contains("\n7,6,-1,1,\n", csv);
        Assert.Contains("\n10,9,,1,\"'", csv);
    }

    private static string[] Paths(string page) => [.. Regex.Matches(page, "<path [^>]*>").Select(path => path.Value)];

    /// <summary>What a reader sees of a page, on one line.</summary>
    private string TextOf(string page) =>
        WebUtility.HtmlDecode(Regex.Replace(File.ReadAllText(PathOf(page)), @"(<style>[^<]*|<[^>]*>|\s)+", " "));

    private async Task<string> Report()
    {
        (await Run("report run.jsonl")).Expect(0);
        return await File.ReadAllTextAsync(PathOf("run.html"));
    }

    /// <summary>Every tenth evaluation fails, and one just past the middle is the best.</summary>
    private void WriteJournal(int evaluations, string name, string cause) => File.WriteAllLines(PathOf("run.jsonl"),
    [
        """{"format":"gradless-journal","version":1,"""
            + $$"""
            "problem":"{{name}}","goal":"minimize","variables":["{{name}}"],"outputs":1,"batchSize":1}
            """,
        .. Enumerable.Range(0, evaluations).Select(i => i % 10 == 9
            ? $$"""{"x":[{{i}}],"value":null,"seconds":1,"failure":"{{cause}}\n{{cause}}"}"""
            : $$"""{"x":[{{i}}],"value":{{(i == (evaluations / 2) + 1 ? "-1" : $"{i % 977}")}},"seconds":1}"""),
        $$"""{"end":"{{cause}}"}""",
    ]);
}
