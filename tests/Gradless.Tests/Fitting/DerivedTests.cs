using Gradless.Problems;
using static Gradless.Tests.Fitting.ExactErrors;

namespace Gradless.Tests.Fitting;

/// <summary>Derived quantities and bands, against closed forms.</summary>
public class DerivedTests
{
    /// <summary>Student's t for 18 degrees of freedom.</summary>
    private const double T18 = 2.100922;

    private static readonly double[] Straight = Draw(Times, t => 1 + (2 * t), 0.1);
    private static readonly double[] Decaying = Draw(Times, t => 3 * Math.Exp(-0.7 * t), 0.02);

    [Fact]
    public void NamesReachTheResultAndItsWarnings()
    {
        var options = new FitOptions { Names = ["a", "b", "c"], Derived = [new("slope", p => p[0] * p[1])] };
        FitResult fit = Fitter.Curve((t, p) => (p[0] * p[1] * t) + p[2], Times, Straight, [1, 1, 1], options);

        Assert.Contains("cannot tell a and b apart", Assert.Single(fit.Warnings));
        Assert.Equal((fit.Point[2], fit.StandardErrors[2], fit.Intervals[2]), (fit["c"].Value, fit["c"].StandardError, fit["c"].Interval));
        Assert.Contains($"slope = {fit["slope"]}", fit.ToString());
        Assert.Contains("a, b, c, slope", Assert.Throws<ArgumentException>(() => fit["d"]).Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-9)]
    [InlineData(1e9)]
    public void AProductThatTheDataDetermineHasTheErrorOfASlope(double unit)
    {
        FitResult fit = Fitter.Curve((t, p) => (p[0] * p[1] * t) + p[2], Times, Straight, [unit, 3 / unit, 1]);
        (double[] values, double[] errors) = Regress(Times, Straight, t => [t, 1]);

        AssertRelative([errors[0]], [fit.Derive(p => p[0] * p[1]).StandardError], 1e-5);
        AssertRelative([errors[0] / values[0]], [fit.Derive(p => Math.Log(p[0] * p[1])).StandardError], 1e-5);
        Assert.All<Func<double[], double>>(
            [p => p[0], p => p[0] / p[1], p => p[0] * Math.Pow(p[1], 1.001)],
            quantity => Assert.Contains("do not determine", fit.Derive(quantity).Warning));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e5)]
    public void TheBandsOfALineAreTheTextbooks(double origin)
    {
        double[] x = [.. Times.Select(t => t + origin)];
        FitResult fit = Fitter.Curve((t, p) => p[0] + (p[1] * t), x, Straight, [1 - origin, 1]);
        (double[] values, double[] errors) = Regress(Times, Straight, t => [1, t - 7]);
        double wider = T18 * Math.Sqrt((errors[0] * errors[0]) + fit.ReducedChiSquared);

        Prediction found = fit.Predict(origin + 7);
        AssertRelative(
            [values[0], errors[0], T18 * errors[0], wider],
            [found.Value, found.StandardError, found.Confidence.Upper - found.Value, found.Value - found.Interval.Lower],
            1e-4);
    }

    [Fact]
    public void APredictionIntervalNeedsTheSigmaOfTheNewDatum()
    {
        FitResult fit = Fitter.Curve((t, p) => p[0] * t, [1, 2], [1.1, 1.9], [1], new() { Sigma = [0.1, 0.2] });
        Assert.Equal(double.NaN, fit.Predict(3).Interval.Lower);
        Assert.Contains("sigma", fit.Predict(3).Warning);
        Assert.Equal(3.075 + (1.959964 * Math.Sqrt(0.045 + 0.09)), fit.Predict(3, sigma: 0.3).Interval.Upper, 1e-6);
        Assert.Equal(new(0, 0), fit.Predict(0).Confidence);
    }

    [Theory]
    [InlineData(17, 1e-6)]
    [InlineData(6, 0.02)]
    public void AnOutputGetsItsErrorWithNoFurtherEvaluation(int digits, double tolerance)
    {
        int calls = 0;
        FitResult fit = Simulate(digits, digits, () => calls++);
        Estimate halfLife = fit.Derive((_, outputs) => outputs[0]);

        double error = At(fit, Times, t => [Math.Exp(-fit.Point[1] * t), fit.Point[0] * t * Math.Exp(-fit.Point[1] * t)])[1];
        AssertRelative([Math.Log(2) / fit.Point[1] * error / fit.Point[1]], [halfLife.StandardError], tolerance);
        Assert.Equal(fit.Evaluations, calls);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void AnOutputWithTooFewDigitsGetsNoError(int digits)
    {
        Estimate halfLife = Simulate(17, digits, () => { }).Derive((_, outputs) => outputs[0]);
        Assert.Equal(double.NaN, halfLife.StandardError);
        Assert.NotNull(halfLife.Warning);
    }

    [Fact]
    public void OnlyAConstantHasAnErrorOfZero()
    {
        FitResult fit = Fitter.Curve((t, p) => p[0] + (p[1] * t), Times, Straight, [1, 1], new() { Lower = [1, 0], Upper = [1, 9] });
        Assert.Equal(0, fit.Derive(p => 2 * p[0]).StandardError);
        Assert.Equal(double.NaN, fit.Derive(p => Math.Round(p[1], 2)).StandardError);
        Assert.Equal(double.NaN, fit.Derive(p => 1e13 + p[1]).StandardError);
    }

    [Fact]
    public void AFitWithNothingToVaryStillPredicts()
    {
        FitResult fit = Fitter.Curve((t, p) => p[0] * t, [1, 2], [1, 2.5], [1], new() { Lower = [1], Upper = [1], Sigma = [0.5] });
        Assert.True(fit.Converged);
        Assert.Equal(3 + (0.5 * 1.959964), fit.Predict(3).Interval.Upper, 1e-6);
    }

    [Fact]
    public void AProfileOfAQuantityIsThatOfTheParameterWhichItCouldBe()
    {
        double[] x = [1, 2, 3, 4, 5, 6], y = [0.95, 1.6, 2.4, 2.75, 3.4, 3.7];
        var options = new FitOptions { Data = y, FurtherOutputs = 1, Profile = true };
        DerivedQuantity[] quantities = [new("slope", p => p[0] / p[1]), new("plateau", (_, outputs) => outputs[0])];
        FitResult bySlope = Fitter.Curve((t, p) => p[0] * t / (1 + (t / p[1])), x, y, [1, 5], new() { Profile = true });
        FitResult fit = Fitter.Fit(p => [.. x.Select(t => p[0] * t / (p[1] + t)), p[0]], 6, [5, 5], options with { Derived = quantities });

        AssertRelative(
            [bySlope.Intervals[0].Lower, bySlope.Intervals[0].Upper, fit.Intervals[0].Lower, fit.Intervals[0].Upper],
            fit.Derived.SelectMany(each => (double[])[each.Interval.Lower, each.Interval.Upper]),
            0.005);
    }

    [Fact]
    public void AProfileEndsWhereAQuantityCanGoNoFurther()
    {
        var options = new FitOptions { Sigma = [1], Profile = true, Derived = [new("square", p => p[0] * p[0])] };
        ConfidenceInterval found = Fitter.Fit(p => [p[0] - 1], 1, [3], options)["square"].Interval;
        Near.All([0, 2.959964 * 2.959964], [found.Lower, found.Upper], 0.01);
    }

    [Fact]
    public async Task ALikelihoodDerivesAndRunsUnderEveryDriver()
    {
        FitResult fit = Fitter.Likelihood(HalfChiSquared, [1, 1]);
        Search<FitResult> search = Fitter.StartLikelihood([1, 1]);
        while (search.Ask() is { } batch)
        {
            search.Tell([.. Enumerable.Range(0, batch.Count).Select(index => HalfChiSquared(batch.GetPoint(index)))]);
        }

        double error = Regress(Times, Straight, t => [1, t - 7], 0.1).Errors[0];
        AssertRelative([error], [fit.Derive(p => p[0] + (7 * p[1])).StandardError], 1e-5);
        Assert.Equal((2 * fit.Value) + 4, fit.Aic);
        Assert.Equal($"{fit}", $"{search.Result}");
        Assert.Equal($"{fit}", $"{await Fitter.LikelihoodAsync((p, _) => Task.FromResult(HalfChiSquared(p)), [1, 1])}");

        static double HalfChiSquared(double[] p) => Times.Zip(Straight, (t, y) => (y - p[0] - (p[1] * t)) / 0.1).Sum(r => r * r) / 2;
    }

    private static FitResult Simulate(int digits, int ofOutput, Action onCall) => Fitter.Fit(
        p =>
        {
            onCall();
            return [.. Times.Select(t => Spoil.Digits(p[0] * Math.Exp(-p[1] * t), digits)), Spoil.Digits(Math.Log(2) / p[1], ofOutput)];
        },
        20,
        [1, 1],
        new() { Data = Decaying, FurtherOutputs = 1 });
}
