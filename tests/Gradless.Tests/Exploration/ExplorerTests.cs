using MathNet.Numerics.Distributions;

namespace Gradless.Tests.Exploration;

public class ExplorerTests
{
    private static readonly ExploreOptions Square = new() { Lower = [-1, -1, 5], Upper = [1, 1, 5] };

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void ASweepTakesEveryCombinationInOrder()
    {
        ExploreResult result = Explorer.Sweep(
            x => [x[0] + x[1], x[1] == 2 ? double.NaN : 0],
            2,
            new() { Lower = [0, 0], Upper = [0.3, 9], Values = [AllowedValues.Steps(0.1), AllowedValues.Of(5, 2)], MaxParallelism = 3 },
            Token);
        Assert.Equal([2, 5, 2.1, 5.1, 2.2, 5.2, 2.3, 5.3], result.Rows.Select(row => row.Value));
        Assert.Equal((ExploreStatus.Complete, 8, 4), (result.Status, result.Evaluations, result.FailedEvaluations));
    }

    [Fact]
    public void NoWorkerWaitsForASlowEvaluation()
    {
        using var others = new CountdownEvent(19);
        int calls = 0;
        ExploreResult result = Explorer.Sweep(
            _ => [Interlocked.Increment(ref calls) == 1 ? (others.Wait(30_000, Token) ? 1 : -1) : others.Signal() ? 1 : 0],
            1,
            Square with { Samples = 20, MaxParallelism = 2 },
            Token);
        Assert.Equal(2, result.Rows.Sum(row => row.Value));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(-1e-200, 0)]
    [InlineData(1e200, 0)]
    [InlineData(1, 1e9)]
    public void IndicesAreRightInAnyUnits(double factor, double offset)
    {
        // The variances are 1/3, 4/3 and, of the product, 9/9.
        SensitivityResult result =
            Explorer.Sensitivity(x => [offset + (factor * (x[0] + (2 * x[1]) + (3 * x[0] * x[1]))), x[1]], 2, Square, Token);
        Near.All([1 / 8.0, 4 / 8.0, 0], [.. result.Outputs[0].First], 1e-4);
        Near.All([4 / 8.0, 7 / 8.0, 0], [.. result.Outputs[0].Total], 1e-4);
        Near.All([0, 1, 0], [.. result.Outputs[1].Total], 1e-4);
        Assert.Equal((ExploreStatus.Complete, 30), (result.Status, result.Evaluations));
    }

    [Fact]
    public void FailedRunsDoNoHarm()
    {
        int calls = 0;
        SensitivityResult result = Explorer.Sensitivity(x => [calls++ % 3 == 0 ? double.NaN : x[0] + (2 * x[1])], 1, Square, Token);
        Near.All([0.2, 0.8, 0], [.. result.Outputs[0].Total], 1e-4);
    }

    [Fact]
    public void APartOfTheBoxThatFailsIsFilledInTamely()
    {
        Sensitivity found = Explorer.Sensitivity(x => [Math.Sqrt(x[0] + 0.5) + x[1]], 1, Square with { Samples = 200 }, Token).Outputs[0];
        Assert.InRange(found.StandardDeviation, 0.6, 1.3);
        Assert.InRange(found.Total[1], 0.2, 0.85);
    }

    [Fact]
    public void NoiseAndConstantsClaimLittle()
    {
        var random = new Random(3);
        SensitivityResult result =
            Explorer.Sensitivity(_ => [random.NextDouble(), 7, double.NaN], 3, Square with { MaxEvaluations = 60 }, Token);
        Assert.Equal(ExploreStatus.OutOfBudget, result.Status);
        Assert.InRange(result.Outputs[0].Explained, 0, 0.2);
        Assert.All(result.Outputs, output => Assert.InRange(output.TotalError[0], 0.45, 1));
    }

    [Fact]
    public void KnownResultsAreUsedButChecked()
    {
        // On the corners, this function looks like x[0] alone.
        static double[] Function(double[] x) => [x[0] + (3 * x[1] * x[1])];
        var corners = Square with { Values = [AllowedValues.Steps(0.05), AllowedValues.Of(-1, 1), null] };
        SensitivityResult result =
            Explorer.Sensitivity(Function, 1, Square with { Known = Explorer.Sweep(Function, 1, corners, Token).Rows }, Token);
        Assert.Equal(0.8 / (0.8 + (1 / 3.0)), result.Outputs[0].Total[1], 0.02);
        Assert.InRange(result.Evaluations, 10, 29);

        var sampled = Square with { Known = Explorer.Sweep(Function, 1, Square with { Samples = 40 }, Token).Rows };
        Assert.Equal(1, Explorer.Sensitivity(Function, 1, sampled, Token).Evaluations);
        Assert.Contains("disagree", Explorer.Sensitivity(x => [1.1 * Function(x)[0]], 1, sampled, Token).Exception!.Message);
    }

