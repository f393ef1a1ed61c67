using System.Globalization;

namespace Gradless.Cli.Tests.Programs;

public sealed class ProcessRunnerTests : Sandbox
{
    /// <summary>Evaluates x = 2, 3 and 1, in that order.</summary>
    private const string Derive = "derive --at x=2 --step 1 --journal run.jsonl --json";

    [Fact]
    public async Task ArgumentsArriveUnchangedButForTheVariables()
    {
        WriteModel("printf '%s\\n' \"$@\" > arguments; echo 1");
        await Run(
        [
            "minimize", "--start", "x=0.30000000000000004", "--max-evaluations", "1",
            "--", "sh", "model.sh", "-x={x}", "{y} {{x}} { x }", "$(touch oops); *", "", "--json",
        ]);
        Assert.Equal(["-x=0.30000000000000004", "{y} {0.30000000000000004} { x }", "$(touch oops); *", "", "--json"], LinesOf("arguments"));
    }

    [Theory]
    [InlineData("echo 99; echo; echo $1; echo; echo 7 >&2", "")]
    [InlineData("printf '1%%\\r50%%\\rcost: %s\\r\\n' $1", "")]
    [InlineData("cat; printf $1", "")]
    [InlineData("echo $1 | iconv -t UTF-16", "")]
    [InlineData("echo f=99; echo f=$1 J; echo done", @"--pattern f=(\S+)")]
    [InlineData("echo $1,0", "--decimal-comma")]
    [InlineData("echo 99; printf $1 > out/f.txt", "--result-file out/f.txt")]
    public async Task TheValueIsFound(string script, string options)
    {
        WriteModel(script);
        (await Run($"{Derive} {options} -- sh model.sh {{x}}")).Expect(0);
        Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
    }

    [Theory]
    [InlineData("echo 1; echo licence server down >&2; exit 4", "exited with code 4", "licence server down")]
    [InlineData("echo 1,75", "--decimal-comma", "1,75")]
    [InlineData("kill -SEGV $$", "segmentation fault", "model.sh 2")]
    [InlineData("true", "its output is empty", "model.sh 2")]
    public async Task AFirstFailureStopsTheRunAndShowsWhy(string script, string cause, string detail)
    {
        WriteModel($"echo >> calls; {script}");
        var run = (await Run("minimize --start x=2 --workers 4 -- sh model.sh {x}")).Expect(1);
        Assert.All(["The first evaluation failed", cause, detail, "Command: "], words => Assert.Contains(words, run.Errors));
        Assert.Single(LinesOf("calls"));
    }

    [Theory]
    [InlineData("-- sh model.sh {X}", "x would never reach the program")]
    [InlineData("-- no-such-simulator {x}", "not on the PATH")]
    [InlineData("-- ./model.sh {x}", "not executable")]
    [InlineData("-- 'sh model.sh {x}'", "No shell is used")]
    [InlineData("--stream -- sh model.sh {x}", "standard input")]
    [InlineData("--pattern cost -- sh model.sh {x}", "needs brackets")]
    [InlineData("--pattern ( -- sh model.sh {x}", "not a regular expression")]
    [InlineData("--result-file ../f.txt -- sh model.sh {x}", "relative path")]
    [InlineData("--template absent.txt -- sh model.sh {x}", "no such file")]
    [InlineData("--copy . -- sh model.sh {x}", "--work-folder")]
    public async Task AWrongSetUpRunsNothing(string rest, string words)
    {
        WriteModel("echo >> $here/calls");
        (await Run($"minimize --start x=2 {rest}")).ExpectRefusal(words);
        Assert.Empty(LinesOf("calls"));
    }

    [Fact]
    public async Task AScriptWithWindowsLineEndsIsExplained()
    {
        WriteModel("printf '#!/bin/sh\\r\\necho $1\\r\\n' > simulate; chmod +x simulate");
        await StartProgram("sh", "model.sh").Finish();
        (await Run("minimize --start x=2 -- ./simulate {x}")).ExpectRefusal("Unix line ends");
    }

