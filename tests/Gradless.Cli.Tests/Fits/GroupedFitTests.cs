using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Gradless.Cli.Tests.Fits;

public sealed class GroupedFitTests : FitSandbox
{
    private const string Enzyme = "'rate = vm*conc/(k + conc)' --data puromycin.csv --start vm=200 k=0.1";

    private static readonly double[] Times = [0, 1, 2, 3, 4];
    private static readonly double[][] Readings = [[1.1, 2.9, 5.2, 6.8, 9.1], [4.0, 6.2, 7.9, 10.1, 11.8], [-2.1, 0.2, 1.9, 4.2, 6.0]];

    /// <summary>The figures are those of R's nls, as in example(Puromycin).</summary>
    [Fact]
    public async Task TheTreatedRowsGiveRsFit()
    {
        CopyIn("samples/puromycin");
        var run = await Fit($"{Enzyme} --where state=\"treated\"");
        Assert.Equal(212.68, run["point.vm"], 0.01);
        Assert.Equal(6.947, run["standardError.vm"], 0.001);
        Assert.Equal(0.06412, run["point.k"], 1e-5);
        Assert.Equal(0.008281, run["standardError.k"], 1e-6);
        Assert.Equal(10, run["degreesOfFreedom"]);
        Assert.Equal(95.271, run["aic"], 0.001);
    }

    /// <summary>The figures are those of Bates and Watts's model with a shared K, as R gives them.</summary>
    [Fact]
    public async Task BothStatesGiveRsFitWithASharedConstant()
    {
        CopyIn("samples/puromycin");
        var run = await Fit($"{Enzyme} --group state --each vm --derived gain=vm[treated]-vm[untreated]");
        Assert.Equal(166.604, run["point.vm[untreated]"], 0.001);
        Assert.Equal(5.807, run["standardError.vm[untreated]"], 0.001);
        Assert.Equal(42.026, run["derived.gain.value"], 0.001);
        Assert.Equal(6.272, run["derived.gain.standardError"], 0.001);
        Assert.Equal(0.05797, run["point.k"], 1e-5);
        Assert.Equal(0.00591, run["standardError.k"], 1e-5);
        Assert.Equal(20, run["degreesOfFreedom"]);
    }

    [Theory]
    [InlineData("--data data.csv --group subject")]
    [InlineData("--data s0.csv --data s1.csv --data s2.csv")]
    [InlineData("study.toml")]
    public async Task ParallelLinesGetTheClosedForm(string source)
    {
        WriteLines();
        Write("study.toml", "data = ['s0.csv', 's1.csv', 's2.csv']\neach = ['b']\n[variables]\na = 1\nb = 0\n");
        var run = await Fit($"'y = a*t + b' {source} {(source.StartsWith('-') ? "--each b --start a=1 b=0" : "")} --derived twice=2*b");

        double slope = Readings.Average(y => Regression(Times, y).Slope);
        double[] intercepts = [.. Readings.Select(y => y.Average() - (2 * slope))];
        double variance =
            Readings.Select((y, g) => y.Select((value, t) => Math.Pow(value - intercepts[g] - (slope * t), 2)).Sum()).Sum() / 11;
        Assert.Equal(slope, run["point.a"], 1e-7);
        Assert.Equal(Math.Sqrt(variance / 30), run["standardError.a"], 1e-7);
        Assert.All(Enumerable.Range(0, 3), g => Assert.Equal(2 * intercepts[g], run[$"derived.twice[s{g}].value"], 1e-6));
        Assert.Equal(Math.Sqrt(variance * ((1.0 / 5) + (4.0 / 30))), run["standardError.b[s1]"], 1e-7);
        Assert.Equal(variance * 4 / 30, run["covariance.b[s0].b[s2]"], 1e-8);
    }

