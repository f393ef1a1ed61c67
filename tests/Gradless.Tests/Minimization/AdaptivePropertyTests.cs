using Gradless.Problems;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Minimization;

/// <summary>Seeded problems whose answers are known by other means.</summary>
public class AdaptivePropertyTests
{
    [Fact]
    public void LeastSquaresAgreeWithADenseSolveInAnyUnits() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new Random(seed);
        (Matrix<double> a, Vector<double> b) = LeastSquares(random);
        double[] units = [.. Enumerable.Range(0, a.ColumnCount).Select(_ => Math.Pow(10, 9 * random.NextSigned()))];
        double unitOfValue = Math.Pow(10, 30 * random.NextSigned());
        Vector<double> Plain(IEnumerable<double> x) => Vector<double>.Build.DenseOfEnumerable(x.Zip(units, (value, unit) => value / unit));

        MinimizeResult result = new Calls(x => unitOfValue * Math.Pow(((a * Plain(x.ToArray())) - b).L2Norm(), 2)).Minimize(units);
        Assert.True(result.Converged, result.Message);
        Near.All(a.QR().Solve(b), Plain(result.Point), 1e-4);
    });

    [Fact]
    public void InABoxTheExactGradientPointsOnlyOutwards() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new Random(seed);
        (Matrix<double> a, Vector<double> b) = LeastSquares(random);
        double[] lower = [.. Enumerable.Range(0, a.ColumnCount).Select(_ => -random.NextDouble())];
        double[] upper = [.. lower.Select(low => low + (random.Next(8) * 0.2))];
        double[] start = [.. lower.Zip(upper, (low, high) => random.Next(3) switch { 0 => low, 1 => high, _ => (low + high) / 2 })];
        Vector<double> Residuals(IEnumerable<double> x) => (a * Vector<double>.Build.DenseOfEnumerable(x)) - b;

        var calls = new Calls(x => Math.Pow(Residuals(x.ToArray()).L2Norm(), 2) / 2);
        MinimizeResult result = calls.Minimize(start, new() { Lower = lower, Upper = upper, BatchSize = 1 + (seed % 3 * 4) });
        Vector<double> gradient = a.TransposeThisAndMultiply(Residuals(result.Point));
        Assert.True(result.Converged, result.Message);
        Near.All(result.Point, result.Point.Select((value, i) => Math.Clamp(value - gradient[i], lower[i], upper[i])), 1e-4);
        Assert.Distinct(calls.Spelt);
    });

    [Fact]
    public void TheConcaveFlankOfABellNeverPassesForItsPeak()
    {
        // On the flank most updates are poor, and they can flatten the directions into a plane.
        MinimizeResult[] converged = [.. Enumerable.Range(0, 150).Select(Climb).Where(result => result.Converged)];
        Assert.InRange(converged.Length, 130, 150);
        Assert.All(converged, result => Assert.Equal(1, result.Value, 1e-6));

        static MinimizeResult Climb(int seed)
        {
            var random = new Random(seed);
            Matrix<double> a = LeastSquares(random).A;
            double[] start = [.. Enumerable.Range(0, a.ColumnCount).Select(_ => 1 + (2 * random.NextSigned()))];
            return Minimizer.Minimize(
                (double[] x) => Math.Exp(-Math.Pow((a * (Vector<double>.Build.DenseOfArray(x) - 1)).L2Norm(), 2)),
                start,
                new() { Maximize = true });
        }
    }

    [Fact]
    public void UnitsThatArePowersOfTwoChangeNoPoint()
    {
        Calls plain = new(Calls.Rosenbrock);
        Calls scaled = new(x => Math.ScaleB(Calls.Rosenbrock([Math.ScaleB(x[0], 40), Math.ScaleB(x[1], -20)]), -60));
        plain.Minimize([-1.2, 1]);
        scaled.Minimize([Math.ScaleB(-1.2, -40), Math.ScaleB(1, 20)]);
        Assert.Equal(plain.Points, scaled.Points.Select(x => new[] { Math.ScaleB(x[0], 40), Math.ScaleB(x[1], -20) }));
    }

    [Fact]
    public void TheResultHasTheLastGradientAndCurvature()
    {
        MinimizeResult result = Minimizer.Minimize(Calls.Rosenbrock, [-1.2, 1]);
        Near.All([0, 0], result.Gradient, 1e-3);
        Near.All([802, 200], result.HessianDiagonal, 2);
    }

    [Fact]
    public void BatchesFillTheWorkersAndSaveRounds()
    {
        static List<int> Batches(int size)
        {
            Search<MinimizeResult> search =
                Minimizer.Start(ProblemSets.Extended("rosenbrock", 8, -1.2, 1).Start, new() { BatchSize = size, Target = 1e-8 });
            var counts = new List<int>();
            while (search.Ask() is { } batch)
            {
                counts.Add(batch.Count);
                search.Tell([.. Enumerable.Range(0, batch.Count).Select(index => Calls.Rosenbrock(batch.GetPoint(index)))]);
            }

            Assert.Equal(MinimizeStatus.TargetReached, search.Result.Status);
            return counts;
        }

        List<int> serial = Batches(1), wide = Batches(16);
        int Rounds(List<int> counts) => counts.Sum(count => (count + 15) / 16);
        Assert.InRange(wide.Sum() / (16.0 * Rounds(wide)), 0.9, 1);
        Assert.InRange(Rounds(wide), 1, 0.6 * Rounds(serial));
    }

    [Fact]
    public void WorkersForAWholeHessianSolveAQuadraticInOneNewtonStep() => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        (Matrix<double> a, Vector<double> b) = LeastSquares(new Random(seed));
        double Misfit(double[] x) => Math.Pow(((a * Vector<double>.Build.DenseOfArray(x)) - b).L2Norm(), 2);
        double[] start = [.. Enumerable.Repeat(1.0, a.ColumnCount)];
        double lowest = Misfit([.. a.QR().Solve(b)]);

        // The first frame, the frame that has the Hessian, and at most one more.
        MinimizeResult result =
            Minimizer.Minimize(Misfit, start, new() { BatchSize = 60, Target = lowest + (1e-10 * (Misfit(start) - lowest)) });
        Assert.Equal(MinimizeStatus.TargetReached, result.Status);
        Assert.InRange(result.Iterations, 1, 3);
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ManyVariablesTakeLinearMemory(bool isBoxed)
    {
        const int N = 600;
        double[] start = ProblemSets.Extended("rosenbrock", N, -1.2, 1).Start, upper = [.. start.Select(value => value < 0 ? 0.5 : 9)];
        int outside = 0;
        double Function(ReadOnlySpan<double> x)
        {
            double sum = 0;
            for (int i = 0; i < N; i += 2)
            {
                outside += isBoxed && x[i] > 0.5 ? 1 : 0;
                double valley = x[i + 1] - (x[i] * x[i]);
                sum += ((1 - x[i]) * (1 - x[i])) + (100 * valley * valley);
            }

            return sum;
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        MinimizeResult result = Minimizer.Minimize(Function, start, new() { Upper = isBoxed ? upper : null });
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, N * N * sizeof(double) / 2);
        Assert.Equal((MinimizeStatus.Converged, 0), (result.Status, outside));
        Near.All(start.Select((_, i) => !isBoxed ? 1 : i % 2 == 0 ? 0.5 : 0.25), result.Point, 1e-2);
    }

    [Fact]
    public void AnObserverPaysForNoInversionThatItDoesNotRead()
    {
        // Each result keeps a copy of Z. Inverting it would allocate at least as much again.
        const int N = 100;
        int iterations = 0;
        long cost = Allocated(Count) - Allocated(null);
        Assert.InRange(iterations, 10, 100);
        Assert.InRange(cost / iterations, 0, 1.5 * N * N * sizeof(double));

        ObserverDecision Count(MinimizeResult result)
        {
            iterations++;
            return ObserverDecision.Continue;
        }

        static long Allocated(Func<MinimizeResult, ObserverDecision> observer)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Minimizer.Minimize(Calls.Rosenbrock, new double[N], new() { Observer = observer, MaxEvaluations = 20 * N });
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    private static (Matrix<double> A, Vector<double> B) LeastSquares(Random random)
    {
        int n = random.Next(1, 9);
        var normal = new Normal(random);
        return (Matrix<double>.Build.Random(n + 3, n, normal), Vector<double>.Build.Random(n + 3, normal));
    }
}
