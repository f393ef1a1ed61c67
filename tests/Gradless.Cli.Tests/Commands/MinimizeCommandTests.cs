namespace Gradless.Cli.Tests.Commands;

public sealed class MinimizeCommandTests : Sandbox
{
    private const string Rosenbrock = "minimize '(1-x)^2 + 100*(y-x^2)^2' --start x=-1.2 y=1";

    [Theory]
    [InlineData("")]
    [InlineData("--workers 4")]
    [InlineData("--method frame-cg --basis regular-minimal")]
    public async Task FindsTheMinimum(string options)
    {
        var run = (await Run($"{Rosenbrock} --json {options}")).Expect(0);
        Assert.Equal("converged", run.Status);
        Assert.Equal(1, run["point.x"], 1e-3);
        Assert.Equal(1, run["point.y"], 1e-3);
    }

    [Theory]
    [InlineData("adaptive", "")]
    [InlineData("frame-cg", " quasiMinimalFrames gradientNorm radius")]
    public async Task TheJsonFieldsAreFixed(string method, string extra) => Assert.Equal(
        "status converged message cause point value evaluations failedEvaluations runs iterations gradient hessianDiagonal noise"
        + $"{extra} outputs feasible constraints warnings",
        string.Join(' ', (await Run($"{Rosenbrock} --json --method {method}")).Json.EnumerateObject().Select(field => field.Name)));

    [Fact]
    public void TheStatusesAreFixed() => Assert.Equal(
        "Running Converged TargetReached NoiseLimited Stalled Unbounded OutOfBudget OutOfTime "
            + "NoFiniteValue Stopped Cancelled Faulted Infeasible",
        string.Join(' ', Enum.GetNames<MinimizeStatus>()));

    [Fact]
    public async Task TheTextHoldsTheSameDigitsAsTheJson()
    {
        var json = await Run($"{Rosenbrock} --json");
        string text = (await Run(Rosenbrock)).Output;
        Assert.Contains(FormattableString.Invariant($"\nx = {json["point.x"]}\ny = {json["point.y"]}\n"), text);
        Assert.Contains($"Evaluations  {json["evaluations"]}\n", text);
    }

    [Theory]
    [InlineData($"{Rosenbrock} --target 0.5", "target-reached", 0)]
    [InlineData($"{Rosenbrock} --max-evaluations 7", "out-of-budget", 3)]
    [InlineData("minimize x+y --start x=1 y=1", "unbounded", 1)]
    [InlineData("minimize sqrt(-1-x^2) --start x=1", "no-finite-value", 1)]
    public async Task TheExitCodeFollowsTheStatus(string command, string status, int code)
    {
        var run = (await Run($"{command} --json")).Expect(code);
        Assert.Equal(status, run.Status);
        Assert.Equal(code == 0, run.Json.GetProperty("converged").GetBoolean());
    }

    [Fact]
    public async Task TheTimeLimitKeepsTheEvaluationInProgress()
    {
        WriteModel("sleep 2.1; echo 7");
        var run = (await Run("minimize --start x=1 --max-time 2s --json -- sh model.sh {x}")).Expect(3);
        Assert.Equal(("out-of-time", 7, 1), (run.Status, run["value"], run["evaluations"]));
    }

    [Fact]
    public async Task TheStartOfNamedOutputsIsAnnouncedAndCountsTowardsTheTimeLimit()
    {
        WriteModel("sleep 4; echo cost = 7");
        var run = (await Run("minimize cost --start x=1 --max-time 2s --json -- sh model.sh {x}")).Expect(3);
        Assert.Equal(("out-of-time", 7, 1), (run.Status, run["value"], run["evaluations"]));
        Assert.Contains("Waiting for the evaluation of the start", run.Errors);
    }

    [Fact]
    public async Task MaximisingKeepsTheSign()
    {
        var run = (await Run("minimize 5-(x-2)^2 --start x=0 --maximize --json")).Expect(0);
        Assert.Equal(2, run["point.x"], 1e-5);
        Assert.Equal(5, run["value"], 1e-9);
    }

    [Fact]
    public async Task NoPointLeavesTheBounds()
    {
        var run = (await Run($"{Rosenbrock} --bounds x=:0.5 y=-1: --journal run.jsonl --json")).Expect(0);
        Assert.Equal(0.5, run["point.x"], 1e-6);
        Assert.Equal(0.25, run["point.y"], 1e-4);
        Assert.All(Recorded(), each => Assert.True(each.Point is [<= 0.5, >= -1]));
    }

    [Theory]
    [InlineData("--typical-sizes x=1e-3 y=50")]
    [InlineData("--noise 1e-3")]
    [InlineData("--value-tolerance 1e-2")]
    [InlineData("--point-tolerance 0.05")]
    [InlineData("--batch-size 7")]
    [InlineData("--workers 7")]
    public async Task AnOptionReachesTheLibrary(string option)
    {
        MinimizeOptions same = option.Split(' ')[0] switch
        {
            "--typical-sizes" => new() { TypicalSizes = [1e-3, 50] },
            "--noise" => new() { Noise = 1e-3 },
            "--value-tolerance" => new() { ValueTolerance = 1e-2 },
            "--point-tolerance" => new() { PointTolerance = 0.05 },
            _ => new() { BatchSize = 7 },
        };
        static (double, double) Direct(MinimizeOptions options)
        {
            var result = Minimizer.Minimize(
                x => ((1 - x[0]) * (1 - x[0])) + (100 * ((x[1] - (x[0] * x[0])) * (x[1] - (x[0] * x[0])))), [-1.2, 1], options);
            return (result.Value, result.Evaluations);
        }

        var run = await Run($"{Rosenbrock} --json {option}");
        Assert.Equal(Direct(same), (run["value"], run["evaluations"]));
        Assert.NotEqual(Direct(new()), Direct(same));
    }

    [Fact]
    public async Task AnUnusedVariableIsPointedOut() =>
        Assert.Contains("does not use y.", (await Run("minimize x^2 --start x=1 y=1")).Errors);

    [Fact]
    public async Task AVerdictNamesItsVariable()
    {
        WriteModel(Print("1 + ($1 - 3)^2"));
        var run = await Run("minimize --start depth=1 spare=2 --journal run.jsonl -- sh model.sh {depth} {spare}");
        Assert.Contains("does not seem to depend on spare.", run.Expect(0).Output);
        (await Run("report run.jsonl")).Expect(0);
        Assert.Contains("does not seem to depend on spare.", File.ReadAllText(PathOf("run.html")));
    }

    [Theory]
    [InlineData("--bounds x3=:0.5")]
    [InlineData("--batch-size 22")]
    [InlineData("--method frame-cg --basis regular-minimal")]
    public async Task EveryVectorWidthGivesTheSameBits(string options)
    {
        Needs.Shell();

        // Eleven variables fill whole vectors of every width, and leave some over.
        string formula = string.Join('+', Enumerable.Range(0, 10).Select(i => $"(1-x{i})^2+9*(x{i + 1}-x{i}^2)^2"));
        string command =
            $"minimize {formula} --json {options} --start {string.Join(' ', Enumerable.Range(0, 11).Select(i => $"x{i}=0.{i}"))}";
        string expected = (await Run(command)).Expect(0).Output;
        foreach (string narrower in (string[])["DOTNET_EnableAVX512=0", "DOTNET_EnableAVX2=0", "DOTNET_EnableHWIntrinsic=0"])
        {
            Assert.Equal(expected, (await Start(command, "env", narrower).Finish()).Output);
        }
    }
}
