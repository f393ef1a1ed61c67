using System.Globalization;
using Gradless.Cli.Text;

namespace Gradless.Cli.Processes;

/// <summary>The user's options for srun, each one word such as <c>--ntasks=2</c> or <c>-n2</c>.</summary>
internal sealed class SrunOptions
{
    private static readonly string[] Redirections =
        ["-o", "--output", "-e", "--error", "-i", "--input", "-l", "--label", "-D", "--chdir", "--pty", "--multi-prog"];

    public SrunOptions(IReadOnlyList<string> words)
    {
        Words = words;
        if (words.FirstOrDefault(word => Redirections.Any(name => ValueIn(word, name) is not null)) is { } refused)
        {
            throw new InputException(
                $"The srun option {Wording.Quote(refused)} would change the program's input or output, which Gradless must control.");
        }
    }

    public IReadOnlyList<string> Words { get; }

    public bool SetsTasks => Has("-n", "--ntasks");

    public bool SetsNodes => Has("-N", "--nodes");

    public bool SetsCpus => Has("-c", "--cpus-per-task", "--cpus-per-gpu", "--tres-per-task");

    public bool SetsMemory => Has("--mem", "--mem-per-cpu", "--mem-per-gpu");

    /// <summary>Whether the generic resources are given, of which GPUs are one.</summary>
    public bool SetsGres => Has("--gres");

    public bool SetsGpus => SetsGres || Has("-G", "--gpus", "--gpus-per-node", "--gpus-per-task", "--gpus-per-socket", "--tres-per-task");

    /// <summary>Whether the number of tasks follows from hardware that only Slurm knows.</summary>
    public bool LeavesTasksToSlurm => Has("--ntasks-per-gpu", "--ntasks-per-socket");

    /// <summary>The least number of nodes for an evaluation, if it is given.</summary>
    public int? Nodes => Count("-N", "--nodes");

    /// <summary>The tasks of one evaluation. Left to itself, srun would start all those of the allocation.</summary>
    public int Tasks => Count("-n", "--ntasks") ?? ((Nodes ?? 1) * (Count("--ntasks-per-node", "--tasks-per-node") ?? 1));

    public int? CpusPerTask => Count("-c", "--cpus-per-task");

    /// <summary>An evaluation's own limit, which srun takes as M, M:S, H:M:S, D-H, D-H:M or D-H:M:S. Zero stands for none.</summary>
    public TimeSpan? TimeLimit
    {
        get
        {
            string text = Value("-t", "--time") ?? "";
            int[] parts = [.. text.Split('-', ':').Select(part => ReadCount(part) ?? 0)];
            int[] units = text.Contains('-') ? [86400, 3600, 60, 1] : parts.Length == 3 ? [3600, 60, 1] : [60, 1];
            long seconds = parts.Zip(units, (count, unit) => (long)count * unit).Sum();
            return seconds is > 0 and < int.MaxValue ? TimeSpan.FromSeconds(seconds) : null;
        }
    }

    public static int? ReadCount(string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count > 0 ? count : null;

    private static string? ValueIn(string word, string name) =>
        !word.StartsWith(name, StringComparison.Ordinal) ? null
        : name.Length == 2 || word == name ? word[name.Length..]
        : word[name.Length] == '=' ? word[(name.Length + 1)..]
        : null;

    private bool Has(params string[] names) => Value(names) is not null;

    private int? Count(params string[] names) => ReadCount(Value(names)?.Split('-')[0]);

    /// <summary>Of two options for one thing, srun takes the later.</summary>
    private string? Value(params string[] names) =>
        Words.SelectMany(word => names.Select(name => ValueIn(word, name))).LastOrDefault(value => value is not null);
}
