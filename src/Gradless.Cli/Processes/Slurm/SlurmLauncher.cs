using Gradless.Cli.Text;

namespace Gradless.Cli.Processes;

/// <summary>Starts each job through srun: as a step of the allocation that we are in, or else as a Slurm job of its own.</summary>
internal sealed class SlurmLauncher : Launcher
{
    /// <summary>srun reads these as options. They would change the program's streams or folder, or size a step like the job.</summary>
    private static readonly string[] Misleading =
    [
        "SLURM_LABELIO", "SLURM_STDINMODE", "SLURM_STDOUTMODE", "SLURM_STDERRMODE", "SLURM_UNBUFFEREDIO", "SLURM_REMOTE_CWD",
        "SLURM_WORKING_DIR", "SLURM_NTASKS", "SLURM_NPROCS", "SLURM_NTASKS_PER_NODE", "SLURM_NTASKS_PER_GPU",
    ];

    private readonly SrunOptions user;
    private readonly int workers;
    private readonly Action<string> warn;
    private readonly StopTokens stop;
    private readonly string? jobId = Variable("SLURM_JOB_ID");
    private readonly string program;
    private readonly SemaphoreSlim preparing = new(1);
    private readonly Reminder queueReminder;
    private readonly List<string> options = [];
    private readonly List<string> withheld = [.. Misleading];
    private bool needsShares;
    private int queued;

    /// <param name="words">The user's options for srun.</param>
    /// <param name="workers">The most evaluations in progress at once.</param>
    /// <param name="warn">Shows a warning.</param>
    /// <param name="stop">Says when the whole run is stopping.</param>
    public SlurmLauncher(IReadOnlyList<string> words, int workers, Action<string> warn, StopTokens stop)
    {
        (user, this.workers, this.warn, this.stop) = (new(words), workers, warn, stop);
        program = Executables.Find("srun", "/") ?? throw new InputException("Cannot run on Slurm: srun is not on the PATH.");
        queueReminder = new(warn);
        ChooseTasks();
        if (jobId is not null)
        {
            FitIntoAllocation();
        }
    }

    private string JobName => $"gradless-{RunId}";

    private int CpusPerTask =>
        user.CpusPerTask ?? SrunOptions.ReadCount(Variable("SRUN_CPUS_PER_TASK") ?? Variable("SLURM_CPUS_PER_TASK")) ?? 1;

    /// <summary>Slurm's clock starts a little before the program does.</summary>
    private TimeSpan OwnTimeLimit => jobId is null ? TimeSpan.Zero : (user.TimeLimit - SlurmJob.Patience) ?? TimeSpan.MaxValue;

    /// <summary>Asks the controller what the allocation holds, since the environment does not show all of it.</summary>
    public override async Task<Failure?> PrepareAsync(CancellationToken token)
    {
        await preparing.WaitAsync(token);
        try
        {
            if (needsShares && Executables.Find("scontrol", "/") is { } scontrol)
            {
                string description = await AskAsync([scontrol, "--details", "show", "job", jobId!], token);
                if (!description.Contains("JobId=", StringComparison.Ordinal) && SrunLog.Refusal(description) is { } refusal)
                {
                    return refusal;
                }

                TakeShare(Allocation.Read(Variable("SLURM_JOB_CPUS_PER_NODE") ?? "", description));
            }

            needsShares = false;
            return null;
        }
        finally
        {
            preparing.Release();
        }
    }

    public override async ValueTask DisposeAsync()
    {
        // An srun that is stopped just as it submits its job can leave that job in the queue.
        if (stop.NoMore.IsCancellationRequested && jobId is null && Executables.Find("scancel", "/") is { } scancel)
        {
            using var cancelling = StartTree([scancel, $"--name={JobName}"], "/");
            await cancelling.Exited.EndsWithin(SlurmJob.Patience);
        }

        preparing.Dispose();
        await base.DisposeAsync();
    }

    protected override Job Create(IReadOnlyList<string> command, string folder, Action<string> onOutput)
    {
        // Without --exact, steps that could run side by side wait for each other. Of two options for one thing, srun takes the later.
        string[] srun = [program, .. options, "--exact", $"--job-name={JobName}", .. user.Words];
        var tree = StartTree([.. srun, .. SlurmJob.Wrap(command, MarkName)], folder, withheld);
        var job = new SlurmJob(tree, [.. srun, .. command], onOutput, MarkName, OwnTimeLimit, stop);
        _ = ReportQueueAsync(job, Task.WhenAny(job.Started, tree.Exited));
        return job;
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private void ChooseTasks()
    {
        if (!user.SetsTasks && !user.SetsNodes)
        {
            options.Add("--nodes=1");
        }

        if (!user.SetsTasks && !user.LeavesTasksToSlurm)
        {
            options.Add($"--ntasks={user.Tasks}");
        }

        // One failed task fails the evaluation, and the others might wait for it for ever.
        if (user.Tasks > 1 || user.LeavesTasksToSlurm)
        {
            options.Add("--kill-on-bad-exit=1");
        }
    }

    private void FitIntoAllocation()
    {
        // Versions 22.05 and 23.02 do not pass the job's --cpus-per-task on to its steps.
        if (!user.SetsCpus && CpusPerTask > 1)
        {
            options.Add($"--cpus-per-task={CpusPerTask}");
        }

        if (user.SetsGpus)
        {
            WithholdGpus();
        }

        // The batch script and salloc's shell hold no resources, and have step numbers too large for an int.
        if (Variable("SLURM_STEP_ID") is { } step && (step == "0" || SrunOptions.ReadCount(step) is not null))
        {
            options.Add("--overlap");
            withheld.AddRange(["SLURM_CPU_BIND", "SLURM_CPU_BIND_LIST", "SLURM_CPU_BIND_TYPE", "SLURM_CPU_BIND_VERBOSE"]);
            warn("gradless was itself started by srun, and that step holds the processors. Evaluations will overlap it, so Slurm "
                + "will not keep them off each other's processors and GPUs. For that, start gradless from sbatch or salloc directly.");
        }
        else
        {
            needsShares = workers > 1;
        }
    }

    private void TakeShare(Allocation allocation)
    {
        options.AddRange(allocation.Share(user, CpusPerTask, workers));
        if (allocation.GpusPerNode is not null)
        {
            WithholdGpus();
        }
    }

    /// <summary>srun would ask for the job's GPUs as well as the step's.</summary>
    private void WithholdGpus() => withheld.AddRange(["SLURM_GPUS", "SLURM_GPUS_PER_NODE"]);

    /// <summary>Runs a Slurm command, and returns all that it prints.</summary>
    private async Task<string> AskAsync(string[] command, CancellationToken token)
    {
        using var tree = StartTree(command, "/");
        using StreamReader output = new(tree.Output), errors = new(tree.Errors);
        return string.Concat(await Task.WhenAll(output.ReadToEndAsync(token), errors.ReadToEndAsync(token)));
    }

    private async Task ReportQueueAsync(SlurmJob job, Task leftQueue)
    {
        Interlocked.Increment(ref queued);
        while (!await leftQueue.EndsWithin(Reminder.Soonest))
        {
            queueReminder.Say($"Waiting for Slurm to start {queued} of {Numbers.Count(workers, "worker")}"
                + (jobId is null ? "." : ", for which the allocation has no room now.")
                + (job.Remark is { } remark ? $"\n{Wording.Indent(remark)}" : ""));
        }

        Interlocked.Decrement(ref queued);
    }
}
