using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gradless;

/// <summary>
/// The points of a regression, as coordinates, and the Gaussian correlation with them: k = Πᵢ exp(−rᵢ²), where rᵢ is the distance
/// along axis i times that axis's rate. As a product, it can be averaged over one variable at a time.
/// Matérn's correlations scored worse, even on rough functions, whose roughness the nugget takes up.
/// </summary>
internal sealed class Sites
{
    private const int Lanes = 4;

    /// <summary>A correlation below e to minus this is taken as 0, which keeps slow subnormal numbers out of the factorisation.</summary>
    private const double Unrelated = 50;

    /// <summary>Each axis's coordinates, padded to whole vectors.</summary>
    private readonly double[][] columns;
    private readonly double[] reaches;

    public Sites(Axis[] axes, double[][] points)
    {
        (Axes, Points) = (axes, points);
        Padded = (points.Length + Lanes - 1) / Lanes * Lanes;
        columns = [.. axes.Select((_, i) => points.Select(point => point[i]).Concat(new double[Padded - points.Length]).ToArray())];
        reaches = Array.ConvertAll(axes, axis => axis.Reach);
    }

    public Axis[] Axes { get; }

    public double[][] Points { get; }

    public int Count => Points.Length;

    /// <summary>The length of a buffer that has an entry for each site.</summary>
    public int Padded { get; }

    /// <summary>Writes a point's correlation with each site, at least from site <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(double[] point, double[] rates, double[] row, int first = 0)
    {
        var limit = Vector256.Create(Unrelated);
        for (int q = first - (first % Lanes); q < Padded; q += Lanes)
        {
            Vector256<double> sum = Vector256<double>.Zero;
            for (int i = 0; i < rates.Length; i++)
            {
                Vector256<double> r = rates[i] * Distances(i, point[i], q);
                sum += r * r;
            }

            (Vector256.LessThan(sum, limit) & Elementary.Exp(-sum)).CopyTo(row, q);
        }
    }

    /// <summary>One axis's factor of the correlation between a coordinate and a site.</summary>
    public double Factor(int axis, double rate, double coordinate, int site)
    {
        double r = rate * Math.Min(Math.Abs(coordinate - columns[axis][site]), reaches[axis]);
        return r * r < Unrelated ? Elementary.Exp(-r * r) : 0;
    }

    /// <summary>
    /// slopesᵢ += Σ weights[q]·∂ln k(p, q)/∂ln rateᵢ over the sites q after p. The weights of the other sites must be 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlopes(int p, double[] rates, double[] weights, double[] slopes)
    {
        for (int i = 0; i < rates.Length; i++)
        {
            Vector256<double> sum = Vector256<double>.Zero;
            for (int q = p - (p % Lanes); q < Padded; q += Lanes)
            {
                Vector256<double> distances = Distances(i, columns[i][p], q);
                sum += Vector256.Create(weights, q) * distances * distances;
            }

            slopes[i] -= 2 * rates[i] * rates[i] * (sum[0] + sum[1] + (sum[2] + sum[3]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<double> Distances(int axis, double coordinate, int q)
    {
        Vector256<double> distances = Vector256.Abs(Vector256.Create(columns[axis], q) - Vector256.Create(coordinate));
        return reaches[axis] <= 1 ? Vector256.Min(distances, Vector256.Create(reaches[axis])) : distances;
    }
}
