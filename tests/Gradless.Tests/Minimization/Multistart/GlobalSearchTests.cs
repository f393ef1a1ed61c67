using Gradless.Problems;
using static System.Math;

namespace Gradless.Tests.Minimization.Multistart;

public class GlobalSearchTests
{
    private static readonly MinimizeOptions Square = new() { Global = true, Lower = [-5, -5], Upper = [5, 5] };

    private static readonly double[][] HimmelblauMinima = [[3, 2], [-2.805118, 3.131313], [-3.779310, -3.283186], [3.584428, -1.848127]];

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(16)]
    public void MinimaOfOneValueAreAllListedOnce(int workers)
    {
        MinimizeResult result = Minimizer.Minimize(Himmelblau, [1, 1], Square with { BatchSize = workers });
        AssertMinima(HimmelblauMinima, result, 1e-4);
        Assert.True(result.Status is MinimizeStatus.Converged or MinimizeStatus.NoiseLimited, result.Message);
        Assert.EndsWith("A better one may still exist.", result.Message, StringComparison.Ordinal);
        Assert.Contains($"{result.Minima.Sum(minimum => minimum.Found)} descents", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void EveryListedPointIsAMinimumAndTheBestIsNearlyAlwaysFound() => Assert.InRange(Enumerable.Range(0, 20).Count(seed =>
    {
        (Basin problem, double[][] centres) = SeededBasins.Wells((5 * seed) + (seed % 2));
        MinimizeResult result =
            Minimizer.Minimize(problem.Function, problem.RandomStart(new(seed)), problem.Options with { Global = true });
        Assert.Distinct(result.Minima.Select(minimum => Assert.Single(centres, centre => Distance(centre, minimum.Point) < 1e-3)));
        Assert.Equal(result.Minima.OrderBy(minimum => minimum.Value), result.Minima);
        Assert.Equal(result.Point.AsEnumerable(), result.Minima[0].Point);
        return result.Value <= problem.Target;
    }), 19, 20);

    [Fact]
    public void MaximaAreListedFromTheHighestWithFixedVariablesInPlace()
    {
        var options = new MinimizeOptions { Global = true, Maximize = true, Lower = [7, 0], Upper = [7, 15] };
        MinimizeResult result = Minimizer.Minimize(x => x[0] * Sin(x[1]) * Exp(-x[1] / 10), [7, 5], options);
        double[] tops = [.. Enumerable.Range(0, 3).Select(k => Atan(10) + (k * Tau))];
        Near.All(tops.SelectMany(top => new[] { 7, top }), result.Minima.SelectMany(minimum => minimum.Point), 1e-4);
        Near.All(tops.Select(top => 7 * Sin(top) * Exp(-top / 10)), result.Minima.Select(minimum => minimum.Value), 1e-7);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void ARangeOfManyDecadesIsSampledByDecades(double sign)
    {
        var options = new MinimizeOptions { Global = true, Lower = [Min(sign * 1e-9, sign * 1e6)], Upper = [Max(sign * 1e-9, sign * 1e6)] };
        MinimizeResult result =
            Minimizer.Minimize(x => Min(Pow(Log10(sign * x[0]) + 7, 2), 1 + Pow(Log10(sign * x[0]) - 3, 2)), [sign], options);
        Near.All([1, 1], [sign * result.Minima[0].Point[0] / 1e-7, sign * result.Minima[1].Point[0] / 1e3], 1e-3);
    }

    [Fact]
    public void NoiseDoesNotSplitAMinimum() =>
        AssertMinima(HimmelblauMinima, Minimizer.Minimize(x => Himmelblau(x) + (0.01 * Spoil.Normal(x, 1)), [1, 1], Square), 0.1);

    [Fact]
    public void AVariableThatDoesNotMatterDoesNotSplitOne() => Near.All(
        [2, -1 - Sqrt(0.95)],
        Minimizer.Minimize(x => Pow((x[0] * x[0]) - 4, 2) + (0.1 * Pow(x[0] - 2, 2)), [1, 1], Square).Minima.Select(each => each.Point[0]),
        1e-4);

    [Fact]
    public void ACurveOfMinimaDoesNotKeepItGoing()
    {
        MinimizeResult result = Minimizer.Minimize(x => Pow((x[0] * x[0]) + (x[1] * x[1]) - 4, 2), [1, 1], Square);
        Assert.NotEqual(MinimizeStatus.OutOfBudget, result.Status);
        Assert.All(result.Minima, minimum => Assert.Equal(2, Distance([0, 0], minimum.Point), 1e-3));
    }

    [Fact]
    public void AStartInANarrowBasinIsNotPassedOver()
    {
        MinimizeResult result = Minimizer.Minimize(
            x => Min(Pow(x[0] + 3, 2) + Pow(x[1] + 3, 2), (30 * (Pow(x[0] - 4, 2) + Pow(x[1] - 4, 2))) - 1), [4.6, 4.6], Square);
        Assert.Equal(-1, result.Value, 1e-6);
    }

    [Fact]
    public void ManyVariablesWithSeveralMinimaEachAreSortedOutAlongTheAxes()
    {
        double[] lower = [.. Enumerable.Repeat(-5.0, 9)], upper = [.. Enumerable.Repeat(5.0, 9)];
        MinimizeResult result = Minimizer.Minimize(
            (double[] x) => x.Sum(v => Pow((v * v) - 9, 2) + (5 * v)), upper, Square with { Lower = lower, Upper = upper, Target = -136 });
        Assert.Equal(MinimizeStatus.TargetReached, result.Status);
    }

    [Fact]
    public void AFailingStartAndAFailingRegionAreLeft()
    {
        MinimizeResult result =
            Minimizer.Minimize(x => x[0] < 2 ? double.NaN : Himmelblau(x), [-4, 0], Square with { TypicalSizes = [0.1, 0.1] });
        AssertMinima([HimmelblauMinima[0], HimmelblauMinima[3]], result, 1e-4);
    }

    [Fact]
    public void AFunctionThatAlwaysFailsEndsIt()
    {
        MinimizeResult result = Minimizer.Minimize(_ => double.NaN, [0, 0], Square);
        Assert.Equal(MinimizeStatus.NoFiniteValue, result.Status);
        Assert.InRange(result.Evaluations, 1, 1000);
        Assert.Empty(result.Minima);
    }

    [Fact]
    public void ABoxOfOnePointListsThatPoint() =>
        Assert.Equal(0, Assert.Single(Minimizer.Minimize(Himmelblau, [3, 2], Square with { Lower = [3, 2], Upper = [3, 2] }).Minima).Value);

    [Fact]
    public void ItNeedsBoundsAndSaysSo() => Assert.Contains(
        "needs both bounds",
        Assert.Throws<ArgumentException>(() => Minimizer.Minimize(Himmelblau, [0, 0], Square with { Upper = null })).Message,
        StringComparison.Ordinal);

    [Fact]
    public void ABudgetIsKeptAndOnlyFinishedDescentsAreListed() => Assert.All(Enumerable.Range(0, 30), k =>
    {
        int budget = 1 + (7 * k);
        List<double> values = [];
        MinimizeResult result = Minimizer.Minimize(Recorded, [1, 1], Square with { MaxEvaluations = budget, BatchSize = 1 + (k % 7) });
        Assert.Equal((budget, MinimizeStatus.OutOfBudget), (values.Count, result.Status));
        Assert.Equal(values.Min(), result.Value, 1e-10);
        Assert.All(result.Minima, minimum => Assert.Contains(HimmelblauMinima, known => Distance(known, minimum.Point) < 1e-3));

        double Recorded(double[] x)
        {
            values.Add(Himmelblau(x));
            return values[^1];
        }
    });

    [Fact]
    public void TheWidestBoxAndTheNarrowestAreNotLeft()
    {
        var options = new MinimizeOptions { Global = true, Lower = [-double.MaxValue, 1], Upper = [double.MaxValue, BitIncrement(1)] };
        MinimizeResult result = Minimizer.Minimize(
            x => double.IsFinite(x[0]) && x[1] >= 1 && x[1] <= BitIncrement(1) ? Abs(x[0]) + x[1] : throw new InvalidOperationException(),
            [5, 1],
            options);
        Assert.Null(result.Exception);
        Assert.Equal(1, result.Value, 1e-9);
    }

    [Theory]
    [InlineData(Loss.Squares)]
    [InlineData(Loss.Huber)]
    public void AFitFindsItsFrequencyAndHasItsErrors(Loss loss)
    {
        double[] t = [.. Enumerable.Range(0, 30).Select(i => (0.1 * i) + (0.05 * Spoil.Uniform([i], 2)))];
        double[] y = [.. t.Select(at => (1.7 * Sin(11.3 * at)) + (0.01 * Spoil.Normal([at], 3)))];
        var options = new FitOptions { Global = true, Loss = loss, Lower = [0.1, 1], Upper = [5, 20] };
        FitResult fit = Fitter.Curve((at, p) => p[0] * Sin(p[1] * at), t, y, [1, 2], options);
        Near.All([1.7, 11.3], fit.Point, 0.01);
        Assert.Equal(MinimizeStatus.Converged, fit.Status);
        Assert.InRange(fit.StandardErrors[0], 1e-3, 1e-2);
        Assert.InRange(fit.Minima.Length, 3, 30);
        Assert.Equal(fit.Point.AsEnumerable(), fit.Minima[0].Point);
    }

    [Fact]
    public void AFitThatIsCutShortHasErrorsOnlyAtAMinimum()
    {
        double[] t = [.. Enumerable.Range(0, 30).Select(i => (0.1 * i) + (0.05 * Spoil.Uniform([i], 2)))];
        double[] y = [.. t.Select(at => (1.7 * Sin(11.3 * at)) + (0.01 * Spoil.Normal([at], 3)))];
        FitResult[] fits = [.. Enumerable.Range(1, 70).Select(k => Fit([1, 2], new() { Global = true, MaxEvaluations = 3 * k }))];
        Assert.All(fits, fit => Assert.Equal(MinimizeStatus.OutOfBudget, fit.Status));
        Assert.All(fits, fit => Assert.EndsWith("The search of the box was not finished.", fit.Message, StringComparison.Ordinal));
        Assert.All(fits.Where(fit => fit.StandardErrors[1] > 0), fit =>
            Assert.Equal(1, fit.StandardErrors[1] / Fit([.. fit.Point], new()).StandardErrors[1], 0.01));
        Assert.InRange(fits[^1].StandardErrors[0], 1e-3, 1e-2);

        FitResult Fit(double[] start, FitOptions options) =>
            Fitter.Curve((at, p) => p[0] * Sin(p[1] * at), t, y, start, options with { Lower = [0.1, 1], Upper = [5, 20] });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OnlyFeasibleMinimaAreListed(bool isEquality)
    {
        // On the unit circle, y² + x/2 is least at (−1, 0), and also has a minimum at (1, 0).
        Limit limit = isEquality ? Limit.EqualTo(1) : Limit.Between(1, 1.0001);
        MinimizeResult result = ConstrainedMinimizer.Minimize(
            (double[] x) => [(x[1] * x[1]) + (x[0] / 2), (x[0] * x[0]) + (x[1] * x[1])], [limit], [2, 2], Square);
        Assert.True(result.Feasible);
        Near.All([-1, 0, 1, 0], result.Minima.SelectMany(minimum => minimum.Point), 1e-3);
        Assert.Equal(-0.25, result.Constraints[0].Multiplier, 1e-2);
    }

    [Fact]
    public void WithNoFeasiblePointItSaysSo()
    {
        MinimizeResult result = ConstrainedMinimizer.Minimize((double[] x) => [x[0], Himmelblau(x)], [Limit.AtMost(-1)], [0, 0], Square);
        Assert.Equal(MinimizeStatus.Infeasible, result.Status);
        Assert.Empty(result.Minima);
    }

    [Fact]
    public void NoSampleBreaksAConstraintOnTheVariables()
    {
        MinimizeResult result = Minimizer.Minimize(
            x => x[0] + x[1] >= 1 ? Himmelblau(x) : throw new InvalidOperationException(),
            [1, 1],
            Square with { VariableConstraints = [new VariableConstraint(x => x[0] + x[1], Limit.AtLeast(1))] });
        Assert.Null(result.Exception);
        Assert.Equal(2, result.Minima.Count(minimum => minimum.Value < 1e-8));
    }

    private static double Himmelblau(ReadOnlySpan<double> x) => Pow((x[0] * x[0]) + x[1] - 11, 2) + Pow(x[0] + (x[1] * x[1]) - 7, 2);

    private static double Distance(double[] a, IReadOnlyList<double> b) => Sqrt(a.Select((x, i) => Pow(x - b[i], 2)).Sum());

    private static void AssertMinima(double[][] expected, MinimizeResult result, double tolerance)
    {
        Assert.Equal(expected.Length, result.Minima.Length);
        Assert.All(expected, point => Assert.Single(result.Minima, minimum => Distance(point, minimum.Point) < tolerance));
    }
}
