namespace Gradless.Cli.Processes;

/// <summary>Starts the jobs of one run on this machine, and at its end stops whatever they have left.</summary>
internal class Launcher : IAsyncDisposable
{
    private int launched;

    /// <summary>Tells this run from all others.</summary>
    public string RunId { get; } = $"{Random.Shared.NextInt64(1L << 40):x10}";

    /// <summary>
    /// The environment variable that the run's processes inherit. Its name differs between runs, since they may be nested.
    /// </summary>
    protected string MarkName => $"GRADLESS_RUN_{RunId}";

    /// <summary>Finds out what must be known before a job can start, or says why that is not possible now.</summary>
    public virtual Task<Failure?> PrepareAsync(CancellationToken token) => Task.FromResult<Failure?>(null);

    public Job Start(IReadOnlyList<string> command, string folder, Action<string> onOutput, int longestLine = Lines.MaxLength)
    {
        var job = Create(command, folder, onOutput);
        job.Watch(longestLine);
        return job;
    }

    public virtual async ValueTask DisposeAsync()
    {
        if (OperatingSystem.IsLinux() && launched > 0)
        {
            await new LinuxProcesses(null, MarkName + "=").StopAsync();
        }

        GC.SuppressFinalize(this);
    }

    protected virtual Job Create(IReadOnlyList<string> command, string folder, Action<string> onOutput) =>
        new(StartTree(command, folder), command, onOutput);

    protected ProcessTree StartTree(IReadOnlyList<string> command, string folder, IEnumerable<string>? withheld = null) =>
        ProcessTree.Start(command, folder, (MarkName, Interlocked.Increment(ref launched)), withheld ?? []);
}
