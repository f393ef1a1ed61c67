using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.LinearAlgebra;

public class PolynomialFitTests
{
    [Fact]
    public void EveryDegreeAgreesWithADenseLeastSquaresSolve() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        (double[] u, double[] values) = Draw(seed);
        var fit = new PolynomialFit(u, [.. values], 6, new double[PolynomialFit.StorageLength(6)]);
        for (int degree = 2; degree <= 6; degree++)
        {
            Matrix<double> powers = Powers(u, degree), inverse = powers.PseudoInverse();
            Vector<double> y = CreateVector.Dense(values), monomials = inverse * y, residuals = y - (powers * monomials);
            Assert.Equal(residuals * residuals, fit.ResidualSquaresOf(degree), 1e-10);
            for (int order = 1; order <= 2; order++)
            {
                (double value, double gain) = fit.Derivative(order, degree);
                Assert.Equal(order * monomials[order], value, 1e-8);
                Assert.Equal(order * inverse.Row(order).L2Norm(), gain, 1e-8);
            }
        }
    });

    [Fact]
    public void FewPointsAreInterpolated()
    {
        double[] u = [0, 1, -0.5], values = [.. u.Select(x => 2 + (3 * x) - (4 * x * x))];
        var fit = new PolynomialFit(u, values, 8, new double[PolynomialFit.StorageLength(8)]);
        Assert.Equal(2, fit.Degree);
        Near.All([3, -8, 0], [fit.Derivative(1, 2).Value, fit.Derivative(2, 2).Value, fit.ResidualSquares], 1e-14);
    }

    [Fact]
    public void AnExtraColumnGetsItsLeastSquaresCoefficient() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        (double[] u, double[] values) = Draw(seed);
        double[] kink = [.. u.Select(Math.Abs)];
        Matrix<double> columns = Powers(u, 3).InsertColumn(4, CreateVector.DenseOfArray(kink));
        Vector<double> y = CreateVector.DenseOfArray(values), solved = columns.QR().Solve(y), residuals = y - (columns * solved);
        (double projection, double length, double squares) = PolynomialFit.WithColumn(u, values, 3, kink);
        Near.All([solved[4], residuals * residuals], [projection / length, squares], 1e-10);
    });

    [Fact]
    public void PairsAreNumberedByRows()
    {
        (int I, int J)[] pairs = [.. Enumerable.Range(0, 60).SelectMany(i => Enumerable.Range(0, i).Select(j => (i, j)))];
        Assert.Equal(pairs, Enumerable.Range(0, Triangle.Count(60)).Select(Triangle.PairAt));
        Assert.Equal(Enumerable.Range(0, pairs.Length), pairs.Select(pair => Triangle.IndexOf(pair.I, pair.J)));
        Assert.Equal((49_999, 49_998), Triangle.PairAt(Triangle.Count(50_000) - 1));
    }

    [Fact]
    public void ThePortableLogarithmIsCloseAndCanBeUndone() => Assert.All(Enumerable.Range(-1000, 2000), k =>
    {
        double x = Math.Exp(0.7 * k);
        Assert.InRange(Math.Log2(x) - Binary.Log2(x), -1e-12, 0.09);
        Assert.Equal(1, Binary.Exp2(Binary.Log2(x)) / x, 1e-12);
    });

    private static (double[] U, double[] Values) Draw(int seed)
    {
        var random = new Random(seed);
        int count = random.Next(9, 20);
        double[] u = [.. Enumerable.Range(0, count).Select(i => (2 * (i + (random.NextDouble() / 2)) / count) - 1)];
        return (u, [.. u.Select(_ => random.NextDouble())]);
    }

    private static Matrix<double> Powers(double[] u, int degree) => CreateMatrix.Dense(u.Length, degree + 1, (i, k) => Math.Pow(u[i], k));
}
