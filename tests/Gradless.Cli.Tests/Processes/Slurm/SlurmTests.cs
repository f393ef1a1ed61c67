namespace Gradless.Cli.Tests.Processes;

/// <summary>xUnit runs one test of a collection at a time, so each has the whole cluster.</summary>
[Collection(nameof(SharedCluster))]
public sealed class SlurmTests : SlurmSandbox
{
    private const string FourWorkers = "derive --at x=2 y=2 --step 1 --slurm --workers 4 --json";

    [Theory]
    [InlineData(false, 5)]
    [InlineData(true, 1)]
    public async Task EvaluationsRunSideBySideOnBothNodes(bool inAllocation, int jobs)
    {
        // No evaluation ends before four have started, which takes every processor.
        WriteSlurmModel($"""
            echo $SLURM_JOB_ID >> $here/jobs
            {MeetOthers(4, "$SLURMD_NODENAME")}
            read x y < in.txt; echo $((10 * x + y)) > out.txt
            """);
        Write("in.txt", "{x} {y}");
        const string command = $"{FourWorkers} --srun-option=-c2 --template in.txt --result-file out.txt -- sh model.sh";
        var run = (await Start(command, inAllocation ? Allocated() : Alone).Finish()).Expect(0);
        Assert.Equal((10, 1), (run["gradient.x"], run["gradient.y"]));
        Assert.Equal(["n1", "n2"], LinesOf("met").Distinct().Order());
        Assert.Equal(jobs, LinesOf("jobs").Distinct().Count());
    }

    [Theory]
    [InlineData("-N1 -n4 --mem=4G", "", "none")]
    [InlineData("-N1 -n4 --gres=gpu:4", "", "0 1 2 3")]
    [InlineData("-N1 -n4 --gres=nvme:100", "", "none")]
    [InlineData("-N1 -n4 --gres=nvme:100 --gpus=4", "--srun-option=--gpus-per-task=1", "0 1 2 3")]
    [InlineData("-N1 -n4 --gpus=4 --mem=0", "--stream", "0 1 2 3")]
    [InlineData("-N2 -n4 --ntasks-per-node=2 --gpus-per-node=4 --mem=1G", "", "0,1 2,3")]
    public async Task EachWorkerGetsItsShareOfTheAllocation(string allocation, string options, string gpus)
    {
        WriteSlurmModel($$"""
            {{MeetOthers(4, "${CUDA_VISIBLE_DEVICES:-none}")}}
            if [ $# = 2 ]; then echo $((10 * $1 + $2)); else while read x y; do echo $((10 * x + y)); done; fi
            """);
        string arguments = options == "--stream" ? "" : "{x} {y}";
        var run = (await Submit(allocation, $"{FourWorkers} {options} -- sh model.sh {arguments}")).Expect(0);
        Assert.Equal((10, 1), (run["gradient.x"], run["gradient.y"]));
        Assert.Equal(gpus.Split(' '), LinesOf("met").Distinct().Order());
    }

    [Fact]
    public async Task PointsGoToTheStreamWorkersThatRunAndTheWaitIsReported()
    {
        WriteSlurmModel("echo >> starts; while read x y; do sleep 1.5; echo $((10 * x + y)); done");
        var run = (await Start($"{FourWorkers} --stream -- sh model.sh", Allocated("-n2")).Finish()).Expect(0);
        Assert.Equal((10, 1), (run["gradient.x"], run["gradient.y"]));
        Assert.Contains("Waiting for Slurm to start", run.Errors);
        Assert.Equal(2, LinesOf("starts").Length);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("-n1 -c4 --mem-per-cpu=500")]
    [InlineData("-n1 -c4 --mem=2G --gres=nvme:100")]
    public async Task TheToolMayItselfBeAStep(string? allocation)
    {
        WriteSlurmModel($"{MeetOthers(4, "")}\necho $((10 * $1 + $2))");
        string[] through = [.. allocation is null ? Alone : Allocated(allocation), "srun", "-n1", "-c4"];
        var run = (await Start($"{FourWorkers} -- sh model.sh {{x}} {{y}}", through).Finish()).Expect(0);
        Assert.Equal(10, run["gradient.x"]);
        Assert.Contains("started by srun", run.Errors);
    }

