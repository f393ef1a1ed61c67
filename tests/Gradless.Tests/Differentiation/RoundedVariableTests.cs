using Gradless.Problems;
using static System.Math;

namespace Gradless.Tests.Differentiation;

/// <summary>Functions that are given their variables with few digits.</summary>
public class RoundedVariableTests
{
    [Theory]
    [InlineData(3, 1e-4)]
    [InlineData(6, 1e-7)]
    [InlineData(12, 1e-7)]
    public void StepsLieOnTheGridSoItCostsNoAccuracy(int digits, double tolerance)
    {
        var seen = new List<double[]>();
        var options = new DerivativeOptions { Grid = new Digits(digits), FullHessian = true };
        DerivativeEstimate e = Derivatives.Estimate((double[] x) => F(x), [1.2345678, 310.98765], options);
        (double a, double b) = (seen[0][0], seen[0][1]);
        Near.Honestly(Exp(a) * Log(b), e.Gradient[0], e.GradientError[0], tolerance);
        Near.Honestly(Exp(a) / b, e.Gradient[1], e.GradientError[1], tolerance);
        Near.Honestly(Exp(a) / b, e.Hessian[0][1], e.HessianError[0][1], 10 * tolerance);
        Assert.All(seen.SelectMany(x => x), value => Assert.Equal(Spoil.Digits(value, digits), value));
        Assert.Empty(e.Warnings);

        double F(double[] x)
        {
            seen.Add(x);
            return Exp(x[0]) * Log(x[1]);
        }
    }

    [Fact]
    public void GeneratedFunctionsStayCovered() => Assert.InRange(GeneratedDerivatives.Family(300).Count(problem =>
    {
        // Each variable is shifted so that the exact point lies on the grid.
        double[] at = [.. problem.At.Select(x => Spoil.Digits(x, 8))];
        DerivativeEstimate e = Derivatives.Estimate(
            (double[] x) =>
                problem.Function([.. x.Select((value, i) => problem.At[i] + (value - at[i]))]), at, new() { Grid = new Digits(8) });
        return new DerivativeTrial(problem, e).Gradient.IsCovered;
    }), 290, 300);

    [Fact]
    public void AGivenStepThatTheGridWouldChangeIsRefused()
    {
        var options = new DerivativeOptions { Grid = new Digits(4), Step = 2e-3 };
        Assert.Equal(6, Derivatives.Estimate(x => x[0] * x[0], [3], options).Gradient[0], 1e-10);
        Assert.Throws<ArgumentException>("Step", () => Derivatives.Estimate(x => x[0] * x[0], [3], options with { Step = 1.4e-3 }));
    }

    private sealed class Digits(int digits) : Grid
    {
        public override double Round(int i, double value) => Spoil.Digits(value, digits);

        public override double Spacing(int i, double value) => value == 0 ? 0 : Pow(10, Floor(Log10(Abs(value))) - digits + 1);
    }
}
