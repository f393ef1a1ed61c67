namespace Gradless.Tests.Evaluation;

public class GatewayTests
{
    private const double NaN = double.NaN;

    [Fact]
    public void MaximisingNegatesOnlyTheObjective()
    {
        var run = new Scripted(Plan(new() { Maximize = true, WorstOf = 2 }, Limit.AtMost(9)), [[1], [2]]).Run(x => [x[0], 5, 3 * x[0]]);
        Assert.Equal([-1, -5, 3, -2, -5, 6], run.Answers[0]);
        Assert.Equal([2], run.Gateway.Best.ToSample().Point);
    }

    [Fact]
    public void AFeasiblePointComesBeforeALowerOne()
    {
        var run = new Scripted(Plan(new(), Limit.AtLeast(3)), [[0], [2]], [[5], [4], [1]]).Run(x => [x[0], x[0]]);
        Assert.Equal([4, 4], run.Gateway.Best.ToSample().Values);
    }

    [Fact]
    public void TheBestPointIsRankedAgainWhenTheRolesChange()
    {
        var best = new Incumbent(Plan(new(), Limit.EqualTo(0)));
        best.Offer([1], [5, 1e-9]);
        best.Offer([2], [3, 1e-7]);
        Assert.Equal([1], best.ToSample().Point);
        best.Roles.Tolerances[0] = 1e-6;
        best.Offer([2], [3, 1e-7]);
        Assert.Equal([2], best.ToSample().Point);
        best.Roles.Tolerances[0] = 1e-8;
        best.Offer([1], [5, 1e-9]);
        Assert.Equal([1], best.ToSample().Point);
    }

    [Fact]
    public void NoPointIsPaidForTwice()
    {
        var run = new Scripted(Plan(new(), Limit.AtMost(9)), [[1], [2], [1]], [[3], [2], [double.PositiveInfinity]], [[3], [1]]);
        run.Run(x => [x[0], 10 * x[0]]);
        Assert.Equal([[1], [2], [3]], run.Evaluated);
        Assert.Equal([[1, 10, 2, 20, 1, 10], [3, 30, 2, 20, NaN, NaN], [3, 30, 1, 10]], run.Answers);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void TheCacheNeverAnswersWithAnotherPointsValues(int outputs)
    {
        var random = new Random(outputs);
        double[][][] rounds = [.. Enumerable.Range(0, 500).Select(_ => RandomRound())];
        var run = new Scripted(Plan(new() { WorstOf = outputs, MaxEvaluations = int.MaxValue }), rounds).Run(Function);
        Assert.Equal(rounds.Select(round => round.SelectMany(Function).ToArray()), run.Answers);
        Assert.InRange(run.Evaluated.Count, 3000, rounds.Sum(round => round.Length) * 2 / 3);

        double[][] RandomRound() => [.. Enumerable.Range(0, random.Next(60)).Select(_ => new double[] { random.Next(4000) })];
        double[] Function(double[] x) => [.. Enumerable.Range(1, outputs).Select(k => k * x[0])];
    }

    [Fact]
    public void AMillionOutputsTakeBoundedMemory()
    {
        const int Outputs = 1_000_000;
        var table = new PointTable(Outputs);
        double[] values = new double[Outputs];
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int point = 1; point <= 30; point++)
        {
            values[^1] = point;
            table.Store(PointTable.KeyOf([point]), values);
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 40_000_000);
        Assert.Equal(30, table.Find(PointTable.KeyOf([30]))[^1]);
        Assert.True(table.Find(PointTable.KeyOf([1])).IsEmpty);
    }

    [Fact]
    public void PointsAreRoundedBeforeTheCacheAndTheFunction()
    {
        var run = new Scripted(Plan(new() { Grid = new WholeNumbers() }), [[0.9], [1.2], [2.4]], [[1.6]]).Run(x => x);
        Assert.Equal([[1], [2]], run.Evaluated);
        Assert.Equal([[1, 1, 2], [2]], run.Answers);
        Assert.Equal([1], run.Gateway.Best.ToSample().Point);
    }

    [Theory]
    [InlineData(-1, 2)]
    [InlineData(1, 3)]
    public void AConstraintOnTheVariablesIsKeptIfTheStartMeetsItAndRankedIfNot(double least, int evaluations)
    {
        var options = new MinimizeOptions { VariableConstraints = [new(x => x[0], Limit.AtLeast(least))] };
        var run = new Scripted(Plan(options), [[3], [-2], [2]]).Run(x => x);
        Assert.Equal((evaluations, 0), (run.Gateway.Evaluations, run.Gateway.FailedEvaluations));
        Assert.Equal([2], run.Gateway.Best.ToSample().Point);
    }

    [Fact]
    public void AMissingRawOutputFailsOnlyTheValuesThatNeedIt()
    {
        var raw = new RawOutputs(2, (x, outputs, values) => values[0] = x[0] + Math.Sqrt(outputs[0]));
        var run = new Scripted(Plan(new() { Raw = raw }), [[1], [2], [3]]).Run(x => [x[0] < 3 ? 4 : -1, x[0] == 1 ? NaN : 7]);
        Assert.Equal([3, 4, NaN], run.Answers[0]);
        Assert.Equal(1, run.Gateway.FailedEvaluations);
        Assert.Equal([4, NaN], run.Gateway.RawOutputsAt([1]));
    }

    [Fact]
    public void TheBestPointsRawOutputsOutlastAnyNumberOfOthers()
    {
        var raw = new RawOutputs(2, (_, outputs, values) => values[0] = outputs[0]);
        double[][] later = [.. Enumerable.Range(10, 5000).Select(i => new double[] { i })];
        var run = new Scripted(
            Plan(new() { Raw = raw, MaxParallelism = 3, MaxEvaluations = 9999 }), [[5], [2], [-2], .. later], later[..9]);
        run.Run(x => [Math.Abs(x[0]), 10 * x[0]]);
        Assert.Equal([2, 20], run.Gateway.RawOutputsAt(run.Gateway.Best.ToSample().Point));
    }

    [Fact]
    public void AMapThatThrowsEndsTheRunWithItsCause()
    {
        var raw = new RawOutputs(1, (x, outputs, values) => values[0] = x[0] < 2 ? outputs[0] : throw new ArithmeticException());
        var run = new Scripted(Plan(new() { Raw = raw }), [[1], [2], [3]]).Run(x => x);
        Assert.IsType<ArithmeticException>(run.Gateway.Fault);
        Assert.Equal([1], run.Gateway.Best.ToSample().Values);
    }

    private static RunPlan Plan(MinimizeOptions options, params Limit[] limits) => options.Check([0], options.RolesWith(limits));

    private sealed class WholeNumbers : Grid
    {
        public override double Round(int i, double value) => Math.Round(value);

        public override double Spacing(int i, double value) => 1;
    }
}
