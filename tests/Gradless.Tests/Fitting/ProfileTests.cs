using static Gradless.Tests.Fitting.ExactErrors;

namespace Gradless.Tests.Fitting;

public class ProfileTests
{
    private static readonly FitOptions Profiled = new() { Profile = true };

    /// <summary>
    /// A profile does not depend on how a parameter is written, so a line's intervals carry over to any function of its slope.
    /// </summary>
    [Fact]
    public void TheIntervalOfALogarithmIsTheLogarithmOfTheInterval()
    {
        double[] y = Draw(Times, t => 1 + (0.3 * t), 0.6);
        FitResult fit = Fitter.Curve((t, p) => p[0] + (Math.Exp(p[1]) * t), Times, y, [1, 0], Profiled);

        (double[] values, double[] errors) = Regress(Times, y, t => [1, t]);
        Assert.Equal(values[0] + (2.100922 * errors[0]), fit.Intervals[0].Upper, 0.01 * errors[0]);
        Assert.Equal(values[1] - (2.100922 * errors[1]), Math.Exp(fit.Intervals[1].Lower), 0.02 * errors[1]);
        Assert.Equal(values[1] + (2.100922 * errors[1]), Math.Exp(fit.Intervals[1].Upper), 0.02 * errors[1]);
    }

    [Theory]
    [InlineData(double.PositiveInfinity)]
    [InlineData(50)]
    public void AnEndThatTheDataDoNotSetIsTheBound(double upper)
    {
        FitResult fit = Fitter.Fit(p => [Math.Exp(-p[0]) - 0.1], 1, [1], Profiled with { Sigma = [0.1], Upper = [upper] });
        Assert.Equal(-Math.Log(0.1 + 0.1959964), fit.Intervals[0].Lower, 5e-3);
        Assert.Equal(upper, fit.Intervals[0].Upper);
    }

    [Fact]
    public void AParameterOnItsBoundGetsAOneSidedInterval()
    {
        FitResult fit = Fitter.Fit(p => [p[0] + 1, p[1] - p[0] - 2], 2, [1, 1], Profiled with { Sigma = [1], Lower = [0, -9] });
        Near.All([0, Math.Sqrt(1 + 3.841459) - 1], [fit.Intervals[0].Lower, fit.Intervals[0].Upper], 5e-3);
        Assert.Equal(double.NaN, fit.StandardErrors[0]);
    }

    [Fact]
    public void RedundantParametersHaveNoLimits()
    {
        FitResult fit = Fitter.Curve((t, p) => (p[0] + p[1]) * t, Times, Draw(Times, t => 2 * t, 0.1), [1, 3], Profiled);
        Assert.All(fit.Intervals, interval => Assert.Equal(new(double.NegativeInfinity, double.PositiveInfinity), interval));
    }

    [Fact]
    public void AConstraintEndsAnInterval()
    {
        FitResult fit =
            Fitter.Fit(p => [p[0] - 1, p[1] - 1, 2 * p[0]], 2, [0, 0], Profiled with { Sigma = [1], Limits = [Limit.AtMost(4)] });
        Near.All([1 - 1.959964, 2], [fit.Intervals[0].Lower, fit.Intervals[0].Upper], 0.03);
    }

    [Fact]
    public void AnEndBeyondWhereTheFunctionFailsIsUnknown()
    {
        FitResult fit = Fitter.Fit(p => [p[0] > 2 ? double.NaN : p[0] - 1], 1, [0], Profiled with { Sigma = [1] });
        AssertRelative([1 - 1.959964, double.NaN], [fit.Intervals[0].Lower, fit.Intervals[0].Upper], 1e-4);
        Assert.Contains("point[0] could not be followed to its upper end", Assert.Single(fit.Warnings));
    }

    /// <summary>At the minimum of ((x − 3)² + 1)² the Jacobian vanishes, and says nothing of the error.</summary>
    [Fact]
    public void WhereTheLinearModelFailsAProfileStillGivesTheInterval()
    {
        FitResult fit = Fitter.Fit(p => [Math.Pow(p[0] - 3, 2) + 1], 1, [1], Profiled with { Sigma = [1] });
        double reach = Math.Sqrt(Math.Sqrt(1 + 3.841459) - 1);
        Assert.True(fit.Converged, fit.Message);
        Near.All([3 - reach, 3 + reach], [fit.Intervals[0].Lower, fit.Intervals[0].Upper], 0.01);
        Assert.Equal([double.NaN], fit.StandardErrors);
    }

    [Fact]
    public void ALowerMisfitOverturnsTheVerdict()
    {
        FitResult fit = Fitter.Fit(p => [p[0] - 1, p[0] > 2.5 ? 0 : 3], 2, [0.9], Profiled with { Sigma = [1] });
        Assert.Equal(MinimizeStatus.Stalled, fit.Status);
        Assert.InRange(fit.Value, 2.25, 8);
        Assert.Equal([double.NaN], fit.StandardErrors);
    }
}
