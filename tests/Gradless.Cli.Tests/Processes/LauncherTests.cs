using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Processes;

/// <summary>Commands of several steps, which must behave alike on this machine and through Slurm.</summary>
[Collection(nameof(SharedCluster))]
public sealed class LauncherTests : SlurmSandbox
{
    private readonly List<string> lines = [];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task StepsRunInOrderAndOnlyTheFirstHasTheInput(bool throughSlurm)
    {
        string[] words = [":", "a b", "", "$1", .. Enumerable.Repeat("w", 9)];
        var (failure, _) = await RunSteps(
            throughSlurm,
            Timeout.InfiniteTimeSpan,
            ["/bin/sh", "-c", "read word; echo $word > mesh; printf '[%s]' \"$@\"", "sh", .. words],
            ["/bin/cat", "mesh", "-"],
            ["/bin/echo", ":"]);
        Assert.Null(failure);
        Assert.Equal([string.Concat(words.Select(word => $"[{word}]")), "first", ":"], lines.Where(line => line != ""));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task AFailureNamesItsStepAndEndsTheList(bool throughSlurm)
    {
        var (failure, job) = await RunSteps(
            throughSlurm, Patience, ["/bin/echo", "1"], ["/bin/sh", "-c", "exit 7"], ["/bin/touch", "too-far"]);
        Assert.Equal(new("it exited with code 7, in step 2 (sh)"), failure);
        Assert.Contains("exit 7", job.Explain(failure).Details);
        Assert.False(File.Exists(PathOf("too-far")));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task TheStepsShareOneTimeLimit(bool throughSlurm)
    {
        string[][] steps = [.. Enumerable.Repeat<string[]>(["/bin/sleep", "0.3"], 99)];
        var (failure, _) = await RunSteps(throughSlurm, TimeSpan.FromSeconds(1), steps);
        Assert.StartsWith("it timed out after 1 s, in step ", failure.Cause);
    }

    [Fact]
    public async Task SeveralTasksCannotRunSeveralSteps()
    {
        Needs.Program("srun");
        await using var launcher = new SlurmLauncher(["--ntasks=2"], 1, Assert.Fail, default);
        launcher.RequireSteps(1);
        Assert.Contains("each task would run every step", Assert.Throws<InputException>(() => launcher.RequireSteps(2)).Message);
    }

    [Fact]
    public async Task TimeForWhichTheToolIsSuspendedDoesNotCount()
    {
        Needs.Linux();
        WriteModel("[ $1 != 3 ] || { kill -STOP $PPID; sleep 5; kill -CONT $PPID; sleep 0.3; }; echo $1");
        var run = (await Start("derive --at x=2 --step 1 --timeout 4 --json -- sh model.sh {x}").Finish()).Expect(0);
        Assert.Equal(0, run["failedEvaluations"]);
    }

    private async Task<(Failure Failure, Job Job)> RunSteps(bool throughSlurm, TimeSpan limit, params string[][] steps)
    {
        Needs.Linux();
        await using var launcher = throughSlurm ? await ClusterLauncher() : new Launcher();
        return await launcher.RunAsync(steps, Folder, "first\nsecond\n"u8.ToArray(), lines.Add, Lines.MaxLength, limit, default);
    }

    /// <summary>This process is outside the cluster's network namespace, so its srun is a script that enters it.</summary>
    private async Task<Launcher> ClusterLauncher()
    {
        NeedCluster();
        Write("script", $"#!/bin/sh\nexec {Wording.CommandLine(Alone)} srun \"$@\"\n");
        await StartProgram("install", "-m755", "script", "srun").Finish();
        return new SlurmLauncher([], 1, _ => { }, default, PathOf("srun"));
    }
}
