using System.Text.Json;
using static System.FormattableString;

namespace Gradless.Cli.Tests.Fits;

public sealed class FitCommandTests : FitSandbox
{
    private const string Line = "fit 'y = a*t + b' --data data.csv --start a=1 b=0";

    /// <summary>The 97.5% point of Student's t for 8 degrees of freedom.</summary>
    private const double StudentFor8 = 2.306004135;

    private static readonly double[] Years = [.. Enumerable.Range(2015, 10).Select(year => (double)year)];
    private static readonly double[] Readings = [3.1, 3.4, 4.2, 4.4, 5.1, 5.3, 6.2, 6.3, 7.1, 7.4];

    [Theory]
    [InlineData(1, "", double.NaN)]
    [InlineData(1e-6, "", double.NaN)]
    [InlineData(1e-6, "--sigma 1e-7", 1e-7)]
    public async Task ALineGetsTheErrorsOfTheClosedForm(double unit, string option, double sigma)
    {
        double[] y = [.. Readings.Select(reading => unit * reading)];
        WriteData("t (year),Y [mV]", Years.Zip(y, (t, value) => Invariant($"{t},{value}")));

        var run = (await Run($"{Line} {option} --json")).Expect(0);

        var (slope, intercept, squares, spread) = Regression(Years, y);
        double deviation = double.IsNaN(sigma) ? Math.Sqrt(squares / 8) : sigma, error = deviation / Math.Sqrt(spread);
        Assert.Equal(1, run["point.a"] / slope, 1e-6);
        Assert.Equal(1, run["point.b"] / intercept, 1e-6);
        Assert.Equal(1, run["value"] / (double.IsNaN(sigma) ? squares : squares / (sigma * sigma)), 1e-6);
        Assert.Equal(1, run["standardError.a"] / error, 1e-6);
        Assert.Equal(1, run["standardError.b"] / (error * Math.Sqrt(Years.Average(t => t * t))), 1e-6);
        Assert.Equal(1, run["covariance.a.b"] / (-Years.Average() * error * error), 1e-6);
        Assert.Equal(-Years.Average() / Math.Sqrt(Years.Average(t => t * t)), run["correlation.b.a"], 1e-9);
        Assert.Equal(double.IsNaN(sigma) ? StudentFor8 : 1.959964, (run["intervals.a.1"] - slope) / error, 1e-4);
        Assert.Equal(8, run["degreesOfFreedom"]);
    }

    [Fact]
    public async Task PeopleReadAValueToTheDigitsOfItsError()
    {
        WriteReadings();
        string text = (await Run(Line)).Expect(0).Output;
        Assert.Matches(@"a = 0\.489 ± 0\.018 +95%: 0\.448 to 0\.530\n", text);
        Assert.Contains("Strongest correlation", text);
    }

    [Fact]
    public async Task ErrorsCanBeSkippedAndProfiled()
    {
        WriteReadings();
        var (plain, skipped, profiled) =
            (await Run($"{Line} --json"), await Run($"{Line} --no-errors --json"), await Run($"{Line} --profile --json"));

        Assert.Equal(JsonValueKind.Null, skipped.Expect(0).Json.GetProperty("standardError").GetProperty("a").ValueKind);
        Assert.True(skipped["evaluations"] <= plain["evaluations"] && plain["evaluations"] < profiled["evaluations"]);

        // A line's profile is a parabola.
        Assert.Equal(plain["intervals.a.0"], profiled["intervals.a.0"], 0.01 * plain["standardError.a"]);
    }

