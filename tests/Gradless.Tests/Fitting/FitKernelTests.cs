using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Fitting;

/// <summary>The kernels of a fit's errors, each against Math.NET or a closed form.</summary>
public class FitKernelTests
{
    [Fact]
    public void StudentsQuantileMatchesMathNet()
    {
        foreach (int degrees in Enumerable.Range(1, 300).Append(5000))
        {
            Assert.Equal(0.975, MathNet.Numerics.Distributions.StudentT.CDF(0, 1, degrees, StudentT.Quantile(degrees)), 1e-11);
        }

        Assert.Equal(Math.Tan(0.475 * Math.PI), StudentT.Quantile(1), 1e-9);
        Assert.Equal(MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, 0.975), StudentT.Quantile(int.MaxValue), 1e-8);
    }

    [Theory]
    [InlineData(5.00312, 0.04567, "5.003 ± 0.046")]
    [InlineData(2.17712e-6, 3.81e-8, "2.177e-6 ± 0.038e-6")]
    [InlineData(-12345.6, 1234, "-12300 ± 1200")]
    [InlineData(1.23456, 0.0996, "1.23 ± 0.10")]
    [InlineData(-0.001, 2.5, "0.0 ± 2.5")]
    [InlineData(0, 3e-12, "0.0e-12 ± 3.0e-12")]
    [InlineData(6.02214e23, 1.2e19, "6.02214e23 ± 0.00012e23")]
    [InlineData(1.5e-310, 2e-312, "1.500e-310 ± 0.020e-310")]
    [InlineData(2, 1.234e-17, "2 ± 1.2e-17")]
    [InlineData(2.5, 0, "2.5 ± 0")]
    [InlineData(1.234567891e-9, double.NaN, "1.2345679e-9")]
    public void AValueIsRoundedToItsError(double value, double error, string expected) =>
        Assert.Equal(expected, PlusMinus.Format(value, error));

    [Theory]
    [InlineData(2, 5)]
    [InlineData(7, 7)]
    [InlineData(1000, 6)]
    public void TheTriangleHasTheMatrixsSingularValues(int rows, int n)
    {
        var random = new Random(rows);
        double[][] columns = [.. Enumerable.Range(0, n).Select(_ => random.NextPoint(rows))];
        double[] divisors = [.. columns.Select(_ => random.NextDecades(-1, 1))], weights = random.NextPoint(rows);
        Matrix<double> matrix = CreateMatrix.Dense(rows, n, (i, j) => weights[i] * columns[j][i] / divisors[j]);

        var svd = new SingularValues(TriangularFactor.Of(columns, divisors, rows, weights));

        Near.All([.. matrix.Svd(false).S, .. new double[Math.Max(0, n - rows)]], svd.Values.OrderDescending(), 1e-12);
        Near.All(svd.Values, svd.Directions.Select(direction => (matrix * CreateVector.Dense(direction)).L2Norm()), 1e-12);
    }

    [Fact]
    public void AQuotedDeviationIsWithinItsClaimOfTheExactOne()
    {
        int quoted = 0, withheld = 0;
        for (int seed = 0; seed < 1000; seed++)
        {
            var random = new Random(seed);
            int n = random.Next(1, 6), rows = n + random.Next(20);
            double[] common = random.NextPoint(rows), units = [.. Enumerable.Range(0, n).Select(_ => random.NextDecades(-30, 30))];
            double spread = random.NextDecades(-5, 0);
            double[][] exact = [.. units.Select(_ => common.Select(entry => entry + (spread * random.NextSigned())).ToArray())];
            double[][] spoilers = [.. units.Select(_ => random.NextPoint(rows))];
            Array.ForEach(spoilers, spoiler => Vectors.Scale(spoiler, random.NextDecades(-8, -3)));
            Matrix<double> inverse = CreateMatrix.DenseOfColumnArrays(exact).QR().R.Inverse();

            Covariance found = Of(
                [.. exact.Select((column, j) => column.Zip(spoilers[j], (entry, error) => units[j] * (entry + error)).ToArray())],
                [.. spoilers.Select((spoiler, j) => units[j] * Vectors.Norm(spoiler))]);

            withheld += found.Rank < n ? 1 : 0;
            for (int i = 0; found.Rank == n && i < n; i++, quoted++)
            {
                Assert.Equal(1, found.Deviation(i) * units[i] / inverse.Row(i).L2Norm(), 1.5 * found.RelativeError(i));
            }
        }

        Assert.True(quoted > 1000 && withheld > 100, $"{quoted} quoted, {withheld} withheld");
    }

    [Fact]
    public void RedundantColumnsAreNamedInSetsAndLeaveTheRestAlone()
    {
        var random = new Random(3);
        double[] a = random.NextPoint(30), b = random.NextPoint(30), c = random.NextPoint(30);
        double[][] columns = [Spoilt(a, 1), Spoilt(b, 1e9), Spoilt(c, 1), Spoilt(a, -1e-7), Spoilt(b, 2), new double[30]];

        Covariance found = Of(columns, [.. columns.Select(column => 1e-300 + (2e-8 * Vectors.Norm(column)))]);

        Matrix<double> reduced = CreateMatrix.DenseOfColumnArrays(a, b, c);
        Assert.Equal(3, found.Rank);
        Assert.Equal([[0, 3], [1, 4], [5]], found.UndeterminedSets());
        Assert.Equal(Math.Sqrt(reduced.TransposeThisAndMultiply(reduced).Inverse()[2, 2]), found.Deviation(2), 1e-7);

        double[] Spoilt(double[] column, double unit) => [.. column.Select(entry => unit * (entry + (1e-8 * random.NextSigned())))];
    }

    [Fact]
    public void ConstraintsGiveTheInverseOfTheBorderedMatrix()
    {
        var random = new Random(4);
        double[][] columns = [.. Enumerable.Range(0, 4).Select(_ => random.NextPoint(12))], normals = [[1, 2, 0, 0], [1, 2, 0, 3]];
        Matrix<double> j = CreateMatrix.DenseOfColumnArrays(columns), a = CreateMatrix.DenseOfRowArrays(normals);
        Matrix<double> bordered = j.TransposeThisAndMultiply(j).Append(a.Transpose()).Stack(a.Append(CreateMatrix.Dense<double>(2, 2)));

        Covariance found = Of(columns, [1e-6, 1e-12, 1e-9, 1e-7], [.. normals, [0.1, 0.2, 0, 0]]);

        Assert.Equal((2, 0), (found.Rank, found.Deviation(3)));
        Near.All(bordered.Inverse().Diagonal().Take(3).Select(Math.Sqrt), Enumerable.Range(0, 3).Select(found.Deviation), 1e-9);
        Assert.Equal(-1, found.Correlation(0, 1), 1e-9);
    }

    [Fact]
    public void TheCorrectedStepMeetsTheSecantEquation() => Assert.All(Enumerable.Range(0, 20), seed =>
    {
        var random = new Random(seed);
        Covariance covariance = Of([random.NextPoint(9), random.NextPoint(9), random.NextPoint(9)], [1e-9, 1e-9, 1e-9]);
        var secant = new SecantCorrection();
        double[] first = random.NextPoint(3), last = random.NextPoint(3);
        secant.Step(covariance, first, Gradient(first));
        secant.Step(covariance, [0, 0, 0], [0, 0, 0]);

        Near.All([.. last.Select(x => -x)], secant.Step(covariance, last, Gradient(last)), 1e-10);

        static double[] Gradient(double[] x) => [(2 * x[0]) + x[1], x[0] + (3 * x[1]), 0.5 * x[2]];
    });

    [Fact]
    public void AHessianIsInvertedOnlyWhereItIsClearlyPositive()
    {
        double[][] errors = [[1e-6, 1e-6, 1e-6], [1e-6, 1e-6, 1e-6], [1e-6, 1e-6, 1e-6]], regular = [[4, 1, 0], [1, 3, -2], [0, -2, 9]];
        Covariance found = Covariance.OfHessian(regular, errors);
        Vector<double> variances = CreateMatrix.DenseOfRowArrays(regular).Inverse().Diagonal();
        Near.All(variances.Select(Math.Sqrt), Enumerable.Range(0, 3).Select(found.Deviation), 1e-12);

        Covariance singular = Covariance.OfHessian([[1, 2, 1], [2, 4 + 1e-7, 2], [1, 2, 5]], errors);
        Assert.Equal([[0, 1]], singular.UndeterminedSets());
        Assert.Equal(0.5, singular.Deviation(2), 1e-6);
        Assert.Null(Covariance.OfHessian([[1, 2, 0], [2, 1, 0], [0, 0, 1]], errors));
    }

    [Theory]
    [InlineData(0.1, -0.07)]
    [InlineData(0.1, 0.25)]
    public void ADifferenceIsExactOnAParabolaAndTwoShowTheCubic(double first, double second)
    {
        Difference parabola = Through(t => 1 + (3 * t) - (2 * t * t), 1);
        Assert.Equal(3, parabola.Slopes[0], 1e-12);
        Assert.Equal(-2 * Math.Abs(first * second), parabola.Bends[0], 1e-12);

        Difference narrow = Through(Cubic, 1), wide = Through(Cubic, 3);
        (_, double truncation, double widerTruncation) = narrow.Against(wide);
        Near.All([Math.Abs(narrow.Slopes[0] - 1), Math.Abs(wide.Slopes[0] - 1)], [truncation, widerTruncation], 1e-12);

        static double Cubic(double t) => t + (t * t * t);

        Difference Through(Func<double, double> f, double scale) =>
            new([f(0)], 1, scale * first, [f(scale * first)], scale * second, [f(scale * second)]);
    }

    private static Covariance Of(double[][] columns, double[] errors, double[][] normals = null) =>
        Covariance.OfJacobian(TriangularFactor.Of(columns, errors, columns[0].Length), errors, normals ?? [], 1e-7);
}
