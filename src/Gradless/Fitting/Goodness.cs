namespace Gradless;

/// <summary>Figures by which fits of different models to the same data are compared. They follow R's definitions.</summary>
/// <param name="Deviance">−2 ln L of the data, with all its constants.</param>
/// <param name="Parameters">How many numbers were estimated, scatters included.</param>
/// <param name="Observations">How many data there are; NaN if that is not known.</param>
internal readonly record struct Goodness(double Deviance, double Parameters, double Observations)
{
    public double Aic => Deviance + (2 * Parameters);

    public double Bic => Deviance + (Math.Log(Observations) * Parameters);

    /// <param name="rows">The rows.</param>
    /// <param name="residuals">Each divided by its sigma, or multiplied by the root of its weight.</param>
    /// <param name="parameters">How many of the model's parameters the data determine.</param>
    public static Goodness Of(FitRows rows, double[] residuals, double parameters) => new(
        rows.Loss is Loss.Squares or Loss.Poisson ? rows.Blocks.Sum(block => DevianceOf(rows, block, residuals)) : double.NaN,
        parameters + rows.Blocks.Count(block => !block.HasSigma),
        rows.Blocks.Sum(block => block.Counted));

    /// <summary>1 − the weighted sum of squares over that about the data's weighted mean.</summary>
    /// <param name="data">The data.</param>
    /// <param name="residuals">Each divided by its sigma.</param>
    /// <param name="sigmas">The sigmas, which need only be relative.</param>
    public static double RSquared(ReadOnlySpan<double> data, ReadOnlySpan<double> residuals, ReadOnlySpan<double> sigmas) =>
        Explained(Vectors.Dot(residuals, residuals), Total(data, sigmas));

    /// <summary>For counts it is the share of the deviance. Each block is measured from its own mean, in units of its scatter.</summary>
    public static double RSquared(FitRows rows, double[] data, double[] residuals, double[] factors)
    {
        double left = 0, total = 0;
        foreach ((FitRows.Block block, double factor) in rows.Blocks.Zip(factors))
        {
            double[] own = block.Of(data).ToArray();
            double mean = own.Average();
            left += factor * factor * block.SumOfSquares(residuals);
            total += rows.Loss == Loss.Poisson
                ? own.Select(count => Poisson.Residual(count, mean)).Sum(residual => residual * residual)
                : factor * factor * Total(own, block.Of(rows.Sigmas));
        }

        return Explained(left, total);
    }

    private static double Explained(double left, double total) => total > 0 ? 1 - (left / total) : double.NaN;

    private static double Total(ReadOnlySpan<double> data, ReadOnlySpan<double> sigmas)
    {
        // Measured from a datum, so that data which are all equal give exactly 0.
        double sum = 0, weights = 0, total = 0;
        for (int i = 0; i < data.Length; i++)
        {
            sum += (data[i] - data[0]) / sigmas[i] / sigmas[i];
            weights += 1 / sigmas[i] / sigmas[i];
        }

        for (int i = 0; i < data.Length; i++)
        {
            double residual = (data[i] - data[0] - (sum / weights)) / sigmas[i];
            total += residual * residual;
        }

        return total;
    }

    private static double DevianceOf(FitRows rows, FitRows.Block block, double[] residuals)
    {
        double squares = block.SumOfSquares(residuals), n = block.Counted;
        if (rows.Loss == Loss.Poisson)
        {
            return squares + block.Of(rows.Data!).ToArray().Sum(Poisson.Saturated);
        }

        double constant = (n * Math.Log(Math.Tau)) + (2 * block.Of(rows.Sigmas).ToArray().Where(double.IsFinite).Sum(Math.Log));
        return constant + (block.HasSigma ? squares : n * (1 + Math.Log(squares / n)));
    }
}
