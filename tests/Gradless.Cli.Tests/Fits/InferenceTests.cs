using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;
using static System.FormattableString;

namespace Gradless.Cli.Tests.Fits;

public sealed class InferenceTests : FitSandbox
{
    private const string Line = "'y = a*t + b' --data data.csv --start a=1 b=0";

    /// <summary>The 97.5% point of Student's t for 4 degrees of freedom.</summary>
    private const double StudentFor4 = 2.776445105;

    private static readonly double[] Times = [1, 2, 3, 4, 5, 6];
    private static readonly double[] Readings = [3.1, 4.9, 7.2, 8.8, 11.3, 12.8];

    public InferenceTests() => WriteData("t,y", Times.Zip(Readings, (t, y) => Invariant($"{t},{y}")));

    [Theory]
    [InlineData("'y = a*t + b'")]
    [InlineData("'a*(t - mean(t)) + b = y'")]
    [InlineData("'y = interp(t, time, level)' -- sh model.sh {a} {b}")]
    public async Task ALinesPredictionsAreThoseOfTheClosedForm(string model)
    {
        WriteModel($"echo time = 0 20; echo level = $2 $({Print("20 * $1 + $2")})");
        var run = await Fit($"--predict t=2:10:8 --data data.csv --start a=1 b=0 --workers 1 {model}");

        var (slope, intercept, squares, spread) = Regression(Times, Readings);
        double variance = squares / 4, error = Math.Sqrt(variance * ((1.0 / 6) + (6.5 * 6.5 / spread))), value = intercept + (10 * slope);
        Assert.Equal(10, run["predictions.1.at.t"]);
        Assert.Equal(value, run["predictions.1.value"], 1e-6);
        Assert.Equal(error, run["predictions.1.standardError"], 1e-6);
        Assert.Equal(value + (StudentFor4 * error), run["predictions.1.confidence.1"], 1e-5);
        Assert.Equal(value - (StudentFor4 * Math.Sqrt(variance + (error * error))), run["predictions.1.prediction.0"], 1e-5);
        Assert.Equal(1 - (squares / Readings.Sum(y => Math.Pow(y - Readings.Average(), 2))), run["rSquared"], 1e-9);
        Assert.Equal((6 * Math.Log(Math.Tau * Math.E * squares / 6)) + (3 * Math.Log(6)), run["bic"], 1e-6);
    }

    [Fact]
    public async Task AProgramsOutputGetsAnErrorWithNoFurtherRun()
    {
        WriteModel($"echo gain = $1; echo power = $({Print("$1 * $1")})");
        const string fit = "'y = gain*t + b' --data data.csv --start a=1 b=0", program = "-- sh model.sh {a}";

        var (plain, run) = (await Fit($"{fit} {program}"), await Fit($"{fit} --derived p=power --derived more=3*p {program}"));

        Assert.Equal(1, run["derived.more.standardError"] / (6 * run["point.a"] * run["standardError.a"]), 1e-5);
        Assert.Equal(plain["evaluations"], run["evaluations"]);
    }

    [Fact]
    public async Task ASimulatorsOwnPointsMakeTheCurveHoweverManyTheyAre()
    {
        // A spike between two rows, among points whose number changes from run to run.
        WriteModel($"echo >> $here/calls; m=$(($(wc -l < $here/calls) % 2)); echo time = 0 $(seq $m) 3.4 3.5 3.6 8; "
            + $"echo level = $(for t in 0 $(seq $m) 3.4 5 3.6 8; do {Print("$t * $1 + 1")}; done)");
        await Fit("'y = interp(t, time, level)' --data data.csv --start a=1 --plot fit.svg -- sh model.sh {a}");

        string curve = XDocument.Load(PathOf("fit.svg")).Descendants().Single(each => (string?)each.Attribute("stroke-width") == "1.8")
            .Attribute("d").Value;
        double[] heights = [.. curve.Split('L').Select(point => -double.Parse(point.Split(' ')[1], CultureInfo.InvariantCulture))];
        Assert.False(heights.SequenceEqual(heights.Order()));
    }

