using System.Text.Json;
using Gradless.Cli.Formulas;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>The result of <c>gradless derive</c>, for people or for programs.</summary>
internal abstract class DerivativesOutput(Run run)
{
    public abstract bool HasAnyDerivative { get; }

    /// <summary>The reasons to doubt the estimate, or for there being none.</summary>
    public abstract string[] Warnings { get; }

    protected string[] Names => run.Request.Names;

    protected Tally Tally => run.Tally;

    public abstract void WriteText(TextWriter output);

    public void WriteJson(TextWriter output) => JsonResult.Write(output, json =>
    {
        WriteFields(json);
        json.WriteNumber("runs", run.Program?.Runs ?? 0);
        json.WriteOutputs(run.OutputsAt(run.Request.Start, run.RawAtStart));
        json.WriteTexts("warnings", [.. run.Warnings, .. Warnings]);
    });

    protected string? CaseOf(Formula function, int element, int length) => run.CaseOf(function, element, length);

    protected abstract void WriteFields(Utf8JsonWriter json);

    /// <summary>One sentence for each kind of warning, after the variables and the elements that it concerns.</summary>
    protected string[] Worded(IEnumerable<DerivativeWarning> warnings, bool withElements) =>
    [
        .. warnings.GroupBy(warning => (warning.Message, IsGeneral: warning.Variable is null)).Select(same =>
        {
            string variables = string.Join(", ", same.Select(warning => warning.Variable).OfType<int>().Distinct().Select(i => Names[i]));
            string elements = Wording.Shorten(string.Join(", ", same.Select(warning => warning.Output + 1).Distinct()), 60);
            string about = withElements ? $"{variables}{(same.Key.IsGeneral ? "Element" : ", in element")} {elements}" : variables;
            return about.Length == 0 ? same.Key.Message : $"{about}: {same.Key.Message}";
        }),
    ];
}
