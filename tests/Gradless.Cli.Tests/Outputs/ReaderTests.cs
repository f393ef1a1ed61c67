using System.Globalization;
using Gradless.Cli.Outputs;

namespace Gradless.Cli.Tests.Outputs;

public sealed class ReaderTests
{
    private const string Listing = """
         --- INPUT PARAMETERS ---
          TAG  SEG   VOLTS   OHMS

            1    6   1.0E+00-7.5E+01
         stresses for step 1

            1  10.5  3
            2  11.5  4

         total mass
           2.5D+00
         --- INPUT PARAMETERS ---
          TAG  SEG   VOLTS   OHMS

            1    6   1.0E+00-7.8E+01
         stresses for step 2

            1  20.5  5
            2  21.5  6

         done in 3 s
        """;

    [Theory]
    [InlineData("m = 2", 2)]
    [InlineData("m: 2 kg", 2)]
    [InlineData("m=2kg", 2)]
    [InlineData("The m = 2.", 2)]
    [InlineData("m (kg) ....... : 0.2D+01", 2)]
    [InlineData("m = 1\nm = 2\nElapsed time: 3", 2)]
    [InlineData("a=1,m=2,b=3", 2)]
    [InlineData("a = 1 m/s, m = 2; b = 3", 2)]
    [InlineData("m = 2\nbeam = 3\nm2 = 4\nmax-m = 5\nl/m = 6\nM = 7\nm <= 8\nm: working", 2)]
    [InlineData("[info] m = \e[32m2\e[0m", 2)]
    [InlineData("{\"m\": 2, \"inner\": {\"m\": 3}, \"note\": \"m = 4\"}", 2)]
    [InlineData("log\n{\n  \"a\": [1,\n 2],\n  \"m\":\n 2,\n \"b\": NaN\n}\nmore", 2)]
    [InlineData("{\nnot json\n{\"m\": 2}", 2)]
    [InlineData("{\"m\": \"2.0\"}", 2)]
    [InlineData("result: {'m': 2.0, 'n': 3}", 2)]
    [InlineData("m = [1, 2, 3] mm", 1, 2, 3)]
    [InlineData("m = [1. 2.\n 3.]", 1, 2, 3)]
    [InlineData("m = 1 2 3", 1, 2, 3)]
    [InlineData("m: 1.5,2.5, 3", 1.5, 2.5, 3)]
    [InlineData("{\"m\": [[1, 2], [3]]}", 1, 2, 3)]
    public void AnOutputIsFoundByItsName(string text, params object[] values) =>
        Assert.Equal(values.Select(Convert.ToDouble), Read(text, new("m")).Raw);

    [Theory]
    [InlineData("mass = 1\nn = 2", "gives no m\nIt gives: mass, n.")]
    [InlineData("m = 1\nm = nan", "m is NaN")]
    [InlineData("m = 1\nm = -inf", "m is infinite")]
    [InlineData("m = 1\nm = ******", "asterisks")]
    [InlineData("m = 1\nm = None", "m is NaN")]
    [InlineData("m = 1,5", "--decimal-comma")]
    [InlineData("m = 12:30", "not a plain number")]
    [InlineData("m = 2024-01-02", "not a plain number")]
    [InlineData("m = 1.2.3", "not a plain number")]
    [InlineData("m = 3/4", "not a plain number")]
    [InlineData("m = 1.5e", "not a plain number")]
    [InlineData("m = 0x10", "not a plain number")]
    [InlineData("m = [1 2 ... 9]", "not a number")]
    [InlineData("m = 10 50 30 MPa", "in brackets")]
    [InlineData("m = 10, 50, 30 # MPa", "in brackets")]
    [InlineData("m = 10 MPa, 50 MPa", "in brackets")]
    [InlineData("m = 10 50 ***** 30", "in brackets")]
    [InlineData("m = 1 234.5 kg", "in brackets")]
    [InlineData("m = [1, 2", "no closing bracket")]
    [InlineData("{\"m\": [1, NaN]}", "m is NaN")]
    [InlineData("{\"m\": null}", "m is NaN")]
    [InlineData("{\"m\": [1, 2", "gives no m")]
    public void WhatIsNoNumberFailsWithItsCause(string text, string words) => Assert.Contains(words, $"{Read(text, new("m")).Failure}");

