using System.Text.Json;

namespace Gradless.Cli.Tests.Commands;

public sealed class DeriveCommandTests : Sandbox
{
    [Fact]
    public async Task WithNoOptionsTheErrorsCoverTheExactDerivatives()
    {
        var run = (await Run("derive exp(x)*y^2 --at x=1 y=2 --hessian --json")).Expect(0);
        Assert.All(
            [("gradient", "x", 4), ("gradient", "y", 4), ("hessianDiagonal", "y", 2), ("hessian", "x.y", 4), ("hessian", "y.y", 2)],
            exact =>
            {
                double error = run[$"{exact.Item1}Error.{exact.Item2}"];
                Assert.InRange(error, 0, 1e-5);
                Assert.Equal(exact.Item3 * Math.E, run[$"{exact.Item1}.{exact.Item2}"], error);
            });
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("--hessian", " hessian hessianError")]
    public async Task TheJsonFieldsAreFixed(string option, string extra) => Assert.Equal(
        $"value evaluations failedEvaluations noise gradient gradientError hessianDiagonal hessianDiagonalError "
            + $"diagonalBiased{extra} runs outputs warnings",
        string.Join(' ', (await Run($"derive x*y --at x=1 y=2 --json {option}")).Json.EnumerateObject().Select(field => field.Name)));

    [Theory]
    [InlineData("--step 0.5", 12.25, 3)]
    [InlineData("--step 0.5 --ratio 2", 11.5, 3)]
    [InlineData("--step -0.5 --model linear", 9.25, 2)]
    public async Task AGivenStepGivesThePlainFormula(string options, double gradient, int evaluations)
    {
        var run = (await Run($"derive x^3 --at x=2 --json {options}")).Expect(0);
        Assert.Equal(gradient, run["gradient.x"], 1e-13);
        Assert.Equal(evaluations, run["evaluations"]);
        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("gradientError").GetProperty("x").ValueKind);
    }

    [Fact]
    public async Task ABiasedDiagonalIsAnnounced()
    {
        var run = (await Run("derive x*y+z^2 --at x=1 y=1 z=1 --basis regular --step 1e-3")).Expect(0);
        Assert.Contains("warning: The Hessian diagonal is biased", run.Errors);
        Assert.Contains("(biased)", run.Output);
    }

    [Fact]
    public async Task OnABoundNoPointGoesOutside()
    {
        var run = (await Run("derive (x+1)^2 --at x=0.2 --bounds x=0.2:3 --journal run.jsonl --json")).Expect(0);
        Assert.Equal(2.4, run["gradient.x"], 1e-8);
        Assert.All(Recorded(), each => Assert.InRange(each.Point[0], 0.2, 3));
    }

    [Fact]
    public async Task StatedNoiseWidensTheError()
    {
        var run = (await Run("derive sin(x) --at x=1 --noise 1e-6 --json")).Expect(0);
        Assert.Equal(1e-6, run["noise"], 1e-12);
        Assert.InRange(run["gradientError.x"], 1e-7, 1e-2);
    }

    [Fact]
    public async Task AVariableThatCannotBeEstimatedIsNamed()
    {
        var run = (await Run("derive x*y --at x=1 y=2 --bounds y=2:2")).Expect(0);
        Assert.Matches(@"\ny +unknown", run.Output);
        Assert.Contains("warning: y: ", run.Errors);
    }

    [Fact]
    public async Task NoEstimateIsAFailureWithTheSameFields()
    {
        var run = (await Run("derive sqrt(-1-x^2) --at x=1 --json")).Expect(1);
        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("gradient").GetProperty("x").ValueKind);
        Assert.StartsWith("error: ", run.Errors);
    }

    [Fact]
    public async Task TheTimeLimitKeepsTheEvaluationInProgress()
    {
        const string command = "derive --at x=3 --step 1 --journal run.jsonl --json";
        WriteModel("echo $1 >> calls; [ $1 != 3 ] || sleep 4; echo $(($1 * $1))");
        Assert.Contains("The time ran out", (await Run($"{command} --max-time 2 -- sh model.sh {{x}}")).Expect(3).Errors);
        Assert.Equal(6, (await Run($"{command} -- sh model.sh {{x}}")).Expect(0)["gradient.x"]);
        Assert.Equal(["3", "4", "2"], LinesOf("calls"));
    }

    /// <summary>A failure waits until the point itself has given a value, so that must come first in every method.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("--workers 3")]
    [InlineData("--basis regular-minimal")]
    [InlineData("--model linear --basis coordinate-minimal")]
    [InlineData("--step 0.1 --basis regular")]
    public async Task FailuresAroundThePointDoNotHangTheRun(string options)
    {
        WriteModel("[ $1 = 1 ] && echo 5");
        var run = (await Run($"derive --at x=1 --max-evaluations 12 --json {options} -- sh model.sh {{x}}")).Expect(1);
        Assert.Equal(5, run["value"]);
    }
}
