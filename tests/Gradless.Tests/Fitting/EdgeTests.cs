using static Gradless.Tests.Fitting.ExactErrors;

namespace Gradless.Tests.Fitting;

/// <summary>The errors of a fit that ends on a bound or a constraint.</summary>
public class EdgeTests
{
    private static readonly double[] Straight = Draw(Times, t => 1 + (2 * t), 0.1);

    [Theory]
    [InlineData(10)]
    [InlineData(1)]
    public void ABoundThatHardlyMattersDeterminesNothing(double start)
    {
        FitResult fit = Fitter.Curve(
            (x, p) => (p[0] + p[1]) * x, [1, 2, 3, 4, 5], [3.02, 5.97, 9.03, 11.98, 14.97], [start, 1], new() { Lower = [0, 0] });
        Assert.Equal([ParameterStatus.Undetermined, ParameterStatus.Undetermined], fit.ParameterStatuses);
        Assert.Equal(0.0036, fit.Derive(p => p[0] + p[1]).StandardError, 1e-4);
    }

    /// <summary>The intercept may not come within some standard errors of where the data put it.</summary>
    [Theory]
    [InlineData(0.5, false)]
    [InlineData(2, false)]
    [InlineData(6, true)]
    public void ErrorsHoldOnlyAnEdgeThatTheDataPressAgainst(double distance, bool isHeld)
    {
        (double[] values, double[] errors) = Regress(Times, Straight, t => [1, t], 0.1);
        double edge = values[0] + (distance * errors[0]), expected = isHeld ? Regress(Times, Straight, t => [t], 0.1).Errors[0] : errors[1];
        var options = new FitOptions { Sigma = [0.1] };
        FitResult[] forms =
        [
            Fitter.Fit(Residuals, 20, [3, 1], options with { Lower = [edge, -9] }),
            Fitter.Fit(p => Residuals([-p[0], p[1]]), 20, [-3, 1], options with { Upper = [-edge, 9] }),
            Fitter.Fit(Residuals, 20, [3, 1], options with { VariableConstraints = [new(p => p[0], Limit.AtLeast(edge))] }),
            Fitter.Fit(p => [.. Residuals(p), -p[0]], 20, [3, 1], options with { Limits = [Limit.AtMost(-edge)] }),
            Fitter.Likelihood(p => Residuals(p).Sum(r => r * r) / 0.02, [3, 1], new() { Lower = [edge, -9] }),
        ];

        AssertRelative(forms.Select(_ => expected), forms.Select(fit => fit.StandardErrors[1]), 1e-3);
        AssertRelative([isHeld ? double.NaN : edge + (1.959964 * errors[0])], [forms[0].Intervals[0].Upper], 1e-6);
        AssertRelative([isHeld ? double.NaN : 2 * errors[0]], [forms[0].Derive(p => 2 * p[0]).StandardError], 1e-6);
    }

    [Fact]
    public void TheMisfitThatABoundCausesDoesNotHideThePressure()
    {
        double[] y = [0.99, 3.02, 5, 6.98, 9.01];
        FitResult fit = Fitter.Curve((t, p) => p[0] + (p[1] * t), [1, 2, 3, 4, 5], y, [1, 1], new() { Lower = [0, 0] });
        AssertRelative([Math.Sqrt(fit.ReducedChiSquared / 55)], [fit.StandardErrors[1]], 1e-6);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void ALikelihoodThatRisesStraightFromABoundIsHeldThere(double least)
    {
        FitResult fit = Fitter.Likelihood(p => least + (5 * p[0]) + ((p[1] - 2) * (p[1] - 2) / 2), [1, 1], new() { Lower = [0, 0] });
        Assert.Equal([ParameterStatus.OnBound, ParameterStatus.Free], fit.ParameterStatuses);
        Assert.Equal(1, fit.StandardErrors[1], 1e-4);
    }

    private static double[] Residuals(double[] p) => [.. Times.Zip(Straight, (t, y) => y - p[0] - (p[1] * t))];
}
