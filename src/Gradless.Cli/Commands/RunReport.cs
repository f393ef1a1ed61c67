using System.Text.Json;
using Gradless.Cli.Commands.Results;
using Gradless.Cli.Fits;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>
/// A search's part in its report: the notes in its journal from which <c>gradless report</c> works, and the page of --report.
/// </summary>
internal sealed class RunReport
{
    /// <summary>More data than this are not copied into the journal of a formula, which holds each evaluation's misfit anyway.</summary>
    private const int MostNumbersNoted = 100_000;

    private readonly Request request;
    private readonly string title;
    private readonly ReportFile? file;
    private Journal? journal;
    private Scoring scoring = new(Goal.Minimize);

    /// <exception cref="InputException">The page could not be written.</exception>
    public RunReport(Request request, string title)
    {
        (this.request, this.title) = (request, title);
        if (request.Settings[Catalogue.Report] is { } page)
        {
            var input = Array.Find([Catalogue.Journal, FitSettings.Data], other => request.Settings[other]?.AsPath() == page.AsPath());
            file = input is null ? new(page) : throw page.Error($"names the file of {input.Option}, and would overwrite it.");
            Trials = [];
        }
    }

    /// <summary>The evaluations so far, if a page will need them.</summary>
    public List<Trial>? Trials { get; }

    /// <param name="opened">The run's journal, if it has one.</param>
    /// <param name="scores">What the function's outputs come to.</param>
    /// <param name="formulas">The same as formulas, for a journal that does not hold the values themselves.</param>
    public void Begin(Journal? opened, Scoring scores, Func<StoredFormulas> formulas)
    {
        (journal, scoring) = (opened, scores);
        Trials?.AddRange(journal?.Recorded?.Evaluations.Select(scoring.TrialOf) ?? []);
        journal?.WriteNote(RecordedRun.TitleNote, JsonSerializer.SerializeToUtf8Bytes(title, NoteJson.Default.String));
        if (journal is not null && scoring.Map is not null && formulas() is var stored
            && (request.Program is not null || stored.Columns.Values.Sum(column => column.Length) <= MostNumbersNoted))
        {
            journal.WriteNote(StoredFormulas.NoteName, stored.ToJson());
        }
    }

    /// <summary>The result has been printed by now, so a report that cannot be written is only a warning.</summary>
    public void End(MinimizeOutput output, IReadOnlyList<string> warnings, Terminal terminal)
    {
        if (journal is null && file is null)
        {
            return;
        }

        var summary = Summarise(output, warnings);
        var history = new History(scoring.Goal, Trials ?? []) { OwnValueName = scoring.OwnValueName };
        Attempt(() => file?.Write(page => page.Write(ReportPage.Render(title, request.Program?.Identity(), history, summary))));
        if (output.Result.Exception is not JournalException)
        {
            Attempt(() => journal?.WriteNote(Summary.NoteName, summary.ToJson()));
        }

        void Attempt(Action write)
        {
            try
            {
                write();
            }
            catch (Exception error) when (error is InputException or JournalException)
            {
                terminal.Warn(error.Message);
            }
        }
    }

    private Summary Summarise(MinimizeOutput output, IReadOnlyList<string> warnings)
    {
        var (result, errors) = (output.Result, output as FitOutput);
        bool hasPoint = double.IsFinite(result.Value);
        var picture = hasPoint ? errors?.Picture?.Invoke() : null;
        picture?.Facts = errors!.Quality().ToDictionary(fact => fact[0], fact => fact[1]);
        return new(
        [
            .. request.Variables.Select((variable, i) =>
                new SummaryVariable(variable.Name, request.Start[i], variable.Lower, variable.Upper)
            {
                Result = hasPoint ? result.Point[i] : double.NaN,
                Error = errors?.Fit.StandardErrors[i] ?? double.NaN,
                Interval = errors?.Fit.Intervals[i] is var (low, high) ? [low, high] : [],
                IsUndetermined = errors?.Fit.ParameterStatuses[i] == ParameterStatus.Undetermined,
            }),
        ])
        {
            Status = Wording.Kebab($"{result.Status}"),
            Message = output.Message,
            Value = result.Value,
            ValueName = errors?.ValueName ?? scoring.ValueName,
            Warnings = [.. warnings],
            Outputs = hasPoint ? [.. output.Outputs.Select(each => SummaryOutput.Of(each.Name, each.Values))] : [],
            Constraints = [.. output.Constraints.Select(each =>
                new SummaryConstraint(each.Text, each.Value, each.Satisfied, each.Active, each.Multiplier))],
            Minima = [.. result.Minima.Select(minimum => new SummaryMinimum([.. minimum.Point], minimum.Value, minimum.Found))],
            Correlation = [.. errors?.Fit.Correlation.Select(row => row.ToArray()) ?? []],
            Fit = picture,
        };
    }
}
