using System.Text.Json;
using Gradless.Problems;
using static System.Math;

namespace Gradless.Tests.Differentiation;

public class HessianAndJacobianTests
{
    private static readonly DerivativeOptions Whole = new() { FullHessian = true };

    [Theory]
    [InlineData(0, 2e-3, 5000)]
    [InlineData(5, 2e-3, 50)]
    [InlineData(3e8, 4e7, 500)]
    public void ALikelihoodsHessianGivesItsStandardErrors(double centre, double spread, int count)
    {
        double[] data = [.. Enumerable.Range(0, count).Select(i => centre + (spread * Spoil.Normal([i], 3)))];
        double mean = data.Average(), deviation = Sqrt(data.Average(y => Pow(y - mean, 2)));
        DerivativeEstimate e =
            Derivatives.Estimate(p => data.Sum(y => Log(p[1]) + (Pow((y - p[0]) / p[1], 2) / 2)), [mean, deviation], Whole);
        double information = count / (deviation * deviation);
        AssertHessian([[information, 0], [0, 2 * information]], e, 1e-6 * information);
    }

    [Fact]
    public void ASteepAxisDoesNotDrownAGentleOne()
    {
        DerivativeEstimate e = Derivatives.Estimate(x =>
            (float)(40 + (1e16 * (Pow(x[0] - 2, 2) + ((x[0] - 2) * (x[1] - 1e-8)) + Pow(x[1] - 1e-8, 2)))), [2, 1e-8], Whole);
        AssertHessian([[2e16, 1e16], [1e16, 2e16]], e, 1e15);
    }

    [Fact]
    public void AProductIsFoundWhereBothAxesAreFlat() =>
        AssertHessian([[0, 1], [1, 0]], Derivatives.Estimate(x => 1 + Sin(x[0] * x[1]), [0, 0], Whole), 1e-9);

    [Fact]
    public void ACornerOfTheBoundsIsNotLeft()
    {
        Objective f = x => x[0] >= 1 && x[1] <= 2 ? Exp(x[0]) * x[1] : throw new InvalidOperationException();
        AssertHessian([[2 * E, E], [E, 0]], Derivatives.Estimate(f, [1, 2], Whole with { Lower = [1, 0], Upper = [5, 2] }), 1e-5);
    }

    [Fact]
    public void SevenEvaluationsGiveEveryEntryInTwoVariables() =>
        AssertHessian([[2 * E, E], [E, 0]], Derivatives.Estimate(x => Exp(x[0]) * x[1], [1, 2], Whole with { MaxEvaluations = 7 }), 1e3);

