using System.ComponentModel;
using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Programs;

/// <summary>A program as a function. It decides whether a failed attempt is tried again, recorded, or the end of the run.</summary>
internal sealed class ProgramObjective : IAsyncDisposable
{
    /// <summary>How often one evaluation may be lost by the cluster before the run stops.</summary>
    private const int MaxLosses = 4;

    private readonly ProgramSpec spec;
    private readonly double[] start;
    private readonly CancellationTokenSource stopping;
    private readonly Launcher launcher;
    private readonly IRunner runner;
    private readonly Action<string> warn;
    private readonly TaskCompletionSource provenToWork = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private ProgramException? fault;
    private volatile bool hasWorkedInThisRun;

    /// <summary>Runs nothing yet.</summary>
    /// <param name="spec">The program.</param>
    /// <param name="command">Its command.</param>
    /// <param name="reader">Reads its outputs.</param>
    /// <param name="start">The run's first point.</param>
    /// <param name="warn">Shows a warning.</param>
    /// <param name="interruption">Stops every attempt that is in progress.</param>
    public ProgramObjective(
        ProgramSpec spec, CommandTemplate command, OutputReader reader, double[] start, Action<string> warn, CancellationToken interruption)
    {
        this.spec = spec;
        this.start = start;
        this.warn = warn;
        stopping = CancellationTokenSource.CreateLinkedTokenSource(interruption);
        launcher = spec.Slurm is null ? new Launcher() : new SlurmLauncher(spec.Slurm, stopping.Token);
        runner = spec.Stream ? new StreamRunner(spec, command, reader, launcher, warn) : new ProcessRunner(spec, command, reader, launcher);
    }

    /// <summary>Says that the program has given a value, so that a failure is the point's and not the set-up's.</summary>
    public void TakeAsWorking() => provenToWork.TrySetResult();

    /// <exception cref="EvaluationFailedException">The program failed at this point.</exception>
    /// <exception cref="ProgramException">The run cannot go on.</exception>
    public async Task<Outcome> EvaluateAsync(double[] point)
    {
        try
        {
            return await EvaluateOrThrowAsync(point, stopping.Token);
        }
        catch (Exception error) when (error is ProgramException or IOException or UnauthorizedAccessException or Win32Exception)
        {
            Interlocked.CompareExchange(ref fault, error as ProgramException ?? new($"Cannot run the program: {error.Message}"), null);

            // Once the program is known to work, the other evaluations in progress are worth finishing.
            if (!provenToWork.Task.IsCompleted)
            {
                await stopping.CancelAsync();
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
        stopping.Dispose();
    }

    private async Task<Outcome> EvaluateOrThrowAsync(double[] point, CancellationToken token)
    {
        bool isStart = point.AsSpan().SequenceEqual(start);
        var outcome = await RunWithRetriesAsync(point, token);
        if (outcome.Failure is null)
        {
            hasWorkedInThisRun = true;
            if (isStart)
            {
                TakeAsWorking();
            }

            return outcome;
        }

        // The second case is a run that is resumed without its environment, and would spend its budget on failures.
        if ((isStart && !provenToWork.Task.IsCompleted) || (outcome.Failure.Blame == Blame.Launch && !hasWorkedInThisRun))
        {
            throw FirstFailure(outcome.Failure);
        }

        // If the start fails too, the set-up is at fault. A journal must not then hold failures that a mended program would inherit.
        await provenToWork.Task.WaitAsync(token);
        throw new EvaluationFailedException(outcome.Failure.ToString());
    }

    private async Task<Outcome> RunWithRetriesAsync(double[] point, CancellationToken token)
    {
        for (int failures = 0, losses = 0; ;)
        {
            token.ThrowIfCancellationRequested();
            var outcome = await runner.RunAsync(point, token);
            if (outcome.Failure is not { } failure)
            {
                return outcome;
            }

            // The signal that stops a run may reach the program first, so wait for it before blaming the point.
            await Task.Delay(failure.Blame is Blame.Signal or Blame.Cluster ? 500 : 20, token);
            if (failure.Blame != Blame.Cluster)
            {
                if (failures++ == spec.Retries)
                {
                    return outcome;
                }
            }
            else if (failure.Cause == SlurmJob.NotStarted && !hasWorkedInThisRun)
            {
                throw FirstFailure(failure);
            }
            else if (++losses == MaxLosses)
            {
                throw new ProgramException($"Slurm lost an evaluation {losses} times: {failure.Cause}.{failure.Details}");
            }
            else
            {
                warn($"An evaluation was lost, and will run again: {failure.Cause}.");
                await Task.Delay(TimeSpan.FromSeconds(2 * (losses - 1)), token);
            }
        }
    }

    private static ProgramException FirstFailure(Failure failure) => new($"The first evaluation failed: {failure.Cause}.{failure.Details}");
}
