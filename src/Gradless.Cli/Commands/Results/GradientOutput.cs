using System.Text.Json;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>The derivatives of one value.</summary>
/// <param name="estimate">The estimate, or null if the run ended without one.</param>
/// <param name="run">The run.</param>
/// <param name="cause">Why there is no estimate.</param>
internal sealed class GradientOutput(DerivativeEstimate? estimate, Run run, string cause = "") : DerivativesOutput(run)
{
    public override bool HasAnyDerivative => estimate?.Gradient.Any(double.IsFinite) == true;

    public override string[] Warnings => estimate is null ? [cause] : Worded(estimate.Warnings, withElements: false);

    public override double Value => estimate?.Value ?? double.NaN;

    protected override SummaryTable[] Derivatives
    {
        get
        {
            if (estimate is null)
            {
                return [];
            }

            int width = estimate.HessianDiagonal.All(double.IsNaN) ? 2 : 3;
            string[] headings = ["", "Gradient", estimate.IsDiagonalBiased ? "Hessian diagonal (biased)" : "Hessian diagonal"];
            var rows = Names.Select((name, i) => new[]
            {
                name,
                Numbers.WithError(estimate.Gradient[i], estimate.GradientError[i]),
                Numbers.WithError(estimate.HessianDiagonal[i], estimate.HessianDiagonalError[i]),
            }[..width]);
            var matrix = estimate.Hessian.Select((row, i) => (string[])[Names[i], .. row.Zip(estimate.HessianError[i], Numbers.WithError)]);
            return [new("Derivatives", headings[..width], [.. rows]), new("Second derivatives", ["Hessian", .. Names], [.. matrix])];
        }
    }

    public override void WriteText(TextWriter output)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        WriteDerivatives(output);
        List<string[]> facts =
        [
            ["Value", Numbers.Exact(estimate.Value)],
            ["Evaluations", Wording.Evaluations(estimate.Evaluations, estimate.FailedEvaluations)],
        ];
        TextTable.Write(output, double.IsNaN(estimate.Noise) ? facts : [.. facts, ["Noise", Numbers.Rounded(estimate.Noise, 2)]]);
    }

    /// <summary>Writes the same fields whether or not there is an estimate, so that a reader needs no second format.</summary>
    protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteFinite("value", estimate?.Value);
        json.WriteNumber("evaluations", estimate?.Evaluations ?? Tally.Evaluations);
        json.WriteNumber("failedEvaluations", estimate?.FailedEvaluations ?? Tally.Failures);
        json.WriteFinite("noise", estimate?.Noise);
        json.WriteByName("gradient", Names, estimate?.Gradient);
        json.WriteByName("gradientError", Names, estimate?.GradientError);
        json.WriteByName("hessianDiagonal", Names, estimate?.HessianDiagonal);
        json.WriteByName("hessianDiagonalError", Names, estimate?.HessianDiagonalError);
        json.WriteBoolean("diagonalBiased", estimate?.IsDiagonalBiased ?? false);
        if (estimate is { Hessian.IsEmpty: false })
        {
            json.WriteMatrix("hessian", Names, estimate.Hessian);
            json.WriteMatrix("hessianError", Names, estimate.HessianError);
        }
    }
}
