using System.Globalization;

namespace Gradless.Cli.Tests.Commands;

public sealed class NamedOutputTests : Sandbox
{
    private const string Wing = "--start a=4 --json -- sh model.sh {a}";

    [Fact]
    public async Task AFormulaOfOutputsIsMaximised()
    {
        WriteWing();
        var run = (await Run($"maximize 'lift / drag' {Wing}")).Expect(0);
        Assert.Equal(5, run["point.a"], 1e-4);
        Assert.Equal(run["outputs.lift"] / run["outputs.drag"], run["value"]);
        Assert.Equal(run["evaluations"], LinesOf("calls").Length);
    }

    [Fact]
    public async Task TheTextShowsOutputsAndMarksBounds()
    {
        WriteWing();
        string text = (await Run("maximize lift/drag --start a=1 --bounds a=:2.5 -- sh model.sh {a}")).Expect(0).Output;
        Assert.Contains("a = 2.5  (on its upper bound)\n\nOutput  Value\nlift    2.5\ndrag    1.25\n", text);
    }

    [Fact]
    public async Task AChangedFormulaKeepsEveryEvaluationEvenForAnOutputThatWasNotUsed()
    {
        WriteWing();
        var first = (await Run($"maximize lift/drag --journal run.jsonl {Wing}")).Expect(0);
        var spent = (await Run($"minimize (cost-9)^2 --journal run.jsonl --max-evaluations {first["evaluations"]} {Wing}")).Expect(3);
        Assert.Equal(Recorded().Min(each => Math.Pow((2 * each.Point[0]) - 9, 2)), spent["value"], 1e-12);
        Assert.Equal(first["evaluations"], LinesOf("calls").Length);

        var second = (await Run($"minimize (cost-9)^2 --journal run.jsonl {Wing}")).Expect(0);
        Assert.Equal(4.5, second["point.a"], 1e-5);
        Assert.Equal(LinesOf("calls").Distinct(), LinesOf("calls"));
        (await Run($"minimize weight --journal run.jsonl {Wing}")).ExpectRefusal("does not hold the output weight", "lift, drag, cost");
        (await Run($"minimize --journal run.jsonl {Wing}")).ExpectRefusal("needs a formula");
    }

    [Fact]
    public async Task DeriveTakesAJournalsBestPointEvenOfAnUnfinishedRun()
    {
        WriteWing();
        var best = (await Run($"maximize lift/drag --bounds a=:4.5 --journal run.jsonl {Wing}")).Expect(0);
        Write(
            "killed.jsonl",
            string.Join('\n', LinesOf("run.jsonl").Where(line => !line.StartsWith("{\"end", StringComparison.Ordinal))) + "\n");
        foreach (string journal in (string[])["run.jsonl", "killed.jsonl"])
        {
            var run = (await Run($"derive drag --at {journal} --json -- sh model.sh {{a}}")).Expect(0);
            Assert.Equal(best["outputs.drag"], run["value"]);
            Assert.Equal(2 * 4.5 / 25, run["gradient.a"], 1e-6);
        }

        Assert.All(LinesOf("calls"), call => Assert.True(double.Parse(call, CultureInfo.InvariantCulture) <= 4.5));
        (await Run("derive x --at absent.jsonl")).ExpectRefusal("no such file");
    }

    [Fact]
    public async Task AnOutputThatTheStartLacksStopsTheRunAndShowsTheNames()
    {
        WriteWing();
        var run = (await Run($"minimize Drag --workers 3 {Wing}")).Expect(1);
        Assert.Equal("faulted", run.Status);
        Assert.Contains("It gives: lift, drag, cost. Did you mean 'drag'?", run.Errors);
        Assert.Single(LinesOf("calls"));
    }

    [Fact]
    public async Task NoEvaluationIsSpentOrLostOnAMistake()
    {
        WriteModel("echo $1 >> calls; echo \"r = [$1, 2]\"");
        (await Run($"minimize sum(r) --noise -1 {Wing}")).ExpectRefusal("--noise");
        (await Run($"minimize r --journal run.jsonl {Wing}")).ExpectRefusal("a list of 2 numbers");
        Assert.Equal(6, (await Run($"minimize sum(r) --max-evaluations 1 --journal run.jsonl {Wing}"))["value"]);
        Assert.Single(LinesOf("calls"));
    }

    [Fact]
    public async Task AMissingOutputOrAChangedLengthFailsThatEvaluation()
    {
        WriteModel("case $1 in 4) echo r = 1 2;; 5) echo r = 1 2 3;; *) echo done;; esac");
        await Run($"derive r --step 1 --journal run.jsonl {Wing}");
        Assert.Equal(
            [null, "the length of r has changed", "its output gives no r"], Recorded().Select(each => each.Failure?.Split('\n')[0]));
    }

