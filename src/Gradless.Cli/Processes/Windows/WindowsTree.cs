using System.Diagnostics;
using System.Runtime.Versioning;

namespace Gradless.Cli.Processes;

/// <summary>A tree in a job object, which holds every descendant, orphans too, and ends them if the tool itself is killed.</summary>
[SupportedOSPlatform("windows")]
internal sealed class WindowsTree : PortableTree
{
    /// <summary>Ending a process takes a moment, and until then it keeps its folder from being removed.</summary>
    private static readonly TimeSpan KillWait = TimeSpan.FromSeconds(2);

    private readonly JobObject job;

    public WindowsTree(IReadOnlyList<string> command, string folder, Dictionary<string, string?> environment)
        : this(new JobObject(), command, folder, environment)
    {
    }

    // The job is made first, so that the process is in it long before it can have loaded and started another.
    private WindowsTree(JobObject job, IReadOnlyList<string> command, string folder, Dictionary<string, string?> environment)
        : base(Describe(command), folder, environment)
    {
        job.Add(Process);
        this.job = job;
    }

    public override bool HasStragglers => job.HasProcesses;

    public override async Task StopAsync()
    {
        // The search by parents is for a process that Windows would not put in the job.
        await base.StopAsync();
        job.Terminate();
        for (var clock = Stopwatch.StartNew(); job.HasProcesses && clock.Elapsed < KillWait;)
        {
            await Task.Delay(10);
        }
    }

    public override void Dispose()
    {
        job.Dispose();
        base.Dispose();
    }

    private static ProcessStartInfo Describe(IReadOnlyList<string> command)
    {
        var start = BatchFiles.IsBatchFile(command[0])
            ? new ProcessStartInfo(Path.Combine(Environment.SystemDirectory, "cmd.exe"), BatchFiles.Arguments(command))
            : new ProcessStartInfo(command[0], command.Skip(1));

        // This keeps the console's Ctrl-C from the program, whose death would otherwise look like a failed point.
        start.CreateNewProcessGroup = true;
        return start;
    }
}
