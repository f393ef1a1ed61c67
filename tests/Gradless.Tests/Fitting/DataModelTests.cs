using static Gradless.Tests.Fitting.ExactErrors;

namespace Gradless.Tests.Fitting;

/// <summary>Weights, counts, priors and blocks. Figures that are written out are those of R 4.2: lm, nls and glm.</summary>
public class DataModelTests
{
    private static readonly double[] X = [1, 2, 3, 4, 5, 6, 7, 8], Y = [2.1, 3.9, 6.2, 7.8, 10.4, 11.7, 14.5, 15.6];
    private static readonly double[] Precise = [2.02, 4.05, 5.93, 8.04, 10.01, 11.9];

    [Fact]
    public void WeightsMatchRsLinearModel()
    {
        FitResult fit = Fitter.Curve(Line, X, Y, [1, 1], new() { Weights = [4, 2, 1, 0, 1, 0.5, 0.5, 0.25] });
        Prediction far = fit.Predict(12, weight: 0.1);

        Assert.Equal(5, fit.DegreesOfFreedom);
        AssertRelative(
            [0.05097236, 2.013408, 0.1498606, 0.04458616, 6.411573, 6.249303, 0.9975541, 23.11417, 21.68049],
            [.. fit.Point, .. fit.StandardErrors, fit.Aic, fit.Bic, fit.RSquared, far.Confidence.Lower, far.Interval.Lower],
            1e-5);
    }

    [Fact]
    public void CountsMatchRsGeneralisedLinearModel()
    {
        double[] x = [.. Enumerable.Range(0, 12).Select(i => (double)i)], counts = [9, 5, 6, 2, 3, 0, 1, 2, 0, 0, 1, 0];
        FitResult fit = Fitter.Curve((t, p) => Math.Exp(Line(t, p)), x, counts, [1, -0.1], new() { Loss = Loss.Poisson, Profile = true });
        Prediction early = fit.Predict(2.5);

        AssertRelative(
            [2.148477, -0.3436082, 0.2519146, 0.07594871, 36.75067, 37.72048, 9.339807, 0.7548852],
            [.. fit.Point, .. fit.StandardErrors, fit.Aic, fit.Bic, fit.Value, fit.RSquared],
            1e-5);
        AssertRelative([2.518012, 5.235397], [early.Confidence.Lower, early.Confidence.Upper], 1e-5);
        AssertRelative([-0.5057411, -0.2054496], [fit.Intervals[1].Lower, fit.Intervals[1].Upper], 1e-3);
        Assert.Equal(new(0, 8), early.Interval);
    }

    [Fact]
    public void ADevianceResidualAndItsInverseHoldOverEveryDecade()
    {
        foreach (double count in (double[])[1, 7, 1e6])
        {
            foreach (double ratio in (double[])[1e-200, 1e-9, 0.1, 0.6, 0.999, 1.001, 1.5, 30, 1e12])
            {
                double mean = ratio * count, residual = Poisson.Residual(count, mean);
                double exact = Math.CopySign(Math.Sqrt(2 * count * (ratio - 1 - Math.Log(ratio))), 1 - ratio);
                (double found, double slope) = Poisson.MeanOf(count, residual);
                AssertRelative([exact, mean, exact * mean / (count - mean)], [residual, found, slope], 1e-7);
            }
        }
    }

    [Fact]
    public void EmptyBinsLimitAMeanAsTheirLikelihoodDoes()
    {
        var options = new FitOptions { Loss = Loss.Poisson, Lower = [0] };
        FitResult fit = Fitter.Curve((_, p) => p[0], Times, new double[20], [1], options);
        Assert.Equal((0, ParameterStatus.OnBound), (fit.Value, fit.ParameterStatuses[0]));
        Assert.Equal(1.92 / 20, fit.Intervals[0].Upper, 0.003);

        FitResult stopped = Fitter.Curve((_, p) => p[0], Times, new double[20], [1], options with { Target = 41 });
        Assert.Equal((MinimizeStatus.TargetReached, 1), (stopped.Status, stopped.Evaluations));
    }

