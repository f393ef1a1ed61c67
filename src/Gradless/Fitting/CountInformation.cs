namespace Gradless;

/// <summary>The Fisher information of counts, Σ μ′μ′ᵀ/μ, as a weight for each row of their residuals' Jacobian.</summary>
/// <remarks>
/// An empty bin whose mean ends at 0 would give infinite information. So its variance is at least the mean's own standard error, less
/// the mean. Then k empty bins allow a common mean up to 1.96/k, where their likelihood allows 1.92/k.
/// </remarks>
internal sealed class CountInformation
{
    /// <summary>The variance of an empty bin from which the iteration starts.</summary>
    private const double LeastVariance = 1e-9;

    /// <summary>The variances have settled once the leverages change by less than this in all.</summary>
    private const double Settled = 1e-3;

    /// <summary>Each iteration halves the logarithm of a variance's error.</summary>
    private const int MostIterations = 20;

    private readonly (double Mean, double Slope)[] means;
    private readonly double[] variances;

    /// <param name="counts">The counts.</param>
    /// <param name="residuals">Their residuals, and then any others, whose weight is 1.</param>
    /// <param name="slopes">The columns of the Jacobian.</param>
    /// <param name="covarianceWith">Gives the covariance for some weights.</param>
    public CountInformation(double[] counts, double[] residuals, double[][] slopes, Func<double[], Covariance> covarianceWith)
    {
        means = [.. counts.Zip(residuals, Poisson.MeanOf)];
        variances = [.. means.Select((each, i) => counts[i] == 0 ? Math.Max(each.Mean, LeastVariance) : each.Mean)];
        Weights = [.. residuals.Select((_, i) => i < counts.Length ? WeightOf(i) : 1)];
        int[] empty = [.. Enumerable.Range(0, counts.Length).Where(i => counts[i] == 0)];
        double change = empty.Length;
        for (int iteration = 0; iteration < MostIterations && change > Settled; iteration++)
        {
            (Covariance covariance, change) = (covarianceWith(Weights), 0);
            double[] squares = new double[residuals.Length];
            for (int k = 0; k < covariance.Rank; k++)
            {
                double[] along = Covariance.Combination(slopes, covariance.Axis(k), squares.Length);
                Vectors.Multiply(along, along, along);
                Vectors.AddScaled(squares, 1, along);
            }

            foreach (int i in empty)
            {
                double error = means[i].Slope * Math.Sqrt(squares[i]), before = variances[i];
                variances[i] = Math.Max(Math.Max(means[i].Mean, error - means[i].Mean), LeastVariance);
                change += error * error * Math.Abs((1 / variances[i]) - (1 / before));
                Weights[i] = WeightOf(i);
            }
        }
    }

    public double[] Weights { get; }

    /// <summary>A row's weight if its variance is simply its mean.</summary>
    public static double PlainWeight(double count, double residual)
    {
        (double mean, double slope) = Poisson.MeanOf(count, residual);
        return slope / Math.Sqrt(Math.Max(mean, LeastVariance));
    }

    /// <summary>
    /// How many counts an estimate rests on: 1 over its excess kurtosis Σ zᵢ⁴/μᵢ, which for a plain mean gives their total.
    /// </summary>
    /// <param name="change">How the residuals follow one standard deviation of the estimate. Times the weights, that is z.</param>
    public double CountsBehind(double[] change) =>
        1 / variances.Select((variance, i) => Math.Pow(change[i] * Weights[i], 4) / variance).Sum();

    private double WeightOf(int row) => means[row].Slope / Math.Sqrt(variances[row]);
}
