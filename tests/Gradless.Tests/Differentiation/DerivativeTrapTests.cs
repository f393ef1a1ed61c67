using static System.Math;

namespace Gradless.Tests.Differentiation;

/// <summary>Small inputs of kinds that have caught other tools out.</summary>
public class DerivativeTrapTests
{
    [Fact]
    public void CurvatureIsNotLostInRounding()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => 50 + Exp(x[0]) + (3e-9 * x[1] * x[1]), [0, 0]);
        Near.Honestly(6e-9, e.HessianDiagonal[1], e.HessianDiagonalError[1], 1e-14);
    }

    [Fact]
    public void APointOnABoundIsNotLeft()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => x[0] is >= 0.2 and <= 3 ? Pow(
            x[0] + 1, 2) : throw new InvalidOperationException(), [0.2], new() { Lower = [0.2], Upper = [3] });
        Near.Honestly(2.4, e.Gradient[0], e.GradientError[0], 1e-9);
        Near.Honestly(2, e.HessianDiagonal[0], e.HessianDiagonalError[0], 1e-6);
    }

    [Fact]
    public void TheCallersArraySurvivesAThrow()
    {
        double[] point = [2, 3];
        Assert.Throws<TimeoutException>(() => Derivatives.Estimate(x => x[1] > 3 ? throw new TimeoutException() : x[0] * x[1], point));
        Assert.Equal([2, 3], point);
    }

    [Fact]
    public void ManyThreadsMayShareOneArray()
    {
        double[] point = [1, 2, 3];
        Parallel.For(0, 200, _ => Near.All([6, 3, 2], Derivatives.Estimate(x => x[0] * x[1] * x[2], point).Gradient, 1e-11));
    }

    [Fact]
    public void SinglePrecisionIsSeenThrough()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => 1 + MathF.Pow((float)x[0] - 0.25f, 2) + MathF.Pow((float)x[1] + 1.5f, 2), [3, 2]);
        Assert.All([5.5, 7], (g, i) => Near.Honestly(g, e.Gradient[i], e.GradientError[i], 1e-3));
        Assert.All(e.HessianDiagonal, (d, i) => Near.Honestly(2, d, e.HessianDiagonalError[i], 1e-2));
    }

    [Fact]
    public void TheRoundingOfTheOtherVariablesIsCovered()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => (float)(1 + Pow((float)x[0] + ((float)x[1] - 4000.1), 2)), [0, 4000.1]);
        Near.Honestly(0, e.Gradient[0], e.GradientError[0], 1e-2);
    }

    [Fact]
    public void AGuessForWantOfBudgetIsWarnedOf() => Assert.Equal(
        DerivativeWarningKind.OutOfBudget,
        Assert.Single(Derivatives.Estimate(x => (x[0] * x[0]) + Cos(5 * x[0]), [1e4], new() { MaxEvaluations = 11 }).Warnings).Kind);

    [Fact]
    public void AFixedVariableStaysFixedAndTheRestComeBack()
    {
        var options = new DerivativeOptions { Lower = [-9, 1.5], Upper = [9, 1.5], FullHessian = true };
        DerivativeEstimate e =
            Derivatives.Estimate(x => x[1] == 1.5 ? Pow(x[0] - x[1], 2) : throw new InvalidOperationException(), [0, 1.5], options);
        Assert.Equal(-3, e.Gradient[0], 1e-10);
        Assert.Equal(2, e.Hessian[0][0], 1e-8);
        Assert.All([e.Gradient[1], e.GradientError[1], e.Hessian[0][1]], value => Assert.Equal(double.NaN, value));
        Assert.Equal((DerivativeWarningKind.Fixed, 1), (Assert.Single(e.Warnings).Kind, e.Warnings[0].Variable));
    }

    [Fact]
    public void AVariableThatCannotMoveIsMarkedAndTheRestComeBack()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => x[0] == 2 ? Exp(x[1]) : double.NaN, [2, 0]);
        Assert.Equal(double.NaN, e.Gradient[0]);
        Assert.Equal(1, e.Gradient[1], 1e-11);
        Assert.Equal(
            "x[0]: The function failed at too many of the points that these derivatives need.", Assert.Single(e.Warnings).ToString());
    }

    [Fact]
    public void AFunctionThatIsNeverDefinedFailsAtOnce()
    {
        DerivativeEstimate e = Derivatives.Estimate(_ => double.NaN, [1, 2, 3], new() { FullHessian = true, Basis = Basis.Regular });
        Assert.Equal((1, 1), (e.Evaluations, e.FailedEvaluations));
        Assert.Equal(DerivativeWarningKind.Failed, Assert.Single(e.Warnings).Kind);
        Assert.All(e.Gradient, g => Assert.Equal(double.NaN, g));
    }

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(7, 8, 6)]
    [InlineData(30, 1, 12)]
    [InlineData(30, 8, 12)]
    public void TheBudgetIsExactAndSpreadOverTheVariables(int budget, int workers, int estimated)
    {
        int calls = 0;
        DerivativeEstimate e = Derivatives.Estimate(
            x => x.Select((value, i) => Pow(value - i - 1, 2)).Sum() + (0 * Interlocked.Increment(ref calls)), new double[12],
                new() { MaxEvaluations = budget, MaxParallelism = workers });
        Assert.Equal((budget, budget), (calls, e.Evaluations));
        Assert.Equal(estimated, e.Gradient.Where((g, i) => Abs(g + (2 * (i + 1))) <= e.GradientError[i]).Count());
        Assert.Equal(12, e.Warnings.Count(warning => warning.Kind == DerivativeWarningKind.OutOfBudget));
    }

    [Fact]
    public void LessToSpendGivesAWiderError()
    {
        double narrower = 0;
        foreach (int budget in (int[])[9, 5, 3, 2])
        {
            DerivativeEstimate e = Derivatives.Estimate(x => Exp(x[0]), [1], new() { MaxEvaluations = budget });
            Near.Honestly(E, e.Gradient[0], e.GradientError[0], 100);
            Assert.True(e.GradientError[0] > narrower);
            narrower = e.GradientError[0];
        }
    }

    [Fact]
    public void AnUnresolvedFunctionClaimsNothingWhenTheBudgetEnds() =>
        Assert.Equal(double.PositiveInfinity, Derivatives.Estimate(x => Sin(x[0]), [1e6], new() { MaxEvaluations = 7 }).GradientError[0]);

    [Fact]
    public void AFunctionThatHasNotMovedClaimsNothingWhenTheBudgetEnds() =>
        Assert.Equal(
            double.PositiveInfinity, Derivatives.Estimate(x => Round(Cos(x[0]), 6), [1e-5], new() { MaxEvaluations = 5 }).GradientError[0]);

    [Fact]
    public void APositiveRatioKeepsAutomaticStepsAboveThePoint() =>
        Assert.Equal(E, Derivatives.Estimate(x =>
            x[0] >= 1 ? Exp(x[0]) : throw new InvalidOperationException(), [1], new() { Ratio = 2 }).Gradient[0], 1e-9);
}
