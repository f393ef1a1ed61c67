using System.Diagnostics;

namespace Gradless.Timings;

internal static class Measure
{
    private const int FewestTurns = 5;

    /// <summary>Long enough for the runtime to recompile the code with all its optimisations, and to measure it afterwards.</summary>
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(5);

    /// <summary>The processor time that this process has used, for runs too long to take turns.</summary>
    public static double ProcessorMilliseconds => Environment.CpuUsage.TotalTime.TotalMilliseconds;

    /// <summary>
    /// The nanoseconds that a call of each action takes. They take short turns, so that a drift in the machine's speed
    /// touches all alike. Each keeps its fastest turn, since a disturbance can only add time.
    /// </summary>
    public static double[] Nanoseconds(params Action[] actions)
    {
        double[] fastest = [.. actions.Select(_ => double.PositiveInfinity)];
        var clock = Stopwatch.StartNew();
        for (int turn = 0; turn < FewestTurns || clock.Elapsed < Duration; turn++)
        {
            for (int i = 0; i < actions.Length; i++)
            {
                fastest[i] = Math.Min(fastest[i], OneTurn(actions[i]));
            }
        }

        return fastest;
    }

    /// <summary>The bytes that one call allocates, which is a limit on the memory that it holds.</summary>
    public static double Bytes(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>The percentage of a run's evaluations that are followed by any allocation.</summary>
    public static double PercentThatAllocate(Action<Objective> run, Objective function)
    {
        var totals = new List<long>(capacity: 1 << 20);
        run(x =>
        {
            totals.Add(GC.GetAllocatedBytesForCurrentThread());
            return function(x);
        });
        return 100.0 * totals.Zip(totals[1..]).Count(pair => pair.Second > pair.First) / totals.Count;
    }

    /// <summary>Calls come in doubling bursts, so that reading the clock costs next to nothing.</summary>
    private static double OneTurn(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        for (int calls = 0, burst = 1; ; burst = calls)
        {
            for (int i = 0; i < burst; i++)
            {
                action();
            }

            calls += burst;
            if (Stopwatch.GetElapsedTime(start) is var elapsed && elapsed >= Turn)
            {
                return elapsed.TotalNanoseconds / calls;
            }
        }
    }
}
