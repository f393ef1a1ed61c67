using Gradless.Cli.Outputs;

namespace Gradless.Cli.Tests.Outputs;

public sealed class UnnamedValueTests
{
    [Theory]
    [InlineData("  -1.5  ", -1.5)]
    [InlineData("cost = 3.499314e+05", 349931.4)]
    [InlineData("chi2 of fit 3: +.5", 0.5)]
    [InlineData("0.6250D+01", 6.25)]
    [InlineData("-1.5d-3", -0.0015)]
    [InlineData("0.4200-117", 4.2e-118)]
    [InlineData("0.4200+117", 4.2e116)]
    [InlineData("1.0Q+2", 100)]
    [InlineData("{\"cost\": 2.0}", 2)]
    [InlineData("[1] 2.0", 2)]
    [InlineData("mass = 2.0 kg", 2)]
    [InlineData("\e[1;32m2.0\e[0m", 2)]
    public void OneNumberIsRead(string line, double value) => Assert.Equal([value], Read(line).Raw);

    [Theory]
    [InlineData(null, "is empty")]
    [InlineData("1,75", "--decimal-comma")]
    [InlineData("1,234.5", "comma")]
    [InlineData("******", "asterisks")]
    [InlineData("nan", "NaN")]
    [InlineData("-nan", "NaN")]
    [InlineData("cost = -inf", "infinite")]
    [InlineData("1e999", "infinite")]
    [InlineData("1 2", "not one number")]
    [InlineData("x = 1, f = 2", "not one number")]
    [InlineData("finished at 12:30", "not one number")]
    [InlineData("{\"a\": 1, \"b\": 2}", "not one number")]
    [InlineData("3.5 ms", "not one number")]
    [InlineData("10-100", "not one number")]
    [InlineData("0x10", "not one number")]
    [InlineData("1.5e", "not one number")]
    public void AnythingElseFailsWithItsCause(string? line, string cause) => Assert.Contains(cause, Read(line).Failure.Cause);

    [Fact]
    public void ADecimalCommaIsReadOnlyWhenDeclared()
    {
        Assert.Equal(1.75, Read("Kosten = 1,75", decimalComma: true).Raw[0]);
        Assert.Contains("has a point", Read("1.234,5", decimalComma: true).Failure.Cause);
    }

    [Theory]
    [InlineData(@"f=(\S+)", "f=1 g=2 f=3 h=4", 3)]
    [InlineData(@"f = ([-.\d]+)", "f = -2.5, g = 1", -2.5)]
    [InlineData(@"^\d+,(\d+),", "7,12,5", 12)]
    [InlineData(@"([\d.]+) ms", "took 3.5 ms", 3.5)]
    public void APatternPicksItsLastMatch(string pattern, string line, double value) => Assert.Equal([value], Read(line, pattern).Raw);

    [Theory]
    [InlineData(@"f = ([\d.]+)", "f = 1.5e-09")]
    [InlineData(@"f = ([\d.]+)", "f = 1,75")]
    [InlineData(@"f = (\d+)", "f = 1.75")]
    [InlineData(@"f = ([-+.\de]+)", "f = 0.625D+01")]
    [InlineData(@"([\d.]+)", "f = -1.5")]
    [InlineData(@"f.*([\d.]+)", "f = 125")]
    [InlineData(@"(-?[\d.]+)$", "f = 1.5e-09")]
    public void APatternThatCutsANumberIsRefused(string pattern, string line) =>
        Assert.Contains("part of a number", Read(line, pattern).Failure.Cause);

    private static Outcome Read(string? line, string? pattern = null, bool decimalComma = false) =>
        Printed.Read(line ?? "", [new(OutputRule.Unnamed) { Pattern = pattern is null ? null : new(pattern) }], decimalComma);
}
