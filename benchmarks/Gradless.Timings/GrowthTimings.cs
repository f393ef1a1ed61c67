namespace Gradless.Timings;

/// <summary>
/// Time and memory for each variable, at the largest size over that at the smallest. Linear growth gives 1,
/// or somewhat more once the data outgrow the caches. Quadratic growth would give 100 or 1000.
/// </summary>
internal static class GrowthTimings
{
    private const int Frames = 8;

    private static readonly MinimizeOptions FewFrames = new()
    {
        Observer = run => run.Iterations < Frames ? ObserverDecision.Continue : ObserverDecision.Stop,
    };
    private static readonly DerivativeOptions GivenStep = new() { Basis = Basis.RegularMinimal, Step = 1e-4 };

    public static IEnumerable<Figure> Run() =>
        Grow("a frame of the minimiser", [1000, 10_000, 100_000], start => Minimizer.Minimize(FirstTwenty, start, FewFrames).Iterations)
            .Concat(Grow("an estimate with a given step", [1000, 10_000, 100_000, 1_000_000], point => Estimate(point, GivenStep)))
            .Concat(Grow("an estimate with automatic steps", [1000, 10_000, 100_000, 1_000_000], point => Estimate(point, null)));

    /// <param name="name">What is run.</param>
    /// <param name="sizes">The numbers of variables, from the smallest.</param>
    /// <param name="run">Runs it from a point, and returns how many times it has done the work that is timed.</param>
    private static IEnumerable<Figure> Grow(string name, int[] sizes, Func<double[], int> run)
    {
        double[][] starts = [.. sizes.Select(Rosenbrock.Start)];
        int[] repeats = new int[sizes.Length];
        Action[] actions = [.. starts.Select<double[], Action>((start, i) => () => repeats[i] = run(start))];
        double[] times = [.. Measure.Nanoseconds(actions).Select((time, i) => time / repeats[i] / sizes[i])];
        double[] bytes = [.. actions.Select((action, i) => Measure.Bytes(action) / sizes[i])];
        yield return Figure.AtMost($"time a variable, n = {sizes[^1]:N0} ÷ 1,000, {name}", times[^1] / times[0], 4, $"{Join(times)} ns");
        yield return Figure.AtMost("memory a variable, likewise", bytes[^1] / bytes[0], 1.5, $"{Join(bytes)} bytes");

        static string Join(double[] numbers) => string.Join(", ", numbers.Select(number => $"{number:0}"));
    }

    private static int Estimate(double[] point, DerivativeOptions? options)
    {
        Derivatives.Estimate(FirstTwenty, point, options);
        return 1;
    }

    /// <summary>A function of every variable would itself take n² time a frame, and hide ours.</summary>
    private static double FirstTwenty(ReadOnlySpan<double> x) => Rosenbrock.Value(x[..20]);
}
