using System.Diagnostics;
using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Processes;

/// <summary>
/// A controller that crashes returns to its last saved state, in which a step that has since ended may still run.
/// That step then holds its resources until the allocation ends: scancel does not free them. It is known by its srun being gone.
/// </summary>
/// <param name="describe">Runs <c>scontrol show step</c> for the allocation.</param>
/// <param name="warn">Shows a warning.</param>
internal sealed partial class StaleSteps(Func<Task<string>> describe, Action<string> warn)
{
    /// <summary>How often the controller is asked, while any worker waits.</summary>
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(20);

    /// <summary>A step outlives its srun while its node cleans up, for which Slurm allows a minute (UnkillableStepTimeout).</summary>
    private static readonly TimeSpan CleanUp = TimeSpan.FromMinutes(1);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly HashSet<string> reported = [];
    private Dictionary<string, TimeSpan> orphanedAt = [];
    private Task<Failure?> latest = Task.FromResult<Failure?>(null);
    private TimeSpan due;

    /// <summary>Why no step will ever start, if that is so. Workers that ask at about the same time share one answer.</summary>
    public Task<Failure?> CheckAsync()
    {
        lock (clock)
        {
            if (latest.IsCompleted && clock.Elapsed >= due)
            {
                due = clock.Elapsed + Interval;
                latest = AskAsync();
            }

            return latest;
        }
    }

    /// <param name="description">What <c>scontrol show step</c> prints.</param>
    /// <param name="now">The time, from any origin.</param>
    public Failure? Judge(string description, TimeSpan now)
    {
        // The batch script and the steps that wait have no number.
        var steps = Step().Matches(description);
        orphanedAt = steps.Where(IsOrphan).Select(step => step.Groups["id"].Value).Distinct()
            .ToDictionary(id => id, id => orphanedAt.GetValueOrDefault(id, now));
        string[] stale = [.. orphanedAt.Where(each => now - each.Value >= CleanUp).Select(each => each.Key)];
        string news = $"Slurm still counts {(stale.Length == 1 ? "step" : "steps")} {Wording.List(stale)} as running, "
            + "though nothing is. A crash of its controller can cause this.";
        if (stale.Length > 0 && stale.Length == steps.Count)
        {
            return new Failure("steps that have ended hold the allocation's resources", Blame.Allocation)
                .WithDetail($"{news} Run the same command in a new allocation.");
        }

        if (!reported.IsSupersetOf(stale))
        {
            reported.UnionWith(stale);
            warn($"{news} The run goes on with the rest of the allocation.");
        }

        return null;
    }

    private static bool IsOrphan(Match step) =>
        step.Groups["host"].Value.Split('.')[0] == Environment.MachineName && !Directory.Exists($"/proc/{step.Groups["process"].Value}");

    private async Task<Failure?> AskAsync()
    {
        var now = clock.Elapsed;
        return Judge(await describe(), now);
    }

    [GeneratedRegex(@"(?s)\bStepId=(?<id>\S+\.\d+)\s((?!\bStepId=).)*?\bSrunHost:Pid=(?<host>[^\s:]*):(?<process>\d+)")]
    private static partial Regex Step();
}
