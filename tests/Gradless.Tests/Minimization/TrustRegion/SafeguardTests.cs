using Gradless.Problems;
using static Gradless.Tests.Minimization.TrustRegion.Solutions;

namespace Gradless.Tests.Minimization.TrustRegion;

/// <summary>For each safeguard of the trust-region method, a problem with a known answer that needs it.</summary>
public class SafeguardTests
{
    private static readonly double[] Times = [.. Enumerable.Range(1, 12).Select(i => i / 2.0)];
    private static readonly FitOptions Bare = new() { Errors = false };

    [Theory]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(9)]
    public void AModelThatPrintsFewDigitsIsFittedPromptly(int digits) => Assert.All(Enumerable.Range(0, 40), seed =>
    {
        var exact = SeededFit.Of(seed);
        FitResult truth = exact.Fit(), fit = exact.Spoilt(value => Spoil.Digits(value, digits)).Fit(Bare);

        Assert.Contains(fit.Status, (MinimizeStatus[])[MinimizeStatus.Converged, MinimizeStatus.NoiseLimited]);
        Assert.InRange(fit.Evaluations, 1, 150);
        Assert.Equal(truth.Point[0], fit.Point[0], (digits > 4 ? 0.3 : 2) * truth.StandardErrors[0]);
    });

    [Fact]
    public void ResidualsThatVanishToThePrintedDigitsHaveConverged() => Assert.All(Enumerable.Range(0, 40), seed =>
    {
        var drawn = SeededFit.Of(seed);
        SeededFit exact = drawn with { Y = [.. drawn.X.Select(t => drawn.Model(t, drawn.Truth))] };

        FitResult fit = exact.Spoilt(value => Spoil.Digits(value, 9)).Fit(Bare);

        Assert.Equal(MinimizeStatus.Converged, fit.Status);
        Assert.Equal(1, fit.Point[0] / drawn.Truth[0], 1e-5);
    });

    [Fact]
    public void NoiseIsFoundAtAVertexOfManyLimits() => Assert.All(Enumerable.Range(0, 5), seed =>
    {
        var random = new Random(seed);
        MinimizeResult result = ConstrainedMinimizer.Minimize(
            x => [.. x.Prepend(x.Sum()).Select(value => value + (1e-5 * random.NextSigned()))],
            [.. Enumerable.Repeat(Limit.AtLeast(1), 12)],
            [.. Enumerable.Range(0, 12).Select(j => 2 + (j / 7.0))]);

        Assert.Equal(12, result.Point.Sum(), 0.01);
        Assert.InRange(result.Noise, 1e-6, 1e-4);
    });

    [Fact]
    public void AKinkIsNotTakenForNoise()
    {
        MinimizeResult result = ConstrainedMinimizer.Minimize(
            x => [Math.Abs(x[0] - 1.234) + x[1], x[1]], [Limit.AtLeast(1)], [3.1, 2.7]);

        Near.All([1.234, 1], result.Point, 1e-4);
        Assert.True(double.IsNaN(result.Noise), $"It found a noise of {result.Noise}.");
    }

    [Fact]
    public void LoudNoiseInsideTheLimitsIsAveraged() => Assert.All(Enumerable.Range(0, 10), seed =>
    {
        var random = new Random(seed);
        MinimizeResult result = ConstrainedMinimizer.Minimize(
            x => [(1 + Algebra.Dot(x, x)) * (1 + (0.2 * random.NextSigned())), x[0]], [Limit.AtMost(1e3)], [2, -2, 2]);

        Assert.InRange(result.Point.Sum(value => value * value), 0, 1.2);
    });

    [Fact]
    public void StrayFailuresDoNotStallAFit() => Assert.All(Enumerable.Range(0, 60), seed =>
    {
        FitResult fit = Fitter.Fit(
            x => Residuals(t => Spoil.Uniform(x, seed) < 0.2 && x[0] != 1 ? double.NaN : x[0] * Math.Exp(-x[1] * t)),
            Times.Length,
            [1, 1],
            Bare);

        AssertSolved([2, 0.5], fit);
    });

    [Fact]
    public void StepsSlideAlongTheEdgeOfAFailingRegion()
    {
        FitResult fit = Fitter.Fit(x => x[0] + x[1] > 2 ? [double.NaN, double.NaN] : [x[0] - 2, x[1] - 2], 2, [1.7, 0.1], Bare);

        Near.All([1, 1], fit.Point, 0.05);
        Assert.Equal(MinimizeStatus.Stalled, fit.Status);
        Assert.Contains("fails", fit.Message);
    }

    [Theory]
    [InlineData(1e-25)]
    [InlineData(1e25)]
    public void ARateThatStartsAtZeroFindsItsScale(double unit)
    {
        FitResult fit = Fitter.Fit(x => Residuals(t => x[0] * Math.Exp(-x[1] / unit * t)), Times.Length, [1, 0], Bare);

        Assert.Equal(MinimizeStatus.Converged, fit.Status);
        Assert.Equal(0.5, fit.Point[1] / unit, 1e-5);
    }

    [Fact]
    public void ARateThatStartsOnAPlateauLeavesIt() =>
        AssertSolved([2, 0.5], Fitter.Fit(x => Residuals(t => x[0] * Math.Exp(-x[1] * t)), Times.Length, [1, 1e4], Bare));

    [Fact]
    public void AProductOfZerosIsNoMinimum()
    {
        FitResult fit = Fitter.Fit(x => [(x[0] * x[1]) - 1, x[0] * x[1] * (x[0] - x[1])], 2, [0, 0], Bare);

        Assert.Equal(0, fit.Value, 1e-12);
    }

    [Fact]
    public void AnAmplitudeFallsThroughThirtyDecades() =>
        AssertSolved([2, 0.5], Fitter.Fit(x => Residuals(t => x[0] * Math.Exp(-x[1] * t)), Times.Length, [1e30, 0.3], Bare));

    /// <summary>At the start the last row outweighs the rest by four decades, and either parameter alone can fit it.</summary>
    [Fact]
    public void AGrowthCurveFromOnesFitsEveryRow()
    {
        double[] days = [.. Enumerable.Range(0, 11).Select(i => 10.0 * i)];

        FitResult fit = Fitter.Curve((t, p) => p[0] * Math.Exp(p[1] * t), days, [.. days.Select(t => 5 * Math.Exp(0.03 * t))], [1, 1]);

        Assert.True(fit.Converged, fit.Message);
        Near.All([1, 1], [fit.Point[0] / 5, fit.Point[1] / 0.03], 1e-5);
    }

    /// <summary>The last four cases see an exponential at a wrong size, where it passes for noise or for a minimum.</summary>
    [Fact]
    public void AnExponentialFromFarOffIsNeverWronglyConverged()
    {
        VectorProblem[] problems = [.. Enumerable.Range(0, 116).Concat([1306, 4633, 5550, 11180]).Select(SeededFits.FarCase)];

        double[] shortfalls =
        [
            .. from problem in problems
               let fit = Fitter.Fit(problem.Function, problem.Terms, problem.Start, Bare)
               where fit.Status is MinimizeStatus.Converged or MinimizeStatus.NoiseLimited
               select problem.Shortfall(fit.Point.AsSpan(), problem.Values(fit.Point.AsSpan())),
        ];

        Assert.InRange(shortfalls.Length, 116, 120);
        Assert.InRange(shortfalls.Max(), double.NegativeInfinity, 1e-5);
    }

    /// <summary>Far from t = 0 the terms cancel, so the rounding of the parameters is larger than that of the residuals.</summary>
    [Fact]
    public void ALineFarFromTheOriginConvergesWithItsErrors() => Assert.All(Enumerable.Range(0, 200), seed =>
    {
        var random = new Random(seed);
        double first = random.NextDecades(1, 3.5), slope = random.NextSigned();
        double[] t = [.. Enumerable.Range(0, 10).Select(i => first + i)];
        double[] y = [.. t.Select(each => (slope * (each - first)) + (0.2 * random.NextSigned()))];

        FitResult fit = Fitter.Curve((each, p) => p[0] + (p[1] * each), t, y, [1, 1]);

        Assert.True(fit.Converged, $"Seed {seed}: {fit.Message}");
        Assert.Equal(MathNet.Numerics.Fit.Line(t, y).B, fit.Point[1], 1e-3 * fit.StandardErrors[1]);
    });

    /// <summary>The first step along the peak's place moves it off the data, which can fit better than the start does.</summary>
    [Theory]
    [InlineData(300)]
    [InlineData(1e4)]
    [InlineData(1e7)]
    public void ANarrowPeakFarFromTheOriginIsFitted(double place) => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        var random = new Random(seed);
        double[] truth = [10, place, 1, 1], t = [.. Enumerable.Range(-50, 100).Select(i => place + (i / 8.0))];
        double[] start = [10 * random.NextDecades(-0.3, 0.3), place + random.NextSigned(), random.NextDecades(-0.3, 0.3), 0];

        FitResult fit = Fitter.Curve(Peak, t, [.. t.Select(each => Peak(each, truth) + (0.1 * random.NextSigned()))], start);

        Assert.True(fit.Converged, $"Seed {seed}: {fit.Message}");
        Assert.Equal(place, fit.Point[1], 0.02);
        Assert.InRange(fit.Evaluations, 1, 150);

        static double Peak(double t, double[] p) => p[3] + (p[0] * Math.Exp(-Math.Pow((t - p[1]) / p[2], 2) / 2));
    });

    [Fact]
    public void ANarrowPeakIsClimbedUnderALimit() => AssertSolved(
        [656.3, 2],
        ConstrainedMinimizer.Minimize(
            x => [-x[1] * Math.Exp(-Math.Pow((x[0] - 656.3) / 0.2, 2)), x[1] * x[1]], [Limit.AtMost(4)], [656.2, 1]));

    /// <summary>The first steps along the date overflow, but far from where the fit ends.</summary>
    [Fact]
    public void ADateInSecondsIsFitted()
    {
        double[] t = [.. Enumerable.Range(0, 100).Select(i => 1.7e9 + (60 * i))], truth = [20, 1.7e9, 1500];

        FitResult fit = Fitter.Curve(Cooling, t, [.. t.Select((each, i) => Cooling(each, truth) + (i % 2) - 0.5)], [15, 1.7e9 + 100, 1000]);

        Assert.True(fit.Converged, fit.Message);
        Assert.Equal(1.7e9, fit.Point[1], fit.StandardErrors[1]);
        Assert.InRange(fit.StandardErrors[1], 1, 20);

        static double Cooling(double t, double[] p) => p[0] + (60 * Math.Exp((p[1] - t) / p[2]));
    }

    [Fact]
    public void TheLargestResidualOfAnExactModelVanishes()
    {
        FitOptions largest = Bare with { Loss = Loss.Largest };

        AssertSolved([2, 0.5], Fitter.Fit(x => Residuals(t => x[0] * Math.Exp(-x[1] * t)), Times.Length, [1, 1], largest));
    }

    [Fact]
    public void ACostThatStartsAtZeroOnItsBoundsKeepsItsSizes() => AssertSolved(
        [700, 0, 0.5],
        ConstrainedMinimizer.Minimize(
            x => [(3 * x[0]) + (2 * x[1]), x[0] - (800 * x[2] * (1 - x[2])) - x[1] - (1000 * x[2]), x[2] - 0.5],
            [Limit.EqualTo(0), Limit.EqualTo(0)],
            [0, 0, 0],
            new() { Lower = [0, 0, -1], Upper = [1200, 1200, 1] }));

    /// <summary>By Lagrange's rule, each thickness is in proportion to the fourth root of its load.</summary>
    [Fact]
    public void ThicknessesFallFromAGenerousStartWithoutCollapsing()
    {
        double[] loads = [16, 1, 81, 1];
        double unit = Math.Cbrt(7);

        MinimizeResult result = ConstrainedMinimizer.Minimize(
            x => [x.Sum(), x.Zip(loads, (thickness, load) => load / Math.Pow(thickness, 3)).Sum()],
            [Limit.AtMost(1)],
            [900, 700, 800, 500],
            new() { Lower = [1e-3, 1e-3, 1e-3, 1e-3] });

        AssertSolved([2 * unit, unit, 3 * unit, unit], result);
        Assert.InRange(result.Evaluations, 1, 120);
    }

    [Fact]
    public void APositiveVariableStillReachesATinyBound()
    {
        FitResult fit = Fitter.Fit(x => [x[0] + 1, x[1] - 2], 2, [5, 5], Bare with { Lower = [1e-30, 1e-30] });

        Assert.Equal(1e-30, fit.Point[0]);
        Assert.InRange(fit.Evaluations, 1, 25);
    }

    [Fact]
    public void InequalitiesThatLeaveNoRoomAreMetAsAnEquality() => AssertSolved(
        [0.6, 0.8],
        ConstrainedMinimizer.Minimize(
            x => [(-3 * x[0]) - (4 * x[1]), Algebra.Dot(x, x), Algebra.Dot(x, x)], [Limit.AtMost(1), Limit.AtLeast(1)], [2, 1]));

    /// <summary>Hock and Schittkowski's problem 49, whose fourth and sixth powers leave tiny gains for a long way.</summary>
    [Fact]
    public void AFlatMinimumOnEqualitiesEndsPromptly()
    {
        VectorProblem problem = VectorSets.HeldOut().Problems.Single(each => each.Name == "hs49");

        MinimizeResult result = ConstrainedMinimizer.Minimize(problem.Function, problem.Limits, problem.Start);

        Assert.Equal(0, result.Value, 1e-10);
        Assert.InRange(result.Evaluations, 1, 600);
    }

    /// <summary>In problem 86 four variables start at zero, so their sizes are guesses, here up to a million times off.</summary>
    [Fact]
    public void ZeroStartsInMixedUnitsAreSolvedUnderLimits() => Assert.All(
        VectorSets.Constrained().Varied("", 40, Disguises.Rescaled).Problems.Where(problem => problem.Name == "hs86"),
        problem =>
        {
            MinimizeResult result = ConstrainedMinimizer.Minimize(
                problem.Function, problem.Limits, problem.Start, new() { Lower = problem.Lower, Upper = problem.Upper });

            Assert.True(result.Converged, result.Message);
            Assert.InRange(problem.Shortfall(result.Point.AsSpan(), problem.Values(result.Point.AsSpan())), -1, 1e-5);
        });

    [Fact]
    public void AValueThatFallsWithoutEndIsUnbounded() => Assert.Equal(
        MinimizeStatus.Unbounded, ConstrainedMinimizer.Minimize(x => [x[1] - x[0], x[1]], [Limit.AtLeast(1)], [1, 2]).Status);

    [Fact]
    public void ThirtyVariablesTakeAFewFrames()
    {
        VectorProblem problem = SeededDesigns.Large(30, 40);

        MinimizeResult result = ConstrainedMinimizer.Minimize(problem.Function, problem.Limits, problem.Start);

        AssertSolved(problem.Solution, result);
        Assert.InRange(result.Evaluations, 1, 10 * 31);
    }

    private static double[] Residuals(Func<double, double> model) => [.. Times.Select(t => model(t) - (2 * Math.Exp(-t / 2)))];
}
