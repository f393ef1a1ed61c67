using System.Text.Json;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>What a journal tells of its run, be that finished or not, and made by the tool or by the library.</summary>
internal sealed class RecordedRun
{
    public const string TitleNote = "title";

    private readonly OutputRoles roles;

    public RecordedRun(JournalContents journal)
    {
        Journal = journal;
        var plan = PlanOf(journal);
        roles = plan.Roles!;
        double[] values = new double[plan.Outputs];
        History = new(journal.Goal, journal.Evaluations.Select(each => ScoredEvaluation.Of(plan, each, values)), journal.End?.Tolerances)
        {
            OwnValueName = Scoring.OwnNameOf(roles.Aggregate),
        };

        // A note from before the last evaluation is of an earlier run.
        var stored = journal.Notes.TryGetValue(Summary.NoteName, out var note) ? Summary.Parse(note.Json, journal.Variables.Length) : null;
        bool isCurrent = stored?.Status is not null && journal.EndMessage is not null
            && note!.EvaluationsBefore == journal.Evaluations.Length;
        Summary = (isCurrent ? stored! : Summarise()) with { Units = Units.In(journal) };
    }

    public JournalContents Journal { get; }

    /// <summary>What the run was asked, in a few words, if the tool made it.</summary>
    public string? Title =>
        Journal.Notes.GetValueOrDefault(TitleNote) is { Json: ['"', ..] json } ? JsonElement.Parse(json).GetString() : null;

    public History History { get; }

    public Summary Summary { get; }

    public bool IsConstrained => roles.Limits.Length > 0;

    /// <summary>A name for each number of an evaluation, unless its one number is its value.</summary>
    public string[] OutputNames => Journal.Layout is { } layout
        ? [.. layout.Outputs.SelectMany(output => output.IsList ? Numbered(output.Name, output.Length) : [output.Name])]
        : Journal.Outputs == 1 ? [] : roles switch
        {
            _ when Journal.Setup?.Roles is null => [.. Numbered("output", Journal.Outputs)],
            { Aggregate: Aggregate.Single } => ["objective", .. Numbered("constraint", roles.Limits.Length)],
            _ => [.. Numbered("term", roles.Terms), .. Numbered("constraint", roles.Limits.Length)],
        };

    /// <summary>As much of the run's plan as scores an evaluation. A journal that does not say has its first output as the value.</summary>
    private static RunPlan PlanOf(JournalContents journal)
    {
        (OutputRoles roles, OutputMap map) = journal.Setup?.Roles is { } stored
            ? (new(stored.Aggregate, stored.Terms, stored.Limits), (_, raw, values) => raw.CopyTo(values))
            : StoredFormulas.ScoringOf(journal) ?? (new(Aggregate.Single, 1, []), (_, raw, values) => values[0] = raw[0]);
        return new(journal.Goal, [], Box.Unbounded, 0, new MinimizeOptions { Raw = new(journal.Outputs, map) })
        {
            Outputs = roles.Count,
            Roles = roles,
        };
    }

    private static IEnumerable<string> Numbered(string name, int count) => Enumerable.Range(1, count).Select(i => $"{name}[{i}]");

    /// <summary>A summary from the journal's own records, for a run that left none.</summary>
    private Summary Summarise()
    {
        var (setup, end) = (Journal.Setup, Journal.End);
        IReadOnlyList<double>? point = end is { Value: not double.NaN } ? end.Point : History.Best?.Point;
        var there = point is null ? null : Journal.Evaluations.FirstOrDefault(evaluation => evaluation.Point.SequenceEqual(point));

        // A journal with no note of its start began there, unless a batch may have finished out of order.
        double[]? start = setup?.Start
            ?? (Journal.BatchSize == 1 ? Journal.Evaluations.FirstOrDefault()?.Point.ToArray() : null);
        var choices = StoredChoices.In(Journal);
        var variables = Journal.Variables.Select((name, i) => new Variable(name, start?[i] ?? double.NaN)
        {
            Allowed = choices.GetValueOrDefault(name)?.AsValues().Within(0, double.MaxValue),
            Lower = setup?.Lower[i] ?? double.NegativeInfinity,
            Upper = setup?.Upper[i] ?? double.PositiveInfinity,
        });
        return Summary.Of(variables, point, end) with
        {
            Message = Journal.EndMessage is { } message ? Wording.WithNames(message, Journal.Variables) : null,
            Value = end?.Value ?? History.Best?.Value ?? double.NaN,
            ValueName = (end is null ? History.OwnValueName : null) ?? Scoring.NameOf(roles.Aggregate),
            Runs = Journal.Cases is null ? null : Journal.Runs.Count,
            Outputs = there is not null && Journal.Layout is { } layout ? [.. OutputsOf(layout, there)] : [],
        };
    }

    private static IEnumerable<SummaryOutput> OutputsOf(OutputLayout layout, RecordedEvaluation evaluation)
    {
        int offset = 0;
        foreach (var output in layout.Outputs)
        {
            yield return SummaryOutput.Of(output.Name, evaluation.Values.Slice(offset, output.Length));
            offset += output.Length;
        }
    }
}
