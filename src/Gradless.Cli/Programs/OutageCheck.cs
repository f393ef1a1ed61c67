using System.Diagnostics;
using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// Tells a region where the program fails from a time when it fails everywhere, as when its licence server is down.
/// After a streak of failures, it runs the program again at a point that worked.
/// </summary>
/// <param name="run">Evaluates a point.</param>
/// <param name="warn">Shows a warning.</param>
/// <param name="token">Ends a wait.</param>
internal sealed class OutageCheck(Func<double[], Task<Outcome>> run, Action<string> warn, CancellationToken token)
{
    /// <summary>A check costs an evaluation, so each that finds nothing doubles the streak for the next, between these limits.</summary>
    private const int ShortestStreak = 4, LongestStreak = 16;

    /// <summary>So many failures in a row at a good point are no accident, even for a program that often fails by chance.</summary>
    private const int FewestTries = 5;

    /// <summary>The dearer the evaluations, the more a run is worth waiting for: as long as this many take.</summary>
    private const int PatienceInEvaluations = 20;

    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan LongestWait = TimeSpan.FromHours(2);

    private readonly Lock state = new();

    /// <summary>The failures after which no evaluation has both started and worked. One that started earlier had its licence.</summary>
    private readonly List<(double[] Point, long EndedAt)> streak = [];

    private readonly List<double[]> falseFailures = [];
    private (double[] Point, TimeSpan Duration)? good;
    private int streakToCheck = ShortestStreak;
    private Task<bool>? check;

    /// <summary>Whether a point failed during an outage, before that was known.</summary>
    public bool FailedFalsely(double[] point) => falseFailures.Exists(other => other.AsSpan().SequenceEqual(point));

    public bool FoundFalseFailures => falseFailures.Count > 0;

    /// <summary>Takes note of an evaluation that has just worked, or that did so in an earlier part of the run.</summary>
    public void Worked(double[] point, TimeSpan duration)
    {
        lock (state)
        {
            good = (point, duration);
            streak.RemoveAll(failure => Stopwatch.GetElapsedTime(failure.EndedAt) >= duration);
        }
    }

    /// <summary>Takes note of a failure, and says whether it is the point's own. If not, an outage has passed, so try again.</summary>
    /// <exception cref="ProgramException">The outage goes on.</exception>
    public Task<bool> IsOwnFailureAsync(double[] point)
    {
        lock (state)
        {
            streak.Add((point, Stopwatch.GetTimestamp()));
            if (check is null && streak.Count >= streakToCheck && good is var (goodPoint, duration))
            {
                check = Task.Run(() => CheckAsync(goodPoint, duration), CancellationToken.None);
            }

            return check ?? Task.FromResult(true);
        }
    }

    private async Task<bool> CheckAsync(double[] point, TimeSpan duration)
    {
        warn("Several evaluations in a row have failed, so the program runs again at a point that worked, to see whether it still does.");
        var failure = await TryAsync(point);
        if (failure is not null)
        {
            lock (state)
            {
                falseFailures.AddRange(streak.Select(each => each.Point));
            }

            await WaitOutAsync(point, TimeSpan.FromTicks(Math.Min(PatienceInEvaluations * duration.Ticks, LongestWait.Ticks)), failure);
        }

        lock (state)
        {
            streakToCheck = failure is null ? Math.Min(2 * streakToCheck, LongestStreak) : ShortestStreak;
            streak.Clear();
            check = null;
        }

        return failure is null;
    }

    private async Task WaitOutAsync(double[] point, TimeSpan patience, Failure? failure)
    {
        var reminder = new Reminder(warn);
        var clock = Stopwatch.StartNew();
        var pause = FirstPause;
        for (int tries = 1; failure is not null; tries++, pause = 2 * pause < LongestPause ? 2 * pause : LongestPause)
        {
            if (tries >= FewestTries && clock.Elapsed >= patience)
            {
                throw new ProgramException(
                    $"The program now fails at a point where it worked, so its last failures do not count: {failure.Cause}. "
                    + $"Mend the cause, and run the same command again.{failure.Details}");
            }

            reminder.Say($"It fails there too: {failure.Cause}. Waiting for it to work again, {Durations.Format(clock.Elapsed)} so far.");
            await Task.Delay(pause, token);
            failure = await TryAsync(point);
        }

        warn("The program works again, and the run goes on. The search has taken the first few of those failures for real.");
    }

    private async Task<Failure?> TryAsync(double[] point)
    {
        var outcome = await run(point);
        if (outcome is { Failure: null, Folder: { } folder })
        {
            WorkFolders.Remove(folder);
        }

        return outcome.Failure;
    }
}
