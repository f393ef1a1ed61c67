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

    private static void Rotate(double[] first, double[] second, double cosine, double sine)
    {
        for (int i = 0; i < first.Length; i++)
        {
            (first[i], second[i]) = ((cosine * first[i]) - (sine * second[i]), (sine * first[i]) + (cosine * second[i]));
        }
    }

    private bool Orthogonalise(double[][] columns, int p, int q)
    {
        double a = Vectors.Dot(columns[p], columns[p]), b = Vectors.Dot(columns[q], columns[q]), c = Vectors.Dot(columns[p], columns[q]);
        if (!(Math.Abs(c) > Orthogonal * Math.Sqrt(a) * Math.Sqrt(b)))
        {
            return false;
        }

        // The smaller root of t² + 2ζt = 1 is the tangent of the angle.
        double zeta = (b - a) / (2 * c), tangent = Math.CopySign(1, zeta) / (Math.Abs(zeta) + Math.Sqrt(1 + (zeta * zeta)));
        double cosine = 1 / Math.Sqrt(1 + (tangent * tangent));
        Rotate(columns[p], columns[q], cosine, cosine * tangent);
        Rotate(Directions[p], Directions[q], cosine, cosine * tangent);
        return tangent != 0;
    }
}
