using Gradless.Cli.Commands.Results;
using Gradless.Cli.Fits;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Problems;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary><c>gradless minimize</c>, and <c>gradless maximize</c>.</summary>
internal sealed class MinimizeCommand(bool maximize) : SearchCommand(
    maximize ? "maximize" : "minimize",
    $"Find a local {(maximize ? "maximum" : "minimum")} of a formula, a program or a study.",
    [.. maximize ? [] : new[] { Catalogue.Maximize }, .. Catalogue.OfMaximize, .. FitSettings.OfLikelihood])
{
    public override string Examples => maximize
        ? """
        gradless maximize "lift / drag" --start angle=4 -- ./simulate {angle}
        gradless maximize "x*y" --subject-to "x + 2*y <= 10" --start x=1 y=1
        """
        : """
        gradless minimize "(1-x)^2 + 100*(y-x^2)^2" --start x=-1.2 y=1
        gradless minimize --start r=1e3 c=1e-7 --bounds r=10:1e5 c=1e-9: --workers 4 --journal run.jsonl -- ./simulate {r} {c}
        gradless minimize mass --subject-to "stress <= 150e6" --start a=1 b=1 --template beam.in -- ./simulate beam.in
        gradless minimize "sum(r^2)" --start a=1 b=2 --stream -- python3 model.py
        gradless minimize study.toml --max-evaluations 500
        """;

    protected override bool TakesData => true;

    protected override string[] TablesIn(Study study) =>
        maximize ? ["maximize", "minimize"]
        : study.Has("maximize") && !study.Has("minimize")
            ? throw new InputException("The study has a [maximize] table, and no [minimize]. Run it with gradless maximize.")
        : ["minimize"];

    protected override async Task<int> SearchAsync(Run run)
    {
        var options = ReadOptions(run.Request);
        var objective = run.Request.ReadObjective();
        var likelihood = new Likelihood(run, objective);
        await run.PrepareAsync(options, [objective, .. likelihood.Formulas], likelihood.Identity);
        objective = likelihood.OnRows(objective);
        var result = await run.ExecuteAsync(
            options,
            TermsOf(InTheWorstCase(objective, options.Maximize, run), options, run),
            (completed, roles) => likelihood.Begin(completed, roles) ?? Begin(run.Request, completed, roles));
        return Finish(run, result is FitResult fit
            ? new FitOutput(fit, run, likelihood.InferencesOf(fit)) { Method = options.Method }
            : new MinimizeOutput(result, run) { Method = options.Method });
    }

    protected override string TitleOf(Request request) =>
        $"{(Maximizes(request) ? "Maximum" : "Minimum")} of {request.FormulaText?.Text ?? "a program's value"}";

    private static (Gateway Gateway, Func<MinimizeResult> Result) Begin(Request request, MinimizeOptions options, OutputRoles roles)
    {
        var search = new MinimizeRun(request.Start, options, roles);
        return (search.Gateway, search.Result);
    }

    /// <summary>An objective that has one number in each case is as good as its worst. A likelihood's parts add up instead.</summary>
    internal static Formula InTheWorstCase(Formula objective, bool maximize, Run run)
    {
        if (run.Request.Cases?.Rows.Length is not (> 1 and int count) || run.Bind(objective).Length != count
            || run.CaseOf(objective, 0, count) == run.CaseOf(objective, 1, count) || run.Request.Settings.IsOn(Catalogue.Errors))
        {
            return objective;
        }

        string subject = objective.Text is "" or OutputRule.Unnamed ? "The program" : Wording.Quote(objective.Text);
        run.Terminal.Note($"{subject} has a value in each case, so the {(maximize ? "smallest is maximised" : "largest is minimised")}.");
        return objective.Apply(new(Operation.Reduce, Function: maximize ? Function.Min : Function.Max));
    }

    /// <summary>The paper's method and a likelihood's errors take one value, and a stated noise is that of the whole.</summary>
    private static Terms TermsOf(Formula objective, MinimizeOptions options, Run run)
    {
        if (run.Bind(objective) is { Length: > 1 and int length })
        {
            throw new InputException(
                $"{Wording.Quote(objective.Text)} is a list of {length} numbers, and the objective must be one. "
                + "Reduce it with sum, mean, min or max, as in sum(r^2).");
        }

        return options is { Method: Method.Adaptive, Noise: null } && !run.Request.Settings.IsOn(Catalogue.Errors)
            ? Terms.Of(objective, options.Maximize, run.Request.Names.Length, run.Bind)
            : Terms.Whole(objective);
    }

    private bool Maximizes(Request request) => maximize || request.Settings.IsOn(Catalogue.Maximize);

    private MinimizeOptions ReadOptions(Request request) => WithSearchOptions(
        new MinimizeOptions
        {
            Method = request.Settings[Catalogue.Method]?.AsChoice(
                ("adaptive", Method.Adaptive), ("frame-cg", Method.FrameConjugateGradient))
                ?? Method.Adaptive,
            Basis = request.Basis,
            Maximize = Maximizes(request),
        },
        request);
}
