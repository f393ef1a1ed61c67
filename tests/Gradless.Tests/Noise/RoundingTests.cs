using System.Globalization;

namespace Gradless.Tests.Noise;

public class RoundingTests
{
    private static readonly double[] Exact =
        [Math.PI, -Math.E, 100 * Math.Sqrt(2), Math.Sqrt(3) / 100, Math.Sqrt(5), Math.Sqrt(7), Math.Sqrt(11), 0, double.NaN];

    [Theory]
    [InlineData("E6", 3, 1e-6)]
    [InlineData("E6", 300, 1e-4)]
    [InlineData("F4", 300, 1e-4)]
    [InlineData("F4", 0, 1e-4)]
    public void SeesPrintedDigits(string format, double near, double quantum)
    {
        Rounding rounding = Of(value => double.Parse(value.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));
        Assert.True(rounding.IsRounded);
        Assert.Equal(quantum, rounding.QuantumAt(near));
    }

    [Fact]
    public void SeesDigitsRoundedByArithmetic() => Assert.Equal(1e-5, Of(value => Math.Round(value / 1e-5) * 1e-5).QuantumAt(3));

    [Fact]
    public void SeesSinglePrecision()
    {
        Rounding rounding = Of(value => (float)value);
        Assert.True(rounding.IsSingle);
        Assert.Equal(MathF.BitIncrement(3) - 3, rounding.QuantumAt(3));
    }

    [Fact]
    public void SeesWhatACancelledSumLeaves() => Assert.Equal(Math.BitIncrement(1e8) - 1e8, Of(value => value + 1e8 - 1e8).QuantumAt(3));

    [Fact]
    public void SmallMovesOfARoundValueAreNotRounding() => Assert.False(Of(value => 1e14 + (value / 100)).IsRounded);

    [Fact]
    public void FullValuesHaveTheSpacingOfDoubles()
    {
        Assert.False(Seen(Exact).IsRounded);
        Assert.Equal(Math.BitIncrement(3) - 3, Seen(Exact).QuantumAt(3));
    }

    private static Rounding Of(Func<double, double> round) => Seen([.. Exact.Select(round)]);

    private static Rounding Seen(double[] values) => values.Aggregate(default(Rounding), (rounding, value) => rounding.With(value));
}
