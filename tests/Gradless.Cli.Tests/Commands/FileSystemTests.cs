namespace Gradless.Cli.Tests.Commands;

/// <summary>Journals on file systems that misbehave, which a preloaded library imitates.</summary>
public sealed class FileSystemTests : Sandbox
{
    [Fact]
    public async Task AFullDiskThatOnlyTheFlushReportsStopsTheRun()
    {
        string[] full = await Preload("int fsync(int file) { static int calls; errno = ENOSPC; return ++calls > 4 ? -1 : 0; }");
        WriteModel("sleep 0.03; echo $1");
        var stopped = (await Start("minimize --start x=1 --journal run.jsonl --json -- sh model.sh {x}", full).Finish()).Expect(1);
        Assert.Contains("could not be written: No space left on device", stopped.Errors);
        Assert.InRange(stopped["evaluations"], 3, 4);
    }

    [Fact]
    public async Task TheFolderIsFlushedAfterTheJournalIsMadeAndAfterItIsReplaced()
    {
        string[] watched = await Preload("""
            #include <stdio.h>
            #include <sys/stat.h>
            int fsync(int file) {
                struct stat flushed, journal;
                fstat(file, &flushed);
                if (S_ISDIR(flushed.st_mode) && stat("run.jsonl", &journal) == 0) fprintf(stderr, "flushed %lu\n", journal.st_ino);
                return 0;
            }
            """);
        WriteModel("[ $1 != 3 ] || { ls -i run.jsonl > first; rm run.jsonl; }; echo $1");
        var run = (await Start("derive --at x=2 --step 1 --journal run.jsonl -- sh model.sh {x}", watched).Finish()).Expect(0);
        string last = (await StartProgram("ls", "-i", "run.jsonl").Finish()).Output;
        Assert.Equal(
            new[] { LinesOf("first")[0], last }.Select(listing => $"flushed {listing.Split(' ')[0]}"),
            run.Errors.Split('\n').Where(line => line.StartsWith("flushed", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task ARunThatWasReplacedWhileSuspendedLeavesTheJournalAlone()
    {
        Needs.Linux();
        WriteModel("""
            [ $1 != 3 ] || {
                kill -STOP $PPID; sleep 4.5
                printf 'another-node\n1\nclaim\n' > run.jsonl.owner; tail -n1 run.jsonl > line; cat line >> run.jsonl; cp run.jsonl theirs
                kill -CONT $PPID
            }
            echo $1
            """);
        var run = (await Start("derive --at x=2 --step 1 --journal run.jsonl -- sh model.sh {x}").Finish()).Expect(1);
        Assert.Contains("another run took it over", run.Errors);
        Assert.Equal(LinesOf("theirs"), LinesOf("run.jsonl"));
        Assert.Equal("another-node", LinesOf("run.jsonl.owner")[0]);
    }

    /// <summary>A file system may refuse every lock, or grant one on each node, as Lustre does with localflock.</summary>
    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    public async Task WithoutLocksASecondRunIsStillKeptOutAndAKilledOneIsNot(int answer)
    {
        string[] lockless = await Preload($"int flock(int file, int operation) {{ errno = ENOSYS; return {answer}; }}");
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
