using System.Collections.Immutable;

namespace Gradless;

/// <summary>The best point of a minimisation, and why it ended. A number that is not known is NaN.</summary>
public sealed class MinimizeResult
{
    internal MinimizeResult()
    {
    }

    /// <summary>The point with the best value seen, however the run ended. It is the start if no value was finite.</summary>
    public ImmutableArray<double> Point { get; internal init; }

    /// <summary>The value that the function gave at <see cref="Point"/>.</summary>
    public double Value { get; internal init; }

    /// <summary>Why the run ended.</summary>
    public MinimizeStatus Status { get; internal init; }

    /// <summary>Whether the run found what was asked for: a local minimum, or the target.</summary>
    public bool Converged => Status is MinimizeStatus.Converged or MinimizeStatus.TargetReached;

    /// <summary>The reason in a sentence, with its figures. It is for people, and its wording may change.</summary>
    public string Message { get; internal init; } = "";

    /// <summary>The cause of <see cref="MinimizeStatus.Faulted"/> or <see cref="MinimizeStatus.Cancelled"/>; otherwise null.</summary>
    public Exception? Exception { get; internal init; }

    /// <summary>The calls of the function, those that a journal recorded earlier included.</summary>
    public int Evaluations { get; internal init; }

    /// <summary>The calls that gave NaN or an infinity, or threw <see cref="EvaluationFailedException"/>.</summary>
    public int FailedEvaluations { get; internal init; }

    /// <summary>The frames evaluated.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The gradient that the last frame gave, at or near <see cref="Point"/>.</summary>
    public ImmutableArray<double> Gradient { get; internal init; }

    /// <summary>The Euclidean length of <see cref="Gradient"/>.</summary>
    public double GradientNorm => Vectors.Norm(Gradient.AsSpan());

    /// <summary>
    /// The curvature along each variable, as far as the method has learnt it. It is a guide and carries no error estimate:
    /// for standard errors, ask <see cref="Derivatives"/>.
    /// </summary>
    public ImmutableArray<double> HessianDiagonal { get; internal init; }

    /// <summary>The standard deviation of the values' noise near <see cref="Point"/>, if it was stated or had to be measured.</summary>
    public double Noise { get; internal init; }

    /// <summary>The frame's radius h, for <see cref="Method.FrameConjugateGradient"/>.</summary>
    public double Radius { get; internal init; }

    /// <summary>The frames with no value more than h^1.5 below their centre's, for <see cref="Method.FrameConjugateGradient"/>.</summary>
    public int QuasiMinimalFrames { get; internal init; }

    /// <summary>The message, the value and the cost.</summary>
    public override string ToString() => FormattableString.Invariant($"{Message} Value {Value} after {Evaluations} evaluations.");
}
