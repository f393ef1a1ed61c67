using System.Text.Json;
using Gradless.Cli.Commands.Results;
using Gradless.Cli.Fits;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>
/// A run's part in its report: the notes in its journal from which <c>gradless report</c> works, and the page of --report.
/// </summary>
internal sealed class RunReport
{
    /// <summary>More data than this are not copied into the journal of a formula, which holds each evaluation's misfit anyway.</summary>
    private const int MostNumbersNoted = 100_000;

    private readonly Run run;
    private readonly Request request;
    private readonly string title;
    private readonly ReportFile? file;
    private readonly List<ScoredEvaluation> evaluations = [];
    private Journal? journal;
    private Goal goal;

    /// <exception cref="InputException">The page could not be written.</exception>
    public RunReport(Run run, string title)
    {
        (this.run, request, this.title) = (run, run.Request, title);
        if (request.Settings[Catalogue.Report] is { } page)
        {
            var input = Array.Find([Catalogue.Journal, FitSettings.Data], other => request.Settings[other]?.AsPath() == page.AsPath());
            file = input is null ? new(page) : throw page.Error($"names the file of {input.Option}, and would overwrite it.");
        }
    }

    private Units Units => request.Units.WithObjective(request.FormulaText?.Text);

    /// <param name="opened">The run's journal, if it has one.</param>
    /// <param name="sought">The run's goal.</param>
    /// <param name="formulas">What the function's outputs come to, unless they are the method's values themselves.</param>
    public void Begin(Journal? opened, Goal sought, Func<StoredFormulas>? formulas)
    {
        (journal, goal) = (opened, sought);
        journal?.WriteNote(RecordedRun.TitleNote, JsonSerializer.SerializeToUtf8Bytes(title, NoteJson.Default.String));
        if (journal is not null)
        {
            Units.NoteIn(journal);
        }

        if (journal is not null && formulas?.Invoke() is { } stored
            && (request.Program is not null || stored.Columns.Values.Sum(column => column.Length) <= MostNumbersNoted))
        {
            journal.WriteNote(StoredFormulas.NoteName, stored.ToJson());
        }
    }

    public void Add(ScoredEvaluation evaluation)
    {
        lock (evaluations)
        {
            evaluations.AddRange(file is null ? [] : [evaluation]);
        }
    }

    public void End(MinimizeOutput output)
    {
        if (journal is null && file is null)
        {
            return;
        }

        var (summary, roles) = (output is FitOutput fit ? FitSummary.Of(fit) : output.Summary, output.Result.Roles);
        if (output.HasPoint && run.Problem is not null)
        {
            // A fit's lists are drawn with its data.
            var pictures = new ListPictures(run, output);
            summary = summary with { LimitedLists = pictures.OfConstraints(), Lists = summary.Fit is null ? pictures.OfOutputs() : [] };
        }

        var history = new History(goal, evaluations, roles.Tolerances) { OwnValueName = Scoring.OwnNameOf(roles.Aggregate) };
        Write(summary, history, canNote: output.Result.Exception is not JournalException, end: null);
    }

    /// <summary>The library notes the end only of a search, so that of a derivative is noted here.</summary>
    public void End(DerivativesOutput output)
    {
        var end = new RunEnd(output.HasAnyDerivative ? "Estimated" : "NoFiniteValue", request.Start, output.Value, double.NaN, [], []);
        var summary = Summary.Of(request.Variables, request.Start, end) with
        {
            Message = output.HasAnyDerivative ? "Each is given with its estimated error, if that is known." : "No derivative was found.",
            Warnings = [.. run.Warnings, .. output.Warnings],
            Tables = output.Tables,
        };
        Write(summary, new(Goal.Differentiate, evaluations, null), canNote: output.HasAnyDerivative, end);
    }

    /// <summary>The result has been printed by now, so a report that cannot be written is only a warning.</summary>
    private void Write(Summary summary, History history, bool canNote, RunEnd? end)
    {
        summary.Units = Units;
        Attempt(() => file?.Write(page => page.Write(ReportPage.Render(title, request.Program?.Identity(), history, summary))));
        if (canNote && journal is not null)
        {
            Attempt(() =>
            {
                journal.WriteNote(Summary.NoteName, summary.ToJson());
                if (end is not null)
                {
                    journal.AppendEnd(summary.Message!, end);
                }
            });
        }

        void Attempt(Action write)
        {
            try
            {
                write();
            }
            catch (Exception error) when (error is InputException or JournalException)
            {
                run.Terminal.Warn(error.Message);
            }
        }
    }
}
