namespace Gradless.Cli.Tests.Exploring;

public sealed class ExploreCommandTests : Sandbox
{
    private const string Design = "mass --subject-to 'stress <= 150'", Program = "-- sh beam.sh {t} {h}";

    [Fact]
    public async Task ASweepGoesOnPastItsFirstFailuresAndMarksWhatIsInfeasible()
    {
        WriteBeam();
        var run = (await Run($"sweep {Design} --values t=3,4 h=200:400:100 --export out.csv --report out.html --json {Program}")).Expect(0);
        Assert.Equal((6, 3), (run["evaluations"], run["failedEvaluations"]));
        Assert.Equal((4, 300, 12), (run["rows.4.point.t"], run["rows.4.point.h"], run["rows.4.value"]));
        Assert.Equal(93.75, run["rows.5.outputs.stress"]);
        Assert.Equal(["t,h,value,mass,stress,feasible", "3,200,failed,failed,failed,false"], LinesOf("out.csv")[..2]);
        Assert.Equal(["4,200,8,8,375,false", "4,400,16,16,93.75,true"], new[] { LinesOf("out.csv")[4], LinesOf("out.csv")[6] });
        Assert.Contains("break a constraint", File.ReadAllText(PathOf("out.html")));
    }

    [Fact]
    public async Task AProgramThatNeverWorksLeavesNoFailuresInTheJournal()
    {
        WriteBeam();
        var run = (await Run($"sweep mass --values t=1,2 h=1:20:1 --journal run.jsonl {Program}")).Expect(1);
        Assert.Contains("failed at each of the", run.Errors);
        Assert.DoesNotContain(LinesOf("run.jsonl"), line => line.Contains("failure"));
    }

    [Fact]
    public async Task ASlowFirstPointHoldsUpNoOther()
    {
        Needs.Shell();
        Write("wait.sh", "[ $1 = 6 ] && touch last; while [ $1 = 1 ] && [ ! -e last ]; do sleep 0.05; done; echo y = $1");
        var run = (await Run("sweep y --values x=1:6:1 --workers 2 --timeout 60 --json -- sh wait.sh {x}")).Expect(0);
        Assert.Equal((6, 0, 1), (run["runs"], run["failedEvaluations"], run["rows.0.value"]));
    }

    [Fact]
    public async Task ASweepThatRanOutResumes()
    {
        WriteBeam();
        string sweep = "sweep mass --values t=4:9:1 --start h=200 --journal run.jsonl --json";
        Assert.Equal(2, (await Run($"{sweep} --max-evaluations 2 {Program}")).Expect(3).At("rows").GetArrayLength());
        Assert.Equal(18, (await Run($"{sweep} {Program}")).Expect(0)["rows.5.value"]);
        Assert.Equal(6, LinesOf("calls").Length);
    }

    [Fact]
    public async Task EveryOutputAndEveryCaseIsRanked()
    {
        WriteBeam();
        Write("loads.csv", "case,load\ncalm,1\nstorm,2\n");
        var run = (await Run($"sensitivity 'max(mass)' --bounds t=4:10 h=200:400 --cases loads.csv --samples 20 --json {Program} {{load}}"))
            .Expect(0);

        // The variance of t·h has the parts 3·300², 7²·200²/12 and their interaction, 3·200²/12.
        const double t = 3 * 300 * 300, h = 49 * 200 * 200 / 12.0, both = 3 * 200 * 200 / 12.0;
        Assert.Equal(t / (t + h + both), run["first.t"], 1e-3);
        Assert.Equal((h + both) / (t + h + both), run["total.h"], 1e-3);
        Assert.InRange(run["outputs.stress[storm].total.h"], 0.6, 0.8);
        Assert.Equal(40, run["runs"]);
    }

    [Fact]
    public async Task FewCombinationsGiveExactIndices()
    {
        var run = (await Run("sensitivity 'a*b' --values a=0,1 b=0,1 --json")).Expect(0);
        Assert.Equal((4, "complete"), (run["evaluations"], run.Status));
        Assert.Equal(1 / 3.0, run["first.a"], 1e-12);
        Assert.Equal(2 / 3.0, run["total.b"], 1e-12);
    }