    [Fact]
    public void NamesHaveNoOrder()
    {
        double[] effects = [3, -1, 4, -1, 0];
        var options = new ExploreOptions { Lower = [0, -3], Upper = [4, 3], Values = [AllowedValues.Choices(5), null] };
        Assert.Equal(4.4 / 7.4, Explorer.Sensitivity(x => [effects[(int)x[0]] + x[1]], 1, options, Token).Outputs[0].Total[0], 0.01);
    }

    [Fact]
    public void AJournalResumesASample()
    {
        string path = Path.Combine(Directory.CreateTempSubdirectory().FullName, "run.jsonl");
        int calls = 0;
        Assert.Equal(
            [ExploreStatus.OutOfBudget, ExploreStatus.Complete, ExploreStatus.Complete], new int?[] { 12, null, null }.Select(Run));
        Assert.Equal(30, calls);
        Directory.Delete(Path.GetDirectoryName(path)!, recursive: true);

        ExploreStatus Run(int? budget)
        {
            using var journal = Journal.Open(path, "plane");
            return Explorer.Sensitivity(x => [x[0] + (0 * calls++)], 1, Square with { Journal = journal, MaxEvaluations = budget }, Token)
                .Status;
        }
    }

    [Theory]
    [InlineData(null)]
    [InlineData(20_000)]
    public void AYieldAgreesWithTheExactOne(int? samples)
    {
        ToleranceResult result = Explorer.Tolerance(
            x => [Math.Exp((x[0] - x[1]) / 10), x[2]],
            [Limit.AtMost(Math.Exp(0.75)), Limit.Between(9.1, 20)],
            [Variation.Normal(2, 3), Variation.Normal(2, 4), Variation.Within(10, 1)],
            new() { Samples = samples },
            Token);
        double exact = 0.95 * Normal.CDF(0, 1, 1.5);
        Assert.Equal(exact, result.Yield, 0.003);
        Assert.InRange(exact, result.YieldInterval.Lower, result.YieldInterval.Upper);
        Near.All([Normal.CDF(0, 1, -1.5), 0.05], [.. result.Failing], 0.003);
        Near.All([0, 0, 1], [.. result.Causes[1].Total], 0.01);
        Assert.InRange(result.Evaluations, samples ?? 30, samples ?? 80);
    }

    [Theory]
    [InlineData(0.995, 1.0)]
    [InlineData(0.8, 1.0)]
    [InlineData(0.8, double.NaN)]
    public void AYesOrNoOutputGetsAnIntervalThatCovers(double edge, double beyond)
    {
        ToleranceResult result = Explorer.Tolerance(
            x => [x[0] < edge ? 0 : beyond],
            [Limit.AtMost(0.5)],
            [Variation.Within(0.5, 0.5), Variation.Within(0, 1)],
            new() { Samples = 40 },
            Token);
        Assert.InRange(edge, result.YieldInterval.Lower, result.YieldInterval.Upper);
    }

    [Theory]
    [InlineData(0, 1, 9.0)]
    [InlineData(1, 1, 9.0)]
    [InlineData(0, -1, 9.0)]
    [InlineData(1, -1, double.NaN)]
    public void AJumpInATailIsFound(int variable, int side, double beyond)
    {
        Variation[] parts = [Variation.Normal(0, 1), Variation.Normal(0, 1), Variation.Within(0, 1)];
        ToleranceResult result = Explorer.Tolerance(x => [side * x[variable] > 2 ? beyond : x[2]], [Limit.AtMost(2)], parts, null, Token);
        Assert.InRange(Normal.CDF(0, 1, 2), result.YieldInterval.Lower, result.YieldInterval.Upper);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1.5)]
    [InlineData(2)]
    public void AnOutputThatIsCutOffGetsAnIntervalThatCovers(double edge)
    {
        Variation[] parts = [Variation.Normal(0, 0.6), Variation.Normal(0, 0.8)];
        ToleranceResult result = Explorer.Tolerance(x => [Math.Max(0, x[0] + x[1] - edge)], [Limit.AtMost(0.1)], parts, null, Token);
        Assert.InRange(Normal.CDF(0, 1, edge + 0.1), result.YieldInterval.Lower, result.YieldInterval.Upper);
    }

    [Fact]
    public void AThrowKeepsWhatWasFound()
    {
        int calls = 0;
        SensitivityResult result = Explorer.Sensitivity(x => ++calls == 20 ? throw new IOException() : [x[0]], 1, Square, Token);
        Assert.Equal((ExploreStatus.Faulted, 19), (result.Status, result.Rows.Length));
        Assert.Equal(1, result.Outputs[0].Total[0], 1e-3);
    }

    [Fact]
    public void BadOptionsNameTheirCause()
    {
        Assert.Contains("Upper[0] is missing", Refusal(new() { Lower = [0] }));
        Assert.Contains("Values[0] is missing", Refusal(Square));
        Assert.Contains("Samples is 0", Refusal(Square with { Samples = 0 }));
        Assert.Contains("Known[0].Point.Length is 1", Refusal(Square with { Samples = 2, Known = [new([1], [1])] }));

        static string Refusal(ExploreOptions options) =>
            Assert.ThrowsAny<ArgumentException>(() => Explorer.Sweep(x => x, 1, options, Token)).Message;
    }
}
