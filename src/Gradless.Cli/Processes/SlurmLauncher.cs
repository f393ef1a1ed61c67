using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Processes;

/// <summary>Starts each job through srun: as a step of the allocation that we are in, or else as a Slurm job of its own.</summary>
internal sealed partial class SlurmLauncher : Launcher
{
    private readonly string[] srun;
    private readonly bool inAllocation = Environment.GetEnvironmentVariable("SLURM_JOB_ID") is { Length: > 0 };
    private readonly bool timeLimitIsOwn;
    private readonly CancellationToken interruption;

    public SlurmLauncher(IReadOnlyList<string> options, CancellationToken interruption)
    {
        if (options.FirstOrDefault(Redirection().IsMatch) is { } refused)
        {
            throw new InputException($"The srun option {Wording.Quote(refused)} would change the program's input or output, which Gradless must control.");
        }

        string program = Executables.Find("srun", "/") ?? throw new InputException("Cannot run on Slurm: srun is not on the PATH.");

        // Without --exact, steps that could run side by side wait for each other. Of two options for one thing, srun takes the later.
        string[] oneNode = options.Any(TaskCount().IsMatch) ? [] : ["--nodes=1", "--ntasks=1"];
        srun = [program, .. oneNode, "--exact", $"--job-name={JobName}", .. options];
        timeLimitIsOwn = !inAllocation || options.Any(TimeLimit().IsMatch);
        this.interruption = interruption;
    }

    private string JobName => $"gradless-{RunId}";

    public override async ValueTask DisposeAsync()
    {
        // An srun that is stopped just as it submits its job can leave that job in the queue.
        if (interruption.IsCancellationRequested && !inAllocation && Executables.Find("scancel", "/") is { } scancel)
        {
            using var cancelling = StartTree([scancel, $"--name={JobName}"], "/");
            await cancelling.Exited.EndsWithin(SlurmJob.Patience);
        }

        await base.DisposeAsync();
    }

    protected override Job Create(IReadOnlyList<string> command, string folder, Action<string> onOutput)
    {
        var tree = StartTree([.. srun, .. SlurmJob.Wrap(command, MarkName)], folder);
        return new SlurmJob(tree, [.. srun, .. command], onOutput, MarkName, timeLimitIsOwn, interruption);
    }

    [GeneratedRegex("^(-[oeilD]|--(output|error|input|label|chdir|pty|multi-prog)(=|$))")]
    private static partial Regex Redirection();

    [GeneratedRegex("^(-[nN]|--(nodes|ntasks))")]
    private static partial Regex TaskCount();

    [GeneratedRegex("^(-t|--time(=|$))")]
    private static partial Regex TimeLimit();
}
