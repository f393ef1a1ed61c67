namespace Gradless;

/// <summary>
/// Measures how the edge of a failing region lies, by bisection. First it finds the edge along the line that ran into it.
/// From there it finds, for each of the model's directions, how far back one must go to make up for a move along it.
/// </summary>
/// <param name="iterate">A point near the edge.</param>
/// <param name="model">Its line crosses the edge.</param>
internal sealed class BoundaryFinder(Iterate iterate, BfgsModel model)
{
    /// <summary>They give the plane's slant to half a percent.</summary>
    private const int Bisections = 8;

    /// <summary>The plane is tilted by a little more than that error, so that steps along it stay inside.</summary>
    private const double Tilt = 1.3 / (1 << Bisections);

    private readonly int n = iterate.Dimension;
    private readonly PointList points = new(iterate.Dimension);
    private readonly double[] onEdge = new double[iterate.Dimension];

    /// <summary>The side on which each direction crosses the edge, and its share in the rate at which all of them together do.</summary>
    private readonly double[] signs = [.. Enumerable.Repeat(1.0, iterate.Dimension)], sizes = new double[iterate.Dimension];

    public IEnumerable<PointSet> Place(HalfSpace edge, double failedStep)
    {
        double step = failedStep / 2;
        for (int round = 0; round < Bisections; round++)
        {
            points.Clear();
            iterate.WriteMoved(points.Add(), step, model.Direction);
            yield return points;
            step += Math.ScaleB(Fails(0) ? -failedStep : failedStep, -2 - round);
        }

        iterate.WriteMoved(onEdge, step, model.Direction);
        for (int round = 0; round <= Bisections; round++)
        {
            ListProbes(failedStep * model.DirectionLength);
            yield return points;
            for (int j = 0; j < n; j++)
            {
                signs[j] = round == 0 && !Fails(j) ? -1 : signs[j];
                sizes[j] += Math.ScaleB(round == 0 || Fails(j) ? 1 : -1, -1 - round);
            }
        }

        Vectors.Multiply(sizes, sizes, signs);
        edge.Set(sizes, model.Gradient, Tilt);
    }

    private bool Fails(int index) => double.IsNaN(points.Values[index]);

    /// <summary>Each probe goes out along one direction, and back along all of them by that direction's present share.</summary>
    private void ListProbes(double reach)
    {
        double[] shares = new double[n];
        points.Clear();
        for (int j = 0; j < n; j++)
        {
            Array.Clear(shares);
            Vectors.AddScaled(shares, -reach * sizes[j], signs);
            shares[j] += reach * signs[j];
            Span<double> point = points.Add();
            model.Directions.Combine(shares, point);
            Vectors.AddScaled(point, 1, onEdge);
            iterate.Region.Clamp(point);
        }
    }
}