    [Fact]
    public async Task ACopyMayHaveItsOwnBoundsAndAConstraintHoldsForEveryCopy()
    {
        WriteLines();
        var run =
            await Fit("'y = a*t + b' --data data.csv --group subject --each a b --start a=1 b=0 --bounds a[s2]=3:3 --subject-to b<=2");
        Assert.Equal(3, run["point.a[s2]"]);
        Assert.Equal(2, run["point.b[s1]"], 1e-7);
        Assert.Equal(Regression(Times, Readings[0]).Intercept, run["point.b[s0]"], 1e-6);
    }

    [Fact]
    public async Task ManyGroupsTakeFewEvaluationsAndListOnlyTheirOwnPairs()
    {
        var random = new Random(1);
        double[][] readings = [.. Enumerable.Range(0, 150).Select(g => Array.ConvertAll(Times, t => (g * t) + 1 + random.NextDouble()))];
        WriteData("g,t,y", readings.SelectMany((y, g) => Times.Select((t, i) => Invariant($"{g},{t},{y[i]}"))));

        var run = await Fit("'y = a*t + b' --data data.csv --group g --each a b --start a=1 b=1 --predict t=2 --report fit.html");

        double variance = readings.Sum(y => Regression(Times, y).Squares) / (150 * 3);
        Assert.InRange(run["evaluations"], 1, 40);
        Assert.Equal(Regression(Times, readings[77]).Slope, run["point.a[77]"], 1e-6);
        Assert.Equal(-2 * variance / 10, run["covariance.a[77].b[77]"], 1e-7);
        Assert.Equal(Math.Sqrt(variance / 5), run["predictions.77.standardError"], 1e-6);
        Assert.Equal(2, run.At("covariance.a[77]").GetPropertyCount());
    }

    [Fact]
    public async Task AGroupMayUseAnothersCopy()
    {
        WriteData("g,y", Enumerable.Range(0, 20).SelectMany(g => new[] { $"{g},{g}", $"{g},{g + 2}" }));
        var run = await Fit("'y = a + a[0]' --data data.csv --group g --each a --start a=1");
        Assert.Equal(7.5, run["point.a[7]"], 1e-6);
        Assert.Equal(Math.Sqrt(1.25), run["standardError.a[7]"], 1e-6);
    }

    [Theory]
    [InlineData("", 4)]
    [InlineData("--where day<2024-02-02", 2)]
    [InlineData("--where day>=\"2024-01-02\"", 3)]
    [InlineData("--where day>born", 4)]
    public async Task DatesCountFromOneDayInEveryFileAndCondition(string where, int degrees)
    {
        WriteData("day,y,born", ["2024-01-01,1,2023-12-01", "2024-01-02,2,2023-12-01", "2024-01-03,3,2023-12-01"], "jan.csv");
        WriteData("day,y,born", ["2024-02-01,32,2023-12-01", "2024-02-02,33,2023-12-01", "2024-02-03,34,2023-12-01"], "feb.csv");
        var run = await Fit($"y=a+b*day --data feb.csv --data jan.csv --start a=0 b=2 --predict day=2024-01-20 {where}");
        Assert.Equal(1, run["point.a"], 1e-6);
        Assert.Equal(20, run["predictions.0.value"], 1e-6);
        Assert.Equal(degrees, run["degreesOfFreedom"]);
    }

    [Fact]
    public async Task PercentagesAreNotMixedWithPlainNumbersInSilence()
    {
        WriteData("t,y", ["1,10%", "2,21%"], "one.csv");
        WriteData("t,y", ["3,30", "4,40"], "two.csv");
        WriteData("t,y", ["1,10%", "2,21", "3,30"]);
        Assert.Contains("in one way", Assert.Single(Warnings(await Fit("y=a*t --data one.csv --data two.csv --start a=1"))));
        (await Run("fit y=a*t --data data.csv --start a=1")).ExpectRefusal("has no % sign");
    }

