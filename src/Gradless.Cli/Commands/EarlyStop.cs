using Gradless.Cli.Programs;

namespace Gradless.Cli.Commands;

/// <summary>Why a run that ranks nothing ended before its last point. A search has a verdict instead.</summary>
/// <param name="Message">The cause, with advice.</param>
/// <param name="Code">The exit code.</param>
internal sealed record EarlyStop(string Message, int Code)
{
    /// <summary>Whether an exception from a run's opening ends that run, and is no fault of the tool's.</summary>
    public static bool IsCausedBy(Exception error) => error is ProgramException or OperationCanceledException or JournalException;

    /// <summary>The stop, or null if the run was not halted.</summary>
    public static EarlyStop? Of(Halt halt, Exception? fault, Run run)
    {
        string advice = run.Request.Settings.Has(Options.Catalogue.Journal) ? " To go on, run the same command again" : "";
        string Early(string cause, string change = "") =>
            $"{cause} before the result was ready.{(advice == "" ? "" : $"{advice}{change}.")}";

        return halt switch
        {
            Halt.None => null,
            Halt.Budget => new(Early("The budget ran out", " with a higher --max-evaluations"), ExitCode.StoppedEarly),
            Halt.Time => new(Early("The time ran out"), ExitCode.StoppedEarly),
            Halt.Cancelled => new(Early("The run was cancelled"), run.Interruption.Code),
            _ => new(fault!.Message, ExitCode.NoResult),
        };
    }

    public static EarlyStop Of(Exception error, Run run) =>
        Of(error is OperationCanceledException ? Halt.Cancelled : Halt.Faulted, error, run)!;
}
