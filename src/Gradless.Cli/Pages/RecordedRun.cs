using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>What a journal tells of its run, be that finished or not, and made by the tool or by the library.</summary>
internal sealed class RecordedRun
{
    public RecordedRun(JournalContents journal)
    {
        Journal = journal;
        var scoring = new Scoring(journal.Goal);
        History = new(journal.Goal, [.. journal.Evaluations.Select(scoring.TrialOf)]);
        Summary = new([.. journal.Variables.Select((name, i) =>
            new SummaryVariable(name, double.NaN, double.NaN, double.NaN) { Result = History.Best?.Point[i] ?? double.NaN })])
        {
            Value = History.Best?.Value ?? double.NaN,
            Message = journal.EndMessage is { } message ? Wording.WithNames(message, journal.Variables) : null,
        };
    }

    public JournalContents Journal { get; }

    public History History { get; }

    public Summary Summary { get; }

    public bool IsConstrained { get; }

    public string[] OutputNames { get; } = [];
}
