namespace Gradless;

/// <summary>What turns a covariance into errors and intervals: the residuals' variance, and how well that is known.</summary>
/// <param name="Variance">The factor of the covariance.</param>
/// <param name="Degrees">For each block of rows, the degrees of freedom of its variance; infinite if that was given.</param>
internal sealed record ErrorScale(double Variance, double[] Degrees)
{
    private readonly double common = StudentT.Quantile(Degrees.Max());

    /// <summary>A variance of 1 that is known exactly.</summary>
    public static ErrorScale Known { get; } = new(1, [double.PositiveInfinity]);

    /// <summary>
    /// If the blocks have variances of their own: for each, the columns of R, where RᵀR = (JF)ᵀ(JF) over its rows and C = FFᵀ.
    /// </summary>
    public double[][][] Triangles { get; init; } = [];

    /// <summary>The part of a quantity's variance ‖u‖² that comes from each block's errors: ‖Ru‖².</summary>
    public double[] Shares(double[] along) =>
        [.. Triangles.Select(triangle => Covariance.Combination(triangle, along, along.Length)).Select(part => Vectors.Dot(part, part))];

    /// <summary>
    /// The half-width of a 95% interval, in standard errors. A sum of estimated variances with shares wᵦ has 1/Σ(wᵦ²/νᵦ) degrees of
    /// freedom (Satterthwaite, 1946). Weights that are themselves estimated raise it by 4Σwᵦ(1 − wᵦ)/νᵦ of itself (Meier, 1953).
    /// </summary>
    /// <param name="shares">From <see cref="Shares"/>.</param>
    /// <param name="block">The block of a new datum.</param>
    /// <param name="ofDatum">The variance that the new datum adds.</param>
    public double Quantile(double[] shares, int block = 0, double ofDatum = 0)
    {
        double fitted = shares.Sum(), total = fitted + ofDatum, inverse = 0, added = 0;
        if (shares.Length == 0 || !(total > 0))
        {
            return common;
        }

        for (int b = 0; b < shares.Length; b++)
        {
            double share = (shares[b] + (b == block ? ofDatum : 0)) / total;
            inverse += share * share / Degrees[b];
            added += fitted > 0 ? 4 * shares[b] * (1 - (shares[b] / fitted)) / Degrees[b] : 0;
        }

        return StudentT.Quantile(1 / inverse) * Math.Sqrt(1 + (added / total));
    }
}
