using System.Text.Json;
using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>The result of <c>gradless minimize</c>, for people or for programs.</summary>
/// <param name="result">The result.</param>
/// <param name="names">The variables' names.</param>
/// <param name="message">Why the run ended.</param>
/// <param name="method">The paper's method also shows the figures of the paper's tables.</param>
internal sealed class MinimizeOutput(MinimizeResult result, IReadOnlyList<string> names, string message, Method method)
{
    public void WriteText(TextWriter output)
    {
        output.WriteLine(message);
        output.WriteLine();
        int width = names.Max(name => name.Length);
        foreach (var (name, value) in names.Zip(result.Point))
        {
            output.WriteLine($"{name.PadRight(width)} = {Numbers.Exact(value)}");
        }

        output.WriteLine();
        List<string[]> facts =
        [
            ["Value", Numbers.Exact(result.Value)],
            ["Evaluations", Wording.Evaluations(result.Evaluations, result.FailedEvaluations)],
            ["Iterations", $"{result.Iterations}"],
        ];
        if (method == Method.FrameConjugateGradient)
        {
            facts.Add(["Quasi-minimal", $"{result.QuasiMinimalFrames}"]);
            facts.Add(["Gradient norm", double.IsNaN(result.GradientNorm) ? "unknown" : Numbers.Rounded(result.GradientNorm, 3)]);
            facts.Add(["Radius", Numbers.Rounded(result.Radius, 3)]);
        }

        TextTable.Write(output, facts);
    }

    public void WriteJson(TextWriter output) => JsonResult.Write(output, json =>
    {
        json.WriteString("status", JsonNamingPolicy.KebabCaseLower.ConvertName(result.Status.ToString()));
        json.WriteBoolean("converged", result.Converged);
        json.WriteString("message", message);
        json.WriteByName("point", names, result.Point);
        json.WriteFinite("value", result.Value);
        json.WriteNumber("evaluations", result.Evaluations);
        json.WriteNumber("failedEvaluations", result.FailedEvaluations);
        json.WriteNumber("iterations", result.Iterations);
        json.WriteByName("gradient", names, result.Gradient);
        json.WriteByName("hessianDiagonal", names, result.HessianDiagonal);
        json.WriteFinite("noise", result.Noise);
        if (method == Method.FrameConjugateGradient)
        {
            json.WriteNumber("quasiMinimalFrames", result.QuasiMinimalFrames);
            json.WriteFinite("gradientNorm", result.GradientNorm);
            json.WriteFinite("radius", result.Radius);
        }
    });
}
