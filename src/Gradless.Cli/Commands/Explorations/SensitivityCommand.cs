using Gradless.Cli.Exploring;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Explorations;

internal sealed class SensitivityCommand() : ExploreCommand(
    "sensitivity", "Rank the variables by their share of the variance over the bounds.", Catalogue.Start, ExploreSettings.OfBox)
{
    /// <summary>Each number costs a regression, and a longer list is a curve whose single points say little.</summary>
    private const int LongestList = 12;

    public override string Examples => """
        gradless sensitivity "sin(x) + 7*sin(y)^2 + 0.1*z^4*sin(x)" --bounds x=-3.14:3.14 y=-3.14:3.14 z=-3.14:3.14
        gradless sensitivity gain --bounds r1=1e3:1e4 r2=1e4:1e5 --workers 4 --journal run.jsonl -- ./simulate {r1} {r2}
        gradless sensitivity study.toml --known sweep.csv --report sensitivity.html
        """;

    protected override async Task<Explored> ExploreAsync(Run run, ExploreOptions options)
    {
        var request = run.Request;
        options = Varying(options, each => each.HasBothBounds);
        if (options.Variables!.All(each => each.Lower == each.Upper))
        {
            throw new InputException($"Give the range of each variable that may matter, as in --bounds {request.Names[0]}=LOW:HIGH.");
        }

        NoteHeld(run, options, "without both bounds");
        var formula = ReadFormula(request);
        var terms = await PrepareAsync(run, options, formula, () => ExploreRuns.SensitivityPoints(options));
        var measures = new Measures(run.Bind);
        AddOutputs(measures, run, formula);
        Array.ForEach(request.Constraints, measures.Add);
        Measure[] all = [.. measures.Outputs.Prepend(measures.Value).OfType<Measure>().DistinctBy(each => each.Name)];
        Measure[] wanted = [.. all.Where(each => each.Length <= LongestList)];
        if (all.Except(wanted).Select(each => Wording.Quote(each.Name)).ToArray() is [_, ..] lists)
        {
            string advice =
                $"A list of more than {LongestList} numbers is not ranked: {Wording.List(lists)}. Reduce it, as with max or mean.";
            run.Terminal.Note(
                wanted.Length > 0 && measures.Value?.Length is null or <= LongestList ? advice : throw new InputException(advice));
        }

        int[] Offsets(IEnumerable<Measure> some) => [.. some.SelectMany(each => each.Elements).Select(each => each.Offset)];
        int[] ranked = Offsets(wanted), decisive = Offsets(formula is null ? wanted : wanted[..1]);
        var result = await run.ExecuteAsync(
            options with { View = measures.View },
            terms,
            (completed, roles) => ExploreRuns.Sensitivity(completed, roles.Count, ranked, decisive));
        var table = new RowTable(request.Variables, measures, result.Rows);
        return new(result, table, new SensitivityFindings(table, result, wanted));
    }

    protected override string TitleOf(Request request) => $"Sensitivity of {request.FormulaText?.Text ?? "a program"}";
}
