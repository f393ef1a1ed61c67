using Gradless.Cli.Text;

namespace Gradless.Cli.Tests.Commands;

public sealed class ResumeTests : Sandbox
{
    /// <summary>Nesterov's Chebyshev–Rosenbrock function, whose winding valley outlasts any budget here.</summary>
    private const string Valley = "($1-1)^2/4 + ($2-2*$1^2+1)^2 + ($3-2*$2^2+1)^2 + ($4-2*$3^2+1)^2 + ($5-2*$4^2+1)^2";

    private const string Program = "--start a=-1 b=1 c=1 d=1 e=1 --json -- sh model.sh {a} {b} {c} {d} {e}";

    [Fact]
    public async Task ACutRecordAloneIsRepeated()
    {
        WriteModel($"echo \"$@\" >> calls; {Print(Valley)}");
        const string command = $"minimize --max-evaluations 40 --journal run.jsonl {Program}";
        var unbroken = (await Run(command)).Expect(3);
        string[] calls = LinesOf("calls"), journal = LinesOf("run.jsonl");
        Write("run.jsonl", string.Join('\n', journal[..15]) + "\n" + journal[15][..(journal[15].Length / 2)]);
        Write("calls", "");

        Assert.Equal(unbroken.Output, (await Run(command)).Output);
        Assert.Equal(calls[14..], LinesOf("calls"));
        Assert.Equal(unbroken.Output, (await Run(command)).Output);
        Assert.Equal(calls[14..], LinesOf("calls"));
    }

    [Fact]
    public async Task FiftyKillsLoseNothing()
    {
        // Past its limit the program waits, so that a run cannot race to its end while the test is kept from the processor.
        WriteModel($"""
            echo "$@" >> calls-$PART
            while [ -e gate-$PART ] && [ $(wc -l < calls-$PART) -gt $LIMIT ]; do sleep 0.05; done
            {Print(Valley)}
            """);
        const string options = $"--max-evaluations 320 {Program}";
        var unbroken = (await Run($"minimize --workers 3 --journal unbroken.jsonl {options}")).Expect(3);
        var random = new Random(50);
        var finished = new List<string[]> { Array.Empty<string>() };
        for (int part = 0; part < 50; part++)
        {
            int calls = part == 0 ? 5 : random.Next(5), workers = part == 0 ? 3 : random.Next(1, 5);
            Write($"gate-{part}", "");
            var tool = Start($"minimize --workers {workers} --journal run.jsonl {options}", "env", $"PART={part}", $"LIMIT={calls + 1}");
            await Until(() => tool.HasExited || LinesOf($"calls-{part}").Length >= calls);
            await Task.Delay(calls == 0 ? random.Next(250) : random.Next(8));
            tool.Kill();
            (await tool.Finish()).Expect(137);
            File.Delete(PathOf($"gate-{part}"));

            finished.Add(Points("run.jsonl"));
            Assert.Equal(finished[part], finished[^1].Take(finished[part].Length));
            Assert.InRange(LinesOf($"calls-{part}").Except(finished[^1]).Count(), 0, workers);
        }

        var last = await Start($"minimize --journal run.jsonl {options}", "env", "PART=50").Finish();
        Assert.Equal(unbroken.Output, last.Output);
        Assert.Equal(Points("unbroken.jsonl").Order(), Points("run.jsonl").Order());
        Assert.All(finished, (before, part) => Assert.Empty(LinesOf($"calls-{part}").Intersect(before)));
        Assert.InRange(finished[^1].Length, 30, 319);
    }

    [Fact]
    public async Task TheBudgetSpansAllPartsAndCanBeRaised()
    {
        WriteModel($"echo \"$@\" >> calls; {Print(Valley)}");
        var first = (await Run($"minimize --max-evaluations 13 --journal run.jsonl {Program}")).Expect(3);
        var second = (await Run($"minimize --max-evaluations 50 --journal run.jsonl {Program}")).Expect(3);
        Assert.Contains("higher --max-evaluations", first.Errors);
        Assert.Equal((50, 50), (second["evaluations"], LinesOf("calls").Length));
        Assert.Equal((await Run($"minimize --max-evaluations 50 {Program}")).Output, second.Output);
    }

