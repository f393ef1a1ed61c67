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
    [Catalogue.SubjectTo],
    others)
{
    public override string Examples => """
        gradless check study.toml
        gradless check "lift / drag" --start angle=4 --stdin commands.txt -- xfoil
        """;

    protected override bool TakesEquation => true;

    protected override bool HasTable => false;

    protected override string[] TablesIn(Study study) => ["minimize", "maximize", "fit"];

    protected override IColumns? ReadData(Settings settings) => FitData.Read(settings);

    protected override async Task<int> RunAsync(Run run)
    {
        var request = run.Request;
        Formula[] sides = request.FormulaText is { } text ? Relation.Parse(text.Text, request.Scope).Sides
            : request.Program is { Declared.Count: > 0, Pattern: null } ? []
            : [Formula.Named(OutputRule.Unnamed)];
        var data = (FitData?)request.Scope.Columns;
        data?.Use(request.Names, sides.SelectMany(side => side.UsedNames).Concat(request.UsedNames)).ForEach(run.Warn);
        Formula[] shown = [.. sides];
        var output = new CheckOutput(run, shown);
        int exitCode = ExitCode.Success;
        try
        {
            await run.PrepareAsync(null, sides);
            Array.ConvertAll(sides, side => FitCommand.OnRows(side, run)).CopyTo(shown, 0);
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
}
