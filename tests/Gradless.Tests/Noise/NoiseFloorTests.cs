using Gradless.Problems;

namespace Gradless.Tests.Noise;

public class NoiseFloorTests
{
    [Fact]
    public void PrintedDigitsGiveTheDeviationOfTheirRounding()
    {
        double[] exact = [.. Enumerable.Range(0, 2000).Select(i => 2 + Math.Sin(i))];
        NoiseFloor floor = Seen(null, [.. exact.Select(value => Spoil.Digits(value, 5))]);
        double deviation = Math.Sqrt(exact.Average(value => Math.Pow(Spoil.Digits(value, 5) - value, 2)));
        Assert.True(floor.IsRounded);
        Assert.InRange(floor.At(2) / deviation, 0.95, 1.05);
    }

    [Fact]
    public void AFewShortValuesAreNotRounded() => Assert.InRange(Seen(null, [1, -1, 0, 1, -1]).At(1), 0, 1e-16);

    [Fact]
    public void StatedNoiseIsAFloorAndNoCeiling()
    {
        Assert.Equal(1e-3, Seen(1e-3, [Math.PI, Math.E]).At(3));
        Assert.InRange(Seen(1e-30, [Math.PI, Math.E]).At(3), 1e-16, 1e-15);
    }

    [Fact]
    public void NoiseAloneIsSeldomAboveNoiseAndNeverSignificant()
    {
        double[] draws = [.. Enumerable.Range(0, 50_000).Select(i => 7 * Spoil.Normal([i], 1))];
        Assert.InRange(draws.Count(draw => Significance.IsAboveNoise(draw, 7)), 100, 170);
        Assert.DoesNotContain(draws, draw => Significance.IsSignificant(draw, 7) || Significance.IsClear(draw, 7));
        Assert.True(Significance.IsSignificant(-6, 1) && Significance.IsClear(-13, 1));
        Assert.False(Significance.IsAboveNoise(double.NaN, 1));
    }

    private static NoiseFloor Seen(double? stated, double[] values)
    {
        var floor = new NoiseFloor(values[0], stated);
        Array.ForEach(values, floor.See);
        return floor;
    }
}