    [Fact]
    public async Task AVariableThatTheProgramNeverSeesCostsNoRun()
    {
        WriteWing();
        var run = (await Run("derive k*drag --at a=5 k=3 --step 1 --json -- sh model.sh {a}")).Expect(0);
        Assert.Equal((2, 1.2), (run["gradient.k"], Math.Round(run["gradient.a"], 10)));
        Assert.Equal(["5", "6", "4"], LinesOf("calls"));
    }

    [Fact]
    public async Task AnOutputThatAConstantHidesGetsAWarning()
    {
        WriteModel("echo m = $1; echo e = 3");
        Assert.Contains("The program gives e,", (await Run($"check m+e {Wing}")).Expect(0).At("warnings.0").GetString());
        Assert.Equal(7, (await Run($"check m+e --read 'e=e = (.)' {Wing}")).Expect(0)["value"]);
    }

    [Fact]
    public async Task NanAnswersAStreamThatIsReadByPatterns()
    {
        WriteModel("while read a; do echo working; [ $a = 5 ] && echo nan || echo gain is $a; done");
        await Run("derive g --at a=4 --step 1 --read 'g=gain is (.+)' --stream --journal run.jsonl -- sh model.sh");
        Assert.Equal([4, double.NaN, 3], Recorded().Select(each => each.Value));
    }

    [Fact]
    public async Task AListHasAJacobian()
    {
        WriteModel($"echo r = $({Print("$1 * $2")}) $({Print("exp($1)")})");
        var run = (await Run("derive 2*r --at x=1 y=3 --json -- sh model.sh {x} {y}")).Expect(0);
        Assert.Equal(6, run["jacobian.x.0"], run["jacobianError.x.0"]);
        Assert.Equal(2 * Math.E, run["jacobian.x.1"], run["jacobianError.x.1"]);
        Assert.InRange(run["jacobianError.x.1"], 0, 1e-8);
        Assert.Equal((2, 0, 6, 3), (Math.Round(run["jacobian.y.0"], 8), run["jacobian.y.1"], run["value.0"], run["outputs.r.0"]));
    }

    [Fact]
    public async Task AStreamAnswersWithNamesOrNan()
    {
        Needs.Program("python3");
        Write("model.py", """
            import json, sys
            for line in sys.stdin:
                a, b = map(float, line.split())
                print("nan" if a > 3.5 else json.dumps({"r": [a - 3, 10 * (b - a * a)]}), flush=True)
            """);
        var run = (await Run("minimize sum(r^2) --start a=3.5 b=2 --stream --json -- python3 model.py")).Expect(0);
        Assert.Equal(9, run["point.b"], 1e-4);
        Assert.InRange(run["failedEvaluations"], 1, 100);
    }

    [Fact]
    public async Task AStudyReadsOutputsInEveryWay()
    {
        WriteModel("""
            printf ' total mass  %s\r\n  1  1  -7\r\n  1  2  5\r\n' $1 > beam.dat
            printf 'INPUT PARAMETERS\n\nTAG\n 1 2 3 4 5 6 %s\n' $2 > run.out
            mkdir -p far; echo '{"far": {"gain": 8}}' > far/out.json
            printf 'v,i\n1,0.5\n2,0.25\n' > sweep.csv
            echo "v(out) = 9"
            """);
        Write("study.toml", """
            formula = "mass + margin + sum(current)"
            variables = { a = 2, b = 3 }
            program = { command = ["sh", "model.sh", "{a}", "{=area:.3f}"], read = ['volts=v\(out\) = (\S+)'] }
            [outputs]
            mass    = { file = "beam.dat", pattern = 'total mass\s+(\S+)' }
            stress  = { file = "beam.dat", pattern = '^\s+\d+\s+\d+\s+(\S+)', all = true }
            ohms    = { file = "run.out", after = "INPUT PARAMETERS", line = 3, field = 7 }
            gain    = { file = "far/out.json", key = "far.gain" }
            current = { file = "sweep.csv", column = "i" }
            margin  = "150 - max(abs(stress))"
            area    = "a * b"
            """);
        var run = (await Run("check study.toml --json")).Expect(0);
        Assert.Equal(
            """{"mass":2,"stress":[-7,5],"current":[0.5,0.25],"ohms":6,"gain":8,"volts":9,"margin":143,"area":6}""",
            string.Concat(run.At("outputs").GetRawText().Where(c => !char.IsWhiteSpace(c))));
        Assert.Equal(145.75, run["value"]);
        Assert.Equal(6, (await Run("minimize ohms study.toml --max-evaluations 1 --json"))["value"]);
    }