    [Fact]
    public async Task AColumnInADerivedQuantityIsTheGroupsOwn()
    {
        WriteData("t,y,ion", ["1,2.1,Na", "2,3.9,Na", "3,6,Na", "5,1,None", "6,2.2,None", "7,2.8,None", "9,,None"]);
        var run = await Fit("y=a+b*t --data data.csv --group ion --each a b --start a=0 b=1 --derived m=a+b*mean(t) --derived all=mean(b)");
        Assert.Equal(4, run["derived.m[Na].value"], 1e-6);
        Assert.Equal(2, run["derived.m[None].value"], 1e-6);
        Assert.Equal((1.95 + 0.9) / 2, run["derived.all.value"], 1e-6);
    }

    [Fact]
    public async Task EachEquationKeepsItsOwnRowsAndScatter()
    {
        double[] u = Readings[0], v = [400, 650, double.NaN, 980, 1230];
        WriteData("t,u,v", Times.Select((t, i) => Invariant($"{t},{u[i]},{v[i]}")));

        var run = await Fit("'u = a*t + b; v = c*t + d' --data data.csv --start a=1 b=0 c=100 d=100");

        var (first, second) = (Regression(Times, u), Regression([0, 1, 3, 4], [400, 650, 980, 1230]));
        Assert.Equal(first.Slope, run["point.a"], 1e-6);
        Assert.Equal(second.Slope, run["point.c"], 1e-4);
        Assert.Equal(1, run["standardError.a"] / Math.Sqrt(first.Squares / 3 / first.Spread), 1e-3);
        Assert.Equal(1, run["standardError.c"] / Math.Sqrt(second.Squares / 2 / second.Spread), 1e-3);
        Assert.Contains("left out of equation 2: row 4", Assert.Single(Warnings(run)));
    }

    [Fact]
    public async Task TwoEquationsWithSigmasGiveTheWeightedMean()
    {
        WriteData("u,v", ["1,4", "3,8"]);
        var run = await Fit("'u = a; v = a' --sigma '1; 2' --data data.csv --start a=1");
        Assert.Equal((4 + (12 / 4.0)) / 2.5, run["point.a"], 1e-7);
        Assert.Equal(1 / Math.Sqrt(2.5), run["standardError.a"], 1e-7);
    }

    [Fact]
    public async Task RowsThatAreNotSelectedMayHoldAnything()
    {
        WriteData("t,y,note", [.. Times.Select((t, i) => Invariant($"{t},{Readings[0][i]},")), "5,overload,bad", "9,100,"]);
        var run = await Fit("'y = a*t + b' --data data.csv --start a=1 b=0 --where 'note != \"bad\" and not 6 < t < 10'");
        Assert.Equal(Regression(Times, Readings[0]).Slope, run["point.a"], 1e-7);
        Assert.Equal(3, run["degreesOfFreedom"]);
        Assert.Empty(Warnings(run));
    }

    [Fact]
    public async Task EachGroupAndEquationIsItsOwnCurve()
    {
        WriteLines();
        await Fit("'y = a*t + b; 2*y = c*t + d' --data data.csv --group subject --each b d --start a=1 b=0 c=1 d=0 --journal run.jsonl");
        (await Run("report run.jsonl")).Expect(0);

        string[] curves = [.. Regex.Matches(File.ReadAllText(PathOf("run.html")), "d=\"([^\"]*)\"[^>]*width=\"1.8\"")
            .Select(path => path.Groups[1].Value)];
        Assert.Equal(6, curves.Length);
        Assert.All(curves, curve =>
        {
            double[] x = [.. Regex.Matches(curve, @"[ML](\d+)").Select(step => (double)int.Parse(step.Groups[1].Value, provider: null))];
            Assert.True(x.Length > 100 && x.SequenceEqual(x.Order()));
        });
    }

