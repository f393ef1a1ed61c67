using Gradless.Cli.Processes;

namespace Gradless.Cli.Tests.Processes;

public sealed class JobTests : Sandbox
{
    [Fact]
    public async Task OutputThatIsSlowToReadIsReadToItsEnd()
    {
        // Reading takes longer than any wait for a child that holds the pipe open, as the sleep does.
        List<string> lines = [];
        var failure = await RunJob("sleep 600 & echo 1000; echo slow; sleep 0.1; echo 1", line =>
        {
            Thread.Sleep(line == "slow" ? 6500 : 0);
            lines.Add(line);
        });
        Assert.Null(failure);
        Assert.Equal(["1000", "slow", "1"], lines);
    }

    [Fact]
    public async Task ALineThatCannotBeReadIsAFailure()
    {
        var failure = await RunJob("echo 1000; echo slow; echo 1", line => _ = line == "slow" ? throw new TimeoutException() : line);
        Assert.Contains("could not be read", failure.Cause);
    }

    [Theory]
    [InlineData("wc -c", "3000000")]
    [InlineData("echo unread", "unread")]
    public async Task InputMayBeLargerThanAPipe(string script, string expected)
    {
        string last = null;
        Assert.Null(await RunJob(script, line => last = line.Trim(), new byte[3_000_000]));
        Assert.Equal(expected, last);
    }

    private async Task<Failure> RunJob(string script, Action<string> onOutput, byte[] input = null)
    {
        Needs.Shell();
        await using var launcher = new Launcher();
        await using var job = launcher.Start(["/bin/sh", "-c", script], Folder, onOutput);
        _ = job.SendInputAsync(input ?? []);
        Assert.True(await job.WaitAsync(null, Patience, CancellationToken.None));
        return await job.EndAsync();
    }
}
