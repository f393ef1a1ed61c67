using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;
using static Gradless.Tests.Minimization.QuasiNewton.Parts;

namespace Gradless.Tests.Minimization.QuasiNewton;

/// <summary>The models and their steps, beside dense formulas.</summary>
public class ModelTests
{
    private static readonly IEnumerable<int> Seeds = Enumerable.Range(0, 100);

    [Fact]
    public void TheProductUpdateIsBfgsAndMeetsTheSecantEquation() => Assert.All(Seeds, seed =>
    {
        var random = new Random(seed);
        int n = random.Next(1, 8);
        var factor = new InverseHessianFactor(At(new double[n], _ => 0), [], []);
        PositiveDefinite(n, random).ToColumnMajorArray().CopyTo(factor.Entries);
        Matrix<double> z = Z(factor, n);
        Vector<double> u = Column(random.NextPoint(n)), s = z * u, y = PositiveDefinite(n, random) * s;

        factor.Update(u.ToArray(), z.TransposeThisAndMultiply(y).ToArray());
        Matrix<double> inverse = Z(factor, n).TransposeAndMultiply(Z(factor, n));
        Near.All(s, inverse * y, 1e-10);
        Near.All(Bfgs(z.TransposeAndMultiply(z), s, y).Enumerate(), inverse.Enumerate(), 1e-9);
    });

    [Fact]
    public void GradientsAndStepsKeepTheirMeaningAsTheFactorChanges() => Assert.All(Seeds, seed =>
    {
        const int N = 4;
        var random = new Random(seed);
        double[] gradient = random.NextPoint(N), step = random.NextPoint(N), slopes = [.. gradient], shares = [.. step];
        var factor = new InverseHessianFactor(At(new double[N], _ => 0), [slopes], [shares]);
        factor.SetToAxes(Ones(N));
        Vector<double> u = Column(random.NextPoint(N));

        factor.Shear(0, 2, random.NextSigned());
        factor.Scale(1, 3);
        factor.Update(u.ToArray(), (PositiveDefinite(N, random) * u).ToArray());
        factor.Rotate(1, 3, Rotation.Diagonalising(1, random.NextSigned(), 2));
        factor.ScaleAll(0.3);
        Near.All(Z(factor, N).TransposeThisAndMultiply(Column(gradient)), slopes, 1e-12);
        Near.All(step, Z(factor, N) * Column(shares), 1e-12);
    });

    [Fact]
    public void AMeasuredHessianGivesNewtonsStepAndItsOwnDiagonal() => Assert.All(Seeds, seed =>
    {
        var random = new Random(seed);
        int n = random.Next(1, 8);
        Matrix<double> hessian = PositiveDefinite(n, random);
        double[] gradient = random.NextPoint(n), slopes = new double[n], diagonal = new double[n];
        DenseBfgs model = Model(At(new double[n], _ => 0), gradient);

        model.Diagonalise([.. Enumerable.Range(0, n)], hessian.ToRowArrays(), error: 1e-9);
        model.Propose();
        model.Derivatives()(slopes, diagonal);
        Near.All(gradient, -hessian * Column(model.Direction), 0.03);
        Near.All(gradient, slopes, 1e-10);
        Near.All(hessian.Diagonal(), diagonal, 0.01);
    });

    [Fact]
    public void TheTwoLoopRecursionEqualsTheDenseUpdates() => Assert.All(Seeds, seed =>
    {
        const int N = 9;
        var random = new Random(seed);
        Matrix<double> hessian = PositiveDefinite(N, random);
        double Function(ReadOnlySpan<double> x) => Column(x) * hessian * Column(x) / 2;
        OwnedIterate iterate = At(random.NextPoint(N), Function);
        var model = new LimitedMemoryBfgs(iterate);
        var pairs = new List<(Vector<double> S, Vector<double> Y)>();
        model.Reset(Ones(N));
        (hessian * Column(iterate.Point)).ToArray().CopyTo(model.Gradient, 0);
        for (int k = 0; k < 4; k++)
        {
            double[] end = new double[N];
            model.Propose();
            model.WriteStep(0.7, end);
            Vector<double> s = Column(end) - Column(iterate.Point);
            pairs.Add((s, hessian * s));
            iterate.MoveTo(model.RecordStep(0.7, Function(end)), Function(end));
            (hessian * Column(end)).ToArray().CopyTo(model.Gradient, 0);
            model.Learn([.. end.Select(_ => double.NaN)], noise: 0);
        }

        model.Propose();
        Matrix<double> first = Matrix<double>.Build.DenseIdentity(N) * (pairs[^1].S * pairs[^1].Y / (pairs[^1].Y * pairs[^1].Y));
        Matrix<double> updated = pairs.Aggregate(first, (inverse, pair) => Bfgs(inverse, pair.S, pair.Y));
        Near.All(-updated * Column(model.Gradient), model.Direction, 1e-10);
    });

