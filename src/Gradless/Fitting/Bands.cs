namespace Gradless;

/// <summary>The confidence and prediction intervals of a model's value. The second adds the variance of a new datum.</summary>
internal static class Bands
{
    public static Prediction Of(
        Estimate model, FitRows? rows, ErrorScale? scale, IReadOnlyList<double> scatters, double? sigma, double? weight, int block)
    {
        int blocks = rows?.Blocks.Length ?? 1;
        Require.InRange(block >= 0 && block < blocks, nameof(block), block, $"the fit has {blocks}, counted from 0");
        Require.FiniteAndNotNegative(sigma, nameof(sigma));
        Require.That(weight is null or > 0, nameof(weight), weight, "it must be positive");
        Require.That(weight is null || sigma is null, nameof(weight), weight, "sigma is given too");
        Require.That(weight is null || rows?.Blocks[block].HasSigma == false, nameof(weight), weight, "these data have no weights");
        (double value, double error) = (model.Value, model.StandardError);
        if (scale is null || double.IsNaN(error))
        {
            return new(model, model.Interval, ConfidenceInterval.Unknown);
        }

        if (rows?.Loss == Loss.Poisson && sigma is null)
        {
            // A mean is positive, and its logarithm is nearer to normal than it is.
            double factor = error == 0 ? 1 : Math.Exp(StudentT.Normal * error / value);
            return value < 0 || !double.IsFinite(factor)
                ? new(model, model.Interval, ConfidenceInterval.Unknown, "The model is not positive there, as a count's mean must be.")
                : new(model, new(value / factor, value * factor), Poisson.NewCount(value, error));
        }

        FitRows.Block? like = rows?.Blocks[block];
        bool isEstimated = sigma is null && like is { HasSigma: false };
        double own = sigma ?? (weight is { } given ? 1 / Math.Sqrt(given) : like?.CommonSigma ?? double.NaN);

        // With Huber's loss, sigmas are only relative.
        own *= isEstimated ? scatters[block] : rows?.Loss == Loss.Huber && like!.HasSigma ? Math.Sqrt(scale.Variance) : 1;
        if (double.IsNaN(own))
        {
            return new(model, model.Interval, ConfidenceInterval.Unknown, "A prediction interval needs the new datum's sigma or weight.");
        }

        // A variance that is known counts with the priors, in the last block.
        double quantile = scale.Quantile(model.Shares, isEstimated ? block : blocks, own * own);
        double reach = quantile * Vectors.Norm([error, own]);
        return new(model, model.Interval, new(value - reach, value + reach));
    }
}
