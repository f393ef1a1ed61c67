using Gradless.Problems;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.LinearAlgebra;

/// <summary>The kernels of the quasi-Newton method, beside Math.NET or a closed form.</summary>
public class SmallKernelTests
{
    [Fact]
    public void AnInverseAgreesWithMathNetsInAnyUnits() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new Random(seed);
        int n = random.Next(1, 9);
        Matrix<double> plain = Matrix<double>.Build.Random(n, n, new Normal(random));
        double[] weights = [.. Enumerable.Range(0, n).Select(_ => random.NextDecades(-30, 30))];
        double[][] inverse = GaussJordan.Invert(plain.MapIndexed((_, j, entry) => entry / weights[j]).ToRowMajorArray(), weights);
        Matrix<double> found = Matrix<double>.Build.Dense(n, n, (i, j) => inverse[i][j] / weights[i]);
        Near.All(plain.Inverse().Enumerate(), found.Enumerate(), 1e-13 * Math.Pow(plain.ConditionNumber(), 2));
    });

    [Fact]
    public void JacobisMethodGivesMathNetsEigenvaluesAndTheirVectors() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new Random(seed);
        int n = random.Next(1, 9);
        Matrix<double> half = Matrix<double>.Build.Random(n, n, new Normal(random)), matrix = half + half.Transpose();
        double[][] rows = matrix.ToRowArrays(), vectors = Matrix<double>.Build.DenseIdentity(n).ToRowArrays();
        SymmetricEigen.Diagonalise(rows, 1e-28, (i, j, rotation) => rotation.Apply(vectors[i], vectors[j]));
        Near.All(matrix.Evd().EigenValues.Real().Order(), rows.Select((row, i) => row[i]).Order(), 1e-12);
        Assert.All(vectors, (vector, i) =>
            Near.All(vector.Select(entry => rows[i][i] * entry), matrix * Vector<double>.Build.Dense(vector), 1e-11));
    });

    [Fact]
    public void GivenssRotationClearsAnEntryAndKeepsTheLength()
    {
        (double larger, double smaller) = (-4e200, 3e200);
        Rotation.Clearing(larger, smaller).Apply(ref larger, ref smaller);
        Near.All([-5, 0], [larger / 1e200, smaller / 1e200], 1e-15);
    }

    [Fact]
    public void FiveNodesWithASlopeGiveAQuarticExactly() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new Random(seed);
        var quartic = new Polynomial(random.NextPoint(5));
        LinePoint[] nodes = [.. new[] { 0, 0, 0.4, 1, 2.5 }.Select(step => new LinePoint(step, quartic.Evaluate(step)))];
        var fit = new NewtonPolynomial();
        fit.Fit(nodes, nodes[3], quartic.Coefficients[1]);
        double at = 3 * random.NextDouble();
        (double rise, double slope) = fit.At(at);
        Near.All([quartic.Evaluate(at) - nodes[3].Value, quartic.Differentiate().Evaluate(at)], [rise, slope], 1e-11);
    });

    [Fact]
    public void TheFirstMinimumIsTheNearerOfTwo()
    {
        static LinePoint At(double step) => new(step, Math.Pow((step - 2) * (step - 5), 2));
        var fit = new NewtonPolynomial();
        fit.Fit([At(0), At(0.5), At(1), At(3), At(6)], At(1), double.NaN);
        Assert.Equal(2, fit.FirstMinimum(7), 0.02);
        Assert.Equal(1.5, fit.FirstMinimum(1.5));
    }

    [Fact]
    public void AParabolaHasAVertexOnlyIfItIsConvex()
    {
        static LinePoint At(double step, double sign) => new(step, sign * (step - 3) * (step - 3));
        Assert.Equal((3, 3), (Parabola.Vertex(9, -6, At(1, 1)), Parabola.Vertex(At(0, 1), At(1, 1), At(5, 1))));
        Assert.Equal((null, null), (Parabola.Vertex(-9, 6, At(1, -1)), Parabola.Vertex(At(0, -1), At(1, -1), At(5, -1))));
    }

    [Fact]
    public void TheQuadraticSharesAgreeWithAWeightedFit() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new Random(seed);
        double[] steps = random.NextPoint(7), values = random.NextPoint(7), shares = new double[7];
        double[] weights = [.. steps.Select(_ => random.NextDecades(-2, 0))];
        Parabola.WriteQuadraticShares(steps, weights, shares);
        Assert.Equal(Fit.PolynomialWeighted(steps, values, weights, 2)[2], Algebra.Dot(shares, values), 1e-7);
    });

    [Theory]
    [InlineData(1e-250)]
    [InlineData(1)]
    [InlineData(1e250)]
    public void ANormNeitherOverflowsNorUnderflows(double unit) =>
        Assert.Equal(13, Vectors.Norm([3 * unit, -4 * unit, 12 * unit]) / unit, 1e-14);
}
