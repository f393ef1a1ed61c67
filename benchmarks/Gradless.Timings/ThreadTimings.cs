using System.Diagnostics;

namespace Gradless.Timings;

/// <summary>The same points on one thread and on two, with a function that keeps a core busy for 100 µs.</summary>
internal static class ThreadTimings
{
    private static readonly double[] Start = Rosenbrock.Start(10);

    public static IEnumerable<Figure> Run()
    {
        yield return SpeedUp("the minimiser", threads => Minimizer.Minimize(Busy, Start, new() { MaxEvaluations = 500, BatchSize = 2, MaxParallelism = threads }));
        yield return SpeedUp("automatic steps", threads => Derivatives.Estimate(Busy, Start, new() { MaxParallelism = threads }));
    }

    private static Figure SpeedUp(string name, Action<int> run)
    {
        double[] times = Measure.Nanoseconds(() => run(1), () => run(2));
        return Figure.AtLeast($"one thread ÷ two, {name}, n = {Start.Length}", times[0] / times[1], 1.8, $"{times[0] / 1e6:0.0} ms, {times[1] / 1e6:0.0} ms; needs two idle cores");
    }

    private static double Busy(ReadOnlySpan<double> x)
    {
        long start = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(start) < TimeSpan.FromMicroseconds(100))
        {
            Thread.SpinWait(1);
        }

        return Rosenbrock.Value(x);
    }
}