    [Theory]
    [InlineData("y=m -- sh model.sh {a} {b} {subject}")]
    [InlineData("'y = interp(t, time, m)' --plot fit.svg -- sh model.sh {a} {b} {subject}")]
    [InlineData("y=m --stream -- sh stream.sh")]
    public async Task AProgramRunsForEachGroupWithItsOwnCopies(string model)
    {
        WriteLines();
        const string line = "$b, ($a) + ($b), 2*($a) + ($b), 3*($a) + ($b), 4*($a) + ($b)";
        string print = $$"""LC_ALL=C awk "BEGIN { printf \"m = %.17g %.17g %.17g %.17g %.17g\n\", {{line}} }" """;
        WriteModel($"echo $@ >> $here/calls; a=$1; b=$2; echo time = 0 1 2 3 4; {print}");
        Write("stream.sh", $"while read a b; do echo $a $b >> calls; {print}; done");
        const string fit = "--data data.csv --group subject --each b --where t!=1 --start a=1 b=0 --derived top=a+b --journal";

        var (formula, program) = (await Fit($"{fit} formula.jsonl 'y = a*t + b'"), await Fit($"{fit} run.jsonl {model}"));
        int calls = LinesOf("calls").Length;
        await Fit($"{fit} run.jsonl {model}");

        Assert.All(["point.a", "point.b[s2]", "standardError.b[s1]", "derived.top[s0].standardError"], path =>
            Assert.Equal(formula[path], program[path], 1e-6));
        Assert.Equal(calls, program["runs"]);
        Assert.Equal(calls, LinesOf("calls").Length);
    }

    [Fact]
    public async Task ADefinitionAndAConstraintMayMixCopiesWithColumns()
    {
        WriteLines();
        Write("study.toml", "formula = 'y = line'\nsubject-to = ['line <= 11']\n[variables]\na = 1\nb = 0\n[outputs]\nline = 'a*t + b'\n");
        var run = await Fit("study.toml --data data.csv --group subject --each b");
        Assert.Equal(11, (4 * run["point.a"]) + run["point.b[s1]"], 1e-6);
        Assert.Equal(run["point.b[s2]"], run["outputs.line.10"]);
    }

    [Fact]
    public async Task TheTransistorsTrueParametersLieWithinTheirErrors()
    {
        Needs.Program("ngspice");
        CopyIn("samples/transistor");
        var run = await Fit("study.toml --workers 2");

        (string, double)[] truths = [("is", 6e-15), ("ikf", 0.04), ("ise", 3e-14), ("bf[0]", 120), ("bf[27]", 180), ("bf[85]", 260)];
        foreach (var (name, truth) in truths)
        {
            Assert.InRange(run[$"standardError.{name}"] / truth, 1e-4, 0.1);
            Assert.Equal(truth, run[$"point.{name}"], 3 * run[$"standardError.{name}"]);
        }

        Assert.Equal(0.01, run["scatter.0"], 0.003);
        Assert.Equal(0.03, run["scatter.1"], 0.009);
    }

    [Theory]
    [InlineData("--each b", "--each needs groups")]
    [InlineData("--group subjects", "Did you mean 'subject'?")]
    [InlineData("--group subject --each c", "not one of the variables")]
    [InlineData("--group subject --each b --start b[s7]=1", "b[s7] is of no group")]
    [InlineData("--where t>9", "selects no row")]
    [InlineData("--where t", "must be a condition")]
    [InlineData("--where a>1", "not one of the columns")]
    [InlineData("--where subject=s1", "Text goes in quotes")]
    [InlineData("--where subject=\"S1\"", "No cell under 'subject' is 'S1'")]
    [InlineData("--sigma 1;2", "2 formulas for 1 equation")]
    [InlineData("--data data.csv", "twice")]
    public async Task BadInputIsRefused(string options, string message)
    {
        WriteLines();
        (await Run($"fit 'y = a*t + b' --data data.csv --start a=1 b=0 {options}")).ExpectRefusal(message);
    }

    /// <summary>Writes each subject's file, and one in which their rows take turns.</summary>
    private void WriteLines()
    {
        WriteData("subject,t,y", Times.SelectMany((t, i) => Readings.Select((y, g) => Invariant($"s{g},{t},{y[i]}"))));
        foreach (var (g, y) in Readings.Index())
        {
            WriteData(
                g == 1 ? "y,t" : "t,y", Times.Select((t, i) => g == 1 ? Invariant($"{y[i]},{t}") : Invariant($"{t},{y[i]}")), $"s{g}.csv");
        }
    }
}
