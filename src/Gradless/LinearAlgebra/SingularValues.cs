namespace Gradless;

/// <summary>
/// The singular values of a small matrix and its right singular vectors, in no order. One-sided Jacobi rotations (Hestenes) keep
/// the small values accurate however the columns are scaled.
/// </summary>
internal sealed class SingularValues
{
    /// <summary>Convergence is quadratic, and takes about 10 sweeps.</summary>
    private const int MostSweeps = 60;

    /// <summary>The cosine below which two columns count as orthogonal: a few roundings.</summary>
    private const double Orthogonal = 1e-15;

    /// <summary>Rotates the columns in place, until they are those of UΣ.</summary>
    public SingularValues(double[][] columns)
    {
        Directions = [.. columns.Select(_ => new double[columns.Length])];
        for (int j = 0; j < columns.Length; j++)
        {
            Directions[j][j] = 1;
        }

        bool rotated = true;
        for (int sweep = 0; rotated && sweep < MostSweeps; sweep++)
        {
            rotated = false;
            for (int p = 0; p < columns.Length; p++)
            {
                for (int q = p + 1; q < columns.Length; q++)
                {
                    rotated |= Orthogonalise(columns, p, q);
                }
            }
        }

        Values = [.. columns.Select(column => Vectors.Norm(column))];
    }

    public double[] Values { get; }

    /// <summary>The unit vector v with ‖Av‖ = σ, for each of <see cref="Values"/>.</summary>
    public double[][] Directions { get; }

    private bool Orthogonalise(double[][] columns, int p, int q)
    {
        Effort.Spend(7L * columns[p].Length);
        double a = Vectors.Dot(columns[p], columns[p]), b = Vectors.Dot(columns[q], columns[q]), c = Vectors.Dot(columns[p], columns[q]);
        if (!(Math.Abs(c) > Orthogonal * Math.Sqrt(a) * Math.Sqrt(b)))
        {
            return false;
        }

        var rotation = Rotation.Diagonalising(a, c, b);
        rotation.Apply(columns[p], columns[q]);
        rotation.Apply(Directions[p], Directions[q]);
        return rotation.Sin != 0;
    }
}
