using Gradless.Cli.Exploring;
using Gradless.Cli.Options;
using Gradless.Cli.Programs;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Explorations;

internal sealed class SuggestCommand() : FunctionCommand(
    "suggest",
    "Choose the next points to try by hand, from a table of results. It runs nothing.",
    Catalogue.Start,
    ExploreSettings.OfSuggest)
{
    public override string Examples => """
        gradless suggest yield --maximize --known results.csv --bounds temperature=20:90 time=5:60 --count 4 --append
        gradless suggest cost --subject-to "strength >= 40" --known results.csv --bounds water=0.3:0.6 --values cement=CEM1,CEM2
        """;

    protected override Request Build(Settings given, Variable[] variables, OutputOptions outputs, CaseTable? cases)
    {
        outputs.AreInTable = true;
        return base.Build(given, variables, outputs, cases);
    }

    protected override Task<int> RunAsync(Run run)
    {
        var (request, settings) = (run.Request, run.Request.Settings);
        var page = Files.ForWriting(settings, Catalogue.Report);
        Variable[] variables = [.. request.Variables.Select(Bounded)];
        variables.SelectMany(each => each.Notes).ToList().ForEach(run.Warn);
        var (file, append) = (settings[Catalogue.Known], settings.IsOn(ExploreSettings.Append));
        var known = file is null || (append && !File.Exists(file.AsPath())) ? KnownResults.Empty
            : KnownResults.Read(file, variables, run.Warn);
        if (append && (file is null || known is KnownJournal or KnownTable { Table.Form: null }))
        {
            throw settings[ExploreSettings.Append]!.Error("adds rows to a table in a text file, such as CSV. Name one with --known.");
        }

        var trials = new Trials(known, request.ReadObjective(), request.Constraints, request.Columns);
        bool maximize = settings.IsOn(Catalogue.Maximize);
        int count = settings[ExploreSettings.Suggestions]?.AsCount(most: Suggester.MostSuggestions) ?? 1;
        var suggester =
            run.SetUp(() => new Suggester(variables, trials.Results, trials.Pending, trials.Limits, trials.OnVariables, maximize));
        var findings = new SuggestFindings(variables, trials, suggester, Suggest(suggester, count), maximize);
        if (append)
        {
            TableFile.Append(file!, variables, trials.OutputNames, [.. findings.Points]);
            run.Terminal.Note($"Added {Numbers.Count(count, "row")} to {file!.Text}.");
        }

        findings.Warnings.ToList().ForEach(run.Warn);
        Print(run, findings);
        string title = $"Suggestions for {request.FormulaText?.Text ?? KnownResults.ValueColumn}";
        Files.Attempt(
            run.Terminal, () => page?.Write(output => output.Write(FindingsPage.Render(title, null, findings, null, run.Warnings))));
        return Task.FromResult(ExitCode.Success);
    }

    /// <summary>A variable with a start and no bounds is held there.</summary>
    private static Variable Bounded(Variable variable) => variable.HasBothBounds ? variable
        : double.IsFinite(variable.Lower) || double.IsFinite(variable.Upper) || variable.Allowed is not null
            ? throw new InputException($"Suggestions need both bounds of {variable.Name}, as in --bounds {variable.Name}=LOW:HIGH.")
        : variable with { Lower = variable.Start, Upper = variable.Start };

    private static SuggestResult Suggest(Suggester suggester, int count)
    {
        try
        {
            return suggester.Suggest(count);
        }
        catch (ArgumentException error) when (error.ParamName == nameof(SuggestOptions.VariableConstraints))
        {
            throw new InputException(
                "No point within the bounds and the allowed values was found to meet the constraints on the variables.");
        }
    }

    private static void Print(Run run, SuggestFindings findings)
    {
        var output = run.Terminal.Output;
        if (run.Request.Settings.IsOn(Catalogue.Json))
        {
            JsonResult.Write(output, json =>
            {
                json.WriteString("message", findings.Message);
                findings.WriteJson(json);
                json.WriteTexts("warnings", run.Warnings);
            });
            return;
        }

        output.WriteLine(findings.Message);
        output.WriteLine();
        findings.WriteText(output);
    }
}
