using System.Collections.Immutable;
using System.Text.Json;
using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>The result of <c>gradless derive</c>, for people or for programs.</summary>
internal static class DeriveOutput
{
    /// <summary>One sentence for each kind of warning, after the variables that it concerns.</summary>
    public static string[] Warnings(DerivativeEstimate estimate, IReadOnlyList<string> names) =>
    [
        .. estimate.Warnings.GroupBy(warning => (warning.Message, IsGeneral: warning.Variable is null)).Select(same => same.Key.IsGeneral
            ? same.Key.Message
            : $"{string.Join(", ", same.Select(warning => names[warning.Variable!.Value]))}: {same.Key.Message}"),
    ];

    public static void WriteText(TextWriter output, DerivativeEstimate estimate, IReadOnlyList<string> names)
    {
        List<string[]> rows = [["", "Gradient", estimate.IsDiagonalBiased ? "Hessian diagonal (biased)" : "Hessian diagonal"]];
        rows.AddRange(names.Select((name, i) => new[]
        {
            name, WithError(estimate.Gradient[i], estimate.GradientError[i]), WithError(estimate.HessianDiagonal[i], estimate.HessianDiagonalError[i]),
        }));
        TextTable.Write(output, estimate.HessianDiagonal.All(double.IsNaN) ? [.. rows.Select(row => row[..2])] : rows);
        output.WriteLine();
        if (!estimate.Hessian.IsEmpty)
        {
            var matrix = names.Select((name, i) => (string[])[name, .. estimate.Hessian[i].Zip(estimate.HessianError[i], WithError)]);
            TextTable.Write(output, [["Hessian", .. names], .. matrix]);
            output.WriteLine();
        }

        List<string[]> facts =
        [
            ["Value", Numbers.Exact(estimate.Value)],
            ["Evaluations", Wording.Evaluations(estimate.Evaluations, estimate.FailedEvaluations)],
        ];
        TextTable.Write(output, double.IsNaN(estimate.Noise) ? facts : [.. facts, ["Noise", Numbers.Rounded(estimate.Noise, 2)]]);
    }

    /// <summary>Writes the same fields whether or not there is an estimate, so that a reader needs no second format.</summary>
    public static void WriteJson(TextWriter output, DerivativeEstimate? estimate, IReadOnlyList<string> names, Tally tally, string[] warnings) =>
        JsonResult.Write(output, json =>
        {
            json.WriteFinite("value", estimate?.Value);
            json.WriteNumber("evaluations", estimate?.Evaluations ?? tally.Evaluations);
            json.WriteNumber("failedEvaluations", estimate?.FailedEvaluations ?? tally.Failures);
            json.WriteFinite("noise", estimate?.Noise);
            json.WriteByName("gradient", names, estimate?.Gradient);
            json.WriteByName("gradientError", names, estimate?.GradientError);
            json.WriteByName("hessianDiagonal", names, estimate?.HessianDiagonal);
            json.WriteByName("hessianDiagonalError", names, estimate?.HessianDiagonalError);
            json.WriteBoolean("diagonalBiased", estimate?.IsDiagonalBiased ?? false);
            if (estimate is { Hessian.IsEmpty: false })
            {
                WriteMatrix(json, "hessian", names, estimate.Hessian);
                WriteMatrix(json, "hessianError", names, estimate.HessianError);
            }

            json.WriteStartArray("warnings");
            Array.ForEach(warnings, json.WriteStringValue);
            json.WriteEndArray();
        });

    /// <summary>Shows the digits that the error leaves standing, and one more.</summary>
    internal static string WithError(double value, double error)
    {
        if (!double.IsFinite(value))
        {
            return "unknown";
        }

        if (!(error > 0 && double.IsFinite(error)))
        {
            return Numbers.Exact(value) + (double.IsInfinity(error) ? " ± unknown" : "");
        }

        double digits = Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(error)) + 2;
        return $"{(digits > 15 ? Numbers.Exact(value) : Numbers.Rounded(value, (int)Math.Max(digits, 2)))} ± {Numbers.Rounded(error, 2)}";
    }

    private static void WriteMatrix(Utf8JsonWriter json, string field, IReadOnlyList<string> names, ImmutableArray<ImmutableArray<double>> rows)
    {
        json.WriteStartObject(field);
        for (int i = 0; i < names.Count; i++)
        {
            json.WriteByName(names[i], names, rows[i]);
        }

        json.WriteEndObject();
    }
}
