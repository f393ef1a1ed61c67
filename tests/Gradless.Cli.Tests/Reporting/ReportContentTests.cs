using Gradless.Cli.Pages;

namespace Gradless.Cli.Tests.Reporting;

public sealed class ReportContentTests : Sandbox
{
    public ReportContentTests()
    {
        WriteModel("""awk "BEGIN { print \"at stress\"; for (i = 1; i <= 2000; i++) print i / 2, (i == 777 ? 600 : 300) / $1 }" """);
        Write("study.toml", """
            formula = "mass"
            subject-to = ["max(stress) <= 150"]
            [variables]
            t = { start = 8, lower = 1, unit = "<mm>" }
            [program]
            command = ["sh", "model.sh", "{t}"]
            [outputs]
            at = { column = "at", unit = "m" }
            stress = { column = "stress", unit = "MPa" }
            mass = "2 * t"
            [units]
            mass = "kg"
            """);
    }

    [Fact]
    public async Task UnitsAreShownAndAListIsDrawnAgainstItsLimit()
    {
        await Run("minimize study.toml --journal run.jsonl --report own.html");
        await Run("report run.jsonl --output later.html");
        string[] parts = [">t (&lt;mm&gt;)<", " kg, from 16", " MPa<", ">max(stress) &lt;= 150 (MPa)<", ">at (m)<", ">Value (kg)<"];
        Assert.All(["own.html", "later.html"], page => Assert.All(parts, part => Assert.Contains(part, File.ReadAllText(PathOf(page)))));

        var list = Assert.Single(new RecordedRun(Journal.Read(PathOf("run.jsonl"))).Summary.LimitedLists);
        Assert.InRange(list.Y.Length, 400, 1200);
        Assert.Equal((388.5, 150), (list.X[Array.IndexOf(list.Y, list.Y.Max())], Math.Round(list.Y.Max(), 1)));
        Assert.All(list.Upper, limit => Assert.Equal(150, limit));
    }

    [Theory]
    [InlineData("derive x^2*y --at x=3 y=5 --step 1 --hessian", "<td>30</td>")]
    [InlineData("derive x*load --at x=3 --step 1 --cases loads.csv", "<th>2 (storm)</th>")]
    public async Task ADerivativesReportShowsTheDerivatives(string command, string cell)
    {
        Write("loads.csv", "name,load\ncalm,1\nstorm,7\n");
        (await Run($"{command} --journal run.jsonl --report own.html")).Expect(0);
        string journal = File.ReadAllText(PathOf("run.jsonl"));
        await Run("report run.jsonl --output later.html");
        Assert.All(["own.html", "later.html"], page => Assert.Contains(cell, File.ReadAllText(PathOf(page))));
        await Run($"{command} --journal run.jsonl");
        Assert.Equal(journal, File.ReadAllText(PathOf("run.jsonl")));
    }
}