    [Fact]
    public void AnErrorThatRestsOnFewCountsIsWarnedOf()
    {
        double[] counts = [0, 1, 0, 1, 30, 25, 28, 33];
        FitResult fit = Fitter.Curve((x, p) => p[x < 5 ? 0 : 1], X, counts, [1, 1], new() { Loss = Loss.Poisson, Names = ["dark", "lit"] });
        Assert.Contains("errors of dark rest on few counts", Assert.Single(fit.Warnings));
        AssertRelative([Math.Sqrt(2) / 4, Math.Sqrt(116) / 4], fit.StandardErrors, 1e-5);
    }

    [Fact]
    public void APriorIsOneMoreDatum()
    {
        var options = new FitOptions { Names = ["mean"], Sigma = [2], Priors = [new("mean", 10, 1)] };
        FitResult fit = Fitter.Curve((_, p) => p[0], [1, 2, 3, 4], [7, 9, 6, 10], [1], options);
        AssertRelative([9, Math.Sqrt(0.5)], [fit.Point[0], fit.StandardErrors[0]], 1e-7);
        Assert.Equal((4, 4), (fit.Residuals.Length, fit.DegreesOfFreedom));
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1)]
    [InlineData(1e9)]
    public void APriorWithoutSigmasDoesNotDependOnTheDatasUnit(double unit)
    {
        // With s² = Σr²/(n − h) and h = (n/s²)/(n/s² + 1), the mean is a fixed point.
        double[] y = [7, 9, 6, 10];
        double mean = 8, variance = 3;
        for (int iteration = 0; iteration < 200; iteration++)
        {
            double share = 4 / (4 + variance);
            mean = (share * 8) + ((1 - share) * 10);
            variance = y.Sum(each => (each - mean) * (each - mean)) / (4 - share);
        }

        FitResult fit = Fitter.Fit(p => [.. y.Select(each => unit * (each - p[0]))], 4, [1], new() { Priors = [new(0, 10, 1)] });
        AssertRelative(
            [mean, Math.Sqrt(variance / (4 + variance)), unit * Math.Sqrt(variance)],
            [fit.Point[0], fit.StandardErrors[0], fit.Scatters[0]],
            1e-5);
    }

    [Theory]
    [InlineData(1e-9, true)]
    [InlineData(1, true)]
    [InlineData(1, false)]
    [InlineData(1e9, true)]
    public void BlocksMatchRestrictedMaximumLikelihood(double unit, bool errors)
    {
        FitResult fit = TwoBlocks(unit, new() { Errors = errors });
        AssertRelative([0.05222464, 1.983326, 0.3111372, 0.05780081 * unit], [.. fit.Point, .. fit.Scatters], 1e-4);
        AssertRelative(errors ? [0.05211818, 0.01318656] : [double.NaN, double.NaN], fit.StandardErrors, 1e-4);
    }

    [Fact]
    public void BlocksThatShareNothingAreSeparateFits()
    {
        FitResult first = Fitter.Curve(Line, X, Y, [1, 1]), second = Fitter.Curve(Line, X[..6], Precise, [1, 1]);
        FitResult both = Fitter.Fit(
            p => [.. X.Select(x => Line(x, p)), .. X[..6].Select(x => Line(x, p[2..]))],
            14,
            [1, 1, 1, 1],
            new() { Data = [.. Y, .. Precise], Blocks = [new(8), new(6)] });

        Prediction late = both.Predict(both.Derive(p => Line(9, p[2..])), block: 1);
        AssertRelative(
            [.. first.Intervals.Concat(second.Intervals).Select(each => each.Upper), second.Predict(9).Interval.Upper],
            [.. both.Intervals.Select(each => each.Upper), late.Interval.Upper],
            1e-5);
        Assert.Equal(first.Aic + second.Aic, both.Aic, 1e-5);
    }

    [Fact]
    public void NoBudgetLeavesUnsettledWeightsCalledConverged()
    {
        FitResult whole = TwoBlocks(1e-3, new());
        for (int budget = 1; budget <= whole.Evaluations; budget++)
        {
            FitResult fit = TwoBlocks(1e-3, new() { MaxEvaluations = budget });
            Assert.True(fit.Status == MinimizeStatus.OutOfBudget || Math.Abs(fit.Point[1] - whole.Point[1]) < 0.01, $"{budget}: {fit}");
        }
    }

    [Fact]
    public void NewWeightsCanTakeAParameterOffItsBound()
    {
        // Alone, the first block's slope is 1.991.
        FitResult fit = TwoBlocks(1e-6, new() { Upper = [9, 1.985] });
        AssertRelative([0.05222464, 1.983326], fit.Point, 1e-4);
    }

    [Fact]
    public void ABlockThatIsFittedExactlyHasNoScatter()
    {
        FitResult fit = Fitter.Fit(p => [.. Y.Select(y => y - p[0]), 3 - p[1]], 9, [1, 1], new() { Blocks = [new(8), new(1)] });
        Assert.Contains("too few data in block 2", fit.Warnings[0]);
        Assert.Equal(double.NaN, fit.StandardErrors[1]);
    }

    [Fact]
    public void FalseAssumptionsAreWarnedOf()
    {
        double[] masked = [.. X.Select(x => x > 5 ? 0.0 : 1)];
        Assert.Contains("Weights", Assert.Single(Fitter.Curve(Line, X, Y, [1, 1], new() { Sigma = Y }).Warnings));
        Assert.Contains(
            "3 residuals are 0",
            Assert.Single(Fitter.Fit(p => [.. X.Select((x, i) => masked[i] * (Y[i] - Line(x, p)))], 8, [1, 1]).Warnings));
        Assert.Contains("whole numbers", Fitter.Curve(Line, X, Y, [1, 1], new() { Loss = Loss.Poisson }).Warnings[0]);
        Assert.Contains("prior", Fitter.Curve(Line, X, Y, [1, 1], new() { Sigma = [0.3], Priors = [new(1, 3, 0.2)] }).Warnings[^1]);
        Assert.Empty(Fitter.Curve(Line, X, Y, [1, 1], new() { Sigma = [0.3] }).Warnings);
    }

    [Fact]
    public void OptionsThatContradictEachOtherAreRefused()
    {
        (FitOptions Options, string Cause)[] cases =
        [
            (new() { Sigma = [1], Weights = Y }, "one or the other"),
            (new() { Weights = [1] }, "Weights.Count is 1"),
            (new() { Weights = new double[8] }, "all 0"),
            (new() { Blocks = [new(3), new(4)] }, "7 rows"),
            (new() { Blocks = [new(8)], Sigma = [1] }, "its own Sigma"),
            (new() { Blocks = [new(4), new(4)], Loss = Loss.Huber }, "Give each a Sigma"),
            (new() { Weights = [0, .. Y[1..]], Loss = Loss.Huber }, "no weight of 0"),
            (new() { Loss = Loss.Poisson }, "needs the counts"),
            (new() { Loss = Loss.Poisson, Data = [.. Y.Select(y => 4 - y)] }, "Data[2]"),
            (new() { Priors = [new("k", 1, 1)] }, "no such parameter"),
            (new() { Priors = [new(2, 1, 1)] }, "there are 2 parameters"),
            (new() { Names = ["a", "a"] }, "a name of their own"),
            (new() { Names = ["a", "b"], Derived = [new("b", p => p[0])] }, "given twice"),
        ];
        Assert.All(
            cases, each => Assert.Contains(each.Cause, Assert.Throws<ArgumentException>(() => Start(each.Options)).Message));

        static Search Start(FitOptions options) => Fitter.Start(8, [1, 1], options);
    }

    private static double Line(double x, double[] p) => p[0] + (p[1] * x);

    private static FitResult TwoBlocks(double unit, FitOptions options) => Fitter.Fit(
        p => [.. X.Zip(Y, (x, y) => y - Line(x, p)), .. X.Zip(Precise, (x, y) => unit * (y - Line(x, p)))],
        14,
        [1, 1],
        options with { Blocks = [new(8), new(6)] });
}
