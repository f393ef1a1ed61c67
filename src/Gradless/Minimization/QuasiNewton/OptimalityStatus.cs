namespace Gradless;

/// <summary>
/// What one descent knows of whether its iterate is a minimum. The model proposes one, a second-order check confirms it,
/// and it stands if the search that follows gains what was predicted.
/// </summary>
internal sealed class OptimalityStatus(BfgsModel model, StoppingRule rule, SecondOrderCheck check)
{
    /// <summary>A model that is not known to match the Hessian may understate the reduction by this factor.</summary>
    private const double MarginForUncheckedModel = 100;

    /// <summary>A search from a singular point has found a way on if it goes this many times the model's step.</summary>
    private const double LongStep = 2;

    /// <summary>
    /// Without curvature, rounding in the slopes may promise this many times a negligible reduction, which no search finds.
    /// </summary>
    private const double MarginAfterFailure = 1e3;

    /// <summary>A Newton step this short should gain its prediction to within this share, beyond the Hessian's own error.</summary>
    private const double MostGainError = 0.03;

    /// <summary>What is left after a search is taken as at most this share of its step, and of its decrease.</summary>
    private const double ShareLeftBySearch = 0.1;

    private LocalShape lastChecked;
    private bool wasSoft;

    /// <summary>What the last frame showed.</summary>
    public LocalShape Shape { get; private set; }

    public bool IsConfirmed { get; private set; }

    /// <summary>The direction in which to leave a confirmed stationary point that is a saddle; otherwise null.</summary>
    public int? WayOffSaddle => IsConfirmed ? check.NegativeCurvature : null;

    public void Begin() => (Shape, lastChecked, IsConfirmed, wasSoft) = (LocalShape.Unknown, LocalShape.Unknown, false, false);

    /// <summary>Call when the model has moved on without a check.</summary>
    public void Lapse() => (Shape, IsConfirmed) = (LocalShape.Unknown, false);

    /// <summary>A descent's first check comes early, since the Hessian that it measures does the work of several iterations.</summary>
    public bool IsCheckDue()
    {
        double reduction = model.Propose().PredictedReduction;
        return rule.IsMet(reduction) || (lastChecked == LocalShape.Unknown && rule.IsNear(reduction));
    }

    /// <summary>
    /// Reads the finished check. A direction that proves softer again and again has no curvature, and one that had none must show
    /// its curvature twice.
    /// </summary>
    /// <param name="hasFailed">Whether the last search found nothing lower.</param>
    public void ReadCheck(bool hasFailed)
    {
        bool isSofterAgain = check.Shape == LocalShape.Softer && lastChecked is LocalShape.Softer or LocalShape.Singular;
        bool isFirstRegular = check.Shape == LocalShape.Regular && lastChecked == LocalShape.Singular;
        lastChecked = Shape = isSofterAgain ? LocalShape.Singular : check.Shape;
        wasSoft |= Shape is LocalShape.Softer or LocalShape.Singular;
        double reduction = model.Propose().PredictedReduction;
        IsConfirmed = !isFirstRegular && Shape switch
        {
            LocalShape.Regular when check.MatchesHessian => rule.IsNear(reduction) || rule.IsMet(reduction),
            LocalShape.Regular => rule.IsMet(reduction, MarginForUncheckedModel),
            LocalShape.Singular => rule.IsShort(1) || rule.IsNegligible(reduction / (hasFailed ? MarginAfterFailure : 1))
                || (!rule.UsesDefault && rule.IsMet(reduction)),
            _ => false,
        };
    }

    /// <summary>
    /// Whether a minimum that stands has curvature in every direction. A steep curved valley shows one that comes and goes,
    /// so after a check without it, the model must also pin the point to within rounding.
    /// </summary>
    public bool IsRegular => Shape == LocalShape.Regular && (!wasSoft || rule.PinsAtRounding);

    /// <summary>The reduction that is left after the search from a confirmed point.</summary>
    public double ReductionAfter(in StepRecord step) =>
        IsConfirmed && Shape == LocalShape.Regular && step.Length > 0
            ? step.Predicted * Math.Min(1, Contraction(step) * Contraction(step))
            : step.Predicted;

    /// <summary>Whether the minimum stands after that search. The further a search goes, the less the model is trusted.</summary>
    public bool Stands(in StepRecord step)
    {
        double left = ShareLeftBySearch * step.Decrease;
        return IsConfirmed && Shape switch
        {
            LocalShape.Regular when Contradicts(step) => false,
            LocalShape.Regular when !step.IsWithinTolerance => step.Length > 0 && rule.IsMetAfter(step.Predicted, Contraction(step)),
            _ when !rule.IsReal(step.Decrease) => true,
            LocalShape.Regular =>
                rule.IsWithinTolerance(left * Math.Max(1, step.Length * step.Length), ShareLeftBySearch * step.Length)
                || rule.IsMet(left),
            _ => rule.IsShort(step.Length) && step.Length < LongStep,
        };
    }

    /// <summary>Whether the Hessian changes within one short step, as it does beside the floor of a steep curved valley.</summary>
    private bool Contradicts(in StepRecord step) =>
        rule.UsesDefault && check.MatchesHessian && !rule.IsShort(Math.Max(1, step.Length))
        && rule.IsReal(Math.Abs(step.Decrease - step.Predicted) - ((MostGainError + check.Mismatch) * step.Predicted));

    /// <summary>The share of its distance that a Newton step leaves: the Hessian's error, and the cubic term that the step met.</summary>
    private double Contraction(in StepRecord step) => check.Mismatch + Math.Abs((step.Decrease / step.Predicted) - 1);
}
