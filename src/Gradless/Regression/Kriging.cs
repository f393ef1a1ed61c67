using System.Runtime.CompilerServices;

namespace Gradless;

/// <summary>The correlation's rate along each axis, and the noise's variance as a share of the process's.</summary>
internal sealed record Kernel(double[] Rates, double Nugget);

/// <summary>
/// Universal kriging with a given kernel: the values are y = Fβ + z, with a trend Fβ whose coefficients are free,
/// and a Gaussian process z with covariance σ²K. One thread at a time may use it.
/// </summary>
internal sealed class Kriging
{
    private readonly Matrix correlations = new();
    private readonly Cholesky factor = new();

    /// <summary>With K = UᵀU, the rows are an orthonormal basis Q of U⁻ᵀF = QᵀR.</summary>
    private readonly Matrix basis = new();
    private readonly Cholesky trendFactor = new();

    /// <summary>The rows of U⁻¹, and of U⁻¹Qᵀ. They give P = K⁻¹ − K⁻¹F(FᵀK⁻¹F)⁻¹FᵀK⁻¹, for which the weights are Py.</summary>
    private readonly Matrix inverse = new(), projected = new();
    private readonly Matrix trendColumns;
    private readonly double[] row;
    private readonly double[] trendRow;
    private bool isInverted;

    public Kriging(Sites sites, double[] values, Term[] trend, Kernel kernel)
    {
        (Sites, Values, Trend, Kernel) = (sites, values, trend, kernel);
        (row, trendRow, Weights, Coefficients) = (new double[sites.Padded], new double[trend.Length], [], []);
        trendColumns = new Matrix(trend.Length, Count);
        for (int t = 0; t < trend.Length; t++)
        {
            Array.ConvertAll(sites.Points, trend[t].At).CopyTo(trendColumns[t]);
        }

        Refit(kernel);
    }

    public Sites Sites { get; }

    public double[] Values { get; }

    public Term[] Trend { get; }

    public Kernel Kernel { get; private set; }

    /// <summary>The prediction is Σ weights·(correlation with each site) + Σ coefficients·(each term of the trend).</summary>
    public double[] Weights { get; private set; }

    public double[] Coefficients { get; private set; }

    /// <summary>σ², by restricted maximum likelihood.</summary>
    public double Variance { get; private set; }

    /// <summary>−ln of the restricted likelihood, but for a constant.</summary>
    public double Misfit { get; private set; }

    private int Count => Sites.Count;

    private int Freedom => Math.Max(1, Count - Trend.Length);

    /// <summary>Takes another kernel. Its nugget is raised if rounding leaves K indefinite.</summary>
    public void Refit(Kernel kernel)
    {
        correlations.Reset(Count, Count);
        for (int p = 0; p < Count; p++)
        {
            Sites.Correlate(Sites.Points[p], kernel.Rates, row, p);
            row.AsSpan(p, Count - p).CopyTo(correlations[p][p..]);
        }

        while (!factor.TryFactor(correlations, kernel.Nugget) && kernel.Nugget < 1)
        {
            kernel = kernel with { Nugget = 10 * kernel.Nugget };
        }

        (Kernel, isInverted) = (kernel, false);
        basis.CopyFrom(trendColumns);
        for (int t = 0; t < Trend.Length; t++)
        {
            factor.SolveLower(basis[t]);
        }

        trendFactor.FactorProduct(basis);
        (Weights, Coefficients) = ([.. Values], new double[Trend.Length]);
        factor.SolveLower(Weights);
        for (int t = 0; t < Trend.Length; t++)
        {
            Coefficients[t] = Vectors.Dot(basis[t], Weights);
            Vectors.AddScaled(Weights, -Coefficients[t], basis[t]);
        }

        Variance = Math.Max(Vectors.Dot(Weights, Weights) / Freedom, 1e-30);
        Misfit = (Freedom * Elementary.Log(Variance) / 2) + LogDeterminant(factor.Upper) + LogDeterminant(trendFactor.Upper);
        SolveUpper(factor.Upper, Weights);
        SolveUpper(trendFactor.Upper, Coefficients);
    }

    /// <summary>The same trend and kernel, with more sites.</summary>
    public Kriging With(double[][] points, IEnumerable<double> values) =>
        points.Length == 0 ? this : new(new Sites(Sites.Axes, [.. Sites.Points, .. points]), [.. Values, .. values], Trend, Kernel);

    public double Mean(double[] point)
    {
        Sites.Correlate(point, Kernel.Rates, row);
        for (int t = 0; t < Trend.Length; t++)
        {
            trendRow[t] = Trend[t].At(point);
        }

        return Vectors.Dot(Weights, row) + Vectors.Dot(Coefficients, trendRow);
    }

    /// <summary>The mean, and the variance of the function's own value about it, without the noise.</summary>
    public (double Mean, double Variance) Predict(double[] point)
    {
        double mean = Mean(point);
        Span<double> whitened = row.AsSpan(0, Count);
        factor.SolveLower(whitened);
        trendFactor.SolveLower(trendRow);
        for (int t = 0; t < Trend.Length; t++)
        {
            trendRow[t] -= Vectors.Dot(basis[t], whitened);
        }

        return (mean, Variance * Math.Max(1 - Vectors.Dot(whitened, whitened) + Vectors.Dot(trendRow, trendRow), 1e-14));
    }

    /// <summary>Each site's residual from the regression on all the others, and its variance with the noise (Dubrule, 1983).</summary>
    public (double Residual, double Variance)[] LeaveOneOut()
    {
        Invert();
        return [.. Weights.Select((weight, p) => (weight, Precision: Math.Max(Precision(p, p), 1e-6)))
            .Select(site => (site.weight / site.Precision, Variance / site.Precision))];
    }

    /// <summary>The slopes of <see cref="Misfit"/> by the logarithms of the rates, and last of the nugget: ½·tr((P − wwᵀ/σ²)·∂K).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Slopes()
    {
        Invert();
        double[] slopes = new double[Kernel.Rates.Length + 1];
        Array.Clear(row);
        for (int p = 0; p < Count; p++)
        {
            row[p] = 0;
            slopes[^1] += Kernel.Nugget * (Precision(p, p) - (Weights[p] * Weights[p] / Variance)) / 2;
            for (int q = p + 1; q < Count; q++)
            {
                row[q] = (Precision(p, q) - (Weights[p] * Weights[q] / Variance)) * correlations[p, q];
            }

            Sites.AddSlopes(p, Kernel.Rates, row, slopes);
        }

        return slopes;
    }

    private static double LogDeterminant(Matrix upper) => Enumerable.Range(0, upper.RowCount).Sum(i => Elementary.Log(upper[i, i]));

    private static void SolveUpper(Matrix upper, double[] vector)
    {
        for (int i = vector.Length - 1; i >= 0; i--)
        {
            vector[i] = (vector[i] - Vectors.Dot(upper[i][(i + 1)..], vector.AsSpan(i + 1))) / upper[i, i];
        }
    }

    /// <summary>An entry of P, for p ≤ q.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Precision(int p, int q) => Vectors.Dot(inverse[p][q..], inverse[q][q..]) - Vectors.Dot(projected[p], projected[q]);

    private void Invert()
    {
        if (isInverted)
        {
            return;
        }

        isInverted = true;
        inverse.Reset(Count, Count);
        projected.Reset(Count, Trend.Length);
        for (int p = 0; p < Count; p++)
        {
            inverse[p, p] = 1;
            factor.SolveLower(inverse[p], p);
            basis.Multiply(inverse[p], projected[p]);
        }
    }
}
