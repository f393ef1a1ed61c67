using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>The best point of a minimisation, and why it ended. A number that is not known is NaN.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public class MinimizeResult
{
    internal MinimizeResult()
    {
    }

    private protected MinimizeResult(MinimizeResult other)
    {
        Point = other.Point;
        Value = other.Value;
        Verdict = other.Verdict;
        Exception = other.Exception;
        Evaluations = other.Evaluations;
        FailedEvaluations = other.FailedEvaluations;
        Iterations = other.Iterations;
        LastDerivatives = other.LastDerivatives;
        Noise = other.Noise;
        Radius = other.Radius;
        QuasiMinimalFrames = other.QuasiMinimalFrames;
        Feasible = other.Feasible;
        Constraints = other.Constraints;
        Variables = other.Variables;
        Minima = other.Minima;
        RunnersUp = other.RunnersUp;
        Values = other.Values;
        RawOutputs = other.RawOutputs;
        Roles = other.Roles;
    }

    /// <summary>
    /// The best point seen, however the run ended: one that meets the constraints comes before any other.
    /// Under noise it is the best estimate of the minimum. It is the start if no value was finite.
    /// </summary>
    public ImmutableArray<double> Point { get; internal init; }

    /// <summary>The objective's value at <see cref="Point"/>.</summary>
    public double Value { get; internal init; }

    /// <summary>Why the run ended.</summary>
    public MinimizeStatus Status => Verdict.Status;

    /// <summary>Whether the run found what was asked for: a local minimum, or the target.</summary>
    public bool Converged => Status is MinimizeStatus.Converged or MinimizeStatus.TargetReached;

    /// <summary>The reason in a sentence, with its figures. It is for people, and its wording may change.</summary>
    public string Message => Verdict.Word(i => Variables[i].Name);

    /// <summary>The cause of <see cref="MinimizeStatus.Faulted"/> or <see cref="MinimizeStatus.Cancelled"/>; otherwise null.</summary>
    [JsonIgnore]
    public Exception? Exception { get; internal init; }

    /// <summary>The calls of the function, those that a journal recorded earlier included.</summary>
    public int Evaluations { get; internal init; }

    /// <summary>The calls that gave NaN or an infinity, or threw <see cref="EvaluationFailedException"/>.</summary>
    public int FailedEvaluations { get; internal init; }

    /// <summary>The frames evaluated.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The gradient that the last frame gave, at or near <see cref="Point"/>.</summary>
    public ImmutableArray<double> Gradient => LastDerivatives.Value.Gradient;

    /// <summary>The Euclidean length of <see cref="Gradient"/>.</summary>
    public double GradientNorm => Vectors.Norm(Gradient.AsSpan());

    /// <summary>
    /// The curvature along each variable, as far as the method has learnt it. It is a guide and carries no error estimate:
    /// for standard errors, ask <see cref="Derivatives"/>.
    /// </summary>
    public ImmutableArray<double> HessianDiagonal => LastDerivatives.Value.Diagonal;

    /// <summary>The standard deviation of the values' noise near <see cref="Point"/>, if it was stated or had to be measured.</summary>
    public double Noise { get; internal init; }

    /// <summary>The frame's radius h, for <see cref="Method.FrameConjugateGradient"/>.</summary>
    public double Radius { get; internal init; }

    /// <summary>The frames with no value more than h^1.5 below their centre's, for <see cref="Method.FrameConjugateGradient"/>.</summary>
    public int QuasiMinimalFrames { get; internal init; }

    /// <summary>Whether <see cref="Point"/> has a value, and meets every constraint.</summary>
    public bool Feasible { get; internal init; }

    /// <summary>Each constraint at <see cref="Point"/>: the limits in their order, then those on the variables alone.</summary>
    public ImmutableArray<ConstraintResult> Constraints { get; internal init; } = [];

    /// <summary>The distinct minima that a global search found, best first. Other runs leave it empty.</summary>
    public ImmutableArray<Minimum> Minima { get; internal init; } = [];

    /// <summary>The next best choices of discrete values that were evaluated, best first: at most five, and all feasible.</summary>
    public ImmutableArray<RunnerUp> RunnersUp { get; internal init; } = [];

    /// <summary>Worked out when first read, since that can cost O(n³) and an observer gets a result in every iteration.</summary>
    internal Lazy<(ImmutableArray<double> Gradient, ImmutableArray<double> Diagonal)> LastDerivatives { get; init; } = null!;

    internal Verdict Verdict { get; init; } = null!;

    internal IReadOnlyList<Variable> Variables { get; init; } = [];

    /// <summary>Which bound holds each variable at <see cref="Point"/>.</summary>
    internal BoundState[] Bounds => field ??= [.. Variables.Select((variable, i) => variable.BoundAt(Point[i]))];

    /// <summary>What a journal keeps of this result.</summary>
    internal RunEnd End => new($"{Status}", [.. Point], Value, Roles.HuberThreshold, Roles.Scales, Roles.Tolerances)
    {
        Cause = $"{Verdict.Cause}",
        Bounds = Bounds,
    };

    /// <summary>The values at <see cref="Point"/>, in the method's sign.</summary>
    internal double[] Values { get; init; } = [];

    /// <summary>What the function gave at <see cref="Point"/>, if it gives raw outputs and those are known.</summary>
    internal double[]? RawOutputs { get; init; }

    /// <summary>The roles, with the scales and tolerances that the method gave them.</summary>
    internal OutputRoles Roles { get; init; } = null!;

    /// <summary>The message, the value and the cost.</summary>
    public override string ToString() => FormattableString.Invariant($"{Message} Value {Value} after {Evaluations} evaluations.");
}
