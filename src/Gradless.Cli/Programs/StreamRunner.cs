using System.Threading.Channels;
using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Programs;

/// <summary>
/// Keeps a copy of the program for each attempt that is in progress, and replaces those that are lost.
/// An attempt takes the first copy that is running and idle, since one that waits for Slurm may never start.
/// </summary>
internal sealed class StreamRunner(ProgramSpec spec, CommandTemplate command, OutputReader reader, Launcher launcher, Action<string> warn)
    : IRunner
{
    /// <summary>A program that holds back its output waits for ever, and looks just like a slow one.</summary>
    private static readonly TimeSpan SuspectSilence = TimeSpan.FromSeconds(10);

    private readonly Channel<StreamWorker> idle = Channel.CreateUnbounded<StreamWorker>();
    private readonly HashSet<StreamWorker> workers = [];
    private int attempts;
    private int questions;

    public async Task<Outcome> RunAsync(double[] point, CancellationToken token)
    {
        while (true)
        {
            // Some programs leave after so many answers. That says nothing about the point that came next.
            if (await AskAnyAsync(point, token) is { } outcome)
            {
                return outcome;
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        // Those in a queue go first, or they would start as the others made room.
        foreach (var group in workers.GroupBy(worker => worker.LeftQueue.IsCompleted).OrderBy(group => group.Key))
        {
            await Task.WhenAll(group.Select(worker => worker.DisposeAsync().AsTask()));
        }
    }

    /// <returns>Null if the copy had left, or left instead of answering.</returns>
    private async Task<Outcome?> AskAnyAsync(double[] point, CancellationToken token)
    {
        StreamWorker? worker = null;
        try
        {
            Enter(point);
            worker = await idle.Reader.ReadAsync(token);
            if (worker.HasLeft)
            {
                return null;
            }

            var answer = worker.AskAsync(point, token);
            if (Interlocked.Increment(ref questions) == 1 && !await answer.EndsWithin(SuspectSilence, CancellationToken.None))
            {
                warn($"There is no answer yet from the program, which may only be slow. {StreamWorker.MustFlush}");
            }

            var outcome = await answer;
            return worker.HasRetired ? null : outcome;
        }
        finally
        {
            await LeaveAsync(worker);
        }
    }

    /// <summary>There are never fewer copies than attempts, so no attempt waits for one that will not come.</summary>
    private void Enter(double[] point)
    {
        lock (workers)
        {
            if (++attempts > workers.Count)
            {
                var worker = new StreamWorker(spec, command.Fill(point, spec.Home), reader, launcher);
                workers.Add(worker);
                _ = OfferAsync(worker);
            }
        }
    }

    private async Task OfferAsync(StreamWorker worker)
    {
        await worker.LeftQueue;
        idle.Writer.TryWrite(worker);
    }

    private async Task LeaveAsync(StreamWorker? worker)
    {
        lock (workers)
        {
            attempts--;
            if (worker is null || (worker.IsUsable && idle.Writer.TryWrite(worker)))
            {
                return;
            }

            workers.Remove(worker);
        }

        await worker.DisposeAsync();
    }
}