    [Fact]
    public async Task APoorRegressionSaysSo()
    {
        var run = (await Run("sensitivity 'sin(1e4*x*y)' --bounds x=0:1 y=0:1 --max-evaluations 60 --json")).Expect(0);
        Assert.Contains("poorly", run.Errors);
        Assert.InRange(run["totalError.x"], 0.3, 1);
    }

    [Fact]
    public async Task AStudyGivesTolerancesThatReachBeyondItsBounds()
    {
        Write("part.toml", """
            subject-to = ["x <= 2.1", "abs(y) <= 1"]
            [variables]
            x = { start = 2, lower = 0, upper = 2 }
            y = 0
            [tolerance]
            within = ["x=10%"]
            deviation = "y=1"
            samples = 5000
            """);
        var run = (await Run("tolerance part.toml --json")).Expect(0);
        Assert.InRange(0.75 * 0.6827, run["yieldInterval.0"], run["yieldInterval.1"]);
        Assert.Equal(0.25, run["constraints.0.failing"], 0.002);
        Assert.Equal(1, run["constraints.1.causes.y"], 0.002);
    }

    [Theory]
    [InlineData("out.csv")]
    [InlineData("run.jsonl")]
    public async Task ASweepPaysForTheSearchAfterItIfTheProgramAgrees(string known)
    {
        WriteBeam();
        const string box = "--bounds t=4:10 h=200:400";
        (await Run($"sweep {Design} {box} --samples 20 --export out.csv --journal run.jsonl {Program}")).Expect(0);
        var run = (await Run($"minimize {Design} {box} --known {known} --journal best.jsonl --json {Program}")).Expect(0);
        Assert.Equal(Math.Sqrt(1e5), run["point.h"], 0.01);
        Assert.DoesNotContain("warning", run.Errors);
        Assert.InRange(run["evaluations"], 2, (await Run($"minimize {Design} {box} --json {Program}"))["evaluations"] - 1);
        Assert.Contains("disagree", (await Run($"minimize {Design} {box} --known {known} {Program} 1.05")).Expect(1).Errors);
        Assert.Contains("disagree", (await Run($"sensitivity stress {box} --known {known} {Program} 1.05")).Expect(1).Errors);
    }

    [Fact]
    public async Task ASearchGoesOnInASweepsJournalAndThenResumes()
    {
        WriteBeam();
        const string rest = $"{Design} --bounds t=4:10 h=200:400 --journal run.jsonl --json";
        (await Run($"sweep {rest} --samples 20 {Program}")).Expect(0);
        var run = (await Run($"minimize {rest} {Program}")).Expect(0);
        Assert.Equal(Math.Sqrt(1e5), run["point.h"], 0.01);
        Assert.InRange(run["evaluations"], 21, 28);
        Assert.Equal(run.Output, (await Run($"minimize {rest} {Program}")).Output);
    }

    [Fact]
    public async Task AKnownJournalsChoicesGoByTheirNames()
    {
        Needs.Shell();
        Write("price.sh", "case $1 in oak) echo 3;; pine) echo 1;; ash) echo 2;; esac");
        (await Run("sweep --values wood=oak,pine --journal run.jsonl -- sh price.sh {wood}")).Expect(0);
        var run = (await Run("sweep --values wood=ash,pine,oak --known run.jsonl --json -- sh price.sh {wood}")).Expect(0);
        Assert.Equal((2, 1, 3, 2), (run["rows.0.value"], run["rows.1.value"], run["rows.2.value"], run["runs"]));
    }

    [Fact]
    public async Task KnownResultsServeAProgramWithOneValueThatFailsInPlaces()
    {
        Needs.Shell();
        Write("f.sh", "awk -v x=$1 'BEGIN { if (x < 2.9) exit 1; printf \"%.17g\\n\", (x - 3)^2 }'");
        Write("known.csv", "x,cost\n0,failed\n3.5,0.25\n4,1\n9,\n");
        Assert.Equal(3, (await Run("minimize --start x=0 --known known.csv --json -- sh f.sh {x}")).Expect(0)["point.x"], 1e-5);
    }

