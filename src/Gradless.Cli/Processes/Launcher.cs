using System.Diagnostics;

namespace Gradless.Cli.Processes;

/// <summary>Starts the jobs of one run on this machine, and at its end stops whatever they have left.</summary>
internal class Launcher : IAsyncDisposable
{
    private int launched;

    /// <summary>Tells this run from all others.</summary>
    public string RunId { get; } = $"{Random.Shared.NextInt64(1L << 40):x10}";

    /// <summary>
    /// Held while a job starts. Hold it too while writing a job's files: a process that starts meanwhile inherits the open file,
    /// and a script is then "busy".
    /// </summary>
    public Lock Starting { get; } = new();

    /// <summary>
    /// The environment variable that the run's processes inherit. Its name differs between runs, since they may be nested.
    /// </summary>
    protected string MarkName => $"GRADLESS_RUN_{RunId}";

    /// <summary>Whether one job runs all of an evaluation's steps, or each has its own.</summary>
    protected virtual bool JoinsSteps => false;

    /// <summary>Finds out what must be known before a job can start, or says why that is not possible now.</summary>
    public virtual Task<Failure?> PrepareAsync(CancellationToken token) => Task.FromResult<Failure?>(null);

    /// <summary>Refuses an evaluation of so many steps, if they cannot be run.</summary>
    public virtual void RequireSteps(int count)
    {
    }

    public Job Start(IReadOnlyList<string> command, string folder, Action<string> onOutput, int longestLine = Lines.MaxLength) =>
        StartJob([command], folder, onOutput, longestLine);

    /// <summary>Runs commands one after another in a folder, until one fails.</summary>
    /// <param name="steps">The commands. If there are several, a failure's cause names its own.</param>
    /// <param name="folder">Their working folder.</param>
    /// <param name="input">The standard input of the first. The others get none.</param>
    /// <param name="onOutput">Takes the lines that they print.</param>
    /// <param name="longestLine">The length at which a line is cut.</param>
    /// <param name="limit">The time that they may take together.</param>
    /// <param name="token">Ends them.</param>
    /// <param name="onNextStep">Is called between the last line of one command and the first of the next.</param>
    /// <returns>What went wrong, if anything did, and the last job, which has ended and can explain a failure.</returns>
    public async Task<(Failure? Failure, Job Job)> RunAsync(
        IReadOnlyList<IReadOnlyList<string>> steps,
        string folder,
        byte[] input,
        Action<string> onOutput,
        int longestLine,
        TimeSpan limit,
        CancellationToken token,
        Action? onNextStep = null)
    {
        RequireSteps(steps.Count);
        var left = limit;
        for (int first = 0; ; first++)
        {
            var commands = JoinsSteps ? steps : [steps[first]];
            var clock = Stopwatch.StartNew();
            await using var job = StartJob(commands, folder, onOutput, longestLine, onNextStep);

            // Not awaited: a program that does not read must meet the time limit like any other.
            _ = job.SendInputAsync(first == 0 ? input : []);
            bool inTime = await job.WaitAsync(null, left, token);
            var failure = await job.EndAsync(inTime ? null : limit) ?? await job.ConfirmAsync(clock.Elapsed, token);
            if (failure is not null && steps.Count > 1 && job.Started.IsCompletedSuccessfully)
            {
                int step = first + job.Step;
                failure = failure with { Cause = $"{failure.Cause}, in step {step + 1} ({Path.GetFileName(steps[step][0])})" };
            }

            if (failure is not null || first + commands.Count == steps.Count)
            {
                return (failure, job);
            }

            token.ThrowIfCancellationRequested();
            onNextStep?.Invoke();
            left = limit == Timeout.InfiniteTimeSpan ? limit : TimeSpan.FromTicks(Math.Max(0, (left - job.TimeCounted).Ticks));
        }
    }

    public virtual async ValueTask DisposeAsync()
    {
        if (OperatingSystem.IsLinux() && launched > 0)
        {
            await new LinuxProcesses(null, MarkName + "=").StopAsync();
        }

        GC.SuppressFinalize(this);
    }

    protected virtual Job Create(IReadOnlyList<IReadOnlyList<string>> commands, string folder, Action<string> onOutput) =>
        new(StartTree(commands.Single(), folder), commands, onOutput);

    protected ProcessTree StartTree(IReadOnlyList<string> command, string folder, Dictionary<string, string?>? changes = null) =>
        ProcessTree.Start(command, folder, (MarkName, Interlocked.Increment(ref launched)), changes ?? []);

    private Job StartJob(
        IReadOnlyList<IReadOnlyList<string>> commands, string folder, Action<string> onOutput, int longestLine, Action? onNextStep = null)
    {
        lock (Starting)
        {
            var job = Create(commands, folder, onOutput);
            job.OnNextStep = onNextStep;
            job.Watch(longestLine);
            return job;
        }
    }
}
