using System.Runtime.CompilerServices;

namespace Gradless;

/// <summary>Sobol's indices of a regression, for independent variables.</summary>
/// <param name="First">The share of the variance that each variable causes alone.</param>
/// <param name="Total">The share in which it has any part.</param>
/// <param name="Variance">The regression's variance, as a share of that of the values.</param>
internal sealed record VarianceShares(double[] First, double[] Total, double Variance)
{
    /// <summary>
    /// The regression is a sum of products, f = Σₛ wₛ Πᵢ gₛᵢ(xᵢ), so no sampling is needed. For a pair s, t, let cᵢ be the covariance of
    /// their factors, mᵢ the product of their means, and eᵢ = mᵢ + cᵢ. The pair adds wₛwₜ·cᵢ·Πⱼ mⱼ, over j ≠ i, to variable i's own
    /// variance, and the same with eⱼ to its total. With mⱼ before i and eⱼ after it, the sum over i is the whole variance.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static VarianceShares Of(Kriging model)
    {
        int n = model.Sites.Axes.Length;
        double[] weights = [.. model.Weights, .. model.Coefficients];
        (double[] Means, Matrix Deviations)[] factors = [.. Enumerable.Range(0, n).Select(i => Tabulate(model, i))];
        double[] first = new double[n], total = new double[n], c = new double[n], m = new double[n];
        double[] meansAfter = new double[n], momentsAfter = new double[n];
        double variance = 0;
        for (int s = 0; s < weights.Length; s++)
        {
            for (int t = 0; t <= s; t++)
            {
                double means = 1, moments = 1;
                for (int i = n - 1; i >= 0; i--)
                {
                    c[i] = Vectors.Dot(factors[i].Deviations[s], factors[i].Deviations[t]);
                    m[i] = factors[i].Means[s] * factors[i].Means[t];
                    (meansAfter[i], momentsAfter[i]) = (means, moments);
                    (means, moments) = (means * m[i], moments * (m[i] + c[i]));
                }

                means = moments = (s == t ? 1 : 2) * weights[s] * weights[t];
                for (int i = 0; i < n; i++)
                {
                    first[i] += means * c[i] * meansAfter[i];
                    total[i] += moments * c[i] * momentsAfter[i];
                    variance += means * c[i] * momentsAfter[i];
                    (means, moments) = (means * m[i], moments * (m[i] + c[i]));
                }
            }
        }

        return new(Shares(first, variance), Shares(total, variance), Math.Max(0, variance));
    }

    private static double[] Shares(double[] parts, double whole) =>
        Array.ConvertAll(parts, part => whole > 0 ? Math.Clamp(part / whole, 0, 1) : 0);

    /// <summary>
    /// Each product's factor in one variable: its mean, and its deviations at the nodes times the roots of their weights.
    /// </summary>
    private static (double[] Means, Matrix Deviations) Tabulate(Kriging model, int axis)
    {
        (double Coordinate, double Weight)[] nodes = model.Sites.Axes[axis].Quadrature();
        int sites = model.Sites.Count;
        double[] means = new double[sites + model.Trend.Length];
        var deviations = new Matrix(means.Length, nodes.Length);
        for (int s = 0; s < means.Length; s++)
        {
            Span<double> row = deviations[s];
            for (int k = 0; k < nodes.Length; k++)
            {
                row[k] = s < sites
                    ? model.Sites.Factor(axis, model.Kernel.Rates[axis], nodes[k].Coordinate, s)
                    : Term.Legendre(model.Trend[s - sites].DegreeIn(axis), nodes[k].Coordinate);
                means[s] += nodes[k].Weight * row[k];
            }

            for (int k = 0; k < nodes.Length; k++)
            {
                row[k] = (row[k] - means[s]) * Math.Sqrt(nodes[k].Weight);
            }
        }

        return (means, deviations);
    }
}
