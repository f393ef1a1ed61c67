namespace Gradless.Timings;

/// <summary>The extended Rosenbrock function, without allocation.</summary>
internal static class Rosenbrock
{
    public static double[] Start(int n) => [.. Enumerable.Range(0, n).Select(i => i % 2 == 0 ? -1.2 : 1)];

    public static double Value(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i + 1 < x.Length; i += 2)
        {
            double valley = x[i + 1] - (x[i] * x[i]), floor = 1 - x[i];
            sum += (100 * valley * valley) + (floor * floor);
        }

        return sum;
    }
}
