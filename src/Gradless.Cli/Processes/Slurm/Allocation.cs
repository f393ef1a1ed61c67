using System.Text.RegularExpressions;

namespace Gradless.Cli.Processes;

/// <summary>
/// The resources of the Slurm job that we are in. A step inherits all the memory and GPUs that its job asked for by the node,
/// so steps run one at a time unless each is told its share.
/// </summary>
/// <param name="Cpus">The processors on each node.</param>
/// <param name="Megabytes">The memory of the node that has least; or null if memory goes by the processor, or is not counted.</param>
/// <param name="GpusPerNode">Null unless the job asked for GPUs by the node, or by their total.</param>
internal sealed partial record Allocation(int[] Cpus, int? Megabytes, int? GpusPerNode)
{
    /// <param name="cpusPerNode">SLURM_JOB_CPUS_PER_NODE, such as <c>4(x2),1</c>.</param>
    /// <param name="description">What <c>scontrol --details show job</c> prints.</param>
    public static Allocation Read(string cpusPerNode, string description)
    {
        static int? Number(Match match, string name) => SrunOptions.ReadCount(match.Groups[name].Value);
        int? Gpus(string field) => GpuRequest().Matches(description).Where(match => match.Groups["field"].Value == field)
            .Select(match => Number(match, "count") ?? 1).Cast<int?>().FirstOrDefault();

        int[] cpus =
            [.. CpuRun().Matches(cpusPerNode).SelectMany(run => Enumerable.Repeat(Number(run, "cpus") ?? 1, Number(run, "nodes") ?? 1))];
        bool memoryIsByNode = description.Contains("MinMemoryNode=", StringComparison.Ordinal)
            && !description.Contains("MemPerTres=", StringComparison.Ordinal);
        return new(
            cpus,
            memoryIsByNode ? NodeMemory().Matches(description).Min(match => Number(match, "size")) : null,
            Gpus("Node") ?? (Gpus("Job") / Math.Max(1, cpus.Length)));
    }

    /// <summary>The options that give an evaluation an equal share of each node, but for what the user's own options settle.</summary>
    public IEnumerable<string> Share(SrunOptions user, int cpusPerTask, int workers)
    {
        if (Cpus.Length == 0)
        {
            yield break;
        }

        // srun spreads a step over as many nodes as it may.
        int nodes = Math.Min(user.Nodes ?? user.Tasks, Cpus.Length);
        long cpusOnNode = (long)cpusPerTask * ((user.Tasks + nodes - 1) / nodes);
        long[] room = [.. Cpus.Select(cpus => Math.Min(cpus / cpusOnNode, GpusPerNode ?? int.MaxValue))];

        // The fewest evaluations to a node with which all workers run, or as many as there is room for.
        int abreast = 1;
        while (abreast < room.Max() && room.Sum(each => Math.Min(each, abreast)) < (long)workers * nodes)
        {
            abreast++;
        }

        if (Megabytes is { } memory && !user.SetsMemory)
        {
            yield return $"--mem={Math.Max(1, memory / abreast)}M";
        }

        if (GpusPerNode is { } gpus && !user.SetsGpus)
        {
            yield return $"--gres=gpu:{Math.Max(1, gpus / abreast)}";
        }
    }

    [GeneratedRegex(@"(?<cpus>\d+)(\(x(?<nodes>\d+)\))?")]
    private static partial Regex CpuRun();

    [GeneratedRegex(@"\bCPU_IDs=\S+ Mem=(?<size>\d+)")]
    private static partial Regex NodeMemory();

    /// <summary>Versions write gpu:4, gres:gpu:4, gres/gpu:4 or gres/gpu=4, perhaps with a type before the count.</summary>
    [GeneratedRegex(@"\bTresPer(?<field>Node|Job)=(\S*[,:/])?gpu(:[^\s,:=]+)??([:=](?<count>\d+))?(?=[\s,]|$)")]
    private static partial Regex GpuRequest();
}
