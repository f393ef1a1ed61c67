namespace Gradless.Cli.Tests.Commands;

/// <summary>The terminal, the JSON, the page and the page of the journal all show one result.</summary>
public sealed class AgreementTests : Sandbox
{
    [Fact]
    public async Task ARunsPageAndItsJournalsPageJudgeAnEqualityAlike()
    {
        await Run("minimize x^2+3*y^2+x --subject-to 'x*y*exp(x/7) = 1.3' --start x=2 y=1 --journal run.jsonl --report own.html");
        await Run("report run.jsonl --output later.html");
        string own = File.ReadAllText(PathOf("own.html")), later = File.ReadAllText(PathOf("later.html"));
        string Progress(string page) =>
            page[page.IndexOf(">Progress<", StringComparison.Ordinal)..page.IndexOf(">Variables along", StringComparison.Ordinal)];

        Assert.Contains("best feasible value so far", own);
        Assert.Equal(Progress(later), Progress(own));
    }

    [Fact]
    public async Task ABoundThatAFormatCannotReachBindsEverywhere()
    {
        WriteModel("echo $1");
        var run = await Run("minimize --start x=1 --bounds x=0.123:5 --journal run.jsonl --report own.html -- sh model.sh {=x:.2f}");
        await Run("report run.jsonl --output later.html");
        Assert.Contains("x = 0.13  (on its lower bound)", run.Output);
        Assert.All(["own.html", "later.html"], page => Assert.Contains("on its lower bound", File.ReadAllText(PathOf(page))));
        Assert.Equal([BoundState.Lower], Journal.Read(PathOf("run.jsonl")).End.Bounds);
    }

    [Fact]
    public async Task TheCauseIsInTheJsonAndTheJournal()
    {
        var json = (await Run("minimize x^4 --start x=1 --max-evaluations 3 --journal run.jsonl --json")).Json;
        Assert.Equal(("budget", "Budget"), (json.GetProperty("cause").GetString(), Journal.Read(PathOf("run.jsonl")).End.Cause));
    }
}
