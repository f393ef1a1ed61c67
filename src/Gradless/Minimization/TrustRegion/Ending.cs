namespace Gradless;

/// <summary>
/// What happens when no step seems worth taking. It makes the centre feasible, looks for what the models cannot see,
/// and either gives the verdict or asks for a fresh start.
/// </summary>
internal sealed class Ending(DescentState state, UnconstrainedPhase unconstrained, AxisSampler axes, TrustRegionVerdicts verdicts)
{
    /// <summary>
    /// A fresh start is repeated only if the last one led to this many significant gains, and to this share of the scale.
    /// </summary>
    private const double WorthRepeating = 1e3, ShareWorthRepeating = 1e-4;

    private readonly SizeCheck sizes = new(state, axes);
    private readonly Restoration restoration = new(state);
    private readonly WeakVariables weakVariables = new(state);
    private readonly PlateauSearch plateaus = new(state.Domain, state.Samples, state.Merit);
    private Sample? restartedAt;

    public Verdict? Verdict { get; private set; }

    /// <summary>Ends with a <see cref="Verdict"/>, or without one if the descent should start afresh from the centre.</summary>
    /// <param name="status">What the models say of the centre.</param>
    /// <param name="gain">The gain that they still expect.</param>
    public IEnumerable<IEnumerable<PointSet>> Stages(MinimizeStatus status, double gain)
    {
        double clearlyLower = state.Merit.Of(state.Centre.Values) - (Significance.AboveNoise * state.Tests.MeritNoise);
        if (state.Samples.TakeBack(state.Merit, clearlyLower) is { } lower)
        {
            state.MoveTo(lower);
            yield break;
        }

        if (unconstrained.Applies)
        {
            yield return unconstrained.Steps();
            Verdict = unconstrained.Verdict;
            yield break;
        }

        yield return restoration.Steps();
        double significant = state.Tests.Significant;
        bool isFeasible = state.Merit.IsFeasible(state.Centre.Values);
        bool isWorthRestarting = IsWorthRestarting(significant);
        if (isWorthRestarting || state.Surrogate.Noise.IsMeasured)
        {
            yield return sizes.Steps();
            if (sizes.FoundWrongSize)
            {
                // What passed for noise at a wrong size excuses nothing.
                state.Surrogate.Noise.Forget();
                status = MinimizeStatus.Stalled;
            }
        }

        if (isWorthRestarting && (status == MinimizeStatus.Stalled || !isFeasible))
        {
            restartedAt = state.Centre;
            yield break;
        }

        int[] weak = [.. weakVariables.Find().Union(weakVariables.UnmovedAtZero())];
        yield return plateaus.LookOffAxes(weak, significant);
        if (plateaus.Better is null)
        {
            yield return plateaus.Steps(weak, significant);
        }

        if (plateaus.Better is { } better)
        {
            state.MoveTo(better);
        }
        else
        {
            Verdict = isFeasible ? verdicts.WithinLimits(status, gain, plateaus) : verdicts.OutsideLimits();
        }
    }

    private bool IsWorthRestarting(double significant) => restartedAt is null
        || state.Merit.Of(restartedAt.Values) - state.Merit.Of(state.Centre.Values)
            > Math.Max(WorthRepeating * significant, ShareWorthRepeating * state.Tests.Scale);
}
