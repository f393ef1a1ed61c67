namespace Gradless.Cli.Tests.Commands;

public sealed class GlobalTests : Sandbox
{
    /// <summary>Its slope is 12(x + 1)x(x - 2), so its minima are -32 at 2 and -5 at -1.</summary>
    private const string TwoWells = "3*x^4-4*x^3-12*x^2";

    private const string Box = "--start x=-1.5 --bounds x=-3:3 --global --json";

    private static readonly string TwoWellsModel = $"echo $1 >> \"$here/calls\"\nprintf 'cost = '\n{Print(TwoWells.Replace("x", "$1"))}";

    [Theory]
    [InlineData($"minimize {TwoWells}", 1)]
    [InlineData($"maximize -({TwoWells})", -1)]
    public async Task TheOptimaAreListedBestFirst(string command, int sign)
    {
        var run = (await Run($"{command} {Box}")).Expect(0);
        Assert.Equal(2, run["point.x"], 1e-5);
        AssertMinima(run, (2, sign * -32), (-1, sign * -5));
    }

    [Fact]
    public async Task ALocalSearchStaysInItsBasinAndListsNothing()
    {
        var run = (await Run($"minimize {TwoWells} --start x=-1.1 --bounds x=-3:3 --json")).Expect(0);
        Assert.Equal(-1, run["point.x"], 1e-5);
        Assert.False(run.Json.TryGetProperty("minima", out _));
    }

    [Fact]
    public async Task TheTextHasATableOfThem()
    {
        string text = (await Run($"minimize {TwoWells} --bounds x=-3:3 --global")).Expect(0).Output;
        Assert.Matches(@"\nOptimum +Value +Descents +x\n1 +-32 +\d+ +(2|1\.9999)\S*\n2 +-5 +\d+ +-(1|0\.999)\S*\n\n", text);
        Assert.Contains("may still exist", text);
    }

    [Fact]
    public async Task ALimitOnAnOutputMakesItsOwnMinimum()
    {
        WriteModel($"{TwoWellsModel}\necho \"size = $1\"");
        var run = (await Run($"minimize cost --subject-to size<=1 {Box} -- sh model.sh {{x}}")).Expect(0);
        AssertMinima(run, (1, -13), (-1, -5));
        Assert.True(run.At("constraints.0.active").GetBoolean());
    }

    [Fact]
    public async Task AFitListsBothSignsOfAFrequency()
    {
        Write("data.csv", "t,y\n" + string.Concat(Enumerable.Range(0, 12).Select(i => FormattableString.Invariant(
            $"{i / 4.0},{Math.Cos(2.5 * i / 4)}\n"))));
        var run = (await Run("fit y=cos(w*t) --data data.csv --bounds w=-4:5 --global --json")).Expect(0);
        Assert.Equal(2.5, Math.Abs(run["point.w"]), 1e-6);
        Assert.Equal(-run["minima.0.point.w"], run["minima.1.point.w"], 1e-3);
    }

    [Fact]
    public async Task AStudyAsksForIt()
    {
        Write("study.toml", $"formula = '{TwoWells}'\n[variables]\nx = {{ lower = -3, upper = 3 }}\n[minimize]\nglobal = true\n");
        AssertMinima((await Run("minimize study.toml --json")).Expect(0), (2, -32), (-1, -5));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task AResumedSearchEndsAsAnUnbrokenOneAndRepeatsNothing(int workers)
    {
        WriteModel(TwoWellsModel);
        Task<Finished> Search(string options) => Run($"minimize cost {Box} --workers {workers} {options} -- sh model.sh {{x}}");

        var whole = (await Search("")).Expect(0);
        string[] calls = [.. LinesOf("calls").Order()];
        File.Delete(PathOf("calls"));
        Assert.Equal("out-of-budget", (await Search("--journal run.jsonl --max-evaluations 17")).Expect(3).Status);
        Assert.Equal(whole.Output, (await Search("--journal run.jsonl")).Expect(0).Output);
        Assert.Equal(calls, LinesOf("calls").Order());
    }

    [Fact]
    public async Task ALocalRunsJournalCanBeWidened()
    {
        WriteModel(TwoWellsModel);
        const string Command = "minimize cost --start x=-1.1 --bounds x=-3:3 --json --journal run.jsonl";
        (await Run($"{Command} -- sh model.sh {{x}}")).Expect(0);
        AssertMinima((await Run($"{Command} --global -- sh model.sh {{x}}")).Expect(0, 3), (2, -32), (-1, -5));
        Assert.Distinct(LinesOf("calls"));

        (await Run("report run.jsonl")).Expect(0);
        Assert.Contains("The search found 2.", File.ReadAllText(PathOf("run.html")));
    }

    [Fact]
    public async Task ItNamesTheVariablesThatLackBounds() =>
        (await Run("minimize x*y*z --start x=1 y=1 z=1 --bounds x=0: y=0:2 --global")).ExpectRefusal("--global", "x, z", "x=LOW:HIGH");

    [Fact]
    public async Task AFailureInTheMiddleAsksForAStart()
    {
        WriteModel("exit 1");
        Assert.Contains("x=1 is the middle", (await Run("minimize --bounds x=0:2 --global -- sh model.sh {x}")).Expect(1).Errors);
        Assert.DoesNotContain("middle", (await Run("minimize --start x=1 --bounds x=0:2 --global -- sh model.sh {x}")).Expect(1).Errors);
    }

    private static void AssertMinima(Finished run, params (double X, double Value)[] expected)
    {
        Assert.Equal(expected.Length, run.At("minima").GetArrayLength());
        foreach (var (i, (x, value)) in expected.Index())
        {
            Assert.Equal(x, run[$"minima.{i}.point.x"], 1e-2);
            Assert.Equal(value, run[$"minima.{i}.value"], 1e-3);
            Assert.True(run[$"minima.{i}.found"] >= 1);
        }
    }
}
