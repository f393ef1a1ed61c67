using System.Collections.Immutable;
using System.Text.Json.Serialization;
using static System.FormattableString;
using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace Gradless;

/// <summary>
/// The derivatives of a function at a point. Each error is meant to cover the distance to the true value, and is usually
/// several times that distance. NaN marks what could not be estimated, and an infinite error a number that could not be checked.
/// </summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class DerivativeEstimate
{
    private const int MostLines = 20;

    internal DerivativeEstimate(Findings findings, int evaluations, int failedEvaluations)
    {
        Value = findings.Value;
        Gradient = AsImmutableArray(findings.Gradient);
        GradientError = AsImmutableArray(findings.GradientError);
        HessianDiagonal = AsImmutableArray(findings.Diagonal);
        HessianDiagonalError = AsImmutableArray(findings.DiagonalError);
        Hessian = Findings.Freeze(findings.Hessian);
        HessianError = Findings.Freeze(findings.HessianError);
        Noise = findings.Noise;
        Warnings = [.. findings.Warnings];
        Evaluations = evaluations;
        FailedEvaluations = failedEvaluations;
    }

    /// <summary>The function's value at the point.</summary>
    public double Value { get; }

    /// <summary>The first derivative with respect to each variable.</summary>
    public ImmutableArray<double> Gradient { get; }

    /// <summary>The absolute error of each component of <see cref="Gradient"/>.</summary>
    public ImmutableArray<double> GradientError { get; }

    /// <summary>The second derivative with respect to each variable. All NaN for the linear model.</summary>
    public ImmutableArray<double> HessianDiagonal { get; }

    /// <summary>The absolute error of each entry of <see cref="HessianDiagonal"/>.</summary>
    public ImmutableArray<double> HessianDiagonalError { get; }

    /// <summary>
    /// Whether the basis has mixed off-diagonal entries into <see cref="HessianDiagonal"/>. That bias does not shrink with the step.
    /// </summary>
    public bool IsDiagonalBiased => Warnings.Any(warning => warning.Kind == DerivativeWarningKind.BiasedDiagonal);

    /// <summary>
    /// The rows of the whole Hessian, which is never biased. Empty, unless <see cref="DerivativeOptions.FullHessian"/> is set
    /// or a given step on a minimal basis in two variables yields it at no cost.
    /// </summary>
    [JsonConverter(typeof(MatrixJsonConverter))]
    public ImmutableArray<ImmutableArray<double>> Hessian { get; }

    /// <summary>The absolute error of each entry of <see cref="Hessian"/>.</summary>
    [JsonConverter(typeof(MatrixJsonConverter))]
    public ImmutableArray<ImmutableArray<double>> HessianError { get; }

    /// <summary>
    /// The standard deviation of the noise in the function's values, rounding included: as stated, or as measured. NaN if it was neither.
    /// </summary>
    public double Noise { get; }

    /// <summary>The calls of the function, those answered by a journal included.</summary>
    public int Evaluations { get; }

    /// <summary>How many of those calls failed.</summary>
    public int FailedEvaluations { get; }

    /// <summary>The reasons to doubt any part of the estimate.</summary>
    public ImmutableArray<DerivativeWarning> Warnings { get; }

    /// <summary>The value, then a line for each of the first twenty variables and warnings, for a person to read.</summary>
    public override string ToString() => string.Join(Environment.NewLine, (string[])
    [
        Invariant($"Value {Value} after {Evaluations} evaluations."),
        .. Shortened(Gradient.Length, i => Invariant($"x[{i}]: gradient {Gradient[i]:G10} ± {GradientError[i]:G2}, ")
            + Invariant($"diagonal {HessianDiagonal[i]:G10} ± {HessianDiagonalError[i]:G2}")),
        .. Shortened(Warnings.Length, i => Warnings[i].ToString()),
    ]);

    private static IEnumerable<string> Shortened(int count, Func<int, string> line) =>
        Enumerable.Range(0, Math.Min(count, MostLines + 1)).Select(i => i < MostLines ? line(i) : $"and {count - MostLines} more");
}
