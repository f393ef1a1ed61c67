using System.Diagnostics;

namespace Gradless.Cli.Processes;

/// <summary>Says what a run is waiting for: at once, and then ever more rarely, so that a long wait does not fill a log.</summary>
internal sealed class Reminder(Action<string> say)
{
    /// <summary>A shorter wait is not worth a word.</summary>
    public static readonly TimeSpan Soonest = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(10);

    private readonly Stopwatch sinceLast = Stopwatch.StartNew();
    private TimeSpan pause;

    public void Say(string message)
    {
        lock (sinceLast)
        {
            if (sinceLast.Elapsed >= pause)
            {
                say(message);
                sinceLast.Restart();
                pause = TimeSpan.FromTicks(Math.Clamp(2 * pause.Ticks, FirstPause.Ticks, LongestPause.Ticks));
            }
        }
    }
}
