namespace Gradless.Cli.Tests.Commands;

/// <summary>Journals on file systems that misbehave, which a preloaded library imitates.</summary>
public sealed class FileSystemTests : Sandbox
{
    [Fact]
    public async Task AFullDiskThatOnlyTheFlushReportsStopsTheRun()
    {
        string[] full = await Preload("int fsync(int file) { static int calls; errno = ENOSPC; return ++calls > 3 ? -1 : 0; }");
        WriteModel("sleep 0.03; echo $1");
        var stopped = (await Start("minimize --start x=1 --journal run.jsonl --json -- sh model.sh {x}", full).Finish()).Expect(1);
        Assert.Contains("could not be written: No space left on device", stopped.Errors);
        Assert.InRange(stopped["evaluations"], 3, 4);
    }

    [Fact]
    public async Task WithoutLocksASecondRunIsStillKeptOutAndAKilledOneIsNot()
    {
        string[] lockless = await Preload("int flock(int file, int operation) { errno = ENOSYS; return -1; }");
        WriteModel("[ $1 = 1 ] || { touch waiting; while [ ! -e go ]; do sleep 0.02; done; }; echo $1");
        const string command = "minimize --start x=1 --max-evaluations 2 --journal run.jsonl -- sh model.sh {x}";
        var live = Start(command, lockless);
        await Until(() => File.Exists(PathOf("waiting")));
        (await Start(command, lockless).Finish()).ExpectRefusal("in use");

        live.Kill();
        await Until(() => live.HasExited);
        Write("go", "");
        (await Start(command, lockless).Finish()).Expect(3);
        Assert.Equal(2, Recorded().Length);
        Assert.Equal([PathOf("run.jsonl")], Directory.GetFiles(Folder, "run.jsonl*"));
    }

    /// <summary>Compiles a C function, and returns the command that runs a program with it.</summary>
    private async Task<string[]> Preload(string function)
    {
        Needs.Linux();
        Needs.Program("clang");
        Write("mock.c", $"#include <errno.h>\n{function}\n");
        (await StartProgram("clang", "-shared", "-fPIC", "-o", "mock.so", "mock.c").Finish()).Expect(0);
        return ["env", $"LD_PRELOAD={PathOf("mock.so")}", "LC_ALL=C"];
    }
}
