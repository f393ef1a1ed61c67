using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Reporting;

public sealed class ProgressTests : Sandbox
{
    [Theory]
    [InlineData(Goal.Minimize, null, 200, "best -2 at a=0.3333 b=-2 | 5/100 evaluations | 1 failed | at most 19 min 0 s left | 1 min 0 s")]
    [InlineData(Goal.Minimize, null, 40, "best -2 at a=0.3333 ... | 5/100 evaluations | 1 failed | at most 19 min 0 s left | 1 min 0 s")]
    [InlineData(Goal.Maximize, 90, 200, "best 5 at a=0.3333 b=5 | 5/100 evaluations | 1 failed | at most 30 s left | 1 min 0 s")]
    [InlineData(Goal.Differentiate, null, 200, "5/100 evaluations | 1 failed | at most 19 min 0 s left | 1 min 0 s")]
    public void TheStatusHasTheBestFeasiblePointTheBudgetFailuresAndTheTimeLeft(Goal goal, int? seconds, int room, string status)
    {
        var tally = new Tally(goal, 100, seconds is null ? null : TimeSpan.FromSeconds(seconds.Value));
        var options = new MinimizeOptions { Listener = (evaluation, _, _) => tally.Add(evaluation) };
        var plan = new RunPlan(goal, [0, 0], Box.Unbounded, 100, options)
        {
            Outputs = 2,
            Roles = goal.Ranks() ? new(Aggregate.Single, 1, [Limit.AtLeast(-3)]) : null,
        };
        var points = new PointList(2);
        Array.ForEach([5, double.NaN, -2, -4, 3], value => new[] { 1 / 3.0, value }.CopyTo(points.Add()));
        var gateway = new Gateway(plan, _ => [points]);
        Drivers.Run(gateway, (x, values) => values.Fill(x[1]), default);

        Assert.Equal(status, tally.Describe(gateway.BestSoFar, TimeSpan.FromMinutes(1), [new("a", 0), new("b", 0)], room));
    }

    [Fact]
    public void ALiveStatusFitsItsTerminalAndMakesWayForWarnings()
    {
        using var errors = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, errors, () => 21);
        terminal.ShowStatus("a status that is wider than the terminal");
        terminal.Warn("a bell \a and a colour \e[31m");
        Assert.Equal(
            $"\ra status that is ...\r{new string(' ', 20)}\rwarning: a bell ? and a colour ?[31m{Environment.NewLine}", errors.ToString());
    }

    [Fact]
    public async Task ALogGetsPlainLinesAndEachKindOfFailureOnce()
    {
        WriteModel("[ $1$2 = 22 ] || exit 5; sleep 3; echo 1");
        string log = (await Run("derive --at x=2 y=2 --step 1 -- sh model.sh {x} {y}")).Errors;
        Assert.Matches(@"(?m)^\d evaluations? \| ", log);
        Assert.Single(log.Split('\n'), line => line.Contains("exited with code 5"));
        Assert.DoesNotContain('\e', log);
    }

    [Theory]
    [InlineData(1.23456789, 0.0021, "1.2346 ± 0.0021")]
    [InlineData(0, 1e-9, "0 ± 1e-09")]
    [InlineData(0.1, double.NaN, "0.1")]
    [InlineData(0.1, double.PositiveInfinity, "0.1 ± unknown")]
    [InlineData(double.NaN, double.NaN, "unknown")]
    public void ADerivativeShowsTheDigitsThatItsErrorLeaves(double value, double error, string text) =>
        Assert.Equal(text, Numbers.WithError(value, error));
}
