using Gradless.Cli.Exploring;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Problems;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Explorations;

/// <summary>A command that evaluates points which do not depend on each other: sweep, sensitivity or tolerance.</summary>
internal abstract class ExploreCommand(string name, string description, Setting point, Setting[] own)
    : FunctionCommand(name, description, point, own)
{
    /// <summary>Whether a run that ends at its budget has done its job, as a sample has and a grid has not.</summary>
    protected virtual bool MayEndAtBudget => true;

    protected sealed override async Task<int> RunAsync(Run run)
    {
        var request = run.Request;
        var (page, export) =
            (Files.ForWriting(request.Settings, Catalogue.Report), Files.ForWriting(request.Settings, ExploreSettings.Export));
        var options = request.WithSharedOptions(new ExploreOptions
        {
            Samples = request.Settings[ExploreSettings.Samples]?.AsCount(most: Survey.MostPoints),
            IsCheap = request.Program is null,
        });
        Explored? explored = null;
        EarlyStop? stop;
        try
        {
            explored = await ExploreAsync(run, options);
            stop = run.Stopped;
        }
        catch (Exception error) when (EarlyStop.IsCausedBy(error))
        {
            stop = EarlyStop.Of(error, run);
        }

        var status = explored?.Result.Status ?? (stop!.Code == ExitCode.NoResult ? ExploreStatus.Faulted : ExploreStatus.Cancelled);
        stop = status == ExploreStatus.Complete || (status == ExploreStatus.OutOfBudget && MayEndAtBudget) ? null : stop;
        var findings = explored?.Findings is { Exist: true } found ? found : null;
        string message = findings?.Message ?? stop?.Message ?? "No point gave a value, or too few did.";
        if (findings is null)
        {
            run.Terminal.Error(message);
        }
        else
        {
            findings.Warnings.Append(stop?.Message).OfType<string>().ToList().ForEach(run.Warn);
        }

        run.Program?.Folders?.Finish(request.Start);
        Print(run, status, message, explored);
        Files.Attempt(run.Terminal, () => export?.Write(findings is null ? null : explored!.Table.WriteCsv));
        Files.Attempt(run.Terminal, () => page?.Write(findings is null ? null : file => file.Write(
            FindingsPage.Render(TitleOf(request), request.Program?.Identity(), findings, Count(run, explored!.Result), run.Warnings))));
        return findings is not null || status == ExploreStatus.Cancelled ? stop?.Code ?? ExitCode.Success : ExitCode.NoResult;
    }

    protected abstract Task<Explored> ExploreAsync(Run run, ExploreOptions options);

    /// <summary>The heading of its report.</summary>
    protected abstract string TitleOf(Request request);

    /// <summary>The formula; or null if there is none, and the outputs or the constraints are what is wanted.</summary>
    protected static Formula? ReadFormula(Request request) =>
        request is { FormulaText: null, Program.Pattern: null } && (request.Program.Declared.Any() || request.UsedNames.Any())
            ? null
            : request.ReadObjective();

    /// <summary>The options with only some variables left free. The others are held at their starts.</summary>
    protected static ExploreOptions Varying(ExploreOptions options, Func<Variable, bool> varies) => options with
    {
        Variables = [.. options.Variables!.Select(each => varies(each) ? each : each with { Lower = each.Start, Upper = each.Start })],
    };

    /// <summary>Warns of the variables that are held although their bounds do not say so.</summary>
    protected static void NoteHeld(Run run, ExploreOptions options, string reason)
    {
        string[] held =
            [.. run.Request.Variables.Where(
                (each, i) => each.Lower < each.Upper && options.Variables![i].Lower == options.Variables[i].Upper)
            .Select(each => $"{each.Name}={each.Show(each.Start)}")];
        if (held.Length > 0)
        {
            run.Terminal.Note($"Held, {reason}: {Wording.Shorten(string.Join(' ', held), 300)}");
        }
    }

    /// <summary>Prepares the run, so that formulas can be bound, and gives the terms by which an evaluation counts as failed.</summary>
    protected static async Task<Terms> PrepareAsync(Run run, ExploreOptions options, Formula? formula, Func<IEnumerable<double[]>> points)
    {
        run.Points = run.SetUp(() => points().Take(options.MaxEvaluations ?? int.MaxValue).ToArray());
        await run.PrepareAsync(options, formula is null ? [] : [formula]);
        return Terms.Whole(formula ?? run.Request.Constraints.FirstOrDefault()?.Value ?? Formula.Named(run.Program!.Outputs.Names.First()));
    }

    /// <summary>Adds the formula and every output, whether a formula names it or not.</summary>
    protected static void AddOutputs(Measures measures, Run run, Formula? formula)
    {
        measures.Value = formula is null ? null : measures.Add(run.Request.FormulaText?.Text ?? KnownResults.ValueColumn, formula);
        var read = run.Program?.Outputs.Layout?.Outputs.Outputs.Select(output => output.Name).Where(name => name != OutputRule.Unnamed)
            ?? [];
        measures.Outputs.AddRange(
            read.Except(run.Request.Names).Except(run.Request.Scope.Definitions.Keys)
                .Select(name => measures.Add(name, Formula.Named(name))));
        measures.Outputs.AddRange(
            run.Request.Scope.Definitions.Keys.ToArray().Select(name => measures.Add(name, run.Request.Scope.Definition(name))));
    }

    private static string Count(Run run, ExploreResult result) => Wording.Evaluations(result.Evaluations, result.FailedEvaluations)
        + (run.Request.Cases is not null && run.Program is { } program ? $", in {Numbers.Count(program.Runs, "run")}" : "");

    private static void Print(Run run, ExploreStatus status, string message, Explored? explored)
    {
        var output = run.Terminal.Output;
        if (run.Request.Settings.IsOn(Catalogue.Json))
        {
            JsonResult.Write(output, json =>
            {
                json.WriteString("status", Wording.Kebab($"{status}"));
                json.WriteString("message", message);
                explored?.Findings.WriteJson(json);
                json.WriteNumber("evaluations", explored?.Result.Evaluations ?? run.Program?.Runs ?? 0);
                json.WriteNumber("failedEvaluations", explored?.Result.FailedEvaluations ?? run.Program?.Runs ?? 0);
                json.WriteNumber("runs", run.Program?.Runs ?? 0);
                json.WriteTexts("warnings", run.Warnings);
            });
        }
        else if (explored is { Findings.Exist: true })
        {
            output.WriteLine(Wording.Printable(message));
            output.WriteLine();
            explored.Findings.WriteText(output);
            output.WriteLine($"Evaluations: {Count(run, explored.Result)}");
        }
    }

    protected sealed record Explored(ExploreResult Result, RowTable Table, IFindings Findings);
}
