namespace Gradless;

/// <summary>
/// Finds the threshold of Huber's loss during a fit. The first fit is by least absolute residuals, which is robust.
/// Once the gain left is small beside their median, that gives the threshold, and later a new one if it has fallen by half.
/// </summary>
internal static class HuberThreshold
{
    /// <summary>1.345 standard deviations keep 95% of the efficiency of squares, and a normal error's median size is 0.6745.</summary>
    private const double PerMedian = 1.345 / 0.6745;

    /// <summary>The gain left is small below these shares of the misfit, and of the median residual's part in it.</summary>
    private const double ShareOfMisfit = 1e-3, ShareOfMedian = 0.01;

    /// <summary>Where most residuals vanish, the threshold is this share of the largest, and its square is still a double.</summary>
    private const double LeastShare = 1e-12, Least = 1e-150;

    /// <summary>A new threshold if one is due, and otherwise null.</summary>
    public static double? Next(OutputRoles roles, double[] values, int dimension, double gain)
    {
        if (roles.Aggregate != Aggregate.Huber || gain > ShareOfMisfit * roles.Objective(values))
        {
            return null;
        }

        // The n smallest are left out, since a fit by absolute residuals makes them zero.
        double[] sizes = [.. values.Take(roles.Terms).Select(Math.Abs).Order()];
        double median = sizes[(sizes.Length + Math.Min(dimension, sizes.Length - 1)) / 2];
        double threshold = Math.Max(PerMedian * median, Math.Max(LeastShare * sizes[^1], Least));
        return gain > ShareOfMedian * median * (roles.IsQuadratic ? median : 1) || threshold > roles.HuberThreshold / 2 ? null : threshold;
    }
}
