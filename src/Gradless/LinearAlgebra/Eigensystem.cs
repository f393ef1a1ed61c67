namespace Gradless;

/// <summary>The eigenvalues and eigenvectors of a symmetric matrix, to a few digits: enough to rank and scale directions.</summary>
internal sealed class Eigensystem
{
    /// <summary>An entry counts as zero at a hundredth of its two diagonal entries' geometric mean.</summary>
    private const double Tolerance = 1e-4;

    private readonly double[][] rows;
    private readonly Action<int, int, Rotation> rotate;

    public Eigensystem(int order)
    {
        rows = [.. Enumerable.Range(0, order).Select(_ => new double[order])];
        rotate = (i, j, rotation) => rotation.Apply(Vectors[i], Vectors[j]);
    }

    /// <summary>Row k belongs to <see cref="Value"/> k. They are in no order.</summary>
    public Matrix Vectors { get; } = new();

    public double Value(int k) => rows[k][k];

    public void Decompose(Matrix matrix)
    {
        Vectors.Reset(rows.Length, rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            matrix[i].CopyTo(rows[i]);
            Vectors[i, i] = 1;
        }

        SymmetricEigen.Diagonalise(rows, Tolerance, rotate);
    }
}
