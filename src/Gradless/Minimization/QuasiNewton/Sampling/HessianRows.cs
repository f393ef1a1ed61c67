namespace Gradless;

/// <summary>Rows of ZᵀHZ, for workers that a one-sided frame leaves idle. The directions take turns at having their row measured.</summary>
internal sealed class HessianRows(DenseBfgs model, PairPoints points)
{
    /// <summary>A row is not believed if its diagonal is outside this range, or its other entries are this many times as large.</summary>
    private const double LeastCurvature = 1e-3, MostCurvature = 1e8, MostCoupling = 10;

    private readonly int n = model.Gradient.Length;
    private readonly double[] scratch = new double[model.Gradient.Length];

    /// <summary>The directions in this frame's order. Each row has its diagonal entry first, and then those of later directions.</summary>
    private readonly List<int> order = [];
    private readonly List<(int Row, int Column)> entries = [];
    private double[] hessian = [];
    private int turn, rows;

    /// <summary>Lists at most so many pairs, of those whose points lie in the region.</summary>
    public void Plan(int most, FeasibleRegion region)
    {
        order.Clear();
        entries.Clear();
        points.Pairs.Clear();
        for (int k = 0; k < n; k++)
        {
            if (!model.IsActive((turn + k) % n))
            {
                order.Add((turn + k) % n);
            }
        }

        for (rows = 0; rows < order.Count && entries.Count < most; rows++)
        {
            for (int column = rows; column < order.Count && entries.Count < most; column++)
            {
                points.WriteUnclamped((order[rows], order[column]), scratch);
                if (region.Contains(scratch))
                {
                    points.Pairs.Add((order[rows], order[column]));
                    entries.Add((rows, column));
                }
            }
        }
    }

    /// <summary>Makes the model agree with the rows, given the value at the frame's centre.</summary>
    public void UpdateModel(double centre, Stencil stencil)
    {
        hessian = hessian.Length < rows * n ? new double[rows * n] : hessian;
        Array.Fill(hessian, double.NaN);
        for (int index = 0; index < entries.Count; index++)
        {
            (int row, int column) = entries[index];
            double difference = points.MixedDifference(index, centre, stencil);
            hessian[(row * n) + column] = difference / points.Offsets[order[row]] / points.Offsets[order[column]];
        }

        turn = (turn + rows) % n;
        int believed = 0;
        for (int row = 0; row < rows; row++)
        {
            believed += Eliminate(row) ? 1 : 0;
        }

        if (believed == n)
        {
            // The whole Hessian here is better than any mean along the step.
            model.DropStep();
        }
    }

    /// <summary>A step of Cholesky's method on Z: makes the later directions conjugate to this one, and gives it unit curvature.</summary>
    private bool Eliminate(int row)
    {
        Span<double> pivot = hessian.AsSpan(row * n, order.Count), coupling = pivot[(row + 1)..];
        foreach (ref double entry in coupling)
        {
            entry = double.IsFinite(entry) ? entry : 0;
        }

        double curvature = Math.Abs(pivot[row]);
        if (!(curvature is > LeastCurvature and < MostCurvature && Vectors.Norm(coupling) < MostCoupling * curvature))
        {
            return false;
        }

        for (int column = row + 1; column < order.Count; column++)
        {
            double share = pivot[column] / pivot[row];
            model.Factor.Shear(order[column], order[row], -share);
            if (column < rows)
            {
                Vectors.AddScaled(hessian.AsSpan((column * n) + column, order.Count - column), -share, pivot[column..]);
            }
        }

        model.Factor.Scale(order[row], 1 / Math.Sqrt(curvature));
        return true;
    }
}
