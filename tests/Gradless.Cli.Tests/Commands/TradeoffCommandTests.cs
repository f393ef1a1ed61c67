using System.Text.Json;

namespace Gradless.Cli.Tests.Commands;

public sealed class TradeoffCommandTests : Sandbox
{
    private const string Bowls = "tradeoff --maximize 4-x^2-y^2 --minimize (x-2)^2+y^2 --start x=1 y=1 --resolution 0.03";

    [Fact]
    public async Task TheFrontIsSortedAndItsValuesAreInTheOrderGiven()
    {
        var run = (await Run($"{Bowls} --subject-to x<=1.5 --json")).Expect(0);
        JsonElement[] front = [.. run.At("front").EnumerateArray()];
        Assert.Equal("front", run.At("cause").GetString());
        Assert.Equal(front.Select(each => Value(each, 0)).Order(), front.Select(each => Value(each, 0)));
        Assert.All(front, each =>
            Assert.Equal(4 - Math.Pow(each.GetProperty("point").GetProperty("x").GetDouble(), 2), Value(each, 0), 1e-3));
        Assert.Equal((1.75, 0.25), (Math.Round(Value(front[0], 0), 4), Math.Round(Value(front[0], 1), 4)));
        Assert.Equal("x<=1.5", run.At("front.0.binding.0").GetString());
        Assert.Equal(0, front[^1].GetProperty("binding").GetArrayLength());
    }

    [Fact]
    public async Task TheTableTheExportAndThePageTellOfOneFront()
    {
        var run = (await Run($"{Bowls} --export front.csv --report front.html --journal run.jsonl")).Expect(0);
        Assert.Matches(@"(?s)least \(x-2\)\^2\+y\^2.*knee.*most 4-x\^2-y\^2.*gradless maximize .* --start x=", run.Output);
        Assert.Equal("x,y,4-x^2-y^2,(x-2)^2+y^2", LinesOf("front.csv")[0]);
        Assert.Matches($@"Points +{LinesOf("front.csv").Length - 1},", run.Output);
        Assert.Contains("The variables along the front", File.ReadAllText(PathOf("front.html")), StringComparison.Ordinal);
        (await Run("report run.jsonl --output again.html")).Expect(0);
        Assert.Contains("The orange diamond is the knee", File.ReadAllText(PathOf("again.html")), StringComparison.Ordinal);
        (await Run("derive x --at run.jsonl")).ExpectRefusal("no best point");
    }

    [Fact]
    public async Task AProgramIsTracedInItsWorstCaseAndResumesWithoutRepeats()
    {
        Needs.Program("awk");
        Write("loads.csv", "name,load\ncalm,1\nstorm,3\n");
        Write("beam.awk", "BEGIN { printf \"mass = %.17g\\nsag = %.17g\\n\", t, load / t^3; print t >> \"calls\" }\n");
        const string Command = "tradeoff --minimize mass --minimize sag --values t=1:3:0.25 --cases loads.csv --journal run.jsonl --json";
        const string Program = "-- awk -v t={t} -v load={load} -f beam.awk";
        Assert.Equal("out-of-budget", (await Run($"{Command} --max-evaluations 4 {Program}")).Expect(3).Status);
        var run = (await Run($"{Command} --workers 2 {Program}")).Expect(0);
        Assert.Equal((9, 18), (run.At("front").GetArrayLength(), LinesOf("calls").Length));
        Assert.All(run.At("front").EnumerateArray(), each => Assert.Equal(3 / Math.Pow(Value(each, 0), 3), Value(each, 1), 1e-12));
        Assert.Equal([1, 3], [run["front.0.outputs.sag.0"], run["front.0.outputs.sag.1"]]);
    }

    [Fact]
    public async Task WholeNumbersThatAnEqualityHoldsAreNotSaidToAgree()
    {
        var run = await Run("tradeoff --minimize a --minimize b --subject-to a+b=10 --start a=5 b=5 --bounds a=0:10 b=0:10 --json --integer a b");
        Assert.True(run.At("front").GetArrayLength() == 11 || run.At("cause").GetString() == "front-hemmed-in");
    }

    [Fact]
    public async Task ObjectivesThatAgreeGiveOnePoint()
    {
        var run = (await Run("tradeoff --minimize x --maximize 1/x --start x=2 --bounds x=1:3 --json")).Expect(0);
        Assert.Equal(("no-conflict", 1, 1.0), (run.At("cause").GetString(), run.At("front").GetArrayLength(), run["front.0.point.x"]));
    }

    [Fact]
    public async Task WithNoFeasiblePointThereIsNoFront()
    {
        var run = (await Run($"{Bowls} --subject-to x^2<=-1 --export front.csv --report front.html --json")).Expect(1);
        Assert.Equal(("infeasible", 0), (run.Status, run.At("front").GetArrayLength()));
        Assert.False(File.Exists(PathOf("front.csv")));
    }

    [Theory]
    [InlineData("--minimize x", "two to four")]
    [InlineData("x^2 --minimize x --maximize x", "Say which way")]
    [InlineData("--minimize x --minimize 3", "depends on no variable")]
    [InlineData("--minimize x --maximize x --resolution 2", "--resolution")]
    public async Task MistakesAreRefused(string arguments, string words) =>
        (await Run($"tradeoff {arguments} --start x=1")).ExpectRefusal(words);

    /// <summary>
    /// The deflection is kΣcᵢ/hᵢ³ with c = 19, 7 and 1. For a given mass it is least with hᵢ⁴ in proportion to cᵢ, between each step's
    /// bound
    /// and the height at which its stress 6M/(bh²) is at the limit. M is taken at the first integration point, 21.1 mm into the step.
    /// </summary>
    [Fact]
    public async Task TheFrontOfACalculixBeamIsThatOfBeamTheory()
    {
        Needs.Program("ccx");
        CopyIn("samples/beam");
        var run = (await Run("tradeoff tradeoff.toml --resolution 0.04 --json")).Expect(0);

        const double load = 2000, width = 20, step = 400, k = 4 * load * step * step * step / (210_000 * width);
        double[] c = [19, 7, 1], least = [.. c.Select((_, i) => Math.Sqrt(6 * load * (((3 - i) * step) - 21.1) / (width * 150)))];
        (double Mass, double Deflection)[] theory =
        [
            .. from unit in Enumerable.Range(2000, 13_001)
               let h = c.Zip(least, (share, lowest) => Math.Clamp(unit / 100.0 * Math.Pow(share, 0.25), lowest, 150)).ToArray()
               select (7.85e-6 * width * step * h.Sum(), k * c.Zip(h, (share, height) => share / Math.Pow(height, 3)).Sum()),
        ];
        JsonElement[] front = [.. run.At("front").EnumerateArray()];
        Assert.InRange(front.Length, 12, 60);
        Assert.Equal(1, Value(front[0], 0) / theory[0].Mass, 0.01);
        Assert.Equal(1, Value(front[^1], 0) / theory[^1].Mass, 0.01);

        // The elements are up to 2% stiffer than the theory, and no point may be behind it by the resolution.
        double range = theory[0].Deflection - theory[^1].Deflection;
        Assert.All(front.Select(each => (Mass: Value(each, 0), Deflection: Value(each, 1))), point =>
        {
            double best = theory.MinBy(at => Math.Abs(at.Mass - point.Mass)).Deflection;
            Assert.InRange(point.Deflection, 0.97 * best, best + (0.04 * range));
        });
    }

    private static double Value(JsonElement point, int objective) => point.GetProperty("values")[objective].GetDouble();
}
