namespace Gradless.Cli.Tests.Processes;

/// <summary>Runs against the two nodes, of two processors each, that .ci/slurm-cluster starts. xUnit runs one test of a class at a time.</summary>
public sealed class SlurmTests : Sandbox
{
    private const string Derive = "derive --at x=2 --step 1 --slurm --journal run.jsonl --json";

    private static readonly string[] Cluster = ["sh", Path.Combine(AppContext.BaseDirectory, "slurm-cluster")];
    private static readonly string[] Alone = [.. Cluster, "run"];
    private static readonly string[] Allocated = [.. Alone, "salloc", "--no-kill", "--nodes=2", "--ntasks=4"];

    [Theory]
    [InlineData(false, 5)]
    [InlineData(true, 1)]
    public async Task EvaluationsRunSideBySideOnBothNodes(bool inAllocation, int jobs)
    {
        // No evaluation ends before four have started, which takes every processor.
        WriteSlurmModel("""
            echo $SLURMD_NODENAME >> $here/nodes; echo $SLURM_JOB_ID >> $here/jobs
            while [ $(wc -l < $here/nodes) -lt 4 ]; do sleep 0.05; done
            read x y < in.txt; echo $((10 * x + y)) > out.txt
            """);
        Write("in.txt", "{x} {y}");
        const string command = "derive --at x=2 y=2 --step 1 --slurm --workers 4 --template in.txt --result-file out.txt --json -- sh model.sh";
        var run = (await Start(command, inAllocation ? Allocated : Alone).Finish()).Expect(0);
        Assert.Equal((10, 1), (run["gradient.x"], run["gradient.y"]));
        Assert.Equal(["n1", "n2"], LinesOf("nodes").Distinct().Order());
        Assert.Equal(jobs, LinesOf("jobs").Distinct().Count());
    }

    [Fact]
    public async Task AStreamRunsOnANodeWithTheUsersOptions()
    {
        WriteSlurmModel("echo $SLURMD_NODENAME $SLURM_CPUS_PER_TASK >> starts; while read x; do echo $((x * x)); done");
        var run = await Start($"{Derive} --stream --srun-option=--nodelist=n2 --srun-option --cpus-per-task=2 -- sh model.sh", Alone).Finish();
        Assert.Equal(4, run.Expect(0)["gradient.x"]);
        Assert.Equal(["n2 2"], LinesOf("starts"));
    }

    [Theory]
    [InlineData("--partition=absent", 1, "invalid partition")]
    [InlineData("--output=log", 2, "Gradless must control")]
    public async Task ABadOptionStopsTheRunAtOnce(string option, int code, string words)
    {
        WriteSlurmModel("echo $1");
        Assert.Contains(words, (await Start($"{Derive} --srun-option={option} -- sh model.sh {{x}}", Alone).Finish()).Expect(code).Errors);
    }

    [Fact]
    public async Task TheProgramsOwnFailuresAreRecorded()
    {
        WriteSlurmModel("case $1 in 3) echo 99; exit 7 ;; 1) echo $$ > hung; exec sleep 600 ;; esac; echo $1");
        await Start($"{Derive} --timeout 3 -- sh model.sh {{x}}", Allocated).Finish();
        Assert.Equal([null, "it exited with code 7", "it timed out after 3 s"], Recorded().Select(each => each.Failure?.Split('\n')[0]));
        Assert.False(Child.IsAlive(Assert.Single(LinesOf("hung"))));
    }

    [Fact]
    public async Task WaitingInTheQueueIsNotTimed()
    {
        WriteSlurmModel("echo $1");
        var blocker = StartProgram([.. Allocated, "sh", "-c", "touch held; while [ -e held ]; do sleep 0.1; done"]);
        await Until(() => File.Exists(PathOf("held")));
        var tool = Start($"{Derive} --timeout 3 -- sh model.sh {{x}}", Alone);
        await UntilQueue(states => states.Contains("PENDING"));
        await Task.Delay(4000);
        File.Delete(PathOf("held"));
        Assert.Equal(0, (await tool.Finish()).Expect(0)["failedEvaluations"]);
        await blocker.Finish();
    }

    [Fact]
    public async Task StoppingCancelsRunningAndWaitingJobs()
    {
        WriteSlurmModel("echo $$ >> hung; exec sleep 600");
        var tool = Start("derive --at x=2 y=2 z=2 --step 1 --slurm --workers 7 -- sh model.sh {x} {y} {z}", Alone);
        await UntilQueue(states => states.Contains("PENDING") && LinesOf("hung").Length == 4);
        tool.Signal("TERM");
        (await tool.Finish()).Expect(143);
        await UntilQueue(states => states.Length == 0);
        Assert.DoesNotContain(LinesOf("hung"), Child.IsAlive);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task AnEvaluationLostWithItsNodeRunsAgain(bool inAllocation)
    {
        // What it prints before its node dies must not be taken for its value.
        WriteSlurmModel("if [ $1 = 3 ] && mkdir once 2> /dev/null; then echo 99; echo $SLURMD_NODENAME > doomed; exec sleep 600; fi; echo $1");
        var tool = Start($"{Derive} -- sh model.sh {{x}}", inAllocation ? Allocated : Alone);
        await Until(() => LinesOf("doomed").Length > 0);
        string node = LinesOf("doomed")[0];
        try
        {
            (await StartProgram([.. Cluster, "crash", node]).Finish()).Expect(0);
            Assert.Contains("was lost, and will run again", (await tool.Finish()).Expect(0).Errors);
            Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
        }
        finally
        {
            await StartProgram([.. Cluster, "boot", node]).Finish();
        }
    }

    private void WriteSlurmModel(string script)
    {
        Needs.That(
            Directory.Exists(Environment.GetEnvironmentVariable("TEST_CLUSTER")),
            "There is no Slurm cluster. As root, set TEST_CLUSTER to a new folder and run .ci/slurm-cluster start.");
        WriteModel(script);
    }

    private async Task UntilQueue(Func<string, bool> holds)
    {
        using var limit = new CancellationTokenSource(Patience);
        while (!holds((await StartProgram([.. Alone, "squeue", "--noheader", "--format=%T"]).Finish()).Expect(0).Output))
        {
            await Task.Delay(100, limit.Token);
        }
    }
}
