using System.Text.Json;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>The result of <c>gradless derive</c>, for people or for programs.</summary>
internal abstract class DerivativesOutput(Run run)
{
    public abstract bool HasAnyDerivative { get; }

    /// <summary>The reasons to doubt the estimate, or for there being none.</summary>
    public abstract string[] Warnings { get; }

    /// <summary>The function's value, if it has just one.</summary>
    public virtual double Value => double.NaN;

    /// <summary>The point and the derivatives, as a report shows them.</summary>
    public SummaryTable[] Tables =>
    [
        .. Derivatives,
        new("The point", ["Variable", "Value", "Unit"],
            [.. run.Request.Variables.Select(each => new[] { each.Name, each.Show(each.Start), run.Request.Units.Of(each.Name) })]),
    ];

    /// <summary>The derivatives, for the terminal and the report alike.</summary>
    protected abstract SummaryTable[] Derivatives { get; }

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

    protected void WriteDerivatives(TextWriter output) =>
        Array.ForEach(Derivatives, table => TextTable.WriteSection(output, table.Headings, table.Rows));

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
