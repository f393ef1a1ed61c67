namespace Gradless.Cli.Tests.Programs;

public sealed class StepTests : Sandbox
{
    private const string Mesh = """["sh", "-c", "echo $0 > $1", "{x}", "mesh.txt"]""", Solve = """["sh", "model.sh", "mesh.txt"]""";

    public StepTests() => WriteModel($"x=$(cat $1); {Print("($x - 3)^2")}");

    [Fact]
    public async Task StepsRunInOrderInAFolderOfTheirOwn()
    {
        Assert.Equal(3, (await Minimize($"{Mesh}, {Solve}", "--workers 3")).Expect(0)["point.x"], 1e-5);
        Assert.False(File.Exists(PathOf("mesh.txt")));
    }

    [Fact]
    public async Task AStepMayMakeTheNextOnesProgram()
    {
        const string Compile = """["sh", "-c", "printf '#!/bin/sh\\necho 7' > made; chmod +x made", "{x}"]""";
        Assert.Equal(7, (await Minimize($"""{Compile}, ["./made"]""", "--max-evaluations 1"))["value"]);
    }

    [Fact]
    public async Task AFailureNamesItsStep() =>
        Assert.Contains("code 1, in step 2 (false)", (await Minimize($"""{Mesh}, ["false"], {Solve}""")).Expect(1).Errors);

    [Theory]
    [InlineData(Mesh)]
    [InlineData("""["sh", "-c", "echo $0 > mesh.txt", "{x}"]""")]
    public async Task AFileLeftFromARunByHandIsNotTakenForTheEvaluationsOwn(string mesher)
    {
        Write("mesh.txt", "5\n");
        File.SetLastWriteTimeUtc(PathOf("mesh.txt"), DateTime.UtcNow.AddDays(-1));
        Assert.Contains("in place of the evaluation's own mesh.txt", (await Minimize($"{mesher}, {Solve}")).Expect(1).Errors);
        Assert.Contains("5\n", Directory.GetFiles(Folder, "mesh.txt*").Select(File.ReadAllText));
    }

    [Fact]
    public async Task AnEarlierStepsNumberDoesNotStandInForTheValue()
    {
        var run = await Minimize("""["echo", "-12"], ["sh", "-c", "[ {x} != 1 ] || echo 5"]""", "--max-evaluations 3");
        Assert.Equal((5, 2), (run["value"], run["failedEvaluations"]));
        Assert.Contains("step 2 did not give the value", run.Errors);
        Assert.Contains("what step 1 of 2 prints", (await Minimize("""["echo", "{x}"], ["true"]""", "--max-evaluations 1")).Errors);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task NorDoesItInOneCase(int silent)
    {
        Write("loads.csv", "load\n1\n2\n");
        var run = await Minimize($$"""["echo", "{x}"], ["sh", "-c", "[ {load} = {{silent}} ] || echo 5"]""", "--cases loads.csv");
        Assert.Contains($"In case 2, the value comes from step {3 - silent}", run.Expect(1).Errors);
    }

    [Theory]
    [InlineData($"{Mesh}, []", "", "each step")]
    [InlineData($"{Mesh}, \"solve\"", "", "each step")]
    [InlineData($"{Mesh}, {Solve}", "--stream", "several steps")]
    public async Task AMistakeIsRefused(string steps, string options, string words) =>
        (await Minimize(steps, options)).ExpectRefusal(words);

    private Task<Finished> Minimize(string steps, string options = "")
    {
        Write("study.toml", $"[variables]\nx = 1\n[program]\ncommand = [{steps}]\n");
        return Run($"minimize study.toml --json {options}");
    }
}
