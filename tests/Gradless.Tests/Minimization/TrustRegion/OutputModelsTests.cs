using Gradless.Problems;
using Gradless.Tests.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Minimization.TrustRegion;

public class OutputModelsTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(20)]
    public void OnePointForEachVariableGivesALinearFunctionExactly(int n)
    {
        var random = new Random(n);
        double[] slope = random.NextPoint(n);

        OutputModels models = Fit(x => 7 + Algebra.Dot(slope, x), Cloud(random, n, n, 0.3));

        Near.All(slope, Gradient(models, new double[n]), 1e-9);
        Assert.Equal(0, models.Amplitudes[0]);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void EnoughNearPointsGiveAQuadraticsGradientAndHessian(int n)
    {
        var random = new Random(n);
        double[] slope = random.NextPoint(n);
        Matrix<double> hessian = Dense.Definite(random, n, 1);

        OutputModels models = Fit(x => Algebra.Dot(slope, x) + Bowl(hessian, x), Cloud(random, n, (n + 1) * (n + 2), 0.01));

        Near.All(slope, Gradient(models, new double[n]), 1e-6);
        Dense.AssertClose(hessian, Hessian(models, new double[n]), 1e-3);
    }

    /// <summary>A whole Hessian in 30 variables has 465 entries.</summary>
    [Fact]
    public void ADiagonalHessianIsLearntFromAFewPointsAVariable()
    {
        var random = new Random(1);
        Matrix<double> hessian = CreateMatrix.DenseDiagonal(30, 30, _ => random.NextDecades(-1, 0));

        OutputModels models = Fit(x => Bowl(hessian, x), Cloud(random, 30, 120, 0.01));

        Dense.AssertClose(hessian, Hessian(models, new double[30]), 0.4);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(9)]
    public void DerivativesAreThoseOfThePredictions(int n)
    {
        var random = new Random(n);
        OutputModels models = Fit(Wavy, Cloud(random, n, 4 * n, 0.5));
        double[] at = Cloud(random, n, 1, 0.4)[0], way = random.NextPoint(n);
        double[] ahead = Algebra.Plus(at, 1e-5, way), behind = Algebra.Plus(at, -1e-5, way);

        Assert.Equal((Predict(models, ahead) - Predict(models, behind)) / 2e-5, Algebra.Dot(Gradient(models, at), way), 1e-7);
        Near.All(
            Gradient(models, ahead).Zip(Gradient(models, behind), (a, b) => (a - b) / 2e-5),
            Hessian(models, at) * CreateVector.Dense(way),
            1e-7);
    }

    [Theory]
    [InlineData(3, 8)]
    [InlineData(8, 30)]
    public void TheStatedErrorIsAboutTheTrueOne(int n, int count)
    {
        double[] ratios =
        [
            .. from seed in Enumerable.Range(0, 200)
               let random = Draws.For(seed)
               let models = Fit(Wavy, Cloud(random, n, count, 0.2))
               let at = Cloud(random, n, 1, 0.2)[0]
               select Math.Abs(Predict(models, at) - Wavy(at)) / (models.Amplitudes[0] * models.ErrorAt(at)),
        ];

        // The median size of a standard normal number is 0.67.
        Assert.InRange(ratios.Order().ElementAt(100), 0.3, 1.4);
    }

    [Fact]
    public void PointsOnALineLeaveTheSlopeAcrossItUnknown()
    {
        OutputModels models = Fit(x => x[0] + x[1], [[0.1, 0], [0.2, 0], [-0.1, 0]]);
        var covariance = new Matrix();

        models.WriteGradientCovariance(covariance);

        Assert.Equal(1, models.Gradients[0, 0], 1e-9);
        Assert.InRange(covariance[0, 0], 0, 1e-3);
        Assert.InRange(covariance[1, 1], 1e6, double.MaxValue);
    }

    [Fact]
    public void NoiseIsAveragedAndMeasured()
    {
        var random = new Random(1);
        const double Noise = 0.01;
        double[] ofNoise = new double[1];

        OutputModels models = Fit(x => x[0] + Algebra.Dot(x, x) + (Noise * random.NextNormal()), Cloud(random, 2, 140, 0.3), Noise);
        double freedom = models.SplitVariance(ofNoise, new double[1]);

        Assert.Equal(0, models.Centre[0], Noise / 2);
        Near.All([1, 0], Gradient(models, [0, 0]), 0.03);
        Assert.Equal(1, Math.Sqrt(ofNoise[0] / freedom), 0.2);
    }

    [Fact]
    public void TheMetricFollowsTheHessian()
    {
        var random = new Random(1);
        Matrix<double> hessian = Dense.Definite(random, 3, 1);
        OutputModels models = Fit(x => Bowl(hessian, x), Cloud(random, 3, 20, 0.01));
        var metric = new CurvatureMetric(3, 1);

        for (int update = 0; update < 12; update++)
        {
            metric.Learn(models, [1]);
        }

        Dense.AssertClose(3 * hessian / hessian.Trace(), Dense.Theirs(metric.Matrix), 0.02);
    }

    private static double Wavy(double[] x) => Math.Sin(x.Sum()) + x.Select((value, j) => Math.Exp(value * (1 + (j % 3)) / 2)).Sum();

    private static double Bowl(Matrix<double> hessian, double[] x) => CreateVector.Dense(x) * hessian * CreateVector.Dense(x) / 2;

    private static double[][] Cloud(Random random, int n, int count, double radius) =>
        [.. Enumerable.Range(0, count).Select(_ => Algebra.Plus(new double[n], radius, random.NextPoint(n)))];

    /// <summary>Around the origin, with sizes of 1.</summary>
    private static OutputModels Fit(Func<double[], double> function, double[][] points, double noise = 1e-14)
    {
        int n = points[0].Length;
        var models = new OutputModels(n, 1);
        models.Fit(
            new Sample(new double[n], [function(new double[n])]),
            [.. points.Select(point => new Sample(point, [function(point)]))],
            [.. Enumerable.Repeat(1.0, n)],
            Dense.Ours(CreateMatrix.DenseIdentity<double>(n)),
            [.. Enumerable.Repeat(noise, points.Length + 1)]);
        return models;
    }

    private static double Predict(OutputModels models, double[] step)
    {
        double[] values = new double[1];
        models.Predict(step, values);
        return values[0];
    }

    private static double[] Gradient(OutputModels models, double[] step)
    {
        var jacobian = new Matrix();
        models.Differentiate(step, jacobian);
        return jacobian.Entries.ToArray();
    }

    private static Matrix<double> Hessian(OutputModels models, double[] step)
    {
        var hessian = new Matrix(step.Length, step.Length);
        models.AddHessian(step, [1], hessian);
        return Dense.Theirs(hessian);
    }
}
