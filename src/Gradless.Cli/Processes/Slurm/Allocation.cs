using System.Globalization;
using System.Text.RegularExpressions;

namespace Gradless.Cli.Processes;

/// <summary>
/// The resources of the Slurm job that we are in. A step inherits all the memory, GPUs and other generic resources that
/// its job asked for by the node, so steps run one at a time unless each is told its share.
/// </summary>
/// <param name="Cpus">The processors on each node.</param>
/// <param name="Megabytes">The memory of the node that has least; or null if memory goes by the processor, or is not counted.</param>
/// <param name="Gres">The amount of each generic resource on a node, of those that the job asked for by the node or by their total.</param>
internal sealed partial record Allocation(int[] Cpus, int? Megabytes, IReadOnlyDictionary<string, long> Gres)
{
    private const string Gpu = "gpu";

    public long? GpusPerNode => Gres.TryGetValue(Gpu, out long gpus) ? gpus : null;

    /// <param name="cpusPerNode">SLURM_JOB_CPUS_PER_NODE, such as <c>4(x2),1</c>.</param>
    /// <param name="description">What <c>scontrol --details show job</c> prints.</param>
    public static Allocation Read(string cpusPerNode, string description)
    {
        static int? Number(Match match, string name) => SrunOptions.ReadCount(match.Groups[name].Value);
        int[] cpus =
            [.. CpuRun().Matches(cpusPerNode).SelectMany(run => Enumerable.Repeat(Number(run, "cpus") ?? 1, Number(run, "nodes") ?? 1))];
        bool memoryIsByNode = description.Contains("MinMemoryNode=", StringComparison.Ordinal)
            && !description.Contains("MemPerTres=", StringComparison.Ordinal);
        return new(
            cpus,
            memoryIsByNode ? NodeMemory().Matches(description).Min(match => Number(match, "size")) : null,
            Requests(description, "Node", nodes: 1).UnionBy(Requests(description, "Job", Math.Max(1, cpus.Length)), each => each.Key)
                .ToDictionary());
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

        string[] shares =
            [.. Gres.Where(each => each.Key != Gpu || !user.SetsGpus).Select(each => $"{each.Key}:{Math.Max(1, each.Value / abreast)}")];
        if (shares.Length > 0 && !user.SetsGres)
        {
            yield return $"--gres={string.Join(',', shares)}";
        }
    }

    /// <summary>The generic resources in TresPerNode or TresPerJob. Amounts of one resource's types are added.</summary>
    private static IEnumerable<KeyValuePair<string, long>> Requests(string description, string per, int nodes)
    {
        static long Amount(Match request) => !request.Groups["count"].Success ? 1
            : long.Parse(request.Groups["count"].Value, CultureInfo.InvariantCulture)
                << (10 * request.Groups["unit"].Value.ToUpperInvariant().Sum(unit => "KMGTP".IndexOf(unit) + 1));

        return RequestList().Matches(description).Where(list => list.Groups["per"].Value == per).Take(1)
            .SelectMany(list => list.Groups["list"].Value.Split(','))
            .Select(request => Request().Match(request))
            .Where(request => request.Success && request.Groups["name"].Value != "none" && Amount(request) > 0)
            .GroupBy(request => request.Groups["name"].Value, (name, all) => KeyValuePair.Create(name, all.Sum(Amount) / nodes));
    }

    [GeneratedRegex(@"(?<cpus>\d+)(\(x(?<nodes>\d+)\))?")]
    private static partial Regex CpuRun();

    [GeneratedRegex(@"\bCPU_IDs=\S+ Mem=(?<size>\d+)")]
    private static partial Regex NodeMemory();

    [GeneratedRegex(@"\bTresPer(?<per>Node|Job)=(?<list>\S+)")]
    private static partial Regex RequestList();

    /// <summary>Versions write gpu:4, gres:gpu:4, gres/gpu:4 or gres/gpu=4, perhaps with a type, and a unit after the count.</summary>
    [GeneratedRegex(@"^(gres[:/])?(?<name>[^:=/]+)(:[^:=]+)??([:=](?<count>\d+)((?<unit>[KMGTP])B?)?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Request();
}
