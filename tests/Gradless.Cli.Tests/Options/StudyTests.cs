using System.Text;

namespace Gradless.Cli.Tests.Options;

public sealed class StudyTests : Sandbox
{
    private const string Bowl = """
        # Größe in µm
        formula = "(x - 3)^2 + (y + 1)^2"

        [variables]
        y = 0.5
        x = { start = 1, upper = 2 }

        [minimize]
        max-evaluations = 9

        [derive]
        step = 0.5
        """;

    [Fact]
    public async Task AVersion1StudyStillWorks()
    {
        CopyIn("Options/Fixtures");
        WriteFixturesModel();

        var derived = (await Run("derive version-1.toml --json")).Expect(0);
        Assert.Equal(
            (11, 2, -6, 0), (derived["value"], derived["gradient.width"], derived["gradient.depth"], derived["hessian.width.depth"]));
        Assert.Equal("target-reached", (await Run("minimize version-1.toml --json")).Expect(0).Status);
        Assert.Equal(2, Journal.Read(PathOf("minimize.jsonl")).BatchSize);
        Assert.Equal(derived["evaluations"], Recorded("derive.jsonl").Length);
    }

    /// <summary>Version 1.0 of the tool wrote these journals, each with six evaluations.</summary>
    [Theory]
    [InlineData("released-program.jsonl", "version-1.toml", 7.001)]
    [InlineData("released-formula.jsonl", "'max(x^2 + y^2, (x-2)^2 + y^2)' --start x=5 y=3", 1.000001)]
    public async Task AJournalOfTheFirstReleaseResumes(string journal, string function, double reached)
    {
        CopyIn("Options/Fixtures");
        WriteFixturesModel();
        string[] before = LinesOf(journal);
        var run = (await Run($"minimize {function} --journal {journal} --json")).Expect(0);
        Assert.Contains("holds 6 evaluations", run.Errors);
        Assert.InRange(run["value"], reached - 0.01, reached);
        Assert.Equal(before, LinesOf(journal).Take(before.Length));
    }

    [Fact]
    public async Task DeepNestingIsRefused()
    {
        Write("study.toml", $"formula = {new string('[', 100_000)}");
        (await Run("minimize study.toml")).ExpectRefusal("nested");
    }

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\n")]
    [InlineData("latin1", "\r\n")]
    public async Task HoweverItIsSavedAStudyMeansItsCommandLine(string encoding, string lineEnd)
    {
        File.WriteAllText(PathOf("study.toml"), Bowl.ReplaceLineEndings(lineEnd), Encoding.GetEncoding(encoding));
        var plain = await Run("minimize '(x - 3)^2 + (y + 1)^2' --start y=0.5 x=1 --bounds x=:2 --max-evaluations 9 --json");
        Assert.Equal(plain.Expect(3).Output, (await Run("minimize study.toml --json")).Output);
    }

    [Fact]
    public async Task TheCommandLineOverridesTheStudy()
    {
        Write("study.toml", Bowl);
        var run = (await Run("derive study.toml --at x=5 --bounds x=: --json")).Expect(0);
        Assert.Equal((4, 3, 5), (run["gradient.x"], run["gradient.y"], run["evaluations"]));
        Assert.Equal(4, (await Run("minimize study.toml --max-evaluations 4 --json"))["evaluations"]);
    }

    [Fact]
    public async Task PathsAreRelativeToTheStudy()
    {
        Needs.Shell();
        Write("my case/in.txt", "{x}");
        Write("my case/model.sh", "cat in.txt");
        Write("my case/study.toml", """
            variables.x = 2
            program = { command = ["sh", "model.sh"], template = ["in.txt"] }
            derive = { step = 1, journal = "run.jsonl" }
            """);
        (await Run("derive 'my case/study.toml'")).Expect(0);
        Assert.Equal([2, 3, 1], Recorded("my case/run.jsonl").Select(each => each.Value));
    }

    [Theory]
    [InlineData("max-evaluations = 9", "max-evaluation = 9", "line 9", "Did you mean 'max-evaluations'?")]
    [InlineData("max-evaluations = 9", "max_evaluations = 9", "line 9", "Did you mean 'max-evaluations'?")]
    [InlineData("max-evaluations = 9", "max-evaluations = \"9\"", "line 9", "whole number")]
    [InlineData("max-evaluations = 9", "max-evaluations = 0", "line 9", "from 1")]
    [InlineData("max-evaluations = 9", "maximize = \"yes\"", "line 9", "true or false")]
    [InlineData("max-evaluations = 9", "workers = 2", "line 9", "belongs under [program]")]
    [InlineData("max-evaluations = 9", "target.low = 2", "line 9", "must be a number")]
    [InlineData("max-evaluations = 9", "method = “adaptive”", "line 9", "typographic quotes")]
    [InlineData("max-evaluations = 9", "journal = \"C:\\work\\run.jsonl\"", "line 9", "single quotes")]
    [InlineData("max-evaluations = 9", "value-tolerance = -1", "line 9", "not negative")]
    [InlineData("step = 0.5", "stpe = 0.5", "line 12", "Did you mean 'step'?")]
    [InlineData("[minimize]", "[minimise]", "line 8", "Did you mean 'minimize'?")]
    [InlineData("[minimize]", "[[minimize]]", "line 8", "single brackets")]
    [InlineData("y = 0.5", "y = 0,5", "line 5", "not valid TOML")]
    [InlineData("y = 0.5", "y = nan", "line 5", "finite")]
    [InlineData("y = 0.5", "x = 0.5", "line 6", "not valid TOML")]
    [InlineData("upper = 2", "max = 2", "line 6", "start, lower, upper, typical-size")]
    [InlineData("start = 1, ", "", "line 6", "no start")]
    [InlineData("start = 1", "start = 3", "line 6", "above its upper bound")]
    [InlineData("# Größe in µm", "later = 1\nversion = 2", "line 2", "version 2")]
    [InlineData("formula =", "# formula =", "study.toml", "either a formula, or a command")]
    public async Task AMistakeIsReportedWithItsLine(string right, string wrong, string place, string words)
    {
        Write("study.toml", Bowl.Replace(right, wrong));
        (await Run("minimize study.toml")).ExpectRefusal(place, words);
    }

    private void WriteFixturesModel() => WriteModel(
        $"w=$(cat input.txt); d=$(cat version-1.data); {Print("($w - 1)^2 + 3 * $1^2 + $d", "cost = %.15f")} | tr . , > output.txt");
}
