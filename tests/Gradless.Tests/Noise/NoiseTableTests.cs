namespace Gradless.Tests.Noise;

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
        double Noisy(double x) => unit * (Math.Exp(x) + (deviation * Math.Sqrt(12) * (random.NextDouble() - 0.5)));
        IEnumerable<NoiseReading> readings = Enumerable.Range(0, 200).Select(_ => Read(Noisy, 1e-3));
        double[] levels =
            [.. readings.Where(read => read.Verdict == NoiseVerdict.Found).Select(read => read.Level / unit / deviation).Order()];
        Assert.InRange(levels.Length, 180, 200);
        Assert.InRange(levels[levels.Length / 2], 0.8, 1.2);
    }

    [Fact]
    public void AFunctionThatDoesNotMoveNeedsAWiderSpacing() =>
        Assert.Equal(NoiseVerdict.SpacingTooSmall, Read(x => Math.Round(Math.Exp(x), 3), 1e-5).Verdict);

    [Fact]
    public void ASmoothShapeIsNotTakenForNoise() => Assert.Equal(NoiseVerdict.SpacingTooLarge, Read(Math.Exp, 0.3).Verdict);

    [Fact]
    public void TooManyFailedValuesNeedANarrowerSpacing() =>
        Assert.Equal(new(double.NaN, NoiseVerdict.SpacingTooLarge), Read(x => Math.Sqrt(2 - x), 0.4));

    [Fact]
    public void AFailedValueIsLeftOut() => Assert.Equal(new(0, NoiseVerdict.Found), Read(x => x == 2 ? double.NaN : x * x, 0.5));

    [Fact]
    public void AStaircaseShowsItsRounding() => Assert.Equal(0.25 / Math.Sqrt(12), NoiseTable.StairDeviation([1, 1, double.NaN, 1.25, 2]));

    [Fact]
    public void AnExactPolynomialHasNoNoise() => Assert.Equal(new(0, NoiseVerdict.Found), Read(x => x * x, 0.5));

    private static NoiseReading Read(Func<double, double> f, double spacing) =>
        NoiseTable.Read([0, 1, 2, 3, 4, 5, 6, 7], [.. Enumerable.Range(0, 8).Select(i => f(1 + (i * spacing)))]);
}
