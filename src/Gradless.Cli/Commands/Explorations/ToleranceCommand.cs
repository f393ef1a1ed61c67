using Gradless.Cli.Exploring;
using Gradless.Cli.Options;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Explorations;

internal sealed class ToleranceCommand() : ExploreCommand(
    "tolerance", "Find the share of parts that meet the constraints, given their tolerances.", Catalogue.At, ExploreSettings.OfTolerance)
{
    /// <summary>So many parts of a formula are counted, which gives the yield to 0.3% or better.</summary>
    private const int PartsOfFormula = 100_000;

    public override string Examples => """
        gradless tolerance --at r1=1000 r2=2000 --within r1=1% r2=1% --subject-to "0.664 <= r2/(r1 + r2) <= 0.669"
        gradless tolerance study.toml --at run.jsonl --within t=0.1 --deviation e=2% --subject-to "stress <= 160"
        """;

    protected override bool NeedsFunction => false;

    /// <summary>A part scatters beyond the bounds of its design, and between the values that can be ordered.</summary>
    protected override Request Build(Settings given, Variable[] variables, OutputOptions outputs, CaseTable? cases)
    {
        var scatters = PartTolerance.Read(given, variables);
        return base.Build(
            given, [.. variables.Select((each, i) => scatters[i] is null ? each : new(each.Name, each.Start))], outputs, cases);
    }

    protected override async Task<Explored> ExploreAsync(Run run, ExploreOptions options)
    {
        var request = run.Request;
        if (request.Constraints.Length == 0)
        {
            throw new InputException("Say what a good part is, as in --subject-to \"9.5 <= gain <= 10.5\".");
        }

        if (Array.Find(request.Constraints, each => each is { IsEquality: true, Tolerance: null }) is { } equality)
        {
            throw new InputException(
                $"No part meets {Wording.Quote(equality.Text)} exactly. "
                + "Give it a range, as in LOW <= VALUE <= HIGH, or --equality-tolerance.");
        }

        var scatters = PartTolerance.Read(request.Settings, request.Variables);
        Variation[] variations =
            [.. request.Variables.Zip(scatters, (each, scatter) => scatter?.Variation ?? Variation.Within(each.Start, 0))];
        options = options with { Samples = options.Samples ?? (options.IsCheap ? options.MaxEvaluations ?? PartsOfFormula : null) };
        var formula = request.FormulaText is null ? null : request.ReadObjective();
        await PrepareAsync(run, options, formula, () => ExploreRuns.TolerancePoints(options, variations).Take(BoxRegression.MostPoints));
        var measures = new Measures(run.Bind);
        Array.ForEach(request.Constraints, measures.Add);
        AddOutputs(measures, run, formula);
        var result = await run.ExecuteAsync(
            options with { View = measures.View },
            Problems.Terms.Whole(request.Constraints[0].Value),
            (completed, roles) =>
                ExploreRuns.Tolerance(completed, variations, [.. measures.Constraints.Select(each => each.Limits)], roles.Count));
        var table = new RowTable(request.Variables, measures, result.Rows);
        string[][] lines =
            [.. request.Variables.Zip(
                scatters, (each, scatter) => (string[])[each.Name, each.Brief(each.Start), scatter?.Text ?? "exact"])];
        return new(result, table, new ToleranceFindings(table, result, lines));
    }

    protected override string TitleOf(Request request) => "Yield";
}