    [Fact]
    public async Task OtherOptionsGoOnFromTheBestRecordAndSaySo()
    {
        const string command = "minimize '(1-x)^2 + 100*(y-x^2)^2' --journal run.jsonl --json";
        var first = await Run($"{command} --start x=-1.2 y=1 --max-evaluations 40");
        var second = (await Run($"{command} --start x=50 y=50 --max-evaluations 41")).Expect(3);
        Assert.Contains("warning: These options", second.Errors);
        Assert.True(second["value"] <= first["value"]);
        Assert.Equal(41, Recorded().Length);
    }

    [Theory]
    [InlineData("minimize --start x=1 --template in.txt -- cat ./in.txt", "{x}")]
    [InlineData("minimize --start x=1 --template in.txt -- cat in.txt", "{x}0")]
    [InlineData("minimize --start x=1 --template in.txt --pattern (.+) -- cat in.txt", "{x}")]
    [InlineData("minimize --start x=1 --template in.txt --maximize -- cat in.txt", "{x}")]
    [InlineData("derive --at x=1 --template in.txt -- cat in.txt", "{x}")]
    public async Task AJournalOfAnotherProblemIsRefusedAndKept(string command, string template)
    {
        Needs.Shell();
        Write("in.txt", "{x}");
        await Run("minimize --start x=1 --max-evaluations 2 --journal run.jsonl --template in.txt -- cat in.txt");
        string[] before = LinesOf("run.jsonl");
        Write("in.txt", template);
        (await Run(command.Replace("--template", "--journal run.jsonl --template"))).ExpectRefusal("another problem");
        Assert.Equal(before, LinesOf("run.jsonl"));
    }

    [Fact]
    public async Task ALiveRunKeepsOthersOutButCanBeReported()
    {
        WriteModel("[ $1 = 1 ] || { touch waiting; while [ ! -e go ]; do sleep 0.02; done; }; echo $1");
        const string command = "minimize --start x=1 --max-evaluations 2 --journal run.jsonl -- sh model.sh {x}";
        var live = Start(command);
        await Until(() => File.Exists(PathOf("waiting")));
        (await Run(command)).ExpectRefusal("in use");
        (await Run("report run.jsonl")).Expect(0);
        Write("go", "");
        (await live.Finish()).Expect(3);
        Assert.Contains("has not ended", File.ReadAllText(PathOf("run.html")));
    }

    [Fact]
    public async Task AFullDiskStopsTheRunWithItsBestPointAndItResumes()
    {
        Needs.Shell();
        const string command = "minimize '(1-x)^2 + 100*(y-x^2)^2' --start x=-1.2 y=1 --json";

        // The runtime's own protection of code pages needs a large file, so it cannot start under the limit.
        string[] smallFiles = ["sh", "-c", "trap '' XFSZ; ulimit -f 4; DOTNET_EnableWriteXorExecute=0 exec \"$@\"", "sh"];
        var full = (await Start($"{command} --journal run.jsonl", smallFiles).Finish()).Expect(1);
        Assert.Contains("could not be written", full.Errors);
        Assert.True(full["value"] <= Recorded().Min(each => each.Value));
        Assert.Equal(full["evaluations"] - 1, Recorded().Length);
        Assert.Equal((await Run(command)).Output, (await Run($"{command} --journal run.jsonl")).Output);
    }

    [Fact]
    public async Task AProgramThatIsMendedAfterItsFirstFailureStartsAfresh()
    {
        const string command = "derive --at x=1 --step 1 --workers 3 --journal run.jsonl --json -- sh model.sh {x}";
        WriteModel("exit 1");
        (await Run(command)).Expect(1);
        WriteModel("echo $1");
        Assert.Equal(1, (await Run(command)).Expect(0)["gradient.x"]);
    }

    [Fact]
    public async Task AResumedRunWhoseToolsAreMissingSpendsNoBudget()
    {
        WriteModel("echo $1");
        await Run("minimize --start x=1 --max-evaluations 2 --journal run.jsonl -- sh model.sh {x}");
        WriteModel("no-such-simulator $1");
        (await Run("minimize --start x=1 --max-evaluations 20 --journal run.jsonl -- sh model.sh {x}")).Expect(1);
        Assert.Equal(2, Recorded().Length);
    }

    private string[] Points(string journal) => [.. Recorded(journal).Select(each => string.Join(' ', each.Point.Select(Numbers.Exact)))];
}