    [Fact]
    public async Task RedundantVariablesAreNamedAndGetNoError()
    {
        WriteData("t,y", Readings.Select((y, t) => Invariant($"{t},{y}")));
        var line = await Run($"{Line} --json");

        var run = (await Run("fit 'y = gain*area*t + b' --data data.csv --start gain=1 area=2 b=0 --json")).Expect(0);

        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("standardError").GetProperty("gain").ValueKind);
        Assert.Contains(Warnings(run), warning => warning.Contains("gain") && warning.Contains("area"));
        Assert.Equal(1, run["standardError.b"] / line["standardError.b"], 1e-4);
    }

    [Fact]
    public async Task AVariableOnItsBoundIsMarked()
    {
        WriteReadings();
        Assert.Matches(@"b = 0 +on its lower bound\n", (await Run($"{Line} --bounds b=0:")).Expect(0).Output);
    }

    [Fact]
    public async Task RowsWithMissingCellsAreLeftOutAndCounted()
    {
        WriteData("t,y,unused", ["0,1,", "1,,5", "2,5.1,x", "NA,7,", "4,NaN,", "5,#N/A,", "6,12.8,", "7,15.2,"]);

        var run = (await Run($"{Line} --json")).Expect(0);

        Assert.Equal(Regression([0, 2, 6, 7], [1, 5.1, 12.8, 15.2]).Slope, run["point.a"], 1e-7);
        Assert.Equal("4 rows of data.csv have missing cells, and are left out: rows 3, 5, 6, 7.", Assert.Single(Warnings(run)));
    }

    [Theory]
    [InlineData("'y = a*t' --sigma s", "data.csv, row 4, column 's': 's' is 0. A sigma must be a number above 0.")]
    [InlineData("'y = a*t' --sigma 0.02*y", "data.csv, row 5, column 'y': '0.02*y' is -0.08 for y = -4.")]
    [InlineData("'y = a*t' --sigma 0", "'0' is 0. A sigma must be")]
    [InlineData("'y = a*ln(t)'", "data.csv, row 2, column 't (s)': 'a*ln(t)' is infinite for t = 0.")]
    [InlineData("'ln(y) = a*t'", "data.csv, row 5, column 'y': 'ln(y)' is not defined for y = -4.")]
    [InlineData("'note = a*t'", "data.csv, row 3, column 'note': 'low' is not a number")]
    [InlineData("'y = a*t + s' --start s=1", "s is both a variable and column 3 of data.csv")]
    [InlineData("'y = a*time'", "time")]
    [InlineData("'y = a*e^t'", "e could be the constant, or the column 'E (V)'")]
    [InlineData("'y <= a*t'", "--subject-to")]
    [InlineData("'y = a*t' --loss cauchy", "squares, huber, absolute, largest")]
    [InlineData("'y = a*t' --profile --no-errors", "--profile needs the errors")]
    [InlineData("'y = a*t' --report data.csv", "would overwrite")]
    [InlineData("'y = a*t' --report nowhere/fit.html", "its folder does not exist")]
    public async Task BadInputIsRefusedWithItsPlace(string arguments, string message)
    {
        WriteData("t (s),y,s,note,E (V)", ["0,1,0.1,1,1", "1,2,0.1,low,1", "2,3,0,1,1", "3,-4,0.1,1,1"]);
        (await Run($"fit {arguments} --data data.csv --start a=1")).ExpectRefusal(message);
    }

    [Fact]
    public async Task AForgottenTableOrSideIsPointedOut()
    {
        WriteReadings();
        (await Run("fit y=a*t --start a=1")).ExpectRefusal("--data");
        Assert.Contains("has no =", (await Run("fit a*t --data data.csv --start a=1")).Errors);
        Assert.DoesNotContain("has no =", (await Run("fit y-a*t --data data.csv --start a=1")).Errors);
    }

    [Fact]
    public async Task ALogarithmOfZeroIsNoFaultWhereTheModelHasALimit()
    {
        WriteData("dose,y", new[] { 0, 1, 2, 4, 8.0 }.Select(dose => Invariant($"{dose},{dose / (dose + 3)}")));
        var run = (await Run("fit 'y = 1/(1 + exp(m - ln(dose)))' --data data.csv --start m=0 --json")).Expect(0);
        Assert.Equal(Math.Log(3), run["point.m"], 1e-6);
    }

    [Theory]
    [InlineData("huber")]
    [InlineData("absolute")]
    public async Task WildPointsAreResisted(string loss)
    {
        var random = new Random(1);
        double Reading(int t) => (((2 * t) + 1) * (t % 20 == 7 ? 50 : 1)) + (0.1 * (random.NextDouble() - 0.5));
        WriteData("t,y", Enumerable.Range(0, 60).Select(t => Invariant($"{t},{Reading(t)}")));

        var run = (await Run($"{Line} --loss {loss} --json")).Expect(0);

        Assert.Equal(2, run["point.a"], 0.002);
        Assert.Equal(1, run["point.b"], 0.05);
    }

    [Fact]
    public async Task TheLargestMissIsLeastMidwayBetweenTheExtremes()
    {
        WriteData("y", ["1", "2", "9"]);
        var run = (await Run("fit 'y = a' --data data.csv --start a=1 --loss largest --json")).Expect(0);
        Assert.Equal(5, run["point.a"], 1e-6);
        Assert.Equal(4, run["value"], 1e-6);
    }

    [Fact]
    public async Task ALimitHoldsInAFit()
    {
        WriteData("t,y", ["0,1", "1,3", "2,5"]);
        var run = (await Run($"{Line} --subject-to 'a + b = 2' --json")).Expect(0);
        Assert.Equal(2, run["point.a"], 1e-5);
        Assert.Equal(0, run["point.b"], 1e-5);
    }

    [Fact]
    public async Task AGlobalFitFindsTheFrequency()
    {
        WriteData("t,y", Enumerable.Range(0, 40).Select(i => Invariant($"{i / 10.0},{Math.Sin(7.3 * i / 10)}")));
        var run = (await Run("fit 'y = sin(w*t)' --data data.csv --start w=1 --bounds w=0:10 --global --json")).Expect(0);
        Assert.Equal(7.3, run["minima.0.point.w"], 1e-6);
    }

    [Fact]
    public async Task AProgramsRowsFollowTheDataAndItsJournalServesAnotherLoss()
    {
        WriteModel($"echo run >> $here/calls; echo m = $(for k in 1 2 3 4; do {Print("$k * $1")}; done)");
        WriteData("t,y", ["1,2.1", "2,", "3,5.8", "4,8.2"]);
        const string command = "fit 'y = m' --data data.csv --start a=1 --journal run.jsonl --json", program = "-- sh model.sh {a}";

        var run = (await Run($"{command} {program}")).Expect(0);
        var again = (await Run($"{command} {program}")).Expect(0);

        Assert.Equal((2.1 + (3 * 5.8) + (4 * 8.2)) / 26, run["point.a"], 1e-7);
        Assert.Equal(run["standardError.a"], again["standardError.a"]);
        Assert.Equal(run["evaluations"], LinesOf("calls").Length);
        Assert.Equal(2.05, (await Run($"{command} --loss absolute {program}")).Expect(0)["point.a"], 1e-6);
    }

    [Fact]
    public async Task AStreamGivesItsResiduals()
    {
        WriteModel("""while read a; do LC_ALL=C awk "BEGIN { printf \"{\\\"r\\\": [%.17g, %.17g]}\n\", $a - 1, $a - 3 }"; done""");
        var run = (await Run("fit r --start a=0 --stream --json -- sh model.sh")).Expect(0);
        Assert.Equal(2, run["point.a"], 1e-7);
        Assert.Equal(1, run["standardError.a"], 1e-6);
    }

    [Fact]
    public async Task AFormulasJournalIsNotTakenForOtherData()
    {
        WriteReadings();
        (await Run($"{Line} --journal run.jsonl")).Expect(0);
        WriteData("t,y", ["1,2", "2,3", "3,5"]);
        (await Run($"{Line} --journal run.jsonl")).ExpectRefusal("journal");
    }

    [Theory]
    [InlineData("minimize")]
    [InlineData("maximize")]
    public async Task ALikelihoodGetsItsErrorsFromTheHessian(string command)
    {
        // Of 40 Poisson counts that add up to 100, the rate is 2.5 with a variance of 2.5/40.
        string sign = command == "minimize" ? "1" : "(-1)";
        var run = (await Run($"{command} {sign}*(40*rate-100*ln(rate)) --start rate=1 --errors --json")).Expect(0);
        Assert.Equal(2.5, run["point.rate"], 1e-5);
        Assert.Equal(0.25, run["standardError.rate"], 1e-5);
    }

    [Fact]
    public async Task TheDecayAgreesWithSciPy()
    {
        CopyIn("samples/decay");
        var run = (await Run("fit 'y = a*exp(-t/tau) + c' --data decay.csv --start a=1 tau=1000 c=0 --json")).Expect(0);

        // From scipy.optimize.curve_fit, with its tolerances at 1e-14.
        Assert.Equal(791.2901, run["point.tau"], 1e-3);
        Assert.Equal(20.4864, run["standardError.tau"], 1e-3);
    }

    [Fact]
    public async Task TheDiodesTrueParametersLieWithinTheirErrors()
    {
        Needs.Program("ngspice");
        CopyIn("samples/diode");
        var run = (await Run("fit study.toml --json")).Expect(0);

        foreach (var (name, truth) in new[] { ("is", 2.5e-9), ("n", 1.75), ("rs", 0.6) })
        {
            Assert.InRange(run[$"standardError.{name}"] / truth, 1e-3, 0.1);
            Assert.Equal(truth, run[$"point.{name}"], 3 * run[$"standardError.{name}"]);
        }
    }

    private void WriteReadings() => WriteData("t,y", Years.Zip(Readings, (t, y) => Invariant($"{t},{y}")));
}
