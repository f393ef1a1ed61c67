namespace Gradless.Cli.Tests.Programs;

public sealed class StreamRunnerTests : Sandbox
{
    /// <summary>Evaluates x = 2, 3 and 1, in that order.</summary>
    private const string Derive = "derive --at x=2 --step 1 --stream --journal run.jsonl";

    [Fact]
    public async Task AWorkerStartsOnceAndIsLeftToTidyUp()
    {
        WriteModel($"echo start >> log; while read x y; do {Print("($x - 1)^2 + ($y + 2)^2")}; done; echo end >> log");
        var run = (await Run("minimize --start x=0 y=0 --stream --workers 2 --json -- sh model.sh")).Expect(0);
        Assert.Equal(-2, run["point.y"], 1e-5);
        Assert.InRange(LinesOf("log").Count(line => line == "start"), 1, 2);
        Assert.Equal(LinesOf("log").Length, 2 * LinesOf("log").Count(line => line == "end"));
    }

    [Theory]
    [InlineData("echo nan; continue", "the value is NaN", 1)]
    [InlineData("echo out of memory >&2; exit 3", "out of memory", 2)]
    [InlineData("printf 1.5; exit 3", "it exited with code 3", 2)]
    [InlineData("sleep 600", "it timed out", 2)]
    [InlineData("echo retrying; sleep 0.3; echo 99; continue", "not one number", 2)]
    [InlineData("exit 0", "it exited without answering", 3)]
    public async Task AFailureIsRecordedAndALostWorkerIsReplaced(string trouble, string cause, int starts)
    {
        WriteModel($"echo >> starts; while read x; do if [ $x = 3 ]; then {trouble}; fi; echo $x; done");
        await Run($"{Derive} --timeout 3 -- sh model.sh");
        Assert.Equal([2, double.NaN, 1], Recorded().Select(each => each.Value));
        Assert.Contains(cause, Recorded()[1].Failure);
        Assert.Equal(starts, LinesOf("starts").Length);
    }

    [Fact]
    public async Task AWorkerThatLeavesAfterAnAnswerCostsNoEvaluation()
    {
        WriteModel("read x; echo $x; sleep 0.1");
        (await Run($"{Derive} -- sh model.sh")).Expect(0);
        Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
    }

    [Fact]
    public async Task APatternSkipsOtherLines()
    {
        WriteModel("echo loading; while read x; do echo step 1; echo f=$x; echo 99; done");
        (await Run($@"{Derive} --pattern f=(\S+) -- sh model.sh")).Expect(0);
        Assert.Equal([2, 3, 1], Recorded().Select(each => each.Value));
    }

    [Fact]
    public async Task TwoAnswersToOneLineStopTheRun()
    {
        WriteModel(@"while read x; do printf '99\n%s\n' $x; done");
        Assert.Contains("more than one", (await Run($"{Derive} -- sh model.sh")).Expect(1).Errors);
    }

    [Fact]
    public async Task ALongSilenceBeforeTheFirstAnswerGetsAWarningAndNoMore()
    {
        WriteModel("sleep 12; while read x; do echo $x; done");
        Assert.Contains("warning: There is no answer yet", (await Run($"{Derive} -- sh model.sh")).Expect(0).Errors);
    }

    [Fact]
    public async Task AProgramThatHoldsBackItsOutputIsToldToFlush()
    {
        WriteModel("sort");
        Assert.Contains("must flush", (await Run($"{Derive} --timeout 0.2 -- sh model.sh")).Expect(1).Errors);
    }
}
