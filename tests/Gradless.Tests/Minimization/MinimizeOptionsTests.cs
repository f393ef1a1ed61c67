namespace Gradless.Tests.Minimization;

public class MinimizeOptionsTests
{
    private static readonly MinimizeOptions Paper = new() { Method = Method.FrameConjugateGradient };

    /// <summary>Each mistake, under the words that its message must hold. The start is (1, 2).</summary>
    private static readonly Dictionary<string, MinimizeOptions> Mistakes = new()
    {
        ["MaxEvaluations is 0"] = new() { MaxEvaluations = 0 },
        ["MaxParallelism is -1"] = new() { MaxParallelism = -1 },
        ["BatchSize is 0"] = new() { BatchSize = 0 },
        ["Noise is NaN"] = new() { Noise = double.NaN },
        ["ValueTolerance is -1"] = new() { ValueTolerance = -1 },
        ["PointTolerance is NaN"] = new() { PointTolerance = double.NaN },
        ["Target is NaN"] = new() { Target = double.NaN },
        ["MaxTime is 00:00:00"] = new() { MaxTime = TimeSpan.Zero },
        ["Method is 7"] = new() { Method = (Method)7 },
        ["TypicalSizes[1] is 0"] = new() { TypicalSizes = [1, 0] },
        ["TypicalSizes.Count is 1"] = new() { TypicalSizes = [1] },
        ["Lower.Count is 3"] = new() { Lower = [0, 0, 0] },
        ["Upper[0] is NaN"] = new() { Upper = [double.NaN, 3] },
        ["Lower[1] is 2.5, but it must be a number no greater than Upper[1]"] = new() { Lower = [0, 2.5], Upper = [3, 1.5] },
        ["start[1] is 2, but it must lie within its bounds, [0, 1.5]"] = new() { Lower = [0, 0], Upper = [3, 1.5] },
        ["the adaptive method takes no basis"] = new() { Basis = Basis.Regular },
        ["only the adaptive method takes bounds"] = Paper with { Lower = [0, 0] },
        ["only the adaptive method takes a noise level"] = Paper with { Noise = 1 },
        ["only the adaptive method takes typical sizes"] = Paper with { TypicalSizes = [1, 1] },
        ["only the adaptive method takes tolerances"] = Paper with { PointTolerance = 1 },
    };

    public static TheoryData<string> Words => [.. Mistakes.Keys];

    [Theory]
    [MemberData(nameof(Words))]
    public void AMistakeIsNamedBeforeAnyEvaluation(string words) => AssertRefused([1, 2], Mistakes[words], words);

    [Fact]
    public void AStartMustBeFiniteAndNotEmpty()
    {
        AssertRefused([], null, "at least one variable");
        AssertRefused([1, double.NaN], null, "start[1] is NaN");
    }

    [Fact]
    public void TheCallersArraysAreNeitherWrittenNorReadAgain()
    {
        double[] start = [3, 3], lower = [2, 0];
        var options = new MinimizeOptions { Lower = lower };
        lower[0] = 100;
        Near.All([2, 4], Minimizer.Minimize(Calls.Rosenbrock, start, options).Point, 1e-5);
        Assert.Equal([3, 3], start);
    }

    [Fact]
    public void ALooserToleranceEndsSoonerAndIsMet()
    {
        // Near its minimum a quartic yields its digits one by one, so every tolerance shows.
        static MinimizeResult Run(MinimizeOptions options) =>
            Minimizer.Minimize(x => Math.Pow(x[0] - 1, 4) + Math.Pow(x[0] - x[1], 2), [4.0, -3.0], options);
        MinimizeResult usual = Run(null), byValue = Run(new() { ValueTolerance = 1e-3 }), byPoint = Run(new() { PointTolerance = 1e-2 });
        Assert.All([byValue, byPoint], loose => Assert.True(loose.Converged && loose.Evaluations < usual.Evaluations));
        Assert.InRange(byValue.Value, 0, 1e-3);
        Near.All([1, 1], byPoint.Point, 5e-2);
    }

    [Fact]
    public void TypicalSizesSetTheFirstSteps()
    {
        var calls = new Calls(x => Math.Pow((x[0] / 1e-9) - 3, 2) + Math.Pow((x[1] / 1e6) + 2, 2));
        MinimizeResult result = calls.Minimize([0, 0], new() { TypicalSizes = [1e-9, 1e6] });
        Near.All([3, -2], [result.Point[0] / 1e-9, result.Point[1] / 1e6], 1e-6);
        Assert.DoesNotContain(calls.Points, point => Math.Abs(point[0]) > 1e-7);
    }

    [Fact]
    public void AMaximumAndItsDerivativesKeepTheFunctionsSign()
    {
        MinimizeResult result = new Calls(x => 5 - Math.Pow(x[0] - 1, 2) - (4 * Math.Pow(x[1] - 3, 2))).Minimize(
            [-2, 0], new() { Maximize = true, Upper = [9, 2] });
        Assert.True(result.Converged);
        Near.All([1, 2, 1], [.. result.Point, result.Value], 1e-6);
        Near.All([0, 8], result.Gradient, 1e-3);
        Near.All([-2, -8], result.HessianDiagonal, 0.1);
    }

    private static void AssertRefused(double[] start, MinimizeOptions options, string words)
    {
        var calls = new Calls(Calls.Rosenbrock);
        Action[] ways =
        [
            () => Minimizer.Minimize(calls.Evaluate, start, options),
            () => Minimizer.MinimizeAsync((x, _) => Task.FromResult(calls.Evaluate(x)), start, options),
            () => Minimizer.Start(start, options),
        ];
        Assert.All(ways, way => Assert.Contains(words, Assert.Throws<ArgumentException>(way).Message));
        Assert.Equal(0, calls.Count);
    }
}
