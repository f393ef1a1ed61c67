using Gradless.Cli.Processes;

namespace Gradless.Cli.Tests.Processes;

/// <summary>What the test cluster cannot show: the words of other versions and set-ups, and larger allocations.</summary>
public sealed class SlurmWordsTests
{
    [Theory]
    [InlineData("slurmstepd: error: Detected 1 oom-kill event(s) in StepId=7.0 cgroup.", "it ran out of memory")]
    [InlineData("[2026-03-28T14:27:13.072] error: Detected 1 oom_kill event in StepId=7.0.", "it ran out of memory")]
    [InlineData("srun: error: n1: task 0: Out Of Memory", "it ran out of memory")]
    [InlineData("[2026-03-28T14:27:13.072] error: *** STEP 7.0 ON n1 CANCELLED AT 14:27:13 DUE TO PREEMPTION ***", "Slurm preempted it")]
    [InlineData("solver: error: out of memory after a node failure", null)]
    public void OnlySlurmsLinesGiveAVerdict(string line, string? cause)
    {
        var log = new SrunLog();
        log.Read(line);
        Assert.Equal(cause, log.Verdict?.Cause);
    }

    [Theory]
    [InlineData("srun: error: Unable to create step for job 7: Step limit reached for this job", nameof(Blame.Allocation))]
    [InlineData("srun: error: Slurm job 7 has expired", nameof(Blame.Allocation))]
    [InlineData("srun: error: QOSMaxSubmitJobPerUserLimit", nameof(Blame.Outage))]
    [InlineData("srun: error: QOSGrpSubmitJobsLimit", nameof(Blame.Outage))]
    [InlineData("srun: error: AssocGrpSubmitJobsLimit", nameof(Blame.Outage))]
    [InlineData("srun: error: Unable to confirm allocation for job 7: Socket timed out on send/recv operation", nameof(Blame.Outage))]
    public void ARefusalIsWaitedOutOrEndsTheRun(string line, string blame) => Assert.Equal(blame, $"{SrunLog.Refusal(line).Blame}");

    [Theory]
    [InlineData("--time=90", 5400)]
    [InlineData("-t1:30", 90)]
    [InlineData("--time=1:00:30", 3630)]
    [InlineData("--time=1-2", 93600)]
    [InlineData("--time=1-0:1", 86460)]
    [InlineData("--time=UNLIMITED", null)]
    [InlineData("--time-min=5", null)]
    public void ATimeLimitIsReadAsSlurmReadsIt(string option, int? seconds) =>
        Assert.Equal(seconds, new SrunOptions([option]).TimeLimit?.TotalSeconds);

    [Theory]
    [InlineData("4", "TresPerNode=gres/gpu:a100:4", 2, "", "--mem=6000M --gres=gpu:2")]
    [InlineData("8", "TresPerNode=gres/scratch:50,gres/gpu=2", 8, "", "--mem=6000M --gres=scratch:25,gpu:1")]
    [InlineData("4", "TresPerNode=gres:tmpfs:2G", 4, "--mem=0", "--gres=tmpfs:536870912")]
    [InlineData("4", "TresPerNode=gpu:a100:2,gpu:v100:2,nvme:8", 4, "--mem=0", "--gres=gpu:1,nvme:2")]
    [InlineData("4", "TresPerNode=gres/gpu:4,gres/nvme:8", 4, "--mem=0 --gpus=1", "--gres=nvme:2")]
    [InlineData("4", "TresPerNode=gres/gpu:4,gres/nvme:8", 4, "--mem=0 --gres=none", "")]
    [InlineData("8", "TresPerNode=gres:gpu:a100", 8, "", "--mem=12000M --gres=gpu:1")]
    [InlineData("4(x2)", "TresPerJob=gres/gpu:8", 4, "--mem=1G", "--gres=gpu:2")]
    [InlineData("4,1", "", 5, "", "--mem=3000M")]
    [InlineData("4", "", 100, "", "--mem=3000M")]
    [InlineData("32(x4)", "TresPerTask=gres/gpu:1", 8, "-N1 -n16", "--mem=6000M")]
    [InlineData("32(x4)", "", 8, "-n16", "--mem=1500M")]
    public void ANodeIsSharedAmongThoseThatRunOnIt(string cpus, string gpus, int workers, string options, string share)
    {
        var allocation = Allocation.Read(cpus, $"JobId=7\n Nodes=n1 CPU_IDs=0-3 Mem=12000 GRES=\n MinMemoryNode=12000M\n {gpus}\n");
        Assert.Equal(share, string.Join(' ', allocation.Share(new(options.Split(' ')), cpusPerTask: 1, workers)));
    }

    [Theory]
    [InlineData("RUNNING", "00:10:00", "None", 0, null)]
    [InlineData("RUNNING", "1-00:00:00", "2026-03-28T14:27:13", 100, 86340)]
    [InlineData("RUNNING", "00:02:00", "2026-03-28T14:27:13", 100, 100)]
    [InlineData("SUSPENDED", "00:01:40", "2026-03-28T14:27:13", 100, 100)]
    public void AMinuteIsTimedFromItsStartOrFromTheLatestSuspension(string state, string total, string suspended, int before, int? origin)
    {
        var clock = JobClock.Read($"JobState={state} Reason=None\n RunTime={total}\n SuspendTime={suspended} SecsPreSuspend={before}\n");
        Assert.Equal(origin, clock?.Origin(TimeSpan.FromMinutes(1)).TotalSeconds);
    }

    [Fact]
    public void AStepIsStaleOnlyLongAfterItsSrunAndEndsTheRunOnlyIfNoOtherRuns()
    {
        Needs.Linux();
        static string Step(string id, string host, int process) => $"StepId=7.{id} UserId=0\n   SrunHost:Pid={host}:{process}\n\n";
        string here = Environment.MachineName, ended = Step("batch", "(null)", 0) + Step("3", here, int.MaxValue);
        List<string> warnings = [];
        var steps = new StaleSteps(() => Task.FromResult(""), warnings.Add);
        Assert.Null(steps.Judge(ended, TimeSpan.Zero));
        Assert.Null(steps.Judge(ended, TimeSpan.FromSeconds(50)));
        Assert.Empty(warnings);

        string others = Step("4", here, Environment.ProcessId) + Step("5", "elsewhere", int.MaxValue);
        Assert.All([2, 4], minutes => Assert.Null(steps.Judge(ended + others, TimeSpan.FromMinutes(minutes))));
        Assert.Contains("step 7.3 as running", Assert.Single(warnings));
        Assert.Equal(Blame.Allocation, steps.Judge(ended, TimeSpan.FromMinutes(5)).Blame);
    }
}
