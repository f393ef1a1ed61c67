using Gradless.Problems;
using static Gradless.Tests.Fitting.ExactErrors;

namespace Gradless.Tests.Fitting;

/// <summary>A fit's errors are right, or there are none and a warning says why.</summary>
public class FitErrorTests
{
    private const double None = double.NaN;
    private const double Infinity = double.PositiveInfinity;

    private static readonly double[] Straight = Draw(Times, t => 1 + (2 * t), 0.1);
    private static readonly double[] Decaying = Draw(Times, t => 3 * Math.Exp(-0.7 * t), 0.02);

    [Fact]
    public void ALineThroughTheYearsHasTheClosedFormErrors()
    {
        double[] years = [.. Enumerable.Range(2015, 10).Select(year => (double)year)], y = Draw(years, year => 0.3 * (year - 2000), 0.2);
        FitResult fit = Fitter.Curve(Line, years, y, [1, 1]);

        (double[] values, double[] errors) = Regress(years, y, year => [1, year]);
        AssertRelative([.. values, .. errors], [.. fit.Point, .. fit.StandardErrors], 1e-6);
        Assert.Equal(8, fit.DegreesOfFreedom);
        Assert.Equal(fit.Residuals.Sum(r => r * r) / 8, fit.ReducedChiSquared, 1e-12);
        Assert.Equal(-years.Average() / Math.Sqrt(years.Average(year => year * year)), fit.Correlation[0][1], 1e-9);
        AssertRelative([-years.Average() * errors[1] * errors[1], errors[1] * errors[1]], fit.Covariance[1], 1e-6);
        (double lower, double upper) = fit.Intervals[1];
        AssertRelative([values[1] - (2.306004 * errors[1]), values[1] + (2.306004 * errors[1])], [lower, upper], 1e-6);
        Assert.Empty(fit.Warnings);
    }

    [Theory]
    [InlineData(1e-7)]
    [InlineData(null)]
    public void TinyDeviationsGiveAbsoluteOrScaledErrors(double? sigma)
    {
        double[] y = Draw(Times, t => 1e-5 + (2e-6 * t), 1e-7);
        FitResult fit = Fitter.Curve(Line, Times, y, [1, 1], new() { Sigma = sigma is { } known ? [known] : null });

        (double[] values, double[] errors) = Regress(Times, y, t => [1, t], sigma);
        AssertRelative([.. values, .. errors], [.. fit.Point, .. fit.StandardErrors], 1e-6);
        Assert.Equal(sigma is null ? 2.100922 : 1.959964, (fit.Intervals[0].Upper - fit.Point[0]) / errors[0], 1e-5);
    }

    [Fact]
    public void EachRowCountsByItsSigma()
    {
        double[] sigma = [.. Times.Select(t => 0.1 * t)];
        FitResult fit = Fitter.Curve(Line, Times, Straight, [1, 1], new() { Sigma = sigma });

        (double[] values, double[] errors) = Regress(Times, [.. Straight.Zip(sigma, (y, s) => y / s)], t => [10 / t, 10], 1);
        AssertRelative([.. values, .. errors], [.. fit.Point, .. fit.StandardErrors], 1e-6);
    }

    [Fact]
    public void SigmasThatAreFarTooSmallAreWarnedOf() =>
        Assert.Contains(
            "times their sigmas", Assert.Single(Fitter.Curve(Line, Times, Straight, [1, 1], new() { Sigma = [0.01] }).Warnings));