    [Fact]
    public async Task TheFilterGoesFromSensitivityToOptimumToYield()
    {
        Needs.Program("ngspice");
        CopyIn("samples/filter");
        const string box = "--bounds l1=0.5e-3:1.5e-3 c2=5e-6:25e-6 l3=0.1e-3:0.6e-3";
        var ranking = (await Run($"sensitivity study.toml {box} --samples 40 --journal sample.jsonl --json")).Expect(0);
        Assert.True(ranking["total.c2"] > ranking["total.l1"] && ranking["total.l1"] > ranking["total.l3"]);
        var best = (await Run("minimize study.toml --known sample.jsonl --journal best.jsonl --json")).Expect(0);
        Assert.Equal(1, best["point.l1"] / (12 / (2 * Math.PI * 2000)), 1e-4);
        var parts = (await Run("tolerance study.toml --at best.jsonl --subject-to 'max(abs(gain - wanted)) <= 0.8' --samples 40 --json"))
            .Expect(0);

        // The ladder's gain is 1/(1 + s(L₁ + L₃)/R + s²L₁C + s³L₁CL₃/R), which a grid over the tolerances counts.
        double[] steps = [.. Enumerable.Range(0, 30).Select(k => (((2 * k) + 1) / 30.0) - 1)];
        double exact = steps.Average(a => steps.Average(b => steps.Average(c =>
            Passes(1.5 * (1 + (0.05 * a)), 4 / 3.0 * (1 + (0.1 * b)), 0.5 * (1 + (0.05 * c))))));
        Assert.InRange(exact, parts["yieldInterval.0"], parts["yieldInterval.1"]);
        Assert.Equal(exact, parts["yield"], 0.01);
        Assert.InRange(parts["constraints.0.causes.c2"], 0.6, 1);

        static double Passes(double l1, double c, double l3) => Enumerable.Range(-20, 41).Select(k => Math.Pow(10, k / 20.0)).All(w =>
            Math.Abs(
                10 * Math.Log10(
                    (Math.Pow(1 - (w * w * l1 * c), 2) + Math.Pow((w * (l1 + l3)) - (w * w * w * l1 * c * l3), 2)) / (1
                        + Math.Pow(w, 6)))) <= 0.8) ? 1 : 0;
    }

    [Theory]
    [InlineData("sweep x --start x=1", "--values", "--samples")]
    [InlineData("sweep x*y --values x=0:1:1e-4 y=0:1:1e-4", "at most")]
    [InlineData("sweep x --values x=1,2 --known k.csv --export k.csv", "overwrite")]
    [InlineData("sensitivity x --start x=1", "--bounds x=LOW:HIGH")]
    [InlineData("tolerance --at x=1 --within x=1%", "--subject-to")]
    [InlineData("tolerance --at x=1 --subject-to x<=2", "--within")]
    [InlineData("tolerance --at x=0 --within x=1% --subject-to x<=2", "own units")]
    [InlineData("tolerance --at x=1 --within x=1 --deviation x=1 --subject-to x<=2", "both")]
    [InlineData("tolerance --at x=1 --within x=1 --subject-to x=1", "exactly")]
    [InlineData("tolerance --at x=1 --within x=1% --subject-to y<=2 -- echo y={=x:.2f}", "too few digits")]
    [InlineData("minimize x^2 --start x=1 --known k.csv", "disagree")]
    [InlineData("minimize y --start x=1 --known k.csv -- echo y={x}", "need y", "'value'")]
    [InlineData("minimize x*z --start x=1 z=1 --known k.csv", "variable z")]
    public async Task BadInputIsRefused(string command, params string[] words)
    {
        Write("k.csv", "x,value\n2,5\n3,9\n");
        (await Run(command)).ExpectRefusal(words);
    }

    private void WriteBeam()
    {
        Needs.Shell();
        Write("beam.sh", """
            echo >> calls
            awk -v t=$1 -v h=$2 -v load=${3:-1} 'BEGIN {
                if (t < 3.5) exit 1
                printf "mass = %.17g\nstress = %.17g\n", t*h/100, load*6e7/(t*h*h) }'
            """);
    }
}
