using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Tests.Outputs;

/// <summary>Tables and lists that a program breaks off, or breaks up.</summary>
public sealed class TableOutputTests : Sandbox
{
    private const string Resampled = "'y = interp(t, time, v)' --data data.csv --start a=1 --json -- sh model.sh {a}";

    [Theory]
    [InlineData("stresses", "WARNING: element 2 is distorted", 3, "line 5 is a message inside the table")]
    [InlineData(null, "WARNING: element 2 is distorted", 3, "row 5 seems to be a remark")]
    [InlineData("stresses", "", 2, "ends at line 4, but rows of the same shape follow from line 6")]
    [InlineData("stresses", "the mesh was refined", 2, "rows of the same shape follow")]
    [InlineData("stresses", "\n *** Warning\n element two is distorted\n", 2, "rows of the same shape follow")]
    [InlineData("stresses", "\nstrains\n", 2, null)]
    public void ABreakInATableIsReadPastOrTold(string? marker, string inside, int rows, string? warning)
    {
        List<string> warnings = [];
        var read = Printed.Read(
            $"stresses\nnode s\n1 10.5\n2 20.5\n{inside}\n3 99.5\n", [new("s") { After = marker, Column = "s" }], warn: warnings.Add);

        double[] all = [10.5, 20.5, 99.5];
        Assert.Equal(all[..rows], read.Raw);
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, each => Assert.Contains(warning!, each));
    }

    [Fact]
    public void ARowOfDashesIsUnits() => Assert.Equal([3, 4], Printed.Read("t,v\n-,-\n1,3\n2,4", [new("v") { Column = "v" }]).Raw);

    [Theory]
    [InlineData(OutputRule.Unnamed)]
    [InlineData("mass")]
    public void ALineThatIsCutIsNamedAsTheCause(string name) => Assert.Contains(
        $"more than {Lines.MaxLength} characters", Printed.Read(new string('x', Lines.MaxLength) + Lines.Cut, [new(name)]).Failure.Cause);

    [Theory]
    [InlineData("fit", 3, true)]
    [InlineData("check", 3, true)]
    [InlineData("fit", 6.99999, false)]
    public async Task ASimulationThatEndsBeforeTheDataGetsAWarning(string command, double end, bool isWarnedOf)
    {
        Write("data.csv", "t,y\n0,0\n2,4.1\n5,9.9\n7,14\n");
        WriteModel(FormattableString.Invariant($"echo time = 0 {end}; echo v = 0 $({Print(FormattableString.Invariant($"{end} * $1"))})"));

        var run = (await Run($"{command} {Resampled}")).Expect(0);

        Assert.Equal(isWarnedOf, run.At("warnings").GetRawText().Contains("run from 0 to 3, but it is asked for 0 to 7: 2 of 4"));
    }

    [Fact]
    public async Task ASimulationThatEndsEarlierThanTheFirstHasFailed()
    {
        // Held from 4 on, the short simulation would fit best, with a = 2.4.
        Write("data.csv", "t,y\n0,0\n2,5\n4,10\n7,9\n");
        WriteModel($"end=$({Print("($1 > 1.5 ? 4 : 7)")}); echo time = 0 $end; echo v = 0 $({Print("$end * $1")})");

        var run = (await Run($"fit {Resampled}")).Expect(0, 3);

        Assert.InRange(run["point.a"], 1.4, 1.5);
        Assert.Contains("covers less of the data", run.Errors + run.Output);
    }
}