    [Theory]
    [InlineData(17)]
    [InlineData(6)]
    public void RedundantParametersAreNamedAndTheRestKeepTheirErrors(int digits)
    {
        FitResult fit = Fitter.Curve((t, p) => Spoil.Digits((p[0] * p[1] * t) + p[2], digits), Times, Straight, [1, 3, 0.5]);

        AssertRelative([None, None, Regress(Times, Straight, t => [1, t]).Errors[0]], fit.StandardErrors, digits > 6 ? 1e-6 : 1e-2);
        Assert.Equal([ParameterStatus.Undetermined, ParameterStatus.Undetermined, ParameterStatus.Free], fit.ParameterStatuses);
        Assert.Contains("point[0] and point[1]", fit.Warnings[0]);
        Assert.Equal(digits > 6 ? 1 : 2, fit.Warnings.Length);
        Assert.Equal(18, fit.DegreesOfFreedom);
    }

    [Fact]
    public void FixedAndUnusedParametersAreMarked()
    {
        var options = new FitOptions { Lower = [7, -Infinity, -Infinity, -Infinity], Upper = [7, Infinity, Infinity, Infinity] };
        FitResult fit = Fitter.Curve((t, p) => p[1] + (p[3] * t), Times, Straight, [7, 1, 1, 1], options);

        double[] errors = Regress(Times, Straight, t => [1, t]).Errors;
        AssertRelative([None, errors[0], None, errors[1]], fit.StandardErrors, 1e-6);
        Assert.Equal(
            [ParameterStatus.Fixed, ParameterStatus.Free, ParameterStatus.Undetermined, ParameterStatus.Free], fit.ParameterStatuses);
        Assert.Contains("do not determine point[2]", Assert.Single(fit.Warnings));
    }

    [Fact]
    public void AParameterOnItsBoundIsHeldThere()
    {
        double[] y = [.. Decaying.Select(value => value - 0.1)];
        FitResult fit = Fitter.Curve((t, p) => Decay(t, p) + p[2], Times, y, [1, 1, 1], new() { Lower = [0, 0, 0] });

        Assert.Equal((0, ParameterStatus.OnBound, 18), (fit.Point[2], fit.ParameterStatuses[2], fit.DegreesOfFreedom));
        AssertRelative([.. DecayErrors(fit), None], fit.StandardErrors, 1e-5);
        Assert.Matches(@"point\[2\] = 0 +on a bound", fit.ToString());
    }

    [Fact]
    public void NextToABoundTheStepsGoToOneSideAndTheIntervalIsCut()
    {
        (double[] values, double[] errors) = Regress(Times, Straight, t => [1, t]);
        double upper = values[1] + (1e-4 * errors[1]);
        var options = new FitOptions { Upper = [9, upper] };
        FitResult fit =
            Fitter.Curve((t, p) => p[1] > upper ? throw new InvalidOperationException() : Line(t, p), Times, Straight, [1, 1], options);

        AssertRelative(errors, fit.StandardErrors, 1e-6);
        Assert.Equal(upper, fit.Intervals[1].Upper);
    }

    [Fact]
    public void WithNoSpareDataOnlySigmasGiveErrors()
    {
        FitResult bare = Fitter.Curve(Line, [1, 2], [3, 5], [0, 0]);
        FitResult known = Fitter.Curve(Line, [1, 2], [3, 5], [0, 0], new() { Sigma = [0.1] });
        Near.All([1, 2], bare.Point, 1e-7);
        Assert.Equal([None, None], bare.StandardErrors);
        Assert.Contains("no more data than parameters", Assert.Single(bare.Warnings));
        AssertRelative([0.1 * Math.Sqrt(5), 0.1 * Math.Sqrt(2)], known.StandardErrors, 1e-6);

        FitResult few = Fitter.Fit(p => [p[0] - 2, p[1] + p[2] - 1], 2, [1, 1, 1], new() { Sigma = [0.5] });
        Assert.InRange(few.Value, 0, 1e-14);
        AssertRelative([0.5, None, None], few.StandardErrors, 1e-6);
    }

