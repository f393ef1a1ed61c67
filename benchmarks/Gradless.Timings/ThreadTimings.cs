using System.Diagnostics;

namespace Gradless.Timings;

/// <summary>
/// The same points on one thread and on two, with a function that keeps a core busy for 100 µs. Each run makes about 500 calls.
/// </summary>
internal static class ThreadTimings
{
    private static readonly double[] Start = Rosenbrock.Start(10), Point = Rosenbrock.Start(60);

    public static IEnumerable<Figure> Run()
    {
        yield return SpeedUp(
            $"the minimiser, n = {Start.Length}",
            threads => Minimizer.Minimize(Busy, Start, new() { MaxEvaluations = 500, BatchSize = 2, MaxParallelism = threads }));
        yield return SpeedUp(
            $"automatic steps, n = {Point.Length}", threads => Derivatives.Estimate(Busy, Point, new() { MaxParallelism = threads }));
    }

    private static Figure SpeedUp(string name, Action<int> run)
    {
        double[] times = Measure.Nanoseconds(() => run(1), () => run(2), () => Bare(1), () => Bare(2));
        string detail = $"{times[0] / 1e6:0.0} ms, {times[1] / 1e6:0.0} ms; bare threads get {times[2] / times[3]:0.00}";
        return Figure.AtLeast($"one thread ÷ two, {name}", times[0] / times[1], 1.8, detail);
    }

    /// <summary>Calls that never wait for each other show whether the machine has two cores to give.</summary>
    private static void Bare(int threads) => Parallel.For(0, 500, new() { MaxDegreeOfParallelism = threads }, _ => Busy(Start));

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
