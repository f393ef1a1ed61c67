namespace Gradless;

/// <summary>
/// Rows of the Hessian, for workers that a one-sided frame leaves idle. The sum of two of its samples gives one entry,
/// Hⱼₖ = (f(x + a + b) − f(x + a) − f(x + b) + f(x))/ab, and the directions take turns at having their row measured.
/// </summary>
internal sealed class CrossTerms(Site site, DenseMetric metric)
{
    /// <summary>A row is not believed if its curvature is below this, or its other entries are this many times as large.</summary>
    private const double LeastCurvature = 1e-3, MostCoupling = 10;

    private readonly int n = site.Dimension;
    private readonly double[] sum = new double[site.Dimension];

    /// <summary>The directions in this frame's order. Each row has its diagonal entry first, and then those of later directions.</summary>
    private readonly List<int> order = [];
    private readonly List<(int Row, int Column)> entries = [];
    private double[] hessian = [];
    private int turn, rows;

    /// <summary>Adds at most so many points to a list that holds one sample along each direction.</summary>
    public void List(PointList points, int most)
    {
        order.Clear();
        entries.Clear();
        for (int k = 0; k < n; k++)
        {
            if (!metric.IsPinned((turn + k) % n))
            {
                order.Add((turn + k) % n);
            }
        }

        for (rows = 0; rows < order.Count && entries.Count < most; rows++)
        {
            for (int column = rows; column < order.Count && entries.Count < most; column++)
            {
                Vectors.Combine(sum, points[order[rows]], -1, site.Point);
                Vectors.AddScaled(sum, 1, points[order[column]]);
                if (site.Contains(sum))
                {
                    sum.CopyTo(points.Add());
                    entries.Add((rows, column));
                }
            }
        }
    }

    /// <summary>Teaches the metric what was measured.</summary>
    /// <param name="values">Those of the list.</param>
    /// <param name="stencil">The frame, which has its values.</param>
    public void Teach(ReadOnlySpan<double> values, Stencil stencil)
    {
        Read(values, stencil);
        turn = (turn + rows) % n;
        int believed = 0;
        for (int row = 0; row < rows; row++)
        {
            believed += Eliminate(row) ? 1 : 0;
        }

        if (believed == n)
        {
            // The whole Hessian here is better than any mean along the step.
            metric.DropStep();
        }
    }

    /// <summary>A step of Cholesky's method: makes the later directions conjugate to this one, and gives it unit curvature.</summary>
    private bool Eliminate(int row)
    {
        Span<double> pivot = hessian.AsSpan(row * n, order.Count), coupling = pivot[(row + 1)..];
        foreach (ref double entry in coupling)
        {
            entry = double.IsFinite(entry) ? entry : 0;
        }

        double curvature = Math.Abs(pivot[row]);
        if (!(curvature is > LeastCurvature and < Frames.MostCurvature && Vectors.Norm(coupling) < MostCoupling * curvature))
        {
            return false;
        }

        for (int column = row + 1; column < order.Count; column++)
        {
            double share = pivot[column] / pivot[row];
            metric.Shear(order[column], order[row], -share);
            if (column < rows)
            {
                Vectors.AddScaled(hessian.AsSpan((column * n) + column, order.Count - column), -share, pivot[column..]);
            }
        }

        metric.Scale(order[row], 1 / Math.Sqrt(curvature));
        return true;
    }

    /// <summary>An entry stays NaN if it was not measured, or if the frame has not kept the samples that it builds on.</summary>
    private void Read(ReadOnlySpan<double> values, Stencil stencil)
    {
        hessian = hessian.Length < rows * n ? new double[rows * n] : hessian;
        Array.Fill(hessian, double.NaN);
        for (int index = 0; index < entries.Count; index++)
        {
            (int row, int column) = entries[index];
            (LinePoint one, LinePoint other) = (stencil[order[row]].First, stencil[order[column]].First);
            if (one.Value == values[order[row]] - site.Value && other.Value == values[order[column]] - site.Value)
            {
                hessian[(row * n) + column] = (values[n + index] - site.Value - one.Value - other.Value) / one.Step / other.Step;
            }
        }
    }
}
