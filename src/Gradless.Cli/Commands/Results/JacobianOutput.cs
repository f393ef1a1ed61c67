using System.Collections.Immutable;
using System.Text.Json;
using Gradless.Cli.Formulas;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>The derivatives of a list.</summary>
internal sealed class JacobianOutput(JacobianEstimate estimate, Formula function, Run run) : DerivativesOutput(run)
{
    public override bool HasAnyDerivative => estimate.Jacobian.Any(row => row.Any(double.IsFinite));

    public override string[] Warnings => Worded(estimate.Warnings, withElements: true);

    protected override SummaryTable[] Derivatives =>
    [
        new("Derivatives", ["Element", "Value", .. Names.Select(name => $"d/d{name}")], [.. estimate.Values.Select((value, k) =>
            (string[])[Label(k), Numbers.Exact(value), .. estimate.Jacobian[k].Zip(estimate.JacobianError[k], Numbers.WithError)])]),
    ];

    public override void WriteText(TextWriter output)
    {
        WriteDerivatives(output);
        TextTable.Write(output, [["Evaluations", Wording.Evaluations(estimate.Evaluations, estimate.FailedEvaluations)]]);
    }

    protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteList("value", estimate.Values);
        json.WriteNumber("evaluations", estimate.Evaluations);
        json.WriteNumber("failedEvaluations", estimate.FailedEvaluations);
        json.WriteList("noise", estimate.Noise);
        WriteColumns(json, "jacobian", estimate.Jacobian);
        WriteColumns(json, "jacobianError", estimate.JacobianError);
    }

    private string Label(int element) =>
        CaseOf(function, element, estimate.Values.Length) is { } name ? $"{element + 1} ({Wording.Printable(name)})" : $"{element + 1}";

    private void WriteColumns(Utf8JsonWriter json, string field, ImmutableArray<ImmutableArray<double>> rows)
    {
        json.WriteStartObject(field);
        foreach (var (i, name) in Names.Index())
        {
            json.WriteList(name, rows.Select(row => row[i]));
        }

        json.WriteEndObject();
    }
}
