using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.LinearAlgebra;

/// <summary>Seeded matrices, and the way between ours and Math.NET's.</summary>
internal static class Dense
{
    public static Matrix<double> Draw(Random random, int rows, int columns) =>
        CreateMatrix.Dense(rows, columns, (_, _) => random.NextSigned());

    /// <summary>A positive definite matrix whose eigenvalues span so many decades.</summary>
    public static Matrix<double> Definite(Random random, int order, double decades)
    {
        Matrix<double> axes = CreateMatrix.DenseOfRowArrays(random.NextOrthogonal(order));
        return axes.Transpose() * CreateMatrix.DenseDiagonal(order, order, _ => random.NextDecades(-decades, 0)) * axes;
    }

    public static Matrix Ours(Matrix<double> matrix)
    {
        var ours = new Matrix(matrix.RowCount, matrix.ColumnCount);
        matrix.ToRowMajorArray().CopyTo(ours.Entries);
        return ours;
    }

    public static Matrix<double> Theirs(Matrix matrix) => CreateMatrix.Dense(matrix.RowCount, matrix.ColumnCount, (i, j) => matrix[i, j]);

    public static void AssertClose(Matrix<double> expected, Matrix<double> actual, double share) =>
        Assert.InRange((expected - actual).FrobeniusNorm(), 0, share * expected.FrobeniusNorm());
}