    [Fact]
    public async Task AProgramThatIgnoresItsVariablesIsPointedOut()
    {
        WriteModel("echo 5");
        Assert.Contains("Does the program read its variables", (await Run("minimize --start x=2 -- sh model.sh {x}")).Errors);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 0)]
    public async Task AFailureIsRetriedAsOftenAsAsked(int retries, int failed)
    {
        WriteModel("echo $1 >> calls; [ $1 = 3 ] && [ $(grep -c 3 calls) -le 2 ] && exit 9; echo $1");
        var run = await Run($"{Derive} --retries {retries} -- sh model.sh {{x}}");
        Assert.Equal((3, failed, 3 + retries), (run["evaluations"], run["failedEvaluations"], LinesOf("calls").Length));
    }

    [Fact]
    public async Task WorkersRunAtOnceAndNeverMoreThanAsked()
    {
        // No evaluation but the first ends before three have met.
        WriteModel("""
            mkdir -p busy; touch busy/$$; ls busy | wc -l >> counts
            while [ "$1$2$3" != 000 ] && ! grep -q 3 counts; do sleep 0.02; done
            rm busy/$$; echo $1
            """);
        (await Run("derive --at x=0 y=0 z=0 --step 1 --workers 3 -- sh model.sh {x} {y} {z}")).Expect(0);
        Assert.Equal(3, LinesOf("counts").Max(line => int.Parse(line, CultureInfo.InvariantCulture)));
    }

    [Fact]
    public async Task AHungProgramIsEndedWithItsChildrenAndTheSearchGoesOn()
    {
        Needs.Linux();
        WriteModel($"if [ $({Print("($1 > 2.01)")}) = 1 ]; then sleep 600 & echo $! >> hung; echo $$ >> hung; wait; fi; "
            + Print("($1 - 1)^2"));
        var run = (await Run("minimize --start x=2 --timeout 2 --journal run.jsonl --json -- sh model.sh {x}")).Expect(0);
        Assert.Equal(1, run["point.x"], 1e-5);
        Assert.Contains(Recorded(), each => each.Failure?.StartsWith("it timed out after 2 s", StringComparison.Ordinal) is true);
        Assert.Contains("the run goes on: it timed out", run.Errors);
        Assert.DoesNotContain(LinesOf("hung"), Child.IsAlive);
    }

    [Theory]
    [InlineData("sleep 600 &")]
    [InlineData("sleep 600 > /dev/null 2>&1 &")]
    [InlineData("setsid sleep 600 > /dev/null 2>&1 &")]
    public async Task ABackgroundChildNeitherHoldsUpTheRunNorOutlivesIt(string background)
    {
        Needs.Linux();
        WriteModel($"{background} echo $! >> left; echo $1");
        Assert.Equal(1, (await Run($"{Derive} -- sh model.sh {{x}}")).Expect(0)["gradient.x"]);
        Assert.DoesNotContain(LinesOf("left"), Child.IsAlive);
    }

    [Fact]
    public async Task MemoryStaysBoundedHoweverMuchIsPrinted()
    {
        WriteModel("yes 'a line of a log' | head -c 100000000; yes | tr -d '\\n' | head -c 100000000 >&2; echo; echo $1");
        var run = await Start(
            "minimize --start x=2 --max-evaluations 1 --json -- sh model.sh {x}", "env", "DOTNET_GCHeapHardLimit=0x3000000").Finish();
        Assert.Equal(2, run.Expect(3)["value"]);
    }

    [Fact]
    public async Task SevenDigitsAndMissingValuesStillLeadToTheMinimum()
    {
        WriteModel($"[ $({Print("($1 > 3.2)")}) = 1 ] || "
            + $"{Print("349931.4 + 1e5 * ($1 - 1)^2 + 2e5 * ($2 + $1)^2", "cost = %.6e")}; echo done");
        var run = (await Run(@"minimize --start x=3.2 y=2 --pattern 'cost = (\S+)' --json -- sh model.sh {x} {y}")).Expect(0, 3);
        Assert.Contains(run.Status, (string[])["converged", "noise-limited"]);
        Assert.Equal(349931.4, run["value"], 0.25);
        Assert.NotEqual(0, run["failedEvaluations"]);
    }
}
