using System.Globalization;

namespace Gradless.Cli.Processes;

/// <summary>
/// One run of a program through srun. srun does not say when the program starts, and exits with 0 when its node dies.
/// So a shell on the node prints a line before the program and one after it, and only those are believed.
/// </summary>
/// <param name="tree">The srun process.</param>
/// <param name="command">The command, as the user should see it.</param>
/// <param name="onOutput">Takes the program's own lines.</param>
/// <param name="mark">The word with which the shell's lines begin.</param>
/// <param name="timeLimitIsOwn">Whether Slurm's time limit is for this job alone, and not for an allocation around it.</param>
/// <param name="interruption">Cancelled when the whole run is stopping.</param>
internal sealed class SlurmJob(
    ProcessTree tree, IReadOnlyList<string> command, Action<string> onOutput, string mark, bool timeLimitIsOwn, CancellationToken interruption)
    : Job(tree, command, onOutput)
{
    public const string NotStarted = "srun could not start it";

    /// <summary>How long Slurm may take to cancel a job when the user is waiting.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>srun waits 32 s for a node to confirm a kill, and then says that it had no answer.</summary>
    private static readonly TimeSpan KillWait = TimeSpan.FromSeconds(40);

    private readonly TaskCompletionSource started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource tasksEnded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int endedTasks;
    private int exitCode;
    private Failure? slurmsVerdict;
    private bool killWasUnanswered;

    protected override Task Started => started.Task;

    protected override Task Exited => field ??= Task.WhenAny(tasksEnded.Task, Tree.Exited);

    /// <summary>The command that the node runs. It drops the mark from the environment: stopping a node's processes is Slurm's job.</summary>
    public static string[] Wrap(IReadOnlyList<string> command, string mark) =>
    [
        "/bin/sh", "-c", $"unset {mark}; echo {mark} start; \"$@\"; printf '\\n%s\\n' \"{mark} end $? ${{SLURM_STEP_NUM_TASKS:-1}}\"", "sh", .. command,
    ];

    protected override void OnOutput(string line)
    {
        if (!line.StartsWith(mark, StringComparison.Ordinal))
        {
            base.OnOutput(line);
        }
        else if (line.Split(' ') is [_, "end", var codeText, var tasksText]
            && int.TryParse(codeText, CultureInfo.InvariantCulture, out int code)
            && int.TryParse(tasksText, CultureInfo.InvariantCulture, out int tasks))
        {
            exitCode = Math.Max(exitCode, code);
            if (++endedTasks >= tasks)
            {
                tasksEnded.TrySetResult();
            }
        }
        else
        {
            started.TrySetResult();
        }
    }

    protected override void OnError(string line)
    {
        base.OnError(line);
        if (line.StartsWith("srun:", StringComparison.Ordinal) || line.Contains("slurmstepd", StringComparison.Ordinal) || line.Contains("error: ***", StringComparison.Ordinal))
        {
            bool Says(string words) => line.Contains(words, StringComparison.OrdinalIgnoreCase);
            killWasUnanswered |= Says("Timed out waiting for job step");
            slurmsVerdict ??=
                Says("node failure") ? new("its node failed", Blame.Cluster)
                : Says("due to preemption") ? new("Slurm preempted it", Blame.Cluster)
                : Says("due to time limit") ? new("it reached Slurm's time limit", timeLimitIsOwn ? Blame.Program : Blame.Cluster)
                : Says("out of memory") ? new("it ran out of memory")
                : null;
        }
    }

    protected override Failure? Judge(Failure? timeout)
    {
        if (timeout is not null)
        {
            // A dead node looks like a slow program until Slurm is asked to kill it.
            return slurmsVerdict ?? (killWasUnanswered ? new("its node stopped answering", Blame.Cluster) : timeout);
        }

        if (tasksEnded.Task.IsCompleted)
        {
            return exitCode == 0 ? null : slurmsVerdict ?? JudgeExit(exitCode);
        }

        // When one task of several fails, Slurm may kill the others before they report.
        return slurmsVerdict
            ?? (exitCode is > 0 and < 128 ? JudgeExit(exitCode) : null)
            ?? new(Started.IsCompleted ? "Slurm ended it before it finished" : NotStarted, Blame.Cluster);
    }

    protected override async Task StopAsync()
    {
        // On SIGTERM, srun kills its step or takes its job out of the queue, and waits until that is done.
        Tree.AskToStop();
        if (!await Tree.Exited.EndsWithin(KillWait, interruption) && !await Tree.Exited.EndsWithin(Patience))
        {
            killWasUnanswered = true;
        }

        await base.StopAsync();
    }
}
