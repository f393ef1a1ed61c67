using Gradless.Cli.Exploring;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Explorations;

internal sealed class SweepCommand() : ExploreCommand(
    "sweep", "Evaluate a grid or an even sample, and show every output.", Catalogue.Start, ExploreSettings.OfBox)
{
    public override string Examples => """
        gradless sweep "x^2 + y" --values x=0:1:0.1 y=1,2,5
        gradless sweep mass --subject-to "stress <= 150" --values t=3:10:1 --start h=300 --report sweep.html -- ./beam {t} {h}
        gradless sweep study.toml --samples 40 --export sweep.csv
        """;

    protected override bool MayEndAtBudget => false;

    protected override async Task<Explored> ExploreAsync(Run run, ExploreOptions options)
    {
        var request = run.Request;
        string[] listed =
            [.. VariableOptions.Pairs(request.Settings[ValueOptions.Values], ValueOptions.Values, null, _ => true)
                .Select(pair => pair.Name)];

        // A study's own allowed values are swept only if the command line names none.
        options = Varying(options, each => each.HasBothBounds && (options.Samples is not null
            || (listed.Length == 0 || request.Settings.Has(ValueOptions.Integer) ? each.Allowed is not null : listed.Contains(each.Name))));
        if (request.Variables.FirstOrDefault(each => listed.Contains(each.Name) && !each.HasBothBounds) is { } open)
        {
            throw new InputException($"The values of {open.Name} have no end. Give both its bounds, as in --bounds {open.Name}=LOW:HIGH.");
        }

        if (listed.Length == 0 && options.Variables!.All(each => each.Lower == each.Upper))
        {
            throw new InputException(
                $"Say which points to evaluate: --values {request.Names[0]}=LOW:HIGH:STEP for a grid, or --samples N with --bounds.");
        }

        NoteHeld(run, options, options.Samples is null ? "with no --values" : "without both bounds");
        var formula = ReadFormula(request);
        var terms = await PrepareAsync(run, options, formula, () => ExploreRuns.SweepPoints(options));
        var measures = new Measures(run.Bind);
        AddOutputs(measures, run, formula);
        Array.ForEach(request.Constraints, measures.Add);
        var result = await run.ExecuteAsync(
            options with { View = measures.View }, terms, (completed, roles) => ExploreRuns.Sweep(completed, roles.Count));
        var table = new RowTable(request.Variables, measures, result.Rows);
        return new(result, table, new SweepFindings(table, result.Planned));
    }

    protected override string TitleOf(Request request) => $"Sweep of {request.FormulaText?.Text ?? "a program"}";
}
