using Gradless.Problems;
using static System.Math;

namespace Gradless.Tests.Minimization;

/// <summary>A run says "converged" at a minimum, and something else everywhere else.</summary>
public class VerdictTests
{
    private static readonly Dictionary<string, (Objective Function, double[] Start, double Lowest)> Saddles = new()
    {
        ["along an axis"] = (x => (x[0] * x[0]) + Pow((x[1] * x[1]) - 1, 2), [0, 0], 0),
        ["between the axes"] = (x => Pow((x[0] * x[1]) - 1, 2) + Pow(x[0] - x[1], 2), [0, 0], 0),
        ["met on the way"] = (x => Pow(x[0] - 1, 2) + Pow((x[1] * x[1]) - x[0], 2), [-3, 0], 0),
        ["a maximum"] = (x => Cos(x[0]) + Cos(x[1]), [0, 0], -2),
        ["in one pair of many"] = (x => Pow((x[2] * x[7]) - 1, 2) + (0.1 * x.ToArray().Sum(value => value * value)), new double[10], 0.19),
    };

    private static readonly Dictionary<string, Objective> Endless = new()
    {
        ["a plane"] = x => x[0] + x[1],
        ["a dome"] = x => -(x[0] * x[0]) - (x[1] * x[1]),
        ["a trough"] = x => Pow(x[0] - x[1], 2) - x[0],
        ["an exponential"] = x => (x[1] * x[1]) - Exp(x[0]),
    };

    public static TheoryData<string> SaddleNames => [.. Saddles.Keys];

    public static TheoryData<string> EndlessNames => [.. Endless.Keys];

    [Theory]
    [MemberData(nameof(SaddleNames))]
    public void ASaddleIsLeft(string name)
    {
        MinimizeResult result = new Calls(Saddles[name].Function).Minimize(Saddles[name].Start);
        Assert.True(result.Converged, result.Message);
        Assert.Equal(Saddles[name].Lowest, result.Value, 1e-8);
    }

    [Theory]
    [MemberData(nameof(EndlessNames))]
    public void AnEndlessFallIsUnbounded(string name) =>
        Assert.Equal(MinimizeStatus.Unbounded, new Calls(Endless[name]).Minimize([1, 2]).Status);

    [Fact]
    public void APoleIsUnbounded() => Assert.Equal(MinimizeStatus.Unbounded, new Calls(x => -1 / Pow(x[0] - 1, 2)).Minimize([3]).Status);

    [Fact]
    public void ALikelihoodThatRisesByHundredsOfDecadesHasItsPeak()
    {
        double[] data = [.. Enumerable.Range(0, 60).Select(i => 5 + Sin(i))];
        double Likelihood(double mean, double deviation) =>
            data.Aggregate(1.0, (product, y) => product * Exp(-Pow((y - mean) / deviation, 2) / 2) / deviation);
        MinimizeResult result = new Calls(x => Likelihood(x[0], x[1])).Minimize([1, 1], new() { Maximize = true });
        Assert.True(result.Converged, result.Message);

        // With an even number of data, the deviation's sign makes no difference.
        Near.All([data.Average(), Sqrt(data.Average(y => Pow(y - data.Average(), 2)))], [.. result.Point.Select(Abs)], 1e-5);
    }

    [Theory]
    [InlineData(Method.Adaptive, double.NaN)]
    [InlineData(Method.Adaptive, double.NegativeInfinity)]
    [InlineData(Method.FrameConjugateGradient, double.PositiveInfinity)]
    public void AFunctionThatIsNeverDefinedFailsPromptly(Method method, double value)
    {
        MinimizeResult result = new Calls(_ => value).Minimize(new double[50], new() { Method = method });
        Assert.Equal(MinimizeStatus.NoFiniteValue, result.Status);
        Assert.InRange(result.Evaluations, 2, 15);
    }

    [Fact]
    public void AConstantIsNoMinimum()
    {
        MinimizeResult result = new Calls(_ => 3).Minimize([1, 2]);
        Assert.Equal(MinimizeStatus.Stalled, result.Status);
        Assert.Contains("same value at every point", result.Message);
    }

    [Fact]
    public void APlateauIsNoMinimum()
    {
        // Only the slope far beyond the start shows that x[2] matters.
        static double Function(ReadOnlySpan<double> x) => 2 + Pow(x[1] - x[0], 2) + Max(0, x[2] - 80);
        MinimizeResult result = new Calls(Function).Minimize([1, 3, 30], new() { Lower = [1, 0, 0], Upper = [1, 9, 1e3] });
        Assert.Equal(MinimizeStatus.Stalled, result.Status);
        Assert.Contains("x[2] does not affect the value here", result.Message);
    }

