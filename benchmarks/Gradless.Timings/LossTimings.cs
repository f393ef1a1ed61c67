namespace Gradless.Timings;

/// <summary>How the processor time of robust fits grows with their rows, over the six seeded curves. Linear growth gives 10.</summary>
internal static class LossTimings
{
    private const int Curves = 6;

    public static IEnumerable<Figure> Run()
    {
        int[] sizes = [1000, 10_000, 100_000];
        foreach (Loss loss in (Loss[])[Loss.Huber, Loss.Absolute])
        {
            // The first round lets the runtime compile the code fully.
            Time(loss, sizes[1]);
            double[] times = [.. sizes.Select(rows => Time(loss, rows))];
            for (int k = 1; k < sizes.Length; k++)
            {
                string name = $"time of a fit, {loss} loss, {sizes[k]:N0} rows ÷ {sizes[k - 1]:N0}";
                yield return Figure.AtMost(name, times[k] / times[k - 1], 12, $"{times[k]:0} ms, {times[k - 1]:0} ms");
            }
        }
    }

    private static double Time(Loss loss, int rows)
    {
        SeededFit[] fits = [.. Enumerable.Range(0, Curves).Select(seed => SeededFit.Of(seed, rows))];
        double start = Measure.ProcessorMilliseconds;
        bool converged = fits.All(fit => fit.Fit(new FitOptions { Loss = loss }).Converged);
        return converged ? (Measure.ProcessorMilliseconds - start) / Curves : double.NaN;
    }
}
