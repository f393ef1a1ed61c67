namespace Gradless;

/// <summary>
/// Evaluates the start. If that fails, it may be a stray failure or the edge of the function's domain,
/// so a few points are tried around it, ever further out, before the run is given up.
/// </summary>
internal sealed class FirstValue(double[] start, RunPlan plan)
{
    /// <summary>The distances tried, as shares of each variable's size.</summary>
    private static ReadOnlySpan<double> Distances => [1e-3, 1e-2, 0.1, 0.5, 2, 10];

    /// <summary>The first point whose values are all finite.</summary>
    public Sample? Found { get; private set; }

    public IEnumerable<PointSet> Steps()
    {
        var points = new PointList(start.Length);
        var tried = new List<double[]>();
        for (int attempt = -1; attempt < 2 * Distances.Length && Found is null; attempt++)
        {
            double[] point = attempt < 0 ? start : Neighbour(attempt);
            if (!tried.Exists(earlier => earlier.AsSpan().SequenceEqual(point)))
            {
                tried.Add(point);
                yield return points.Only(point);
                Found = points.Values.Contains(double.NaN) ? null : new Sample([.. point], points.Values.ToArray());
            }
        }
    }

    /// <summary>
    /// Each distance is tried in two opposite directions. Every other pair keeps to one sign, since most domains end at zero.
    /// </summary>
    private double[] Neighbour(int attempt)
    {
        int ring = attempt / 2;
        double[] point = new double[start.Length];
        for (int i = 0; i < point.Length; i++)
        {
            double share = Scatter.Signed((ring * point.Length) + i);
            share = (attempt % 2 == 0 ? 1 : -1) * Distances[ring] * (ring % 2 == 0 ? Math.Abs(share) : share);
            double moved = start[i] + (share * plan.Variables[i].SizeAt(start[i]));
            point[i] = double.IsFinite(moved) ? plan.Box.Clamp(i, moved) : start[i];
            point[i] = plan.Variables[i].Round(point[i]);
        }

        return point;
    }
}