    [Fact]
    public async Task ADerivedQuantityIsProfiled()
    {
        var run = await Fit($"{Line} --derived inverse=1/b --profile");
        Assert.Equal(1, run["derived.inverse.interval.1"] * run["intervals.b.0"], 0.01);
    }

    [Theory]
    [InlineData("1/t^2")]
    [InlineData("1e6/t^2")]
    public async Task OnlyTheRatiosOfWeightsMatter(string weight)
    {
        // With these weights, y = a*t is the mean of y/t.
        var run = await Fit($"y=a*t --data data.csv --start a=1 --weight {weight} --predict t=10");
        double[] ratios = [.. Readings.Zip(Times, (y, t) => y / t)];
        double variance = ratios.Sum(ratio => Math.Pow(ratio - ratios.Average(), 2)) / 5;
        Assert.Equal(ratios.Average(), run["point.a"], 1e-7);
        Assert.Equal(Math.Sqrt(variance / 6), run["standardError.a"], 1e-7);
        Assert.Equal(2.570581836 * 10 * Math.Sqrt(variance * 7 / 6), run["predictions.0.prediction.1"] - run["predictions.0.value"], 1e-5);
    }

    [Theory]
    [InlineData("fit n=rate*t --loss poisson")]
    [InlineData("minimize sum(rate*t-n*ln(rate*t)+lgamma(n+1)) --errors")]
    public async Task CountsGiveTheirRate(string command)
    {
        WriteData("t,n", ["1,0", "2,3", "3,1", "4,5", "9,40"]);
        var run = (await Run($"{command} --data data.csv --where t<5 --start rate=2 --derived wait=1/rate --json")).Expect(0);

        double logLikelihood = -9 + (3 * Math.Log(1.8)) + Math.Log(2.7) + (5 * Math.Log(3.6)) - Math.Log(6 * 120);
        Assert.Equal(0.9, run["point.rate"], 1e-5);
        Assert.Equal(0.3, run["standardError.rate"], 1e-5);
        Assert.Equal(0.3 / 0.81, run["derived.wait.standardError"], 1e-5);
        Assert.Equal(Math.Log(4) - (2 * logLikelihood), run["bic"], 1e-6);
    }

    [Theory]
    [InlineData("a=4+-0.5")]
    [InlineData("'a = 4 ± 12.5%'")]
    public async Task APriorIsOneMoreReading(string prior)
    {
        WriteData("y", ["1", "3"]);
        var run = await Fit($"y=a --data data.csv --start a=1 --sigma 1 --prior {prior}");
        Assert.Equal(20 / 6.0, run["point.a"], 1e-7);
        Assert.Equal(1 / Math.Sqrt(6), run["standardError.a"], 1e-7);
    }

    [Theory]
    [InlineData("'y = a*t + b' --sigma y", "--weight")]
    [InlineData("'(t<5)*y = (t<5)*(a*t + b)'", "--where")]
    public async Task AFalseAssumptionGetsAWarning(string fit, string advice) =>
        Assert.Contains(Warnings(await Fit($"{fit} --data data.csv --start a=1 b=0")), warning => warning.Contains(advice));

    [Fact]
    public async Task TheExportsBandsAreThoseOfPredictions()
    {
        var run = await Fit($"{Line} --weight 1/y^2 --predict t=6 --export fit.csv");
        double exported = double.Parse(LinesOf("fit.csv")[^1].Split(',')[^1], CultureInfo.InvariantCulture);
        Assert.Equal(run["predictions.0.prediction.1"], exported, 1e-9);
    }

    [Fact]
    public async Task ASumOfSquaresIsNotTakenForALikelihoodInSilence() =>
        Assert.Contains("use fit", (await Run("minimize sum((y-a*t)^2) --data data.csv --start a=1 --errors")).Errors);

    [Theory]
    [InlineData("time counts\n5 980.5\n10 610.5\n", "counts", 795.5)]
    [InlineData("time counts\n0 980\n10 610\n20 90\n", "counts", 560)]
    [InlineData("5 980\n10 610\n", "column1", 7.5)]
    [InlineData("counts\n5 980\n10 610\n", "counts", 8295)]
    public async Task ASpaceGroupsThousandsOnlyUnderOneName(string table, string column, double mean)
    {
        Write("data.csv", table);
        Assert.Equal(mean, (await Fit($"{column}=a --data data.csv --start a=1"))["point.a"], 1e-4);
    }

