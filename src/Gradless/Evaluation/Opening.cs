using System.Diagnostics;

namespace Gradless;

/// <summary>
/// The beginning of a run whose function shows what outputs it has only by giving them. Their layout comes from the journal,
/// or else from an evaluation of the start. The run that follows counts that evaluation, and its time, as its own.
/// </summary>
internal sealed class Opening
{
    private Opening(OutputLayout? layout) => Layout = layout;

    /// <summary>The outputs' names; null if a journal holds one value that has none.</summary>
    public OutputLayout? Layout { get; }

    /// <summary>The evaluation of the start, if it had to be made.</summary>
    public RecordedEvaluation? Start { get; private init; }

    /// <summary>The opening by an evaluation that has been made.</summary>
    public static Opening With(RunPlan outline, OutputLayout layout, RecordedEvaluation start)
    {
        outline.Options.Journal?.Hold(outline, layout, start);
        return new(layout) { Start = start };
    }

    /// <summary>Learns the layout. What the function throws is passed on, since no run can follow without a layout.</summary>
    /// <param name="outline">The plan, as far as it is known.</param>
    /// <param name="function">Gives the raw outputs at a point, with their names.</param>
    public static async Task<Opening> RunAsync(RunPlan outline, Func<double[], Task<(double[] Raw, OutputLayout Layout)>> function)
    {
        Journal? journal = outline.Options.Journal;
        if (journal?.Recorded is { } recorded)
        {
            return new(recorded.Layout);
        }

        if (journal?.OriginFor(outline) is { } origin && origin != outline.Start)
        {
            try
            {
                return await EvaluateAsync(origin).ConfigureAwait(false);
            }
            catch (EvaluationFailedException)
            {
                // A new case may fail at the result of the others, and still work at the start.
                journal.Origin = null;
            }
        }

        return await EvaluateAsync(outline.Start).ConfigureAwait(false);

        async Task<Opening> EvaluateAsync(double[] point)
        {
            long startedAt = Stopwatch.GetTimestamp();
            (double[] raw, OutputLayout layout) = await function([.. point]).ConfigureAwait(false);
            return With(outline, layout, new([.. point], [.. raw], Stopwatch.GetElapsedTime(startedAt), null));
        }
    }
}
