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
            [run.Json.GetProperty("message").GetString().Split(": ")[1][1..], FormattableString.Invariant($"x={run["point.x"]} "), "the value was NaN"],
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
        string[] quiet = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
        var browser = await StartProgram(["chromium", .. asRoot, .. quiet, $"--user-data-dir={PathOf("profile")}", "--dump-dom", PathOf("run.html")]).Finish();
        Assert.Equal(2, Regex.Count(browser.Expect(0).Output, "</svg>"));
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

    private async Task<string> Report()
    {
        (await Run("report run.jsonl")).Expect(0);
        return await File.ReadAllTextAsync(PathOf("run.html"));
    }

    /// <summary>Every tenth evaluation fails, and one just past the middle is the best.</summary>
    private void WriteJournal(int evaluations, string name, string cause) => File.WriteAllLines(PathOf("run.jsonl"),
    [
        $$"""{"format":"gradless-journal","version":1,"problem":"{{name}}","goal":"minimize","variables":["{{name}}"],"outputs":1,"batchSize":1}""",
        .. Enumerable.Range(0, evaluations).Select(i => i % 10 == 9
            ? $$"""{"x":[{{i}}],"value":null,"seconds":1,"failure":"{{cause}}\n{{cause}}"}"""
            : $$"""{"x":[{{i}}],"value":{{(i == (evaluations / 2) + 1 ? "-1" : $"{i % 977}")}},"seconds":1}"""),
        $$"""{"end":"{{cause}}"}""",
    ]);
}
