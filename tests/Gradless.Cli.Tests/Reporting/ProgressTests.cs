using Gradless.Cli.Reporting;

namespace Gradless.Cli.Tests.Reporting;

public sealed class ProgressTests : Sandbox
{
    [Theory]
    [InlineData(Goal.Minimize, null, "best -2 | 4/100 evaluations | 1 failed | at most 24 min 0 s left | 1 min 0 s")]
    [InlineData(Goal.Maximize, 90, "best 5 | 4/100 evaluations | 1 failed | at most 30 s left | 1 min 0 s")]
    [InlineData(Goal.Differentiate, null, "4/100 evaluations | 1 failed | at most 24 min 0 s left | 1 min 0 s")]
    public void TheStatusHasTheBestValueTheBudgetFailuresAndTheTimeLeft(Goal goal, int? seconds, string status)
    {
        var tally = new Tally(goal, 100, seconds is null ? null : TimeSpan.FromSeconds(seconds.Value));
        foreach (double value in (double[])[5, double.NaN, -2, 3])
        {
            tally.Add(value);
        }

        Assert.Equal(status, tally.Describe(TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public void ALiveStatusFitsItsTerminalAndMakesWayForWarnings()
    {
        using var errors = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, errors, () => 21);
        terminal.ShowStatus("a status that is wider than the terminal");
        terminal.Warn("a bell \a and a colour \e[31m");
        Assert.Equal($"\ra status that is ...\r{new string(' ', 20)}\rwarning: a bell ? and a colour ?[31m{Environment.NewLine}", errors.ToString());
    }

    [Fact]
    public async Task ALogGetsPlainLinesAndEachKindOfFailureOnce()
    {
        WriteModel("[ $1$2 = 22 ] || exit 5; sleep 3; echo 1");
        string log = (await Run("derive --at x=2 y=2 --step 1 -- sh model.sh {x} {y}")).Errors;
        Assert.Matches(@"(?m)^\d evaluations? \| \d failed \| ", log);
        Assert.Single(log.Split('\n'), line => line.Contains("exited with code 5"));
        Assert.DoesNotContain('\e', log);
    }

    [Theory]
    [InlineData(1.23456789, 0.0021, "1.2346 ± 0.0021")]
    [InlineData(0, 1e-9, "0 ± 1e-09")]
    [InlineData(0.1, double.NaN, "0.1")]
    [InlineData(0.1, double.PositiveInfinity, "0.1 ± unknown")]
    [InlineData(double.NaN, double.NaN, "unknown")]
    public void ADerivativeShowsTheDigitsThatItsErrorLeaves(double value, double error, string text) => Assert.Equal(text, DeriveOutput.WithError(value, error));
}
