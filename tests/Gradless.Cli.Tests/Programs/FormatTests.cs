using System.Globalization;
using Gradless.Cli.Programs;

namespace Gradless.Cli.Tests.Programs;

public sealed class FormatTests : Sandbox
{
    [Theory]
    [InlineData(".12g", 5.018650969893582e-05, "5.01865096989e-05")]
    [InlineData(".3g", 1234.5, "1.23e+03")]
    [InlineData(".3g", 0.00099996, "0.001")]
    [InlineData("g", 100000, "100000")]
    [InlineData("#.3g", 100, "100.")]
    [InlineData("10.3e", -12.5, "-1.250e+01")]
    [InlineData("10.2E", 1e-300, " 1.00E-300")]
    [InlineData("<7.2f", 3.14159, "3.14   ")]
    [InlineData("+08.2f", 3.14159, "+0003.14")]
    [InlineData(".2f", -0.001, "0.00")]
    [InlineData("4d", 41.7, "  42")]
    [InlineData("10", 200, "     200.0")]
    [InlineData("4", 200, "200.")]
    [InlineData("8", 1e-20, " 1.0e-20")]
    [InlineData("8", 1234567.8, "1234568.")]
    [InlineData("8", 12345678, "1.23e+07")]
    [InlineData("8", 0.5, "     0.5")]
    [InlineData("8", -1.0 / 3, "-0.33333")]
    [InlineData("20", 5.018650969893582e-05, "5.01865096989358e-05")]
    public void FormatsAreThoseOfC(string format, double value, string text) => Assert.Equal(text, NumberFormat.Parse(format).Write(value));

    [Theory]
    [InlineData("{=x:.3g}")]
    [InlineData("{=x:9.2f}")]
    [InlineData("{=x:7} {=x:.1e}")]
    [InlineData("{=1000*x - 7:.1f}")]
    [InlineData("{=exp(x):.4g}")]
    public void TheGridHasOnePointForEachInputAndKeepsInsideTheBounds(string text)
    {
        var placeholders = new Placeholders(text, new(["x"]));
        var grid = Grid.Of(FormatGrid.Apply(placeholders.All, [new("x", 1) { Lower = 0.1234567, Upper = 9.9996 }]));
        var finest = placeholders.All.First();
        var random = new Random(6);
        foreach (double x in Enumerable.Range(0, 500).Select(_ => 0.2 + (9.7 * random.NextDouble())))
        {
            double rounded = grid.Round(0, x);
            Assert.Equal(rounded, grid.Round(0, rounded));
            Assert.Equal(finest.Fill([x]), finest.Fill([rounded]));
            Assert.Equal(1, double.Parse(finest.Fill([x]), CultureInfo.InvariantCulture) / finest.ValueAt([rounded]), 1e-10);
            Assert.InRange(Math.Abs(rounded - x), 0, 0.51 * grid.Spacing(0, x));
        }

        Assert.All([0.1234567, 9.9996], bound => Assert.InRange(grid.Round(0, bound), 0.1234567, 9.9996));
    }

    [Fact]
    public async Task WhatIsRecordedIsWhatTheProgramSawAndFewDigitsAreNoPlateau()
    {
        WriteModel($"echo $1 $2 >> seen; {Print("($1 - 3.21)^2 + ($2 - 1234)^2 / 1e4")}");
        var run = await Run("minimize --start a=1.23456 b=2 --journal run.jsonl --json -- sh model.sh {=a:.3g} {=1000*b:.0f}");
        Assert.Equal((3.21, 1.234), (run.Expect(0, 3)["point.a"], run["point.b"]));
        Assert.Equal(LinesOf("seen").Distinct(), LinesOf("seen"));
        Assert.Equal(
            LinesOf("seen"), Recorded().Select(each => FormattableString.Invariant($"{each.Point[0]} {1000 * each.Point[1]:G13}")));
    }

    [Fact]
    public async Task ANumberTooWideForItsFieldFailsWithoutARun()
    {
        WriteModel("touch ran; echo 1");
        Assert.Contains("{=x:5.2f} does not fit", (await Run("minimize --start x=123 -- sh model.sh {=x:5.2f}")).Expect(1).Errors);
        Assert.False(File.Exists(PathOf("ran")));
    }

    [Theory]
    [InlineData("{Y}", "write {y}")]
    [InlineData("{ y }", "write {y}")]
    [InlineData("{y*2}", "write {=y*2}")]
    [InlineData("{y:.6e}", "write {=y:.6e}")]
    [InlineData("{=SUM(A1:A3)}", "no formula of the variables")]
    [InlineData("{print y} {other} {\"y\": 1}", null)]
    public void ABraceThatLooksLikeAPlaceholderStaysWithAWarning(string brace, string? words)
    {
        var placeholders = new Placeholders(
            System.Text.Encoding.UTF8.GetBytes($"{{y}}\n{brace}"), System.Text.Encoding.UTF8, new(["y"]), line => $"line {line}");
        Assert.Equal($"2\n{brace}", placeholders.FillText([2]));
        Assert.Equal(words is null ? 0 : 1, placeholders.Warnings.Count);
        Assert.All(placeholders.Warnings, warning => Assert.All([$"line 2, {brace}", words], part => Assert.Contains(part, warning)));
    }

    [Theory]
    [InlineData("{=x+z}", "'z' is not one of the variables")]
    [InlineData("{=x:12q}", "not a format")]
    public async Task AMistakeInAPlaceholderIsRefused(string placeholder, string words)
    {
        Write("in.txt", $"first\n{placeholder}");
        (await Run("minimize --start x=1 --template in.txt -- sort in.txt")).ExpectRefusal("in.txt, line 2", words);
    }

    [Fact]
    public async Task AVariableWithNoEffectHintsAtLongNumbers()
    {
        Write("in.txt", "{x} {y}");
        WriteModel($"read x y < in.txt; {Print("1 + ($x - 2)^2")}");
        var run = await Run("minimize --start x=1 y=1 --template in.txt --json -- sh model.sh");
        Assert.Contains("{=x:.12g}", run.At("warnings.0").GetString());
    }
}
