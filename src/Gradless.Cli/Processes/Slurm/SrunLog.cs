using System.Text.RegularExpressions;

namespace Gradless.Cli.Processes;

/// <summary>
/// What Slurm has said of one step, among the program's error output. It is the only account of why a step ended:
/// srun's exit code tells little, and many clusters keep no accounting.
/// </summary>
internal sealed partial class SrunLog
{
    /// <summary>The first reason that Slurm gave for ending the step.</summary>
    public Failure? Verdict { get; private set; }

    /// <summary>Why srun was last turned away. It may have tried again.</summary>
    public Failure? LastRefusal { get; private set; }

    public bool ReachedTimeLimit { get; private set; }

    /// <summary>Whether Slurm killed the step's tasks, for whatever reason.</summary>
    public bool WasCancelled { get; private set; }

    /// <summary>Whether srun saw a task die of SIGTERM.</summary>
    public bool WasTerminated { get; private set; }

    public bool CalledMpiAbort { get; private set; }

    public bool KillWasUnanswered { get; private set; }

    /// <summary>The first code with which srun saw a task exit.</summary>
    public int? FirstBadExit { get; private set; }

    /// <summary>srun's latest remark, which says what a step is waiting for.</summary>
    public string? Latest { get; private set; }

    /// <summary>Why any Slurm command was turned away, if that has nothing to do with the command.</summary>
    public static Failure? Refusal(string message)
    {
        bool Says(params string[] phrases) => Mentions(message, phrases);
        return Says("Unable to contact slurm controller", "Socket timed out", "Zero Bytes were transmitted", "in standby mode")
            ? new("Slurm's controller does not answer", Blame.Outage)
            : Says("MaxSubmitJob", "GrpSubmitJob") ? new("Slurm takes no more of your jobs for now", Blame.Outage)
            : Says("has expired", "already completing or completed", "Invalid job id") ? new("the allocation has ended", Blame.Allocation)
            : Says("Step limit reached") ? new("the allocation has had all the steps that Slurm allows a job", Blame.Allocation)
            : null;
    }

    public void Read(string line)
    {
        bool Says(params string[] phrases) => Mentions(line, phrases);

        // Open MPI and the MPICH family both name the call.
        CalledMpiAbort |= Says("MPI_ABORT was invoked", "called MPI_Abort");
        if (!IsSlurms().IsMatch(line))
        {
            return;
        }

        Latest = line;
        LastRefusal = Refusal(line) ?? LastRefusal;
        KillWasUnanswered |= Says("Timed out waiting for job step");
        ReachedTimeLimit |= Says("due to time limit");
        WasCancelled |= Says("CANCELLED AT", "Job step aborted", ": Killed");
        WasTerminated |= Says(": Terminated");
        FirstBadExit ??= SrunOptions.ReadCount(BadExit().Match(line).Groups[1].Value);
        Verdict ??=
            Says("node failure") ? new("its node failed", Blame.Cluster)
            : Says("launch failed") ? new("one of its tasks could not be launched", Blame.Cluster)
            : Says("due to preemption", "due to job requeue") ? new("Slurm preempted it", Blame.Cluster)
            : Says("out of memory", "oom-kill", "oom_kill", "memory limit") ? new("it ran out of memory")
            : null;
    }

    private static bool Mentions(string line, string[] phrases) =>
        phrases.Any(phrase => line.Contains(phrase, StringComparison.OrdinalIgnoreCase));

    /// <summary>A node's lines begin with "slurmstepd" in older versions, and with the time in newer ones.</summary>
    [GeneratedRegex(@"^srun:|slurmstepd|error: (\*\*\* (STEP|JOB) |.*\bStepId=)")]
    private static partial Regex IsSlurms();

    [GeneratedRegex(@"Exited with exit code (\d+)")]
    private static partial Regex BadExit();
}
