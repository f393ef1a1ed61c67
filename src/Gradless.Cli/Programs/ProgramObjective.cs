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
    private readonly Part[] parts;
    private readonly TaskCompletionSource provenToWork = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private ProgramException? fault;

    /// <summary>Runs nothing yet.</summary>
    /// <param name="cases">The program with its command and its reader: one for each case, or just one.</param>
    /// <param name="start">The run's first point.</param>
    /// <param name="workers">The most evaluations in progress at once.</param>
    /// <param name="warn">Shows a warning.</param>
    /// <param name="interruption">Stops the evaluations.</param>
    public ProgramObjective(
        (ProgramSpec Spec, CommandTemplate Command, OutputReader Reader)[] cases,
        double[] start,
        int workers,
        Action<string> warn,
        StopTokens interruption)
    {
        this.start = start;
        noMore = CancellationTokenSource.CreateLinkedTokenSource(interruption.NoMore);
        abort = CancellationTokenSource.CreateLinkedTokenSource(interruption.Abort);
        var stop = new StopTokens(noMore.Token, abort.Token);
        launcher = cases[0].Spec.Slurm is { } options ? new SlurmLauncher(options, workers, warn, stop) : new Launcher();
        launcher.RequireSteps(cases[0].Spec.Steps.Count);
        var origins = new StepOrigins(cases[0].Spec.Steps.Count, warn);
        parts = Array.ConvertAll(cases, each =>
        {
            var (spec, command, reader) = each;
            IRunner runner = spec.Stream
                ? new StreamRunner(spec, command, reader, launcher, warn)
                : new ProcessRunner(spec, command, reader, launcher, origins);
            var attempts = new Attempts(runner, launcher, spec.Retries, warn, stop);
            return new Part(spec.Case?.Name, runner, attempts, new(attempts.RunAsync, warn, stop.NoMore));
        });
    }

    /// <summary>The watch for outages of each case.</summary>
    public IEnumerable<OutageCheck> Outages => parts.Select(part => part.Outages);

    /// <summary>How often the program has run, further tries included.</summary>
    public int Runs => parts.Sum(part => part.Attempts.Runs);

    /// <summary>Set while the first point runs alone. It proves the set-up only once all its cases have worked.</summary>
    public bool IsOpening { get; set; }

    /// <summary>Set if the start is one point among many, whose failure does not show that the set-up is at fault.</summary>
    public bool StartMayFail { get; set; }

    /// <summary>Set if the run begins with one point alone, which may not be its start.</summary>
    public bool FirstPointIsStart { get; set; }

    /// <summary>Called whenever the program has run, before its result is given.</summary>
    public Action? HasRun { get; set; }

    /// <summary>Says that the program has given a value, so that a failure is the point's and not the set-up's.</summary>
    public void TakeAsWorking() => provenToWork.TrySetResult();

    /// <param name="point">The point.</param>
    /// <param name="index">The case, if there are any.</param>
    /// <exception cref="EvaluationFailedException">The program failed at this point.</exception>
    /// <exception cref="ProgramException">The run cannot go on.</exception>
    public async Task<Outcome> EvaluateAsync(double[] point, int index = 0)
    {
        try
        {
            return await EvaluateOrThrowAsync([.. point], parts[index]);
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
        await Task.WhenAll(parts.Select(part => part.Runner.DisposeAsync().AsTask()));
        await launcher.DisposeAsync();
        noMore.Dispose();
        abort.Dispose();
    }

    private async Task<Outcome> EvaluateOrThrowAsync(double[] point, Part part)
    {
        bool isStart = !StartMayFail && (FirstPointIsStart || point.AsSpan().SequenceEqual(start));
        while (true)
        {
            long startedAt = Stopwatch.GetTimestamp();
            var outcome = await part.Attempts.RunAsync(point);
            HasRun?.Invoke();
            if (outcome.Failure is not { } failure)
            {
                part.Outages.Worked(point, Stopwatch.GetElapsedTime(startedAt));
                if (isStart && !IsOpening)
                {
                    TakeAsWorking();
                }

                return outcome;
            }

            // The second case is a run that is resumed without its environment, and would spend its budget on failures.
            if ((isStart && !provenToWork.Task.IsCompleted) || (failure.Blame == Blame.Launch && !part.Attempts.HasWorked))
            {
                throw Attempts.FirstFailure(part.Case is null ? failure : failure with { Cause = $"in case {part.Case}, {failure.Cause}" });
            }

            // If the start fails too, the set-up is at fault. A journal must not then hold failures that a mended program would inherit.
            await (IsOpening ? Task.CompletedTask : provenToWork.Task.WaitAsync(noMore.Token));
            if (await part.Outages.IsOwnFailureAsync(point))
            {
                throw new EvaluationFailedException(failure.ToString());
            }
        }
    }

    private sealed record Part(string? Case, IRunner Runner, Attempts Attempts, OutageCheck Outages);
}
