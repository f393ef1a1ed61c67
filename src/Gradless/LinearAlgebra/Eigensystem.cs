namespace Gradless;

/// <summary>The eigenvalues and eigenvectors of a symmetric matrix, to a few digits: enough to rank and scale directions.</summary>
internal sealed class Eigensystem
{
    /// <summary>An entry counts as zero at a hundredth of its two diagonal entries' geometric mean.</summary>
    private const double Tolerance = 1e-4;

    /// <summary>Beyond this order, Jacobi's method is kept for graded matrices, whose small eigenvalues no other finds.</summary>
    private const int LargestForJacobi = 40;

    private readonly double[][] rows;
    private readonly Action<int, int, Rotation> rotate;

    public Eigensystem(int order)
    {
        rows = [.. Enumerable.Range(0, order).Select(_ => new double[order])];
        rotate = (i, j, rotation) => rotation.Apply(Vectors[i], Vectors[j]);
    }

    /// <summary>Row k belongs to <see cref="Value"/> k. They are in no order.</summary>
    public Matrix Vectors { get; } = new();

    /// <summary>The eigenpairs of a matrix within the span of some orthonormal rows, or of all of it. The vectors have its own order.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="basis">The rows.</param>
    /// <param name="diagonal">What to add to the diagonal in that basis.</param>
    public static (double Value, double[] Vector)[] Within(Matrix matrix, Matrix? basis = null, double[]? diagonal = null)
    {
        int order = basis?.RowCount ?? matrix.RowCount;
        var reduced = new Matrix(order, order);
        double[] image = new double[matrix.RowCount];
        for (int a = 0; a < order; a++)
        {
            if (basis is null)
            {
                matrix[a].CopyTo(reduced[a]);
                continue;
            }

            matrix.Multiply(basis[a], image);
            basis.Multiply(image, reduced[a]);
            reduced[a, a] += diagonal?[a] ?? 0;
        }

        double size = Math.Max(Gradless.Vectors.MaxAbs(reduced.Entries), 1e-300);
        Gradless.Vectors.Scale(reduced.Entries, 1 / size);
        var system = new Eigensystem(order);
        system.Decompose(reduced, isGraded: diagonal is not null);
        return [.. Enumerable.Range(0, order).Select(k => (size * system.Value(k), basis?.Combination(system.Vectors[k]) ?? [.. system.Vectors[k]]))];
    }

    public double Value(int k) => rows[k][k];

    public void Decompose(Matrix matrix, bool isGraded = false)
    {
        Vectors.Reset(rows.Length, rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            matrix[i].CopyTo(rows[i]);
            Vectors[i, i] = 1;
        }

        if (isGraded || rows.Length <= LargestForJacobi)
        {
            SymmetricEigen.Diagonalise(rows, Tolerance, rotate);
        }
        else
        {
            TridiagonalEigen.Diagonalise(rows, Vectors);
        }
    }
}