    [Theory]
    [InlineData("-n4", "--srun-option=--nodes=1", "1")]
    [InlineData("-n4", "--srun-option=--ntasks-per-core=1", "1")]
    [InlineData("-n2 -c2", "", "2")]
    public async Task AnEvaluationIsOneOfTheAllocationsTasks(string allocation, string option, string cpus)
    {
        WriteSlurmModel("echo $SLURM_CPUS_ON_NODE >> calls; echo $1");
        (await Start($"{Derive} {option} -- sh model.sh {{x}}", Allocated(allocation)).Finish()).Expect(0);
        Assert.Equal([cpus, cpus, cpus], LinesOf("calls"));
    }

    [Fact]
    public async Task SrunTakesNeitherArgumentsNorVariablesForItsOwn()
    {
        WriteSlurmModel("printf '[%s]' \"$@\" > seen; echo $1");
        string[] through = [.. Allocated(), "env", "SLURM_LABELIO=1", "SLURM_STDOUTMODE=elsewhere"];
        Assert.Equal(1, (await Start($"{Derive} -- sh model.sh {{x}} : 'a b' '' :", through).Finish()).Expect(0)["gradient.x"]);
        Assert.Equal(["[1][:][a b][][:]"], LinesOf("seen"));
    }

    [Theory]
    [InlineData("model")]
    [InlineData("a=b/model")]
    public async Task AProgramCanCallAnExportedBashFunction(string program)
    {
        NeedCluster();
        Write(program, "#!/bin/bash\nmodule load $1\n");
        (await StartProgram("chmod", "+x", program).Finish()).Expect(0);
        string[] through = [.. Allocated(), "env", "BASH_FUNC_module%%=() {  echo $((3 * $2))\n}"];
        Assert.Equal(3, (await Start($"{Derive} -- ./{program} {{x}}", through).Finish()).Expect(0)["gradient.x"]);
    }

    [Theory]
    [InlineData("", 3)]
    [InlineData("--srun-option=--export=NONE", 1)]
    public async Task AStreamAnswersWhateverIsExported(string option, int slope)
    {
        NeedCluster();
        Needs.Program("python3");
        Write("model.py", "import os, sys\nfor line in sys.stdin: print(float(os.environ.get('SLOPE', 1)) * float(line))\n");
        var run = await Submit("-n1 --export=NONE", $"{Derive} --stream {option} -- python3 model.py", setUp: "export SLOPE=3");
        Assert.Equal(slope, run.Expect(0)["gradient.x"]);
    }

    [Fact]
    public async Task AStreamRunsOnANodeWithTheUsersOptions()
    {
        WriteSlurmModel("echo $SLURMD_NODENAME $SLURM_CPUS_PER_TASK >> starts; while read x; do echo $((x * x)); done");
        const string options = "--stream --srun-option=--nodelist=n2 --srun-option --cpus-per-task=2";
        Assert.Equal(4, (await Start($"{Derive} {options} -- sh model.sh", Alone).Finish()).Expect(0)["gradient.x"]);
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
        await Start($"{Derive} --timeout 3 -- sh model.sh {{x}}", Allocated()).Finish();
        Assert.Equal([null, "it exited with code 7", "it timed out after 3 s"], Causes());
        Assert.False(Child.IsAlive(Assert.Single(LinesOf("hung"))));
    }

    [Fact]
    public async Task MpiAbortIsAFailedPoint()
    {
        NeedCluster();
        Needs.Program("mpicc");
        Write("model.c", """
            #include <mpi.h>
            #include <stdio.h>
            #include <stdlib.h>
            int main(int count, char **words) {
                int rank, x = atoi(words[1]), sum;
                MPI_Init(&count, &words);
                MPI_Comm_rank(MPI_COMM_WORLD, &rank);
                if (x == 3 && rank == 1) MPI_Abort(MPI_COMM_WORLD, 5);
                MPI_Reduce(&x, &sum, 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD);
                if (rank == 0) printf("%d\n", sum);
                return MPI_Finalize();
            }
            """);
        (await StartProgram("mpicc", "model.c", "-o", "model").Finish()).Expect(0);
        await Start($"{Derive} --srun-option=-n2 --srun-option=--mpi=pmix -- ./model {{x}}", Allocated("-N1 -n2")).Finish();
        Assert.Equal([4, double.NaN, 2], Recorded().Select(each => each.Value));
    }

