using Gradless.Cli.Processes;

namespace Gradless.Cli.Tests.Processes;

/// <summary>Both kinds of tree run here, so that the one for other systems is tested too.</summary>
public sealed class ProcessTreeTests : Sandbox
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task AProgramGetsItsFolderEnvironmentArgumentsAndStreams(bool portable)
    {
        Write("größe.txt", "file");
        using var tree = StartTree(
            portable, "/bin/sh", "-c", "read line; echo $line $(cat \"$1\") $WORD; echo trouble >&2; exit 7", "sh", "größe.txt");
        await tree.Input.WriteAsync("input\n"u8.ToArray());
        using StreamReader output = new(tree.Output), errors = new(tree.Errors);
        Assert.Equal(("input file µ\n", "trouble\n", 7), (await output.ReadToEndAsync(), await errors.ReadToEndAsync(), await tree.Exited));
    }

    [Theory]
    [InlineData(false, 143)]
    [InlineData(true, 137)]
    public async Task StoppingEndsTheChildrenToo(bool portable, int code)
    {
        using var tree = StartTree(portable, "/bin/sh", "-c", "sleep 600 & echo $!; exec sleep 600");
        using var output = new StreamReader(tree.Output);
        string child = await output.ReadLineAsync();
        await tree.StopAsync();
        Assert.Equal(code, await tree.Exited.WaitAsync(Patience));
        await Until(() => !Child.IsAlive(child));
    }

    [Theory]
    [InlineData("cat ./data", 0, "5")]
    [InlineData("#!/no/such/interpreter", 1, "could not be found or run")]
    public async Task AScriptThatTheSystemCannotStartGoesToAShell(string script, int code, string words)
    {
        Needs.Linux();
        Write("inner/data", "5");
        Write("inner/source", script + "\n");
        Write("inner/study.toml", "variables.x = 1\nprogram.command = ['./simulate', '{x}']\nderive.step = 1");
        await StartProgram("install", "inner/source", "inner/simulate").Finish();
        var run = (await Run("derive inner/study.toml")).Expect(code);
        Assert.Contains(words, run.Output + run.Errors);
    }

    [Fact]
    public async Task OnOtherSystemsTooAScriptNeedsNoFirstLine()
    {
        Needs.Linux();
        Write("source", "echo \"$1\"\n");
        await StartProgram("install", "source", "simulate").Finish();
        using var tree = StartTree(portable: true, PathOf("simulate"), "a b");
        using var output = new StreamReader(tree.Output);
        Assert.Equal(("a b\n", 0), (await output.ReadToEndAsync(), await tree.Exited));
    }

    [Fact]
    public async Task IgnoredSignalsNeitherHideAnExitCodeNorPassToTheProgram()
    {
        Needs.Linux();
        WriteModel("kill -PIPE $$; echo $1");
        var run = await Start("derive --at x=1 -- sh model.sh {x}", "env", "--ignore-signal=CHLD,PIPE").Finish();
        Assert.Contains("killed by signal 13", run.Expect(1).Errors);
    }

    private ProcessTree StartTree(bool portable, params string[] command)
    {
        Needs.Linux();
        Dictionary<string, string> environment = new() { ["PATH"] = Environment.GetEnvironmentVariable("PATH"), ["WORD"] = "µ" };
        return portable
            ? new PortableTree(command, Folder, environment)
            : new LinuxTree(command, Folder, environment, Guid.NewGuid().ToString());
    }
}
