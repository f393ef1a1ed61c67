using CsCheck;
using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Text;

public sealed class NumbersTests
{
    [Fact]
    public void EveryFiniteNumberReadsBackExactly() => Gen.Long.Select(BitConverter.Int64BitsToDouble).Where(double.IsFinite).Sample(
        value => Numbers.TryRead(Numbers.Exact(value), out double back) && back == value, seed: "0000000000aa", iter: 5000, threads: 1);

    [Theory]
    [InlineData("30", 30)]
    [InlineData("1.5s", 1.5)]
    [InlineData("250ms", 0.25)]
    [InlineData("5m", 300)]
    [InlineData("5min", 300)]
    [InlineData("2h", 7200)]
    [InlineData("1d", 86400)]
    public void DurationsHaveUnits(string text, double seconds)
    {
        Assert.True(Durations.TryReadSeconds(text, out double read));
        Assert.Equal(seconds, read);
    }

    [Theory]
    [InlineData("1:30")]
    [InlineData("1h30m")]
    [InlineData("1,5s")]
    [InlineData("s")]
    public void OtherDurationsAreRefused(string text) => Assert.False(Durations.TryReadSeconds(text, out _));
}
