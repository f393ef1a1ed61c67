using System.Collections.Immutable;

namespace Gradless;

/// <summary>The next points to try, and what the results so far imply.</summary>
public sealed class SuggestResult
{
    internal SuggestResult(IEnumerable<double[]> points) => Points = [.. points.Select(point => point.ToImmutableArray())];

    /// <summary>As many points as were asked for. None repeats a point that was tried, unless all the allowed points have been.</summary>
    public ImmutableArray<ImmutableArray<double>> Points { get; }

    /// <summary>
    /// The best point that the results imply, which need not have been tried. It is empty if they are too few for a regression,
    /// or if no point is likely to meet the constraints.
    /// </summary>
    public ImmutableArray<double> Best { get; internal init; } = [];

    /// <summary>The objective that is predicted at <see cref="Best"/>, or NaN.</summary>
    public double BestValue { get; internal init; } = double.NaN;

    /// <summary>The likely error of that as a prediction of one more trial, noise included.</summary>
    public double BestError { get; internal init; } = double.NaN;

    /// <summary>The share of the objective's variance that the regression predicts at left-out results; NaN if there is none.</summary>
    public double Explained { get; internal init; } = double.NaN;
}
