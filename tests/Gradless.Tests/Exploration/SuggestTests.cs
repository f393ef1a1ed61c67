using Gradless.Problems;

namespace Gradless.Tests.Exploration;

public class SuggestTests
{
    private static readonly SuggestOptions Oven = new() { Lower = [150, 0], Upper = [250, 1] };

    [Theory]
    [InlineData(1)]
    [InlineData(-1e6)]
    public void RoundsOfNoisyTrialsFindAConstrainedOptimum(double factor)
    {
        var random = new Random(1);
        var options = Oven with { Maximize = factor < 0, Limits = [Limit.AtLeast(0.5)] };
        List<RecordedEvaluation> known = [];
        for (int round = 0; round < 7; round++)
        {
            known.AddRange(Explorer.Suggest(known, 4, options).Points.Select(x => new RecordedEvaluation(
                x,
                [x[0] > 235 ? double.NaN
                    : factor * (Math.Pow((x[0] - 190) / 50, 2) + Math.Pow(x[1] - 0.2, 2) + (0.003 * random.NextNormal())), x[1]])));
        }

        SuggestResult result = Explorer.Suggest(known, 1, options);
        Assert.Equal(190, result.Best[0], 4.0);
        Assert.Equal(0.5, result.Best[1], 0.02);
        Assert.Equal(0.09, result.BestValue / factor, 0.015);
        Assert.InRange(known.Count(each => each.Failure is not null), 0, 5);
    }

    [Fact]
    public void SuggestionsAreNewAllowedAndShortWhateverTheTableHolds()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            Random random = Draws.For(seed);
            RecordedEvaluation[] known = [.. Enumerable.Range(0, random.Next(14)).Select(_ => new RecordedEvaluation(
                [150 + (25 * random.Next(6)), random.Next(3), 1e-3],
                [random.Next(5) switch { 0 => double.NaN, 1 => 1, _ => seed % 3 * random.NextDecades(-9, 9) }]))];
            var options = new SuggestOptions
            {
                Lower = [150, 0, 1e-6],
                Upper = [250, 2, 1],
                Values = [null, AllowedValues.Integers, null],
                VariableConstraints = [new(x => x[0] + (30 * x[1]), Limit.AtMost(240))],
                Pending = [[200, 1, 1e-3]],
            };
            int count = random.Next(1, 6);
            double[][] points = [.. Explorer.Suggest(known, count, options).Points.Select(point => point.ToArray())];
            Assert.Equal(count, points.Except([.. known.Select(each => each.Point.ToArray()), [200, 1, 1e-3]], SamePoint.Comparer).Count());
            Assert.All(points, x => Assert.True(
                x is [>= 150 and <= 250, 0 or 1 or 2, >= 1e-6 and <= 1] && x[0] % 1 == 0 && x[0] + (30 * x[1]) <= 240
                    && Spoil.Digits(x[2], 3) == x[2]));
        }
    }

    [Fact]
    public void PendingPointsAreTreatedAsEarlierSuggestions()
    {
        RecordedEvaluation[] known =
            [.. Explorer.Suggest([], 8, Oven).Points.Select(x => new RecordedEvaluation(x, [Math.Sin(x[0] / 20) + x[1]]))];
        var both = Explorer.Suggest(known, 2, Oven).Points;
        Assert.Equal<double>(both[1], Explorer.Suggest(known, 1, Oven with { Pending = [both[0]] }).Points[0].ToArray());
    }

    [Fact]
    public void ANoisyBatchIsSpreadOut()
    {
        RecordedEvaluation[] known =
            [.. Enumerable.Range(0, 10).Select(k => new RecordedEvaluation([k / 2], [Math.Pow((k / 2) - 2, 2) + (k % 2 * 0.4)]))];
        double[] points = [.. Explorer.Suggest(known, 4, new() { Lower = [0], Upper = [4] }).Points.Select(point => point[0]).Order()];
        Assert.All(points.Zip(points.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, 0.119, 4));
    }

    [Fact]
    public void FewAllowedPointsAreRepeatedEvenly()
    {
        var points = Explorer.Suggest([], 6, new() { Values = [AllowedValues.Of(1, 2, 5)] }).Points;
        Assert.Equal([1, 1, 2, 2, 5, 5], points.Select(point => point[0]).Order());
    }

    [Fact]
    public void ConstraintsThatLeaveNoRoomAreRefused() => Assert.Throws<ArgumentException>(
        () => Explorer.Suggest([], 1, Oven with { VariableConstraints = [new(x => x[1], Limit.AtLeast(2))] }));
}
