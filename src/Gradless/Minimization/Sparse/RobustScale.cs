namespace Gradless;

/// <summary>The threshold of Huber's loss, for a method that follows the residuals' scatter as it falls.</summary>
internal static class RobustScale
{
    /// <summary>1.345 standard deviations keep 95% of the efficiency of squares, and a normal error's median size is 0.6745.</summary>
    private const double PerMedian = 1.345 / 0.6745;

    /// <summary>A threshold is kept until the scatter is below this share of it. It never rises, so it cannot cycle.</summary>
    private const double Kept = 0.95;

    /// <summary>Where most residuals vanish, the threshold is this share of the largest, and its square is still a double.</summary>
    private const double LeastShare = 1e-12, Least = 1e-150;

    /// <summary>The threshold to go on with. A fit of n variables shrinks m residuals by √(1 − n/m), which this undoes.</summary>
    public static double Threshold(double[] residuals, int dimension, double present)
    {
        double[] sizes = Array.ConvertAll(residuals, Math.Abs);
        Array.Sort(sizes);
        double median = sizes[sizes.Length / 2] * Math.Sqrt((double)sizes.Length / Math.Max(sizes.Length - dimension, 1));
        double threshold = Math.Max(PerMedian * median, Math.Max(LeastShare * sizes[^1], Least));
        return threshold >= Kept * present ? present : threshold;
    }
}
