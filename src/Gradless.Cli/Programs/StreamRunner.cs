using System.Collections.Concurrent;
using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Programs;

/// <summary>Keeps a running copy of the program for each attempt that is in progress, and replaces those that are lost.</summary>
internal sealed class StreamRunner(ProgramSpec spec, CommandTemplate command, OutputReader reader, Launcher launcher, Action<string> warn) : IRunner
{
    /// <summary>A program that holds back its output waits for ever, and looks just like a slow one.</summary>
    private static readonly TimeSpan SuspectSilence = TimeSpan.FromSeconds(10);

    private readonly ConcurrentStack<StreamWorker> idle = new();
    private int questions;

    public async Task<Outcome> RunAsync(double[] point, CancellationToken token)
    {
        StreamWorker? worker;
        while (idle.TryPop(out worker) && !worker.IsUsable)
        {
            await worker.DisposeAsync();
        }

        worker ??= new(spec, command.Fill(point, spec.Home), reader, launcher);
        var outcome = await AskAsync(worker, point, token);

        // Some programs leave after so many answers. That says nothing about the point that came next.
        return worker.HasRetired ? await RunAsync(point, token) : outcome;
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(idle.Select(worker => worker.DisposeAsync().AsTask()));

    private async Task<Outcome> AskAsync(StreamWorker worker, double[] point, CancellationToken token)
    {
        try
        {
            var answer = worker.AskAsync(point, token);
            if (Interlocked.Increment(ref questions) == 1 && !await answer.EndsWithin(SuspectSilence, CancellationToken.None))
            {
                warn($"There is no answer yet from the program, which may only be slow. {StreamWorker.MustFlush}");
            }

            return await answer;
        }
        finally
        {
            if (worker.IsUsable)
            {
                idle.Push(worker);
            }
            else
            {
                await worker.DisposeAsync();
            }
        }
    }
}
