using System.Globalization;
using System.Text.RegularExpressions;

namespace Gradless.Cli.Processes;

/// <summary>The running time of a Slurm job that has been suspended. srun is not told of that, so only the controller knows.</summary>
/// <param name="Total">How long the job has run, apart from its suspensions.</param>
/// <param name="BeforeLastSuspension">How much of that came before the latest one.</param>
/// <param name="IsSuspended">Whether it is suspended now.</param>
internal sealed partial record JobClock(TimeSpan Total, TimeSpan BeforeLastSuspension, bool IsSuspended)
{
    /// <param name="description">What <c>scontrol show job</c> prints.</param>
    /// <returns>Null if the job has never been suspended, or the controller does not say.</returns>
    public static JobClock? Read(string description)
    {
        var match = Fields().Match(description);
        int Number(string name) => match.Groups[name] is { Success: true } group ? int.Parse(group.Value, CultureInfo.InvariantCulture) : 0;
        return !match.Success ? null : new(
            new TimeSpan(Number("days"), Number("hours"), Number("minutes"), Number("seconds")),
            TimeSpan.FromSeconds(Number("before")),
            match.Groups["state"].Value == "SUSPENDED");
    }

    /// <summary>
    /// The reading of <see cref="Total"/> from which to time something that began so long ago. Slurm keeps no history,
    /// so if a suspension came since then, it is the reading at which the latest one ended.
    /// </summary>
    public TimeSpan Origin(TimeSpan ago) => Total - ago > BeforeLastSuspension ? Total - ago : BeforeLastSuspension;

    [GeneratedRegex(@"(?s)\bJobState=(?<state>RUNNING|SUSPENDED)\b"
        + @".*?\bRunTime=((?<days>\d+)-)?(?<hours>\d+):(?<minutes>\d+):(?<seconds>\d+)"
        + @".*?\bSuspendTime=(?!None).*?\bSecsPreSuspend=(?<before>\d+)")]
    private static partial Regex Fields();
}