    [Theory]
    [InlineData("far.gain", 3)]
    [InlineData("runs.t", 4, 5)]
    [InlineData("runs.1.t", 5)]
    [InlineData("runs[0].t", 4)]
    public void AKeyIsAPath(string key, params object[] values) =>
        Assert.Equal(
            values.Select(Convert.ToDouble),
            Read("""{"far": {"gain": 3}, "runs": [{"t": 4}, {"t": 5}], "gain": 6}""", new("m") { Key = key }).Raw);

    [Fact]
    public void APlaceCountsFromTheLastMarkerOrFromEach()
    {
        var ohms = new OutputRule("ohms") { After = "INPUT PARAMETERS", Line = 3, Field = 4 };
        Assert.Equal([-78], Read(Listing, ohms).Raw);
        Assert.Equal([-75, -78], Read(Listing, ohms with { All = true }).Raw);
        Assert.Equal([2.5], Read(Listing, new("mass") { After = "total mass" }).Raw);
        Assert.Equal([3], Read(Listing, new("time") { After = "done in" }).Raw);
        Assert.Contains("field 4 at the place of ohms is not a number", Read(Listing, ohms with { Line = 1 }).Failure.Cause);
        Assert.Contains("ends before", Read(Listing, ohms with { Line = 99 }).Failure.Cause);
        Assert.Contains("no line of its output has 'OUTPUT'", Read(Listing, ohms with { After = "OUTPUT" }).Failure.Cause);
    }

    [Fact]
    public void APatternGivesItsLastMatchOrAll()
    {
        var stress = new OutputRule("stress") { Pattern = new(@"^\s+\d\s+(\d+\.5)") };
        Assert.Equal([21.5], Read(Listing, stress).Raw);
        Assert.Equal([10.5, 11.5, 20.5, 21.5], Read(Listing, stress with { All = true }).Raw);
        Assert.Equal([20.5], Read(Listing, stress with { After = "stresses" }).Raw);
        Assert.Equal([20.5, 21.5], Read(Listing, stress with { After = "stresses", All = true }).Raw);
    }

    [Theory]
    [InlineData("c = np.float64(1.5)", 1)]
    [InlineData("{'c': np.float64(1.5), 'n': np.int64(3)}", 1)]
    [InlineData("c: 1.5 - 2s/epoch\nWrote c: done", 1)]
    [InlineData("c = [np.float64(1.5), np.float32(2.5)]", 2)]
    [InlineData("c = array([1.5,\n       2.5])", 2)]
    public void WhatPythonPrintsIsRead(string text, int count) =>
        Assert.Equal(Enumerable.Range(0, count).Select(i => 1.5 + i), Read($"c = 7\n{text}", new("c")).Raw);

    [Theory]
    [InlineData("1.#INF")]
    [InlineData("-nan(ind)")]
    [InlineData("1'000.5")]
    [InlineData("1/2")]
    [InlineData("5 x 10^3")]
    [InlineData("3 + 4i")]
    public void AValueThatCannotBeReadIsNotReplacedByItsStartOrAnEarlierOne(string text) =>
        Assert.Equal("c is not a plain number", Read($"c = 7\nc = {text}", new("c")).Failure.Cause);

    [Theory]
    [InlineData("\n\nIndex  v\n--------\n", 3)]
    [InlineData("\nIndex  v\n", 3)]
    [InlineData("\n\n", 2)]
    [InlineData("\n--------\n", 2)]
    [InlineData("\n\nAnother analysis\nIndex  v\n", 2)]
    public void ATableGoesOnOnlyBelowItsRepeatedHeader(string between, int rows) => Assert.Equal(
        Enumerable.Range(0, rows).Select(i => 1.5 + i),
        Read($"AC\n--------\nIndex  v\n--------\n0\t1.5\t\n1\t2.5\t{between}2\t3.5\t\n", new("v") { After = "AC", Column = "v" }).Raw);

    [Fact]
    public void AColumnIsFoundByHeaderOrNumber()
    {
        Assert.Equal([20.5, 21.5], Read(Listing, new("s") { After = "stresses", Column = "2" }).Raw);
        Assert.Equal([3, 4], Read("v,I [A]\n1,3\n2,4", new("s") { Column = "i" }).Raw);
        Assert.Contains("no column w", Read("v,i\n1,3\n2,4", new("s") { Column = "w" }).Failure.Cause);
        Assert.Contains("s is NaN", Read("v,i\n1,\n2,4", new("s") { Column = "i" }).Failure.Cause);
    }