    [Fact]
    public async Task AnUnknownSigmaLeavesThePredictionIntervalOpen()
    {
        WriteData("t,y,s", Times.Zip(Readings, (t, y) => Invariant($"{t},{y},{0.1 * t}")));
        var (without, with) = (await Fit($"{Line} --sigma s --predict t=3"), await Fit($"{Line} --sigma s --predict t=3 s=2"));
        Assert.Equal(JsonValueKind.Null, without.At("predictions.0.prediction.0").ValueKind);
        Assert.Contains("needs the sigma", Assert.Single(Warnings(without)));
        double reach = with["predictions.0.prediction.1"] - with["predictions.0.value"];
        Assert.Equal(1.959964 * double.Hypot(2, with["predictions.0.standardError"]), reach, 1e-5);
    }

    [Fact]
    public async Task TheExportAndThePlotKeepUsersTextAsText()
    {
        WriteData("t;y;@note", Times.Zip(Readings, (t, y) => Invariant($"{t};{-y};{(t < 4 ? "=1+2" : "<b>&")}").Replace('.', ',')));
        var run = await Fit($"{Line} --group @note --export fit.csv --plot fit.svg --predict t=1");

        string[][] rows = [.. LinesOf("fit.csv").Select(line => line.Split(','))];
        Assert.Equal(["t", "y", "'@note", "fitted", "residual"], rows[0][..5]);
        Assert.Equal(["1", "-3.1", "'=1+2"], rows[1][..3]);
        double[] numbers = [.. rows[1][3..].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
        Assert.Equal(-3.1 - run["predictions.0.value"], numbers[1], 1e-12);
        Assert.Equal(run["predictions.0.prediction.1"], numbers[^1], 1e-9);
        var elements = XDocument.Load(PathOf("fit.svg")).Descendants().ToLookup(element => element.Name.LocalName);
        Assert.Contains("<b>&", elements["text"].Select(text => text.Value));
        Assert.Equal(2, elements["polygon"].Count());
    }

    [Fact]
    public async Task ADilutionSeriesKeepsItsDecadesBesideABlank()
    {
        WriteData("dose,y", new[] { 0, 0.01, 0.1, 1, 10, 100 }
            .Select((dose, i) => Invariant($"{dose},{(dose / (dose + 3)) + (0.01 * (i % 2))}")));
        await Fit("y=dose/(dose+k) --data data.csv --start k=1 --plot fit.svg");
        var labels = XDocument.Load(PathOf("fit.svg")).Descendants().Where(each => each.Name.LocalName == "text")
            .Select(text => text.Value.Trim());
        Assert.Contains("0 0.01 0.1 1 10 100", string.Join(' ', labels));
    }

    [Theory]
    [InlineData("--predict x=1", "no column")]
    [InlineData("--predict y=1", "does not use")]
    [InlineData("--predict t=5:1:1", "LOW:HIGH:STEP")]
    [InlineData("--derived 2*a", "a name and a formula")]
    [InlineData("--derived a=2*b", "already a variable")]
    [InlineData("--derived c=a*t", "more than one value")]
    [InlineData("--weight 1/a", "only columns")]
    [InlineData("--weight t-2", "row 2")]
    [InlineData("--weight t --sigma 1", "both a sigma and a weight")]
    [InlineData("--loss poisson --sigma 1", "takes no --sigma")]
    [InlineData("--prior a=1", "as in k=0.5+-0.1")]
    [InlineData("--prior c=1+-1", "not one of the variables")]
    [InlineData("--prior a=1+-1 --loss huber", "squares or poisson")]
    [InlineData("--export data.csv", "would overwrite")]
    [InlineData("--plot fit.png", ".svg")]
    public async Task BadInputIsRefused(string options, string message) => (await Run($"fit {Line} {options}")).ExpectRefusal(message);
}
