namespace Gradless.Problems;

/// <summary>
/// A spectrum of Lorentzian peaks with 30 rows for each. A peak has a height, a position and a half-width of 2 to 4 rows.
/// Its tails reach every row. The start is up to 20% off, and each position up to a row.
/// </summary>
public sealed record Spectrum(double[] X, double[] Y, double[] Truth, double[] Start)
{
    private const int RowsPerPeak = 30;
    private const double Sigma = 0.01;

    /// <param name="peaks">The number of peaks.</param>
    /// <param name="seed">The seed.</param>
    /// <param name="origin">The x of the first row.</param>
    public static Spectrum Of(int peaks, int seed = 0, double origin = 0)
    {
        Random random = Draws.For(seed);
        double[] truth =
        [
            .. Enumerable.Range(0, peaks).SelectMany(k => (double[])
                [1 + random.NextDouble(), origin + ((k + 0.5) * RowsPerPeak) + (5 * random.NextSigned()), 3 + random.NextSigned()]),
        ];
        double[] x = [.. Enumerable.Range(0, peaks * RowsPerPeak).Select(i => origin + i)];
        double[] y = [.. x.Select(t => Model(t, truth) + (Sigma * random.NextNormal()))];
        return new(x, y, truth, [.. truth.Select((value, i) => value + ((i % 3 == 1 ? 1 : 0.2 * value) * random.NextSigned()))]);
    }

    public static double Model(double x, double[] p)
    {
        double sum = 0;
        for (int k = 0; k < p.Length; k += 3)
        {
            double offset = x - p[k + 1], square = p[k + 2] * p[k + 2];
            sum += p[k] * square / (square + (offset * offset));
        }

        return sum;
    }

    public double[] Values(IReadOnlyList<double> parameters)
    {
        double[] p = [.. parameters];
        return Array.ConvertAll(X, t => Model(t, p));
    }

    public FitResult Fit(FitOptions? options = null, CancellationToken token = default) => Fitter.Curve(Model, X, Y, Start, options, token);
}