    [Theory]
    [InlineData("k,i", "{0},{1}.5", "")]
    [InlineData("# k  i", "  {0}  {1}.5E+00", "# 7 8")]
    [InlineData("k;i", "{0};{1},5", "")]
    [InlineData("k\ti", "{0}\t{1},5", "")]
    [InlineData("k,i", "\"{0}\",\"{1}.5\"", "Total,1")]
    public void ALongTableIsReadLikeAShortOne(string header, string row, string footer)
    {
        var rows = Enumerable.Range(0, 100).Select(k => string.Format(CultureInfo.InvariantCulture, row, k, 2 * k));
        var read = Read(string.Join('\n', rows.Prepend(header).Append(footer)), new("s") { Column = "i" });
        Assert.Equal(Enumerable.Range(0, 100).Select(k => (2 * k) + 0.5), read.Raw);
    }

    [Fact]
    public void DecimalCommasAreReadWhenDeclared()
    {
        OutputRule[] rules = [new("a"), new("b"), new("c") { After = "c is" }];
        Assert.Equal([1.5, 2.5, 3.5, 4.5], Printed.Read("a = 1,5 kg, b = [2,5; 3,5]\nc is 4,5", rules, decimalComma: true).Raw);
    }

    [Fact]
    public void APatternThatBacktracksWithoutEndStillReadsTheLastValue()
    {
        string text = $"cost = 1000\n{string.Concat(Enumerable.Repeat("several words ", 6))}end.\ncost = 1";
        Assert.Equal([1], Read(text, new("cost") { Pattern = new(@"^(?:\w+\s?)+= (\S+)$") }).Raw);
    }

    [Theory]
    [InlineData("beam;12,5;1234,5", ",([^,]+)$", "decimal comma")]
    [InlineData("cost = 2.0\nElapsed time: 1.7e-05", null, "last line, 'Elapsed time: 1.7e-05'. The program also gives cost.")]
    [InlineData("beam,12,5", ",([^,]+)$", null)]
    [InlineData("cost = 3\ncost = 2", null, null)]
    public void ADoubtfulValueGetsAWarning(string text, string? pattern, string? words)
    {
        List<string> warnings = [];
        Assert.Null(
            Printed.Read(text, [new(OutputRule.Unnamed) { Pattern = pattern is null ? null : new(pattern) }], warn: warnings.Add).Failure);
        Assert.Equal(words is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, warning => Assert.Contains(words, warning));
    }

    [Fact]
    public void TheLongestListIsExact()
    {
        static string List(int length) => $"{{\"r\":[{string.Join(',', Enumerable.Repeat('1', length))}]}}";

        Assert.Equal(Reading.LongestList, Read(List(Reading.LongestList), new("r")).Raw.Length);
        Assert.Contains("the limit", Read(List(Reading.LongestList + 1), new("r")).Failure.Cause);
    }

    [Fact]
    public void RandomNumbersReadBackExactlyInEveryStyle()
    {
        var random = new Random(11);
        for (int trial = 0; trial < 200; trial++)
        {
            double[] values =
                [.. Enumerable.Range(0, random.Next(2, 6)).Select(_ => Math.ScaleB(random.NextDouble() - 0.5, random.Next(-900, 900)))];
            string[] texts = [.. values.Select(value => value.ToString(trial % 2 == 0 ? "R" : "E16", CultureInfo.InvariantCulture))];
            Assert.Equal(values, Read($"r = {string.Join(' ', texts)}", new("r")).Raw);
            Assert.Equal(values, Read($"{{\"r\": [\n{string.Join(",\n", texts)}\n]}}", new("r")).Raw);
            Assert.Equal(values, Read(string.Join('\n', texts.Select(text => $"at {text}")), new("r") { After = "at", All = true }).Raw);
            Assert.Equal(values, Read(string.Join(" ", texts), new("r") { Pattern = new(@"(\S+)"), All = true }).Raw);
        }
    }

    private static Outcome Read(string text, OutputRule rule) => Printed.Read(text.ReplaceLineEndings("\n"), [rule]);
}
