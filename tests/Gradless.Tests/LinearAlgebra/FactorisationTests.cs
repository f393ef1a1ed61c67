using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;
using static Gradless.Tests.LinearAlgebra.Dense;

namespace Gradless.Tests.LinearAlgebra;

public class FactorisationTests
{
    /// <summary>The widths cover every mixture of the loops that take 16, 4 and 1 entries.</summary>
    [Fact]
    public void RowsAreCombinedWithTheBitsOfAPlainLoop() => Assert.All(Enumerable.Range(1, 45), width =>
    {
        var random = new Random(width);
        Matrix rows = Ours(Draw(random, 7, width + 3));
        double[] factors = random.NextPoint(5), target = random.NextPoint(width);
        double[] expected =
            [.. target.Select((entry, i) => Enumerable.Range(0, 5).Aggregate(entry, (sum, k) => sum + (factors[k] * rows[k + 2, i + 3])))];

        rows.AddRowsTo(target, factors, firstRow: 2, firstColumn: 3);

        Assert.Equal(expected, target);
    });

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 3)]
    [InlineData(37, 300)]
    public void CholeskyFactorsAndSolvesAsMathNetDoes(int order, int sides)
    {
        var random = new Random(order);
        Matrix<double> matrix = Definite(random, order, 4), right = Draw(random, order, sides);
        Matrix<double> shifted = matrix + (0.01 * CreateMatrix.DenseIdentity<double>(order));
        var cholesky = new Cholesky();
        Matrix solved = Ours(right);
        double[] halfSolved = right.Column(0).ToArray();

        Assert.True(cholesky.TryFactor(Ours(matrix.UpperTriangle()), shift: 0.01));
        cholesky.SolveLower(solved);
        cholesky.SolveUpper(solved);
        cholesky.SolveLower(halfSolved);

        AssertClose(shifted.Cholesky().Factor.Transpose(), Theirs(cholesky.Upper), 1e-12);
        AssertClose(shifted.Solve(right), Theirs(solved), 1e-11);
        Near.All(shifted.Cholesky().Factor.Solve(right.Column(0)), halfSolved, 1e-11);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(double.NaN)]
    public void CholeskyRefusesWhatIsNotPositiveDefinite(double offDiagonal) =>
        Assert.False(new Cholesky().TryFactor(Ours(CreateMatrix.Dense(2, 2, [1, offDiagonal, offDiagonal, 1]))));

    [Fact]
    public void GramSchmidtStaysOrthogonalThroughTenDecadesOfCondition() => Assert.All(Enumerable.Range(0, 20), seed =>
    {
        var random = new Random(seed);
        Matrix<double> columns = Draw(random, 30, 6) * Definite(random, 6, 10);
        (Matrix rows, Matrix triangle) = (Ours(columns.Transpose()), new Matrix());

        GramSchmidt.Orthonormalise(rows, triangle);

        AssertClose(CreateMatrix.DenseIdentity<double>(6), Theirs(rows).TransposeAndMultiply(Theirs(rows)), 1e-11);
        AssertClose(columns, Theirs(rows).Transpose() * Theirs(triangle), 1e-14);
        AssertClose(columns.QR().R.PointwiseAbs(), Theirs(triangle).PointwiseAbs(), 1e-6);
    });

    [Fact]
    public void GramSchmidtGivesADependentRowAPivotOfZero()
    {
        (Matrix rows, Matrix triangle) = (Ours(CreateMatrix.DenseOfRowArrays<double>([3, 4, 0], [6, 8, 0], [0, 0, 2])), new Matrix());

        GramSchmidt.Orthonormalise(rows, triangle);

        Near.All([5, 10, 0, 0, 0, 0, 0, 0, 2], triangle.Entries.ToArray(), 1e-14);
        Assert.Equal([0.0, 0, 0], rows[1].ToArray());
    }

    [Fact]
    public void EigenvaluesAreRightToAFewDigitsHoweverSmall() => Assert.All(Enumerable.Range(1, 12), order =>
    {
        Matrix<double> matrix = Definite(new Random(order), order, 6);
        var eigensystem = new Eigensystem(order);

        eigensystem.Decompose(Ours(matrix));

        double[] values = [.. Enumerable.Range(0, order).Select(eigensystem.Value)];
        Matrix<double> vectors = Theirs(eigensystem.Vectors);
        Near.All(matrix.Evd(Symmetricity.Symmetric).D.Diagonal().Order().Select(Math.Log10), values.Order().Select(Math.Log10), 0.01);
        AssertClose(matrix, vectors.Transpose() * CreateMatrix.DenseOfDiagonalArray(values) * vectors, 0.02);
    });
}