    [Fact]
    public void AColumnThatVanishesAtTheStartDoesNoHarm()
    {
        FitResult fit = Fitter.Curve(Decay, Times, Decaying, [0, 0]);
        Near.All([3, 0.7], fit.Point, 0.05);
        AssertRelative(DecayErrors(fit), fit.StandardErrors, 1e-5);

        FitResult growth = Fitter.Curve((t, p) => p[0] * Math.Exp(p[1] * t), [40, 80, 120], [54, 148, 402], [1, 1]);
        AssertRelative([19.963, 0.02502], growth.Point, 1e-3);
    }

    [Fact]
    public void HubersLossRecoversTheTruthFromWildPoints()
    {
        double[] x = [.. Enumerable.Range(1, 100).Select(i => i / 20.0)], clean = Draw(x, t => 3 * Math.Exp(-0.7 * t), 0.02);
        FitResult fit = Fitter.Curve(Decay, x, [.. clean.Select((y, i) => i % 20 == 7 ? 50 * y : y)], [1, 1], new() { Loss = Loss.Huber });

        Assert.InRange(fit.Point[0], 3 - (4 * fit.StandardErrors[0]), 3 + (4 * fit.StandardErrors[0]));
        Assert.InRange(fit.Point[1], 0.7 - (4 * fit.StandardErrors[1]), 0.7 + (4 * fit.StandardErrors[1]));
        AssertRelative(Fitter.Curve(Decay, x, clean, [1, 1]).StandardErrors, fit.StandardErrors, 0.4);
    }

