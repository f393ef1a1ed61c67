namespace Gradless.Cli.Tests.Processes;

/// <summary>A solver that answers SIGTERM with an unfinished value, and exits with 0.</summary>
[Collection(nameof(SharedCluster))]
public sealed class SlurmCutOffTests : SlurmSandbox
{
    [Theory]
    [InlineData("", "job")]
    [InlineData("", "step")]
    [InlineData("--stream", "job")]
    [InlineData("--stream", "step")]
    public async Task TheUnfinishedValueIsDroppedAndThePointRunsAgain(string option, string target)
    {
        WriteSlurmModel("""
            trap 'echo -99; exit 0' TERM
            solve() {
                if [ $1 = 3 ] && [ ! -e cut ]; then sleep 2; echo $SLURM_JOB_ID > cut; sleep 100 & wait; sleep 100; fi
                echo $1
            }
            if [ $# = 1 ]; then solve $1; else while read x; do solve $x; done; fi
            """);
        var tool = Start($"{Derive} {option} -- sh model.sh {(option == "" ? "{x}" : "")}", Alone);
        await Until(() => LinesOf("cut").Length > 0);
        await Order(["run", "scancel", .. target == "job" ? [LinesOf("cut")[0]] : new[] { "--signal=TERM", $"{LinesOf("cut")[0]}.0" }]);
        Assert.Contains("will run again", (await tool.Finish()).Expect(0).Errors);
        Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
    }

    [Fact]
    public async Task StepsAndCasesRunThroughSlurm()
    {
        WriteSlurmModel("echo y = $(($(cat mesh.txt) * $1))");
        Write("study.toml", """
            formula = "y"
            [cases]
            low = { load = 2 }
            high = { load = 5 }
            [program]
            command = [["sh", "-c", "echo {x} > mesh.txt"], ["sh", "model.sh", "{load}"]]
            """);
        var run = (await Start($"{Derive} study.toml --workers 2", Allocated()).Finish()).Expect(0);
        Assert.Equal((2, 5, 6), (run["jacobian.x.0"], run["jacobian.x.1"], run["runs"]));
    }
}