    [Theory]
    [InlineData("--srun-option=--kill-on-bad-exit", "exit 4", "it exited with code 4")]
    [InlineData("", "kill -SEGV $$", "it was killed by signal 11 (segmentation fault)")]
    [InlineData("", "scancel $SLURM_JOB_ID.$SLURM_STEP_ID", "its tasks were aborted")]
    public async Task OneRankThatFailsEndsTheOthers(string option, string failure, string cause)
    {
        WriteSlurmModel($"if [ $1 = 3 ]; then [ $SLURM_PROCID = 0 ] || {failure}; exec sleep 600; fi; echo $1");
        await Start($"{Derive} --srun-option=--ntasks=2 {option} -- sh model.sh {{x}}", Allocated("-N1 -n2")).Finish();
        Assert.Equal([null, cause, null], Causes());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ExceedingTheMemoryLimitIsAFailedPoint(bool inAllocation)
    {
        Needs.Program("python3");
        WriteSlurmModel("[ $1 != 3 ] || exec python3 -c 'import time; held = b\"x\" * 100_000_000; time.sleep(600)'; echo $1");
        await Start($"{Derive} --srun-option=--mem=50M -- sh model.sh {{x}}", inAllocation ? Allocated() : Alone).Finish();
        Assert.Equal([null, "it ran out of memory", null], Causes());
    }

    [Fact]
    public async Task AStepThatSomeoneCancelsRunsAgain()
    {
        WriteSlurmModel("if [ $1 = 3 ] && mkdir once; then scancel $SLURM_JOB_ID.$SLURM_STEP_ID; sleep 600; fi; echo $1");
        (await Start($"{Derive} -- sh model.sh {{x}}", Allocated()).Finish()).Expect(0);
        Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
    }

    [Fact]
    public async Task WaitingInTheQueueIsReportedAndNotTimed()
    {
        WriteSlurmModel("echo $1");
        var blocker = StartProgram([.. Allocated(), "sh", "-c", "touch held; while [ -e held ]; do sleep 0.1; done"]);
        await Until(() => File.Exists(PathOf("held")));
        var tool = Start($"{Derive} --timeout 3 -- sh model.sh {{x}}", Alone);
        await UntilQueue(states => states.Contains("PENDING"));
        await Task.Delay(4000);
        File.Delete(PathOf("held"));
        var run = (await tool.Finish()).Expect(0);
        Assert.Equal(0, run["failedEvaluations"]);
        Assert.Contains("queued and waiting for resources", run.Errors);
        await blocker.Finish();
    }

    [Theory]
    [InlineData("TERM", 143, 0)]
    [InlineData("USR1", 3, 4)]
    public async Task StoppingCancelsWaitingJobsAndPerhapsRunningOnes(string signal, int code, int finished)
    {
        WriteSlurmModel("echo $$ >> running; while [ ! -e go ]; do sleep 0.1; done; echo $1");
        const string command = "derive --at x=2 y=2 z=2 --step 1 --slurm --srun-option=-c2 --workers 7 --journal run.jsonl";
        var tool = Start($"{command} -- sh model.sh {{x}} {{y}} {{z}}", Alone);
        await UntilQueue(states => states.Contains("PENDING") && LinesOf("running").Length == 4);
        tool.Signal(signal);
        await UntilQueue(states => states.Split('\n', StringSplitOptions.RemoveEmptyEntries).Length == finished);
        Write("go", "");
        (await tool.Finish()).Expect(code);
        Assert.Equal((4, finished), (LinesOf("running").Length, Recorded().Length));
        Assert.DoesNotContain(LinesOf("running"), Child.IsAlive);
    }

    /// <summary>Shell commands that note a word, and go on only when so many programs have started.</summary>
    private static string MeetOthers(int count, string word) =>
        $"echo {word} >> $here/met; while [ $(wc -l < $here/met) -lt {count} ]; do sleep 0.05; done";
}
