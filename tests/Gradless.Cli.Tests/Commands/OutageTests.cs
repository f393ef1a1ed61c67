namespace Gradless.Cli.Tests.Commands;

/// <summary>Trouble that is not a point's own, and what a journal holds afterwards.</summary>
public sealed class OutageTests : Sandbox
{
    private const string Minimize = "minimize --start x=-1.2 y=1 --journal run.jsonl --json";
    private const string Program = "-- sh model.sh {x} {y}";

    private static readonly string Valley = Print("(1 - $1)^2 + 5 * ($2 - $1 * $1)^2");

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public async Task AnOutageStopsTheRunAndLeavesNoFailureInTheJournal(int workers)
    {
        WriteModel($"echo >> calls; if [ $(wc -l < calls) -ge 7 ] && [ ! -e mended ]; then echo no licence >&2; exit 9; fi\n{Valley}");
        var run = (await Run($"{Minimize} --workers {workers} {Program}")).Expect(1);
        Assert.Equal("faulted", run.Status);
        Assert.Contains("now fails at a point where it worked", run.Errors);
        Assert.Contains("no licence", run.Errors);
        Assert.InRange(LinesOf("calls").Length, 10, 20);
        Assert.InRange(Recorded().Length, 3, 6);
        Assert.All(Recorded(), each => Assert.Null(each.Failure));

        Write("mended", "");
        run = (await Run($"{Minimize} --workers {workers} {Program}")).Expect(0);
        Assert.Equal(1, run["point.x"], 1e-3);
        Assert.Equal(0, run["failedEvaluations"]);
    }

    [Fact]
    public async Task AShortOutageIsWaitedOut()
    {
        // Calls 3 to 6 are the streak, and 7 and 8 the first checks.
        WriteModel("echo >> calls; case $(($(wc -l < calls))) in [3-8]) exit 9 ;; esac; echo $(($1 + 2 * $2 + 3 * $3))");
        const string command = "derive --at x=0 y=0 z=0 --step 1 --journal run.jsonl --json -- sh model.sh {x} {y} {z}";
        Assert.Contains("works again", (await Run(command)).Errors);
        Assert.Equal([null, null, null, null], Recorded().Select(each => each.Failure));

        var run = (await Run(command)).Expect(0);
        Assert.Equal((1, 2, 3), (run["gradient.x"], run["gradient.y"], run["gradient.z"]));
    }

    [Fact]
    public async Task AStreakOfTrueFailuresCostsFewChecksAndIsRecorded()
    {
        // Only the centre works: 14 failures, with a check after the 4th and the 12th.
        WriteModel("echo \"$*\" >> calls; [ \"$*\" = '0 0 0 0 0 0 0' ] && echo 1");
        await Run("derive --at a=0 b=0 c=0 d=0 f=0 g=0 h=0 --step 1 --journal run.jsonl -- sh model.sh {a} {b} {c} {d} {f} {g} {h}");
        Assert.Equal(14, Recorded().Count(each => each.Failure is not null));
        Assert.Equal([0, 5, 14], LinesOf("calls").Index().Where(call => call.Item == "0 0 0 0 0 0 0").Select(call => call.Index));
    }

    [Fact]
    public async Task RetryFailedTriesTheFailedPointsAndNoOthers()
    {
        WriteModel("echo $1 >> calls; [ $1 != 3 ] || [ -e mended ] || exit 1; echo $(($1 * $1))");
        const string derive = "derive --at x=2 --step 1 --journal run.jsonl --json";
        await Run($"{derive} -- sh model.sh {{x}}");
        Write("mended", "");
        (await Run($"{derive} -- sh model.sh {{x}}")).Expect(1);
        Assert.Equal(["2", "3", "1"], LinesOf("calls"));

        Assert.Equal(4, (await Run($"{derive} --retry-failed -- sh model.sh {{x}}")).Expect(0)["gradient.x"]);
        Assert.Equal(["2", "3", "1", "3"], LinesOf("calls"));
        Assert.Equal([4, 1, 9], Recorded().Select(each => each.Value));
    }

    [Fact]
    public async Task RetryFailedLetsASearchPassAWallThatWasMended()
    {
        WriteModel($"[ -e mended ] || LC_ALL=C awk \"BEGIN {{ exit ($1 > 0) }}\" || exit 1\n{Valley}");
        Assert.True((await Run($"{Minimize} --max-evaluations 60 {Program}"))["failedEvaluations"] > 0);
        Write("mended", "");
        var run = (await Run($"{Minimize} --retry-failed {Program}")).Expect(0);
        Assert.Equal(1, run["point.x"], 1e-3);
        Assert.Equal(0, run["failedEvaluations"]);
    }

    [Fact]
    public async Task RetryFailedNeedsAJournal() => (await Run("minimize x^2 --start x=1 --retry-failed")).ExpectRefusal("--journal");

    [Theory]
    [InlineData("model.sh", "'model.sh'")]
    [InlineData("settings.txt", "'settings.txt'")]
    [InlineData("mesh/inner/nodes", "'mesh'")]
    public async Task AChangedFileIsNamedOnResume(string file, string name)
    {
        // The log changes with every evaluation, and is no part of the model.
        WriteModel("echo $1 >> \"$3\"; echo $1");
        Array.ForEach(["settings.txt", "mesh/inner/nodes", "log"], each => Write(each, "1"));
        Task<Finished> Part(int budget) => Run(
            $"minimize --start x=1 --max-evaluations {budget} --journal run.jsonl --copy mesh --json "
            + "-- sh model.sh {x} --settings=settings.txt log /dev/zero");
        await Part(2);
        File.SetLastWriteTimeUtc(PathOf(file), DateTime.UtcNow.AddDays(-1));
        Assert.DoesNotContain("changed", (await Part(3)).Errors);

        File.AppendAllText(PathOf(file), "# edited\n");
        Assert.Contains($"warning: {name} has changed", (await Part(3)).Errors);
        Assert.Contains($"{name} has changed", (await Part(4)).Json.GetProperty("warnings").EnumerateArray().First().GetString());
        Assert.DoesNotContain("changed", (await Part(5)).Errors);
    }
}
