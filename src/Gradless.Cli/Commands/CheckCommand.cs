using Gradless.Cli.Commands.Results;
using Gradless.Cli.Fits;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Programs;

namespace Gradless.Cli.Commands;

/// <summary>Evaluates the start once, and shows every step of that.</summary>
/// <param name="others">The settings of the other commands, so that any command line can be checked by changing its first word.</param>
internal sealed class CheckCommand(Setting[] others) : FunctionCommand(
    "check",
    "Run the start once, and show the input, the command, and where each output is read.",
    Catalogue.Start,
    [ValueOptions.Values, ValueOptions.Integer, ValueOptions.Values, ValueOptions.Integer, Catalogue.SubjectTo],
    others)
{
    public override string Examples => """
        gradless check study.toml
        gradless check "lift / drag" --start angle=4 --stdin commands.txt -- xfoil
        """;

    protected override bool TakesEquation => true;

    protected override bool HasTable => false;

    protected override string[] TablesIn(Study study) => ["minimize", "maximize", "fit"];

    protected override bool TakesData => true;

    protected override async Task<int> RunAsync(Run run)
    {
        var request = run.Request;
        var model = request.FormulaText is { } text && (request.Scope.Columns is not null || text.Text.Contains(';'))
            ? new FitModel(Equation.ParseAll(text, request.Settings, request.Scope, isCounts: false), request.Scope, request.UsedNames)
            : null;
        model?.Warnings.ForEach(run.Warn);
        Formula[] sides = model is not null ? SidesOf(model.Series)
            : request.FormulaText is { } formula ? Relation.Parse(formula.Text, request.Scope).Sides
            : request.Program is { Declared.Count: > 0, Pattern: null } ? []
            : [Formula.Named(OutputRule.Unnamed)];
        Formula[] shown = [.. sides];
        var output = new CheckOutput(run, shown);
        int exitCode = ExitCode.Success;
        try
        {
            await run.PrepareAsync(null, sides);
            (model is null ? sides : SidesOf(model.OnRows(new(run.Bind, run.OnLayout)))).CopyTo(shown, 0);
            output.Evaluate();
        }
        catch (Exception error) when (EarlyStop.IsCausedBy(error))
        {
            output.Failure = error is ProgramException ? error.Message : "The run was cancelled.";
            exitCode = error is ProgramException ? ExitCode.NoResult : run.Interruption.Code;
        }

        if (request.Settings.IsOn(Catalogue.Json))
        {
            output.WriteJson(run.Terminal.Output);
        }
        else
        {
            output.WriteText(run.Terminal.Output);
        }

        if (output.Failure is { } failure)
        {
            run.Terminal.Error(failure);
            return exitCode == ExitCode.Success ? ExitCode.NoResult : exitCode;
        }

        return exitCode;
    }

    private static Formula[] SidesOf(Series[] series) =>
    [
        .. series.SelectMany(each => new[] { each.Equation.Left, each.Equation.Right }.OfType<Formula>()
            .Select(side => each.Name.Length > 0 ? new(side.Code, $"{each.Name}: {side.Text}") : side)),
    ];
}