    [Theory]
    [InlineData(Loss.Absolute, 3)]
    [InlineData(Loss.Largest, 5.5)]
    public void TheOtherLossesGiveNoErrors(Loss loss, double expected)
    {
        FitResult fit = Fitter.Curve((_, p) => p[0], [1, 2, 3, 4, 5], [1, 2, 3, 7, 10], [1], new() { Loss = loss });
        Assert.Equal(expected, fit.Point[0], 1e-6);
        Assert.Equal([None], fit.StandardErrors);
        Assert.Contains("only squares", Assert.Single(fit.Warnings));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AConstraintThatTheDataPressAgainstRemovesADirection(bool onVariablesAlone)
    {
        FitOptions options = onVariablesAlone
            ? new() { VariableConstraints = [new(p => p[0] + p[1], Limit.AtMost(2.7))] }
            : new() { Limits = [Limit.AtMost(2.7)] };
        FitResult fit = Fitter.Fit(
            p => [.. Times.Zip(Straight, (t, y) => y - Line(t, p)), .. onVariablesAlone ? [] : (double[])[p.Sum()]], 20, [1, 1], options);

        (double[] values, double[] errors) = Regress(Times, [.. Straight.Select(y => y - 2.7)], t => [t - 1]);
        AssertRelative([2.7 - values[0], values[0], errors[0], errors[0]], [.. fit.Point, .. fit.StandardErrors], 1e-4);
        Assert.Equal(19, fit.DegreesOfFreedom);
    }

    /// <summary>The angle of a point on a circle moves 1/d as far as a datum at distance d, and a plane would say 1.</summary>
    [Theory]
    [InlineData(1.02, 0.002)]
    [InlineData(3, None)]
    public void ACurvedConstraintThatPullsHardGivesNoErrors(double distance, double expected)
    {
        var options = new FitOptions { Sigma = [0.002], Limits = [Limit.AtMost(1)] };
        FitResult fit =
            Fitter.Fit(p => [p[0] - (0.6 * distance), p[1] - (0.8 * distance), (p[0] * p[0]) + (p[1] * p[1])], 2, [0.1, 0.5], options);
        AssertRelative([0.8 * expected, 0.6 * expected], fit.StandardErrors, 1e-3);
    }

    [Fact]
    public void FailuresOnOneSideCostNoAccuracy()
    {
        double edge = Fitter.Curve(Decay, Times, Decaying, [1, 0.5]).Point[1] * (1 + 2e-6);
        FitResult fit = Fitter.Curve((t, p) => p[1] > edge ? double.NaN : Decay(t, p), Times, Decaying, [1, 0.5]);
        AssertRelative(DecayErrors(fit), fit.StandardErrors, 1e-5);
    }

    [Theory]
    [InlineData(6, true)]
    [InlineData(2, false)]
    public void RoundedVariablesGiveRightErrorsOrNone(int digits, bool hasErrors)
    {
        double[] y = Draw(Times, t => 3.14 * Math.Exp(-0.777 * t), 1e-3);
        FitResult fit = Fitter.Curve(Decay, Times, y, [1, 1], new() { Grid = new Digits(digits) });
        AssertRelative(hasErrors ? DecayErrors(fit) : [None, None], fit.StandardErrors, 1e-2);
    }

    [Fact]
    public void RowsThatAreRoundedTooCoarselyToMoveAreNotTakenForConstant()
    {
        double[] x = [.. Enumerable.Range(0, 20).Select(i => i < 4 ? 0.0 : i)], y = Draw(x, t => 0.01 + (0.1 * t), 0.002);
        FitResult fit = Fitter.Curve((t, p) => Spoil.Digits(Line(t, p), 6), x, y, [0.02, 0.2]);
        AssertRelative(Regress(x, y, t => [1, t]).Errors, fit.StandardErrors, 2e-2);
    }

    [Fact]
    public void NoBudgetGivesAWrongError()
    {
        FitResult whole = Fitter.Curve(Decay, Times, Decaying, [1, 1]);
        for (int budget = 1; budget <= whole.Evaluations; budget++)
        {
            FitResult fit = Fitter.Curve(Decay, Times, Decaying, [1, 1], new() { MaxEvaluations = budget });
            Assert.InRange(fit.Evaluations, 1, budget);
            AssertRelative(fit.Warnings.IsEmpty ? whole.StandardErrors : [None, None], fit.StandardErrors, 1e-3);
        }
    }

    [Fact]
    public void SpoiltModelsNeverGiveAWrongError()
    {
        int quoted = 0, all = 0;
        for (int seed = 0; seed < 120; seed++)
        {
            var random = new Random(seed);
            SeededFit problem = SeededFit.Of(seed);
            double noise = problem.Height * random.NextDecades(-9, -2);
            int digits = random.Next(3, 9);
            FitResult fit =
                problem.Spoilt(value => seed % 4 < 2 ? Spoil.Digits(value, digits) : value + (noise * random.NextNormal())).Fit();

            double[] exact = At(fit, problem.X, t => [.. fit.Point.Select((_, j) => Slope(problem.Model, t, [.. fit.Point], j))]);
            all += exact.Length;
            foreach (int i in Enumerable.Range(0, exact.Length).Where(i => !double.IsNaN(fit.StandardErrors[i])))
            {
                Assert.True(Math.Abs((fit.StandardErrors[i] / exact[i]) - 1) < 0.15, $"Seed {seed}: {exact[i]} for point[{i}] of {fit}");
                quoted++;
            }
        }

        Assert.InRange(quoted, 0.8 * all, all);

        static double Slope(Func<double, double[], double> model, double t, double[] p, int j) =>
            MathNet.Numerics.Differentiate.FirstDerivative(factor => model(t, [.. p[..j], factor * p[j], .. p[(j + 1)..]]), 1) / p[j];
    }

    private static double Line(double t, double[] p) => p[0] + (p[1] * t);

    private static double Decay(double t, double[] p) => p[0] * Math.Exp(-p[1] * t);

    private static double[] DecayErrors(FitResult fit) =>
        At(fit, Times, t => [Math.Exp(-fit.Point[1] * t), -t * fit.Point[0] * Math.Exp(-fit.Point[1] * t)]);

    private sealed class Digits(int digits) : Grid
    {
        public override double Round(int i, double value) => Spoil.Digits(value, digits);

        public override double Spacing(int i, double value) => Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) + 1 - digits);
    }
}