    [Fact]
    public void AStartHighOnAWallHidesNoShallowWell()
    {
        // The first value is up to 1e173, and the first steps may overshoot the well onto a plateau.
        // Its floor is 1 − 1/400, at x[0] = ln 20.
        static double Function(ReadOnlySpan<double> x) => 1 + Exp(-2 * x[0]) - (0.1 * Exp(-x[0])) + Pow(x[1], 2);
        MinimizeResult[] converged =
            [.. Enumerable.Range(1, 200).Select(depth => new Calls(Function).Minimize([-depth, 1])).Where(result => result.Converged)];
        Assert.InRange(converged.Length, 180, 200);
        Assert.All(converged, result => Assert.Equal(1 - (1.0 / 400), result.Value, 1e-6));
    }

    [Fact]
    public void AnUnusedVariableIsPointedOut()
    {
        MinimizeResult result = new Calls(x => 1 + Pow(x[0] - 3, 2)).Minimize([1, 2]);
        Assert.True(result.Converged);
        Assert.EndsWith("does not seem to depend on x[1].", result.Message);
    }

    [Fact]
    public void ASharpValleyIsNeverTakenForAMinimum() => Assert.All(Enumerable.Range(0, 3000), seed =>
    {
        var random = new Random(seed);
        double slant = 4 * random.NextDouble();
        MinimizeResult result = new Calls(x => 1 + (30 * Abs(x[1] - (slant * x[0]))) + Pow(x[0] - 5, 2))
            .Minimize([random.NextDouble(), random.NextDouble()]);
        Assert.True(result.Value < 1 + 1e-5 || result.Status == MinimizeStatus.Stalled, result.ToString());
    });

    [Theory]
    [InlineData(17)]
    [InlineData(7)]
    public void AFitOfAbsoluteErrorsNeverConvergesShortOfItsMinimum(int digits) => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new Random(seed);
        (double T, double Y)[] data = [.. Enumerable.Range(0, 7).Select(_ => (random.NextDouble(), random.NextDouble()))];
        double Misfit(double level, double slope) => data.Sum(sample => Abs(level + (slope * sample.T) - sample.Y));

        // The best line passes through two of the samples.
        double lowest = (
            from a in data
            from b in data
            where a.T < b.T
            let slope = (b.Y - a.Y) / (b.T - a.T)
            select Misfit(a.Y - (slope * a.T), slope)).Min();
        MinimizeResult result = new Calls(x => Spoil.Digits(Misfit(x[0], x[1]), digits)).Minimize([2, -1]);
        Assert.False(result.Converged && result.Value > lowest + 1e-5, result.ToString());
    });

    /// <summary>Seeded cases on which a weaker check claims a minimum that is none.</summary>
    [Theory]
    [InlineData(63403, "a penalty sets in within the table of differences")]
    [InlineData(143635, "a penalty sets in right beside the iterate")]
    [InlineData(151676, "the check lengthens the step, and the far probe must go beyond that")]
    [InlineData(107308, "a variable leaves its bound in the last step")]
    [InlineData(109519, "a size dwarfs its variable")]
    [InlineData(186356, "a curvature shows once, after none")]
    [InlineData(251015, "a pair of directions fails")]
    public void NothingIsClaimedAwayFromAKnownMinimum(int index, string trap)
    {
        KnownMinimum known = KnownMinimum.Case(index);
        Problem problem = known.Problem;
        MinimizeResult result = new Calls(problem.Function).Minimize(problem.Start, new() { Lower = problem.Lower, Upper = problem.Upper });
        bool isClaim = result.Status is MinimizeStatus.Converged or MinimizeStatus.NoiseLimited;
        Assert.False(isClaim && known.Excess(result.Point.AsSpan()) > KnownMinimum.Tolerance, $"{trap}: {result}");
    }

    [Fact]
    public void ATargetInTheFirstFrameIsReachedThoughTheBudgetCutsIt() => Assert.Equal(
        MinimizeStatus.TargetReached,
        new Calls(x => (x[0] * x[0]) + (x[1] * x[1])).Minimize([1, 1], new() { Target = 1.9, MaxEvaluations = 4 }).Status);

    [Fact]
    public void TheEdgeOfAFailingRegionIsReachedAndNamed()
    {
        MinimizeResult result = new Calls(x => x[0] + x[1] < 1 ? double.NaN : (x[0] * x[0]) + (x[1] * x[1])).Minimize([4, 1]);
        Assert.Equal(MinimizeStatus.Stalled, result.Status);
        Assert.Contains("where the function fails", result.Message);
        Assert.Equal(0.5, result.Value, 1e-3);
    }

    [Fact]
    public void AMinimumIsConfirmedInAFewFrames()
    {
        const int N = 10;
        static double Bowl(ReadOnlySpan<double> x) => 1 + x.ToArray().Select((value, i) => (i + 1) * Pow(value - 2, 2)).Sum();
        var calls = new Calls(Bowl);
        Assert.True(calls.Minimize(new double[N]).Converged);
        Assert.InRange(calls.Points.SkipWhile(point => Bowl(point) > 1 + 1e-9).Count(), 1, 5 * N);
    }
}
