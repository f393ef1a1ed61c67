using System.Diagnostics;
using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// Tries a point until the program itself has had its say. What the cluster does to an attempt never comes back as a failure.
/// </summary>
/// <param name="runner">Makes one attempt.</param>
/// <param name="launcher">Starts the runner's jobs.</param>
/// <param name="retries">How often the program's own failure is tried again.</param>
/// <param name="warn">Shows a warning.</param>
/// <param name="stop">Ends the trying.</param>
internal sealed class Attempts(IRunner runner, Launcher launcher, int retries, Action<string> warn, StopTokens stop)
{
    /// <summary>How often one evaluation may be lost by the cluster before the run stops.</summary>
    private const int MaxLosses = 4;

    /// <summary>A controller's failover takes minutes. A longer outage needs a person.</summary>
    private static readonly TimeSpan LongestOutage = TimeSpan.FromMinutes(30);

    private static readonly TimeSpan OutagePause = TimeSpan.FromSeconds(5);

    private readonly Reminder outageReminder = new(warn);
    private volatile bool hasWorked;
    private int runs;

    /// <summary>How many attempts have come to an end.</summary>
    public int Runs => runs;

    /// <summary>Whether any attempt of this run has given a value.</summary>
    public bool HasWorked => hasWorked;

    public static ProgramException FirstFailure(Failure failure) => new($"The first evaluation failed: {failure.Cause}.{failure.Details}");

    /// <exception cref="ProgramException">The run cannot go on.</exception>
    public async Task<Outcome> RunAsync(double[] point)
    {
        var outage = new Stopwatch();
        for (int failures = 0, losses = 0, aborts = 0; ;)
        {
            stop.NoMore.ThrowIfCancellationRequested();
            var outcome = await launcher.PrepareAsync(stop.NoMore) is { } obstacle
                ? Outcome.Failed(obstacle)
                : await CountAsync(runner.RunAsync(point, stop.Abort));
            if (outcome.Failure is not { } failure)
            {
                hasWorked = true;
                return outcome;
            }

            // The signal that stops a run may reach the program first, so wait for it before blaming the point.
            await Task.Delay(failure.Blame is Blame.Program or Blame.Launch ? 20 : 500, stop.Abort);
            switch (failure.Blame)
            {
                case Blame.Outage:
                    await WaitOutAsync(failure, outage);
                    continue;
                case Blame.Allocation:
                    throw new ProgramException($"The run cannot go on here: {failure.Cause}.{failure.Details}");
                case Blame.Cluster:
                    await RecoverAsync(failure, ++losses);
                    break;
                case Blame.Unknown when aborts++ == 0:
                    warn($"An evaluation will run again, since Slurm does not say why {failure.Cause}.");
                    break;
                case var _ when failures++ == retries:
                    return outcome;
            }

            outage.Reset();
        }
    }

    private async Task<Outcome> CountAsync(Task<Outcome> attempt)
    {
        var outcome = await attempt;
        Interlocked.Increment(ref runs);
        return outcome;
    }

    private async Task WaitOutAsync(Failure failure, Stopwatch outage)
    {
        outage.Start();
        string limit = $"{LongestOutage.TotalMinutes} min";
        if (outage.Elapsed > LongestOutage)
        {
            throw new ProgramException($"The run has waited {limit}, and still {failure.Cause}.{failure.Details}");
        }

        outageReminder.Say($"{failure.Cause}. Waiting for up to {limit}, of which {Durations.Format(outage.Elapsed)} have passed.");
        await Task.Delay(OutagePause, stop.NoMore);
    }

    private async Task RecoverAsync(Failure failure, int losses)
    {
        if (failure.Cause == SlurmJob.NotStarted && !hasWorked)
        {
            throw FirstFailure(failure);
        }

        if (losses == MaxLosses)
        {
            throw new ProgramException($"Slurm lost an evaluation {losses} times: {failure.Cause}.{failure.Details}");
        }

        warn($"An evaluation was lost, and will run again: {failure.Cause}.");
        await Task.Delay(TimeSpan.FromSeconds(2 * (losses - 1)), stop.NoMore);
    }
}
