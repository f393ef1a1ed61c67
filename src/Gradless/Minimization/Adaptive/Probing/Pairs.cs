namespace Gradless;

/// <summary>
/// One point for each pair of some directions: the sum of their first samples. With the frame, these give the whole Hessian along them.
/// </summary>
/// <param name="site">The frame's centre.</param>
/// <param name="metric">Its directions.</param>
/// <param name="frames">A frame that has its values.</param>
/// <param name="before">Other points, to be evaluated in the same round. They come first.</param>
internal sealed class Pairs(Site site, DenseMetric metric, Frames frames, PointList before) : PointSet
{
    /// <summary>The directions.</summary>
    public int[] Along { get; } = metric.FreeColumns;

    public int PairCount => Along.Length * (Along.Length - 1) / 2;

    public override int Count => before.Count + PairCount;

    public override void Write(int index, Span<double> point)
    {
        if (index < before.Count)
        {
            before.Write(index, point);
            return;
        }

        // Pair (a, b) with b < a is number a(a − 1)/2 + b.
        int number = index - before.Count, a = (int)((1 + Math.Sqrt(1 + (8.0 * number))) / 2), b = number - (a * (a - 1) / 2);
        Vectors.Combine(point, site.Point, frames.Stencil[Along[a]].First.Step, metric.Column(Along[a]));
        Vectors.AddScaled(point, frames.Stencil[Along[b]].First.Step, metric.Column(Along[b]));
        site.Confine(point);
    }

    /// <summary>The rows of the Hessian, once each direction is scaled by its curvature. A term lost in the noise, or to a failure, is 0.</summary>
    public double[][] ReadHessian(double[] diagonal, double noise)
    {
        double[][] hessian = [.. Along.Select(_ => new double[Along.Length])];
        for (int a = 0, index = before.Count; a < Along.Length; a++)
        {
            hessian[a][a] = Math.Clamp(diagonal[Along[a]], -1, 1);
            for (int b = 0; b < a; b++)
            {
                (LinePoint one, LinePoint other) = (frames.Stencil[Along[a]].First, frames.Stencil[Along[b]].First);
                double twist = Values[index++] - site.Value - one.Value - other.Value;
                double term = twist / one.Step / other.Step / Math.Sqrt(frames.BelievedCurvature(Along[a]) * frames.BelievedCurvature(Along[b]));
                hessian[a][b] = hessian[b][a] = Math.Abs(twist) > 3 * noise ? Math.Clamp(term, -1e6, 1e6) : 0;
            }
        }

        return hessian;
    }
}
