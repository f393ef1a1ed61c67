using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>
/// The first derivatives of a function with several outputs. Errors and NaN mean what they do in a <see cref="DerivativeEstimate"/>.
/// </summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class JacobianEstimate
{
    internal JacobianEstimate(Findings[] outputs, Gateway gateway)
    {
        Values = [.. outputs.Select(output => output.Value)];
        Jacobian = Findings.Freeze(outputs.Select(output => output.Gradient));
        JacobianError = Findings.Freeze(outputs.Select(output => output.GradientError));
        Noise = [.. outputs.Select(output => output.Noise)];
        Warnings =
        [
            .. outputs.SelectMany((output, index) => output.Warnings
                .Where(warning => warning.Kind is not (DerivativeWarningKind.BiasedDiagonal or DerivativeWarningKind.Flat))
                .Select(warning => new DerivativeWarning(warning.Kind, warning.Variable, index))),
        ];
        Evaluations = gateway.Evaluations;
        FailedEvaluations = gateway.FailedEvaluations;
    }

    /// <summary>The outputs at the point.</summary>
    public ImmutableArray<double> Values { get; }

    /// <summary>One row for each output: entry [i][j] is the derivative of output i with respect to variable j.</summary>
    [JsonConverter(typeof(MatrixJsonConverter))]
    public ImmutableArray<ImmutableArray<double>> Jacobian { get; }

    /// <summary>The absolute error of each entry of <see cref="Jacobian"/>.</summary>
    [JsonConverter(typeof(MatrixJsonConverter))]
    public ImmutableArray<ImmutableArray<double>> JacobianError { get; }

    /// <summary>The standard deviation of the noise in each output: as stated, or as measured. NaN if it was neither.</summary>
    public ImmutableArray<double> Noise { get; }

    /// <summary>The calls of the function, those answered by a journal included.</summary>
    public int Evaluations { get; }

    /// <summary>How many of those calls failed in at least one output.</summary>
    public int FailedEvaluations { get; }

    /// <summary>The reasons to doubt any part of the estimate. An output that ignores a variable is usual, and is not warned of.</summary>
    public ImmutableArray<DerivativeWarning> Warnings { get; }
}