    [Theory]
    [InlineData("m = { colum = 1 }", "Did you mean 'column'?")]
    [InlineData("m = { pattern = 'x' }", "needs brackets")]
    [InlineData("m = { key = 'k', column = 1 }", "two ways")]
    [InlineData("m = { line = 1 }", "go with after")]
    [InlineData("m = { file = '../m' }", "relative path")]
    [InlineData("m = 'n + 1'\nn = 'm'", "defined by itself")]
    [InlineData("m = '2 n'", "In the output m at column 3")]
    [InlineData("x = 'm'", "both an output and a variable")]
    public async Task AMistakeAmongTheOutputsIsRefused(string outputs, string words)
    {
        Write("study.toml", $"formula = 'm'\nvariables.x = 1\nprogram.command = ['sort', '{{x}}']\n[outputs]\n{outputs}");
        (await Run("minimize study.toml")).ExpectRefusal(words);
    }

    [Fact]
    public async Task ListsThatAreOnlyInterpolatedMayChangeTheirLength()
    {
        WriteModel($"echo $1 >> calls; if [ $1 = 4 ]; then echo t = 0 2; echo v = 0 8; "
            + $"else echo t = 0 1 2; echo v = 0 $1 $({Print("2 * $1")}); fi");
        const string command = $"minimize (interp(1.5,t,v)-3)^2 --journal run.jsonl {Wing}";
        var run = (await Run(command)).Expect(0);
        Assert.Equal((2, 0), (Math.Round(run["point.a"], 5), run["failedEvaluations"]));
        Assert.Equal(run.Output, (await Run(command)).Output);
        Assert.Equal(run["evaluations"], LinesOf("calls").Length);
        (await Run(command.Replace("1.5", "0.5"))).ExpectRefusal("its length changed");
    }

    [Theory]
    [InlineData("--stdin in.txt")]
    [InlineData("--stdin in.txt --template in.txt")]
    [InlineData("--stdin filled --template in.txt=filled")]
    public async Task StandardInputIsFilledIn(string options)
    {
        Write("in.txt", "{=3*x}\n" + new string('\n', 200_000));
        WriteModel("read x; echo $x");
        Assert.Equal(3, (await Run($"derive --at x=1 --step 1 {options} --json -- sh model.sh")).Expect(0)["gradient.x"]);
    }

    [Fact]
    public async Task TheBestFolderOrAllAreKept()
    {
        WriteWing();
        var best = (await Run($"maximize lift/drag --keep best --workers 2 {Wing}")).Expect(0);
        string folder = Assert.Single(Directory.GetDirectories(PathOf("gradless-work")));
        Assert.Equal(folder, best.At("folder").GetString());
        Assert.Contains(folder, best.Errors);
        Assert.Equal([best.At("point.a").GetRawText()], File.ReadAllLines(Path.Combine(folder, "angle")));

        await Run($"maximize lift/drag --keep all --work-folder all --max-evaluations 7 {Wing}");
        Assert.Equal(7, Directory.GetDirectories(PathOf("all")).Length);
    }

    [Fact]
    public async Task CheckShowsTheInputTheCommandAndThePlacesAndLeavesTheJournal()
    {
        WriteWing();
        Write("in.txt", "title\nangle {=a:5.1f}\n");
        const string rest = "--start a=5 --template in.txt --journal run.jsonl --target 3 -- sh model.sh {a}";
        string text = (await Run($"check lift/drag --subject-to drag<=1 {rest}")).Expect(0).Output;
        Assert.All(
            ["2  angle   5.0", "model.sh 5\n", "drag    2      standard output, line 3: drag: "
                + "2\n", "lift/drag  2.5", "drag<=1  2      violated"],
            words => Assert.Contains(words, text));
        Assert.Single(LinesOf("calls"));
        Assert.False(File.Exists(PathOf("run.jsonl")));

        var failed = (await Run($"check lift/weight {rest}")).Expect(1);
        Assert.All(["line 2: lift = 5 N", "weight  none"], words => Assert.Contains(words, failed.Output));
    }

    private void WriteWing() => WriteModel($"""
        echo $1 >> $here/calls; echo $1 > angle
        echo; echo lift = $1 N; echo drag: $({Print("1 + $1^2 / 25")}); echo cost = $({Print("2 * $1")})
        """);
}
