namespace Gradless.Tests.Differentiation;

public class NoiseTableTests
{
    [Theory]
    [InlineData(1, 1e-3)]
    [InlineData(1, 1e-10)]
    [InlineData(1e-200, 1e-6)]
    [InlineData(1e200, 1e-6)]
    public void FindsTheDeviationOfNoiseInAnyUnits(double unit, double deviation)
    {
        var random = new Random(1);
        NoiseReading[] readings = [.. Enumerable.Range(0, 200).Select(_ => Read(x => unit * (Math.Exp(x) + (deviation * Math.Sqrt(12) * (random.NextDouble() - 0.5))), 1e-3))];
        double[] levels = [.. readings.Where(reading => reading.Verdict == NoiseVerdict.Found).Select(reading => reading.Level / unit / deviation).Order()];
        Assert.InRange(levels.Length, 180, 200);
        Assert.InRange(levels[levels.Length / 2], 0.8, 1.2);
    }

    [Fact]
    public void AFunctionThatDoesNotMoveNeedsAWiderSpacing() =>
        Assert.Equal(NoiseVerdict.SpacingTooSmall, Read(x => Math.Round(Math.Exp(x), 3), 1e-5).Verdict);

    [Fact]
    public void ASmoothShapeIsNotTakenForNoise() => Assert.Equal(NoiseVerdict.SpacingTooLarge, Read(Math.Exp, 0.3).Verdict);

    [Fact]
    public void AFailedValueNeedsANarrowerSpacing() => Assert.Equal(new(double.NaN, NoiseVerdict.SpacingTooLarge), Read(x => Math.Sqrt(2 - x), 0.3));

    [Fact]
    public void AnExactPolynomialHasNoNoise() => Assert.Equal(new(0, NoiseVerdict.Found), Read(x => x * x, 0.5));

    private static NoiseReading Read(Func<double, double> f, double spacing) =>
        NoiseTable.Read([0, 1, 2, 3, 4, 5, 6, 7], [.. Enumerable.Range(0, 8).Select(i => f(1 + (i * spacing)))]);
}
