namespace Gradless.Cli.Tests.Commands;

public sealed class InterruptionTests : Sandbox
{
    /// <summary>A test runner may have inherited an order to ignore Ctrl-C, and would pass it on.</summary>
    private static readonly string[] WithSignals = ["env", "--default-signal"];

    private static readonly string[] ErrorsToLog = ["sh", "-c", "exec \"$@\" 2> log", "sh"];

    /// <summary>Leaves a child, a child that ignores SIGTERM, and an orphan in a session of its own.</summary>
    private const string Hang = """
        sleep 600 & child=$!
        (trap '' TERM; exec sleep 600) & stubborn=$!
        orphan=$(setsid sleep 600 > /dev/null 2>&1 & echo $!)
        echo $$ $child $stubborn $orphan >> hung
        wait
        """;

    [Theory]
    [InlineData("INT", 130, "-- sh model.sh {x}")]
    [InlineData("TERM", 143, "-- sh model.sh {x}")]
    [InlineData("HUP", 129, "--stream -- sh model.sh")]
    public async Task ASignalPrintsTheBestPointAndLeavesNoProcess(string signal, int code, string program)
    {
        Needs.Linux();
        WriteModel($"x=$1; [ -n \"$x\" ] || read x\nif [ $x = 3 ]; then echo 42; exit; fi\n{Hang}");
        var tool = Start($"minimize --start x=3 --workers 2 --journal run.jsonl --json {program}", WithSignals);
        await Until(() => LinesOf("hung").Length > 0);
        tool.Signal(signal);

        var run = (await tool.Finish()).Expect(code);
        Assert.Equal(("cancelled", 3, 42), (run.Status, run["point.x"], run["value"]));
        Assert.DoesNotContain(LinesOf("hung").SelectMany(line => line.Split(' ')), Child.IsAlive);
        Assert.Equal(42, Assert.Single(Recorded()).Value);
        Assert.Contains("run the same command again", run.Errors);
    }

    [Fact]
    public async Task AnInterruptedEstimateKeepsItsEvaluations()
    {
        Needs.Linux();
        const string command = "derive --at x=3 --step 1 --journal run.jsonl --json -- sh model.sh {x}";
        WriteModel("echo $1 >> calls; if [ $1 = 2 ] && mkdir once; then sleep 600; fi; echo $(($1 * $1))");
        var tool = Start(command, WithSignals);
        await Until(() => Directory.Exists(PathOf("once")));
        tool.Signal("INT");
        Assert.Equal(2, (await tool.Finish()).Expect(130)["evaluations"]);

        Assert.Equal(6, (await Run(command)).Expect(0)["gradient.x"]);
        Assert.Equal(["3", "4", "2", "2"], LinesOf("calls"));
    }

    [Theory]
    [InlineData("USR1")]
    [InlineData("file")]
    public async Task AGentleStopKeepsTheEvaluationsInProgress(string way)
    {
        Needs.Linux();
        WriteModel("echo $1 >> calls; while [ $1 != 3 ] && [ ! -e go ]; do sleep 0.02; done; [ $1 = 3 ] && echo 42 || echo 7");
        Write("run.jsonl.stop", "left from an earlier run");
        var tool = Start("minimize --start x=3 --journal run.jsonl --json -- sh model.sh {x}", ErrorsToLog);
        await Until(() => LinesOf("calls").Length == 2);
        if (way == "file")
        {
            Write("run.jsonl.stop", "");
        }
        else
        {
            tool.Signal(way);
        }

        await Until(() => LinesOf("log").Any(line => line.StartsWith("Stopping once", StringComparison.Ordinal)));
        await Task.Delay(200);
        Write("go", "");
        var run = (await tool.Finish()).Expect(3);
        Assert.Equal(("cancelled", 7), (run.Status, run["value"]));
        Assert.Equal([42, 7], Recorded().Select(each => each.Value));
        Assert.Equal(2, LinesOf("calls").Length);
        Assert.False(File.Exists(PathOf("run.jsonl.stop")));
    }

    [Fact]
    public async Task CtrlCStillEndsAGentleStop()
    {
        Needs.Linux();
        WriteModel("touch started; exec sleep 600");
        var tool = Start("minimize --start x=3 -- sh model.sh {x}", [.. WithSignals, .. ErrorsToLog]);
        await Until(() => File.Exists(PathOf("started")));
        tool.Signal("USR1");
        await Until(() => LinesOf("log").Any(line => line.StartsWith("Stopping once", StringComparison.Ordinal)));
        tool.Signal("INT");
        (await tool.Finish()).Expect(130);
    }

    [Fact]
    public async Task UnderNohupAClosedTerminalDoesNotStopTheRun()
    {
        Needs.Linux();
        WriteModel("touch started; while [ ! -e go ]; do sleep 0.02; done; sleep 0.1; echo $1");
        var tool = Start("derive --at x=3 --step 1 -- sh model.sh {x}", "nohup");
        await Until(() => File.Exists(PathOf("started")));
        tool.Signal("HUP");
        Write("go", "");
        (await tool.Finish()).Expect(0);
    }
}
