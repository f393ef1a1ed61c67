using Gradless.Cli.Text;

namespace Gradless.Cli.Processes;

/// <summary>Starts each job through srun: as a step of the allocation that we are in, or else as a Slurm job of its own.</summary>
internal sealed class SlurmLauncher : Launcher
{
    /// <summary>
    /// srun reads these as options. They would change the program's streams or folder, size a step like the job,
    /// or apply sbatch's --export again, to the environment that the batch script has set up.
    /// </summary>
    private static readonly string[] Misleading =
    [
        "SLURM_LABELIO", "SLURM_STDINMODE", "SLURM_STDOUTMODE", "SLURM_STDERRMODE", "SRUN_INPUT", "SRUN_OUTPUT", "SRUN_ERROR",
        "SLURM_UNBUFFEREDIO", "SLURM_REMOTE_CWD", "SLURM_WORKING_DIR", "SLURM_NTASKS", "SLURM_NPROCS", "SLURM_NTASKS_PER_NODE",
        "SLURM_NTASKS_PER_GPU", "SLURM_EXPORT_ENV",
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
    private readonly NodeScript script;
    private readonly StaleSteps staleSteps;
    private readonly Dictionary<string, string?> environment;
    private bool needsShares;
    private int queued;

    /// <param name="words">The user's options for srun.</param>
    /// <param name="workers">The most evaluations in progress at once.</param>
    /// <param name="warn">Shows a warning.</param>
    /// <param name="stop">Says when the whole run is stopping.</param>
    /// <param name="srun">The program that starts a job.</param>
    public SlurmLauncher(IReadOnlyList<string> words, int workers, Action<string> warn, StopTokens stop, string srun = "srun")
    {
        (user, this.workers, this.warn, this.stop) = (new(words), workers, warn, stop);
        program = Executables.Find(srun, "/") ?? throw new InputException("Cannot run on Slurm: srun is not on the PATH.");
        queueReminder = new(warn);
        staleSteps = new(() => ShowAsync("step", jobId!, stop.NoMore), warn);
        script = new(MarkName);
        environment = new(script.Carriers);
        Withhold(Misleading);
        ChooseTasks();
        if (jobId is not null)
        {
            FitIntoAllocation();
        }
    }

    /// <summary>The steps then wait in the queue once, and share a node.</summary>
    protected override bool JoinsSteps => true;

    private string JobName => $"gradless-{RunId}";

    private bool HasSeveralTasks => user.Tasks > 1 || user.LeavesTasksToSlurm;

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
            if (needsShares)
            {
                string description = await ShowAsync("job", jobId!, token);
                token.ThrowIfCancellationRequested();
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

    public override void RequireSteps(int count)
    {
        if (count > 1 && HasSeveralTasks)
        {
            throw new InputException("A command of several steps cannot run as several Slurm tasks, since each task would run every step. "
                + "Ask for the processors with --srun-option=--cpus-per-task=N, and let the parallel step start its own processes.");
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

    protected override Job Create(IReadOnlyList<IReadOnlyList<string>> commands, string folder, Action<string> onOutput)
    {
        // Without --exact, steps that could run side by side wait for each other. Of two options for one thing, srun takes the later.
        string[] srun = [program, .. options, "--exact", $"--job-name={JobName}", .. user.Words];
        var tree = StartTree([.. srun, .. script.Wrap(commands)], folder, environment);
        string[][] shown = [.. commands.Select(command => (string[])[.. srun, .. command])];
        var job = new SlurmJob(tree, shown, onOutput, MarkName, OwnTimeLimit, ReadClockAsync, stop);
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
        if (HasSeveralTasks)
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
            // That step holds the memory too, even against --overlap. A step with --mem=0 may use all the job's, and reserves none.
            options.AddRange(user.SetsMemory ? ["--overlap"] : ["--overlap", "--mem=0"]);
            Withhold("SLURM_CPU_BIND", "SLURM_CPU_BIND_LIST", "SLURM_CPU_BIND_TYPE", "SLURM_CPU_BIND_VERBOSE");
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
    private void WithholdGpus() => Withhold("SLURM_GPUS", "SLURM_GPUS_PER_NODE");

    private void Withhold(params string[] variables) => Array.ForEach(variables, name => environment[name] = null);

    /// <summary>All that scontrol prints about a job or its steps, which is nothing if it is missing or the run stops first.</summary>
    private async Task<string> ShowAsync(string kind, string id, CancellationToken token)
    {
        if (token.IsCancellationRequested || Executables.Find("scontrol", "/") is not { } scontrol)
        {
            return "";
        }

        ProcessTree tree;
        lock (Starting)
        {
            tree = StartTree([scontrol, "--details", "show", kind, id], "/");
        }

        using (tree)
        {
            using StreamReader output = new(tree.Output), errors = new(tree.Errors);
            var reading = Task.WhenAll(output.ReadToEndAsync(token), errors.ReadToEndAsync(token));
            await reading.EndsWithin(Timeout.InfiniteTimeSpan, token);
            return reading.IsCompletedSuccessfully ? string.Concat(await reading) : "";
        }
    }

    private async Task<JobClock?> ReadClockAsync(int id) => JobClock.Read(await ShowAsync("job", $"{id}", stop.Abort));

    private async Task ReportQueueAsync(SlurmJob job, Task leftQueue)
    {
        Interlocked.Increment(ref queued);
        while (!await leftQueue.EndsWithin(Reminder.Soonest))
        {
            queueReminder.Say($"Waiting for Slurm to start {queued} of {Numbers.Count(workers, "worker")}"
                + (jobId is null ? "." : ", for which the allocation has no room now.")
                + (job.Remark is { } remark ? $"\n{Wording.Indent(remark)}" : ""));
            if (jobId is not null && await staleSteps.CheckAsync() is { } obstacle && !leftQueue.IsCompleted)
            {
                job.GiveUp(obstacle);
                break;
            }
        }

        Interlocked.Decrement(ref queued);
    }
}