    [Fact]
    public void OneStepOnACubicLearnsTheCurvatureAtItsEnd()
    {
        // f = x³/6 has the mean curvature 2.55 from 3 to 2.1.
        OwnedIterate iterate = At([3], x => Math.Pow(x[0], 3) / 6);
        DenseBfgs model = Model(iterate, 4.5);
        model.Propose();
        iterate.MoveTo(model.RecordStep(0.2, Math.Pow(2.1, 3) / 6), Math.Pow(2.1, 3) / 6);
        model.Gradient[0] = 2.1 * 2.1 / 2;
        model.Learn([double.NaN], noise: 0);
        Assert.Equal(2.1, Math.Pow(model.Factor[0, 0], -2), 1e-12);
    }

    [Fact]
    public void AStepThatMeetsOneBoundSolvesItsOptimalityConditions() => Assert.All(Seeds, seed =>
    {
        var random = new Random(seed);
        int n = random.Next(2, 8);
        Matrix<double> hessian = PositiveDefinite(n, random), inverse = hessian.Inverse();
        Vector<double> gradient = Column(random.NextPoint(n)), newton = -inverse * gradient;
        double[] lower = [.. newton.Select((move, i) => i == 0 ? -Math.Abs(move) / 2 : -1e9)], upper = [.. lower.Select(low => -low)];
        DenseBfgs model = Exact(At(new double[n], _ => 0, lower, upper), hessian, gradient);

        SearchDirection direction = model.Propose();
        Vector<double> exact = newton - (inverse.Column(0) * (newton[0] / 2 / inverse[0, 0]));
        Near.All(exact, model.Direction, 1e-9);
        Assert.Equal(-(gradient * exact) - (exact * hessian * exact / 2), direction.PredictedReduction, 1e-9);
    });

    [Fact]
    public void AStepInATightBoxStaysInsideAndGainsWhatItPredicts() => Assert.All(Enumerable.Range(0, 1000), seed =>
    {
        var random = new Random(seed);
        int n = random.Next(2, 8);
        Matrix<double> hessian = PositiveDefinite(n, random);
        Vector<double> gradient = Column(random.NextPoint(n));
        double[] lower = [.. gradient.Select(_ => -random.NextDecades(-2, 0))], upper = [.. lower.Select(_ => random.NextDecades(-2, 0))];
        DenseBfgs model = Exact(At(new double[n], _ => 0, lower, upper), hessian, gradient);

        double predicted = model.Propose().PredictedReduction;
        Vector<double> step = Column(model.Direction);
        Assert.All(step, (move, i) => Assert.InRange(move, lower[i] - 1e-12, upper[i] + 1e-12));
        Assert.True(predicted > 0);
        Assert.Equal(-(gradient * step) - (step * hessian * step / 2), predicted, 1e-10);
    });

    [Fact]
    public void AVariableOnItsBoundGetsTheOnlyColumnThatMovesIt() => Assert.All(Seeds, seed =>
    {
        const int N = 5;
        var random = new Random(seed);
        Matrix<double> hessian = PositiveDefinite(N, random);
        DenseBfgs model = Exact(At(new double[N], _ => 0, [-9, -9, 0, -9, -9]), hessian, Column(random.NextPoint(N)));
        model.MakeRoom(1e-6);
        Matrix<double> z = Z(model.Factor, N);
        Assert.True(model.IsActive(Assert.Single(Enumerable.Range(0, N), j => z[2, j] != 0)));
        Near.All(hessian.Inverse().Enumerate(), z.TransposeAndMultiply(z).Enumerate(), 1e-10);
    });

    [Fact]
    public void APathAlongAParabolaBendsWithIt()
    {
        OwnedIterate iterate = At([-0.06, 0.0036], _ => 0);
        var path = new CurvilinearPath(iterate);
        foreach (double x in new[] { -0.05, -0.04, -0.03, -0.02, -0.01, 0 })
        {
            path.Extend([x, x * x]);
            iterate.MoveTo([x, x * x], 0);
        }

        // The tangent leaves the parabola by 1e-4, and the damped bend makes up four fifths of that.
        double[] point = new double[2];
        path.WriteMoved(point, 1, [0.01, 0]);
        Assert.Equal(0.8e-4, point[1], 2e-6);
    }

    private static DenseBfgs Exact(Iterate iterate, Matrix<double> hessian, Vector<double> gradient)
    {
        Matrix<double> z = hessian.Inverse().Cholesky().Factor;
        DenseBfgs model = Model(iterate, z.TransposeThisAndMultiply(gradient).ToArray());
        z.ToColumnMajorArray().CopyTo(model.Factor.Entries);
        return model;
    }
}
