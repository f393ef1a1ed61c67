using System.Collections.Immutable;

namespace Gradless;

/// <summary>Sobol's indices of one output: how its variance over the bounds is shared among the variables.</summary>
public sealed class Sensitivity
{
    /// <summary>No index is stated more finely than this.</summary>
    private const double LeastError = 0.001;

    /// <summary>The variance that left-out points show is itself uncertain, by about this over √N.</summary>
    private const double Doubt = 4;

    /// <summary>The number of standard deviations that an error allows for.</summary>
    private const double Deviations = 2.5;

    private Sensitivity(double[] first, double[] total, double[] errors, double explained, double deviation) =>
        (First, Total, TotalError, Explained, StandardDeviation) = ([.. first], [.. total], [.. errors], explained, deviation);

    /// <summary>For each variable, the share of the variance that it causes alone.</summary>
    public ImmutableArray<double> First { get; }

    /// <summary>For each variable, the share in which it has any part. A variable whose total is near 0 can be fixed.</summary>
    public ImmutableArray<double> Total { get; }

    /// <summary>How far each total index may be from the truth.</summary>
    public ImmutableArray<double> TotalError { get; }

    /// <summary>
    /// The share of the variance that the regression predicts at points that were left out of it. Below about 0.8 the indices say little.
    /// It is NaN if the output never varied, or had too few values.
    /// </summary>
    public double Explained { get; }

    /// <summary>The output's standard deviation over the bounds; NaN if it had too few values.</summary>
    public double StandardDeviation { get; }

    /// <summary>
    /// The share u that the regression misses may be any variable's, or nobody's, which moves an index T by u·(1 − T) or u·T.
    /// It also leaks into the part that was fitted, as noise does in least squares: by 2·√(T·(1 − T)·u/N) for N points.
    /// </summary>
    internal static Sensitivity Of(Evidence evidence, int output, double? noise = null)
    {
        Space space = evidence.Space;
        double[] zeros = new double[space.Dimension], anything = space.Spread([.. space.Axes.Select(_ => 1.0)]);
        if (evidence.Even.Count(each => double.IsFinite(each.Values[output])) == space.Size && OfEveryPoint(evidence, output) is { } exact)
        {
            return exact;
        }

        if (evidence.Regress(output) is not ({ } regression, double unexplained))
        {
            return new(zeros, zeros, anything, double.NaN, double.NaN);
        }

        if (regression.IsConstant)
        {
            return new(zeros, zeros, anything, double.NaN, 0);
        }

        var shares = VarianceShares.Of(regression.Model);
        int count = regression.Residuals.Length;
        double stated = (noise ?? 0) / regression.Scale, missed =
            Math.Max(0, (unexplained * (1 + (Doubt / Math.Sqrt(count)))) - (stated * stated));

        // A variance far above that of the values comes from where there are none, and must not make the errors look small.
        double variance = Math.Clamp(shares.Variance, double.Epsilon, 2);
        double u = missed / (variance + missed), leak = unexplained / variance / count;
        double[] errors = Array.ConvertAll(shares.Total, total => Math.Min(
            Math.Max(total, 1 - total),
            LeastError + (u * Math.Max(total, 1 - total)) + (Deviations * 2 * Math.Sqrt(total * (1 - total) * leak))));
        double whole = Math.Max(variance, Math.Min(1, variance + unexplained));
        return new(
            space.Spread(shares.First),
            space.Spread(shares.Total),
            space.Spread(errors),
            Math.Max(0, 1 - (unexplained / whole)),
            regression.Scale * Math.Sqrt(Math.Max(whole, shares.Variance)));
    }

    /// <summary>
    /// With every combination of the values evaluated, the indices are variances of means. Null if the output is constant.
    /// </summary>
    private static Sensitivity? OfEveryPoint(Evidence evidence, int output)
    {
        (Space space, IReadOnlyList<Sample> all) = (evidence.Space, evidence.Even);
        double mean = all.Sum(each => each.Values[output] / all.Count), whole = Deviation(point => point);
        return all.All(each => each.Values[output] == all[0].Values[output]) ? null : new(
            space.Spread([.. space.Indices.Select(i => Share(point => [point[i]]))]),
            space.Spread([.. space.Indices.Select(i => Math.Max(0, 1 - Share(point => [.. point[..i], .. point[(i + 1)..]])))]),
            space.Spread([.. space.Indices.Select(_ => LeastError)]),
            explained: 1,
            whole);

        double Share(Func<double[], double[]> key) => Math.Min(1, Math.Pow(Deviation(key) / whole, 2));

        double Deviation(Func<double[], double[]> key)
        {
            double[] means =
                [.. all.GroupBy(each => key(each.Point), each => each.Values[output] - mean, SamePoint.Comparer)
                    .Select(same => same.Average())];
            return Vectors.Norm(means) / Math.Sqrt(means.Length);
        }
    }
}
