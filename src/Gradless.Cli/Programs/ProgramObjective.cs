using System.ComponentModel;
using System.Diagnostics;
using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Programs;

/// <summary>A program as a function. It decides whether the program's failure is recorded against its point, or ends the run.</summary>
internal sealed class ProgramObjective : IAsyncDisposable
{
    private readonly double[] start;
    private readonly CancellationTokenSource noMore;
    private readonly CancellationTokenSource abort;
    private readonly Launcher launcher;
    private readonly IRunner runner;
    private readonly Attempts attempts;
    private readonly TaskCompletionSource provenToWork = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private ProgramException? fault;

    /// <summary>Runs nothing yet.</summary>
    /// <param name="spec">The program.</param>
    /// <param name="command">Its command.</param>
    /// <param name="reader">Reads its outputs.</param>
    /// <param name="start">The run's first point.</param>
    /// <param name="workers">The most evaluations in progress at once.</param>
    /// <param name="warn">Shows a warning.</param>
    /// <param name="interruption">Stops the evaluations.</param>
    public ProgramObjective(
        ProgramSpec spec,
        CommandTemplate command,
        OutputReader reader,
        double[] start,
        int workers,
        Action<string> warn,
        StopTokens interruption)
    {
        this.start = start;
        noMore = CancellationTokenSource.CreateLinkedTokenSource(interruption.NoMore);
        abort = CancellationTokenSource.CreateLinkedTokenSource(interruption.Abort);
        var stop = new StopTokens(noMore.Token, abort.Token);
        launcher = spec.Slurm is null ? new Launcher() : new SlurmLauncher(spec.Slurm, workers, warn, stop);
        runner = spec.Stream ? new StreamRunner(spec, command, reader, launcher, warn) : new ProcessRunner(spec, command, reader, launcher);
        attempts = new(runner, launcher, spec.Retries, warn, stop);
        Outages = new(attempts.RunAsync, warn, stop.NoMore);
    }

    public OutageCheck Outages { get; }

    /// <summary>Called whenever the program has run, before its result is given.</summary>
    public Action? HasRun { get; set; }

    /// <summary>Says that the program has given a value, so that a failure is the point's and not the set-up's.</summary>
    public void TakeAsWorking() => provenToWork.TrySetResult();

    /// <exception cref="EvaluationFailedException">The program failed at this point.</exception>
    /// <exception cref="ProgramException">The run cannot go on.</exception>
    public async Task<Outcome> EvaluateAsync(double[] point)
    {
        try
        {
            return await EvaluateOrThrowAsync([.. point]);
        }
        catch (Exception error) when (error is ProgramException or IOException or UnauthorizedAccessException or Win32Exception)
        {
            Interlocked.CompareExchange(ref fault, error as ProgramException ?? new($"Cannot run the program: {error.Message}"), null);
            await noMore.CancelAsync();

            // Once the program is known to work, the other evaluations in progress are worth finishing.
            if (!provenToWork.Task.IsCompleted)
            {
                await abort.CancelAsync();
            }

            throw fault;
        }
        catch (OperationCanceledException) when (fault is not null)
        {
            throw fault;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await runner.DisposeAsync();
        await launcher.DisposeAsync();
        noMore.Dispose();
        abort.Dispose();
    }

    private async Task<Outcome> EvaluateOrThrowAsync(double[] point)
    {
        bool isStart = point.AsSpan().SequenceEqual(start);
        while (true)
        {
            long startedAt = Stopwatch.GetTimestamp();
            var outcome = await attempts.RunAsync(point);
            HasRun?.Invoke();
            if (outcome.Failure is not { } failure)
            {
                Outages.Worked(point, Stopwatch.GetElapsedTime(startedAt));
                if (isStart)
                {
                    TakeAsWorking();
                }

                return outcome;
            }

            // The second case is a run that is resumed without its environment, and would spend its budget on failures.
            if ((isStart && !provenToWork.Task.IsCompleted) || (failure.Blame == Blame.Launch && !attempts.HasWorked))
            {
                throw Attempts.FirstFailure(failure);
            }

            // If the start fails too, the set-up is at fault. A journal must not then hold failures that a mended program would inherit.
            await provenToWork.Task.WaitAsync(noMore.Token);
            if (await Outages.IsOwnFailureAsync(point))
            {
                throw new EvaluationFailedException(failure.ToString());
            }
        }
    }
}
