using System.Globalization;

namespace Gradless.Cli.Tests.Processes;

/// <summary>A test's folder, and a cluster from .ci/slurm-cluster: two nodes, each with 4 processors, 8 GB and 4 dummy GPUs.</summary>
public abstract class SlurmSandbox : Sandbox
{
    /// <summary>Evaluates 2, 3 and 1, in that order.</summary>
    protected const string Derive = "derive --at x=2 --step 1 --slurm --journal run.jsonl --json";

    /// <summary>The cluster that the tests share, or null if none has been started.</summary>
    protected static readonly string SharedCluster =
        Environment.GetEnvironmentVariable("TEST_CLUSTER") is { } folder && Directory.Exists(folder) ? folder : null;

    protected virtual string ClusterFolder => SharedCluster;

    protected string[] Cluster => ["env", $"TEST_CLUSTER={ClusterFolder}", "sh", Path.Combine(AppContext.BaseDirectory, "slurm-cluster")];

    protected string[] Alone => [.. Cluster, "run"];

    public static void NeedCluster() => Needs.That(
        SharedCluster is not null, "There is no Slurm cluster. As root, set TEST_CLUSTER to a new folder and run .ci/slurm-cluster start.");

    protected string[] Allocated(string options = "--nodes=2 --ntasks=8") => [.. Alone, "salloc", "--no-kill", .. options.Split(' ')];

    protected void WriteSlurmModel(string script)
    {
        NeedCluster();
        WriteModel(script);
    }

    /// <summary>The cause of each recorded evaluation's failure, or null where it worked.</summary>
    protected string[] Causes(string journal = "run.jsonl") => [.. Recorded(journal).Select(each => each.Failure?.Split('\n')[0])];

    /// <summary>Runs the tool as a batch job.</summary>
    private protected async Task<Finished> Submit(string options, string commandLine, string setUp = "")
    {
        Write("job.sh", $"#!/bin/sh\n{setUp}\n\"$@\"\necho $? > job.code\n");
        string[] sbatch = [.. Alone, "sbatch", "--output=job.out", "--error=job.err", .. options.Split(' '), "job.sh"];
        (await Start(commandLine, sbatch).Finish()).Expect(0);

        // sbatch --wait would take ten seconds to notice the end.
        await Until(() => LinesOf("job.code").Length > 0);
        int code = int.Parse(LinesOf("job.code")[0], CultureInfo.InvariantCulture);
        return new(code, File.ReadAllText(PathOf("job.out")), File.ReadAllText(PathOf("job.err")));
    }

    protected async Task<string> Order(params string[] words) => (await StartProgram([.. Cluster, .. words]).Finish()).Expect(0).Output;

    protected async Task UntilQueue(Func<string, bool> holds)
    {
        using var limit = new CancellationTokenSource(Patience);
        while (!holds(await Order("run", "squeue", "--noheader", "--format=%T")))
        {
            await Task.Delay(100, limit.Token);
        }
    }
}