    [Theory]
    [InlineData(400, 900, 8_000_000)]
    [InlineData(5000, 100, 20_000_000)]
    public void MemoryFollowsTheBudget(int n, int budget, long bytes)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        DerivativeEstimate e =
            Derivatives.Estimate(x => x[0] * x[1], [.. Enumerable.Repeat(1.0, n)], Whole with { MaxEvaluations = budget });
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, bytes);
        Assert.Equal(double.NaN, e.Hessian[^1][^2]);
    }

    [Fact]
    public void ABudgetTooSmallForAllPairsGivesSomeWhole()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => x[0] * x[1] * x[2], [1, 2, 3], Whole with { MaxEvaluations = 11 });
        Near.All([3, 2], [e.Hessian[0][1], e.Hessian[0][2]], 1e-4);
        Assert.Equal(double.NaN, e.Hessian[1][2]);
        Assert.Contains(e.Warnings, warning => warning is { Kind: DerivativeWarningKind.OutOfBudget, Variable: 2 });
    }

    [Fact]
    public void ResultsWithUnknownNumbersSerialise()
    {
        var options = new DerivativeOptions { Lower = [0, 2], Upper = [9, 2] };
        DerivativeEstimate scalar = Derivatives.Estimate(x => x[0] * x[1], [1, 2], options with { FullHessian = true });
        JsonElement json = JsonSerializer.SerializeToElement(scalar);
        Assert.Equal(2, json.GetProperty("Gradient")[0].GetDouble(), 1e-10);
        Assert.Equal("NaN", json.GetProperty("Hessian")[0][1].GetString());
        Assert.Equal(1, json.GetProperty("Warnings")[0].GetProperty("Variable").GetInt32());
        json = JsonSerializer.SerializeToElement(Derivatives.Jacobian(x => x, 2, [1, 2], options));
        Assert.Equal("NaN", json.GetProperty("Jacobian")[0][1].GetString());
    }

    [Fact]
    public void GeneratedHessiansAreCovered() =>
        Assert.InRange(GeneratedDerivatives.Family(300).Count(problem => DerivativeTrial.Run(problem, Whole).Hessian.IsCovered), 285, 300);

    [Theory]
    [InlineData(17, 1e-10, 16)]
    [InlineData(7, 1e-3, 32)]
    public void TheOutputsOfAFitShareTheirEvaluations(int digits, double tolerance, int perVariable)
    {
        double[] times = [.. Enumerable.Range(0, 100).Select(i => i / 10.0)];
        JacobianEstimate e =
            Derivatives.Jacobian(p => [.. times.Select(t => Spoil.Digits(p[0] * Exp(-p[1] * t), digits))], times.Length, [2.5, 1.3]);
        Assert.All(times, (t, i) =>
        {
            Near.Honestly(Exp(-1.3 * t), e.Jacobian[i][0], e.JacobianError[i][0], tolerance);
            Near.Honestly(-2.5 * t * Exp(-1.3 * t), e.Jacobian[i][1], e.JacobianError[i][1], tolerance);
        });
        Assert.InRange(e.Evaluations, 1, 2 * perVariable);
        Assert.Empty(e.Warnings);
    }

    [Fact]
    public void NoNoisyOutputIsLostToAnUnluckyTable() => Assert.All(Enumerable.Range(0, 20), seed =>
    {
        JacobianEstimate e = Derivatives.Jacobian(p =>
            [.. Enumerable.Range(0, 50).Select(i => Sin(p[0] + i) + (1e-7 * Spoil.Normal([p[0], i], seed)))], 50, [1]);
        Assert.All(e.Jacobian, (row, i) => Assert.Equal(Cos(1 + i), row[0], 1e-3));
    });

    [Fact]
    public void EachOutputGetsItsOwnStepAndItsOwnFailure()
    {
        JacobianEstimate e = Derivatives.Jacobian(
            (x, values) => (values[0], values[1], values[2]) = (Sin(1e4 * x[0]), Exp(x[0] / 1e6) + x[1], 5), 4, [1, 2]);
        Near.Honestly(1e4 * Cos(1e4), e.Jacobian[0][0], e.JacobianError[0][0], 1e-5);
        Near.Honestly(1e-6 * Exp(1e-6), e.Jacobian[1][0], e.JacobianError[1][0], 1e-15);
        Near.All([0, 1, 0, 0], [e.Jacobian[0][1], e.Jacobian[1][1], .. e.Jacobian[2]], 1e-11);
        Assert.Equal<double>([double.NaN, double.NaN], e.Jacobian[3]);
        Assert.Equal((DerivativeWarningKind.Failed, 3), (Assert.Single(e.Warnings).Kind, e.Warnings[0].Output));
    }

    [Fact]
    public async Task AJacobianTakesAGivenStepAndAnAsyncFunction()
    {
        static double[] F(double[] x) => [x[0] * x[1], x[0] - x[1], 3 * x[1]];
        var options = new DerivativeOptions { Step = 0.5, Basis = Basis.RegularMinimal, MaxParallelism = 3 };
        JacobianEstimate e = await Derivatives.JacobianAsync((x, _) => Task.FromResult(F(x)), 3, [2, 5], options);
        Near.All([5, 2, 1, -1, 0, 3], e.Jacobian.SelectMany(row => row), 1e-13);
        Assert.Equal(Derivatives.Jacobian(F, 3, [2, 5], options).Jacobian.SelectMany(row => row), e.Jacobian.SelectMany(row => row));
        Assert.Equal(7, e.Evaluations);
    }

    private static void AssertHessian(double[][] expected, DerivativeEstimate e, double tolerance) =>
        Assert.All(expected, (row, i) =>
            Assert.All(row, (entry, j) => Near.Honestly(entry, e.Hessian[i][j], e.HessianError[i][j], tolerance)));
}
