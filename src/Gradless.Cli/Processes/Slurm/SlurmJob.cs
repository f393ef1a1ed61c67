using System.Diagnostics;
using System.Globalization;

namespace Gradless.Cli.Processes;

/// <summary>
/// One run of a program through srun. srun does not say when the program starts, and exits with 0 when its node dies.
/// So a shell on the node prints a line before the program and one after it, and success is believed only from those.
/// </summary>
/// <param name="tree">The srun process.</param>
/// <param name="commands">Its commands, as the user should see them.</param>
/// <param name="onOutput">Takes the program's own lines.</param>
/// <param name="mark">The word with which the shell's lines begin.</param>
/// <param name="ownTimeLimit">How long the job must have run for a time limit to be its own, and not the allocation's.</param>
/// <param name="readClock">Asks the controller about the Slurm job with a given number.</param>
/// <param name="stop">Says when the whole run is stopping.</param>
internal sealed class SlurmJob(
    ProcessTree tree,
    IReadOnlyList<IReadOnlyList<string>> commands,
    Action<string> onOutput,
    string mark,
    TimeSpan ownTimeLimit,
    Func<int, Task<JobClock?>> readClock,
    StopTokens stop)
    : Job(tree, commands, onOutput)
{
    public const string NotStarted = "srun could not start it";

    /// <summary>How long Slurm may take to cancel a job when the user is waiting, or to say why one has failed.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>The exit codes after SIGKILL and SIGTERM, with which Slurm cancels a step.</summary>
    private const int Killed = 137, Terminated = 143;

    /// <summary>srun waits 32 s for a node to confirm a kill, and then says that it had no answer.</summary>
    private static readonly TimeSpan KillWait = TimeSpan.FromSeconds(40);

    private readonly TaskCompletionSource started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource tasksEnded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SrunLog log = new();
    private readonly Stopwatch running = new();
    private readonly List<int> exitCodes = [];
    private int tasks;
    private int jobId;
    private volatile Failure? obstacle;
    private volatile bool isStopping, slurmHasEndedIt;
    private bool killWasUnanswered;

    public override Task Started => field ??= started.Task.WaitAsync(stop.NoMore);

    /// <summary>What srun has last said.</summary>
    public string? Remark => log.Latest;

    protected override Task Exited => field ??= Task.WhenAny(tasksEnded.Task, Tree.Exited);

    /// <summary>The shell gets every signal that the step does, and then never reports the program's end.</summary>
    protected override bool WasCutOff => slurmHasEndedIt || (Ended.IsCompleted && exitCodes.Count < tasks);

    /// <summary>Takes the job out of the queue, since it can never start.</summary>
    public void GiveUp(Failure reason)
    {
        obstacle = reason;
        tasksEnded.TrySetResult();
    }

    /// <summary>Slurm may suspend the job while we run on, so its own clock has the last word.</summary>
    protected override async Task<bool> EndsInTimeAsync(Task done, TimeSpan limit, CancellationToken token)
    {
        var waited = Stopwatch.StartNew();
        if (await base.EndsInTimeAsync(done, limit, token) || await readClock(jobId) is not { } clock)
        {
            return done.IsCompleted;
        }

        for (var end = clock.Origin(waited.Elapsed) + limit; clock.Total < end && !token.IsCancellationRequested;)
        {
            var left = end - clock.Total;
            if (await done.EndsWithin(clock.IsSuspended && left < Patience ? Patience : left, token))
            {
                break;
            }

            // A job stays suspended while the controller is down, and otherwise it runs.
            clock = await readClock(jobId) ?? (clock.IsSuspended ? clock : clock with { Total = end });
        }

        return done.IsCompleted;
    }

    protected override void OnOutput(string line)
    {
        if (!line.StartsWith(mark, StringComparison.Ordinal)
            || line.Split(' ') is not [_, var happening, var text]
            || !int.TryParse(text, CultureInfo.InvariantCulture, out int number))
        {
            base.OnOutput(line);
        }
        else if (happening == "job")
        {
            jobId = number;
        }
        else if (happening == "next")
        {
            Step = number;
            OnNextStep?.Invoke();
        }
        else if (happening == "start")
        {
            tasks = number;
            running.Start();
            started.TrySetResult();
        }
        else
        {
            exitCodes.Add(number);
            if (exitCodes.Count == tasks)
            {
                // Slurm's reason for a failure comes later, and by another stream.
                _ = EndAfterAsync(exitCodes.Max() == 0 ? TimeSpan.Zero : Patience);
            }
        }
    }

    protected override void OnError(string line)
    {
        base.OnError(line);
        log.Read(line);

        // Slurm says the same of a step that we end ourselves.
        slurmHasEndedIt |= !isStopping && (log.WasCancelled || log.ReachedTimeLimit || log.WasTerminated);
    }

    protected override Failure? Judge(Failure? timeout)
    {
        if (!started.Task.IsCompleted)
        {
            return obstacle ?? log.LastRefusal ?? log.Verdict ?? new(NotStarted, Blame.Cluster);
        }

        if (timeout is null && exitCodes.Count == tasks && exitCodes.Max() == 0 && !slurmHasEndedIt)
        {
            return null;
        }

        if (log.ReachedTimeLimit)
        {
            return running.Elapsed >= ownTimeLimit
                ? new("it reached Slurm's time limit")
                : new("the allocation's time ran out", Blame.Allocation);
        }

        // A dead node looks like a slow program until Slurm is asked to kill it.
        return log.Verdict ?? (timeout is null ? JudgeEnd()
            : killWasUnanswered || log.KillWasUnanswered ? new("its node stopped answering", Blame.Cluster)
            : timeout);
    }

    protected override async Task StopAsync()
    {
        // On SIGTERM, srun kills its step or takes its job out of the queue, and waits until that is done.
        isStopping = true;
        Tree.AskToStop();
        if (!await Tree.Exited.EndsWithin(KillWait, stop.Abort) && !await Tree.Exited.EndsWithin(Patience))
        {
            killWasUnanswered = true;
        }

        await base.StopAsync();
    }

    private async Task EndAfterAsync(TimeSpan delay)
    {
        await Task.Delay(delay, CancellationToken.None);
        tasksEnded.TrySetResult();
    }

    /// <summary>When one task of several fails, the others are killed before they report, and MPI_Abort may kill them all.</summary>
    private Failure? JudgeEnd()
    {
        int own = exitCodes.Append(log.FirstBadExit ?? 0)
            .FirstOrDefault(code => code != 0 && !(log.WasCancelled && code is Killed or Terminated));
        return log.CalledMpiAbort ? new("it called MPI_Abort")
            : own != 0 ? JudgeExit(own)
            : log.WasCancelled && tasks > 1 ? new("its tasks were aborted", Blame.Unknown)
            : new("Slurm ended it before it finished", Blame.Cluster);
    }
}
