using System.Globalization;

namespace Gradless.Tests.Evaluation;

public class AllowedValuesTests
{
    [Fact]
    public void StepsAreTheDecimalsThatAUserWouldType()
    {
        ValueRange range = AllowedValues.Steps(0.01, 0.005).Within(-3, 3)!;

        Assert.Equal(600, range.Count);
        for (int k = 0; k < range.Count; k++)
        {
            Assert.Equal(double.Parse(FormattableString.Invariant($"{-2.995m + (k * 0.01m)}"), CultureInfo.InvariantCulture), range[k]);
        }
    }

    [Theory]
    [InlineData(6, 1e3, 1e4, new[] { 1000.0, 1500, 2200, 3300, 4700, 6800, 10000 })]
    [InlineData(12, 3e-9, 9e-9, new[] { 3.3e-9, 3.9e-9, 4.7e-9, 5.6e-9, 6.8e-9, 8.2e-9 })]
    [InlineData(24, 0.27, 0.4, new[] { 0.27, 0.3, 0.33, 0.36, 0.39 })]
    [InlineData(48, 9, 10.5, new[] { 9.09, 9.53, 10, 10.5 })]
    [InlineData(96, 4600, 5000, new[] { 4640.0, 4750, 4870, 4990 })]
    [InlineData(192, 900, 935, new[] { 909.0, 920, 931 })]
    public void ASeriesHasTheStandardsValues(int perDecade, double lower, double upper, double[] expected) =>
        Assert.Equal(expected, All(AllowedValues.Series(perDecade).Within(lower, upper)!));

    [Fact]
    public void AListIsSortedAndRoundsToItsNearestValueWithinTheBounds()
    {
        ValueRange range = AllowedValues.Of(4, 2, 2.5, 3, 2, 10).Within(2.1, 9)!;

        Assert.Equal([2.5, 3, 4], All(range));
        Assert.Equal([2.5, 2.5, 3, 4, 4], new[] { -1, 2.75, 2.76, 3.6, 100 }.Select(range.Round));
        Assert.Equal(0.5, range.Spacing(3));
    }

    [Fact]
    public void IntegersNeedNoBoundsAndMayHaveNoneWithinThem()
    {
        Assert.Equal(
            -123456789012, AllowedValues.Integers.Within(double.NegativeInfinity, double.PositiveInfinity)!.Round(-123456789012.3));
        Assert.Null(AllowedValues.Integers.Within(2.1, 2.9));
        Assert.Null(AllowedValues.Series(12).Within(-5, 0));
    }

    [Fact]
    public void BadValuesAreRefusedByName()
    {
        Assert.Throws<ArgumentException>("step", () => AllowedValues.Steps(0));
        Assert.Throws<ArgumentException>("values", () => AllowedValues.Of(1, double.NaN));
        Assert.Throws<ArgumentException>("values", () => AllowedValues.Of());
        Assert.Throws<ArgumentException>("perDecade", () => AllowedValues.Series(10));
        Assert.Throws<ArgumentException>("count", () => AllowedValues.Choices(0));
        Assert.Throws<ArgumentException>("rows", () => AllowedValues.Catalogue([[1, 2], [1]]));
    }

    private static IEnumerable<double> All(ValueRange range) => Enumerable.Range(0, (int)range.Count).Select(k => range[k]);
}
