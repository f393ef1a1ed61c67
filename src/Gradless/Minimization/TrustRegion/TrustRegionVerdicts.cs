namespace Gradless;

/// <summary>Says how a trust-region descent has ended, and why.</summary>
internal sealed class TrustRegionVerdicts(DescentState state)
{
    /// <summary>
    /// A variable has run off once it is this many times its first size, and the fall is this many times the first slope.
    /// </summary>
    private const double Runaway = 1e40, RunawayGain = 1e6;

    /// <summary>A point that has run so far cannot meet an equality to more than this share of its scale.</summary>
    private const double RunawayViolation = 1e-6;

    /// <summary>Known points cost nothing, so no budget ends a cycle among them. This many for each variable, in a row, do.</summary>
    private const int MostRepeats = 50;

    /// <summary>
    /// A noisy fit has converged if the noise is under this share of the data's scatter, and the gain this of their variance.
    /// </summary>
    private const double NoiseShare = 0.05, VarianceShare = 0.01;

    /// <summary>Failures within this many sizes are near the centre.</summary>
    private const double Nearby = 1e-3;

    /// <summary>
    /// A size below this share of its variable, with a failure within so many sizes, was found at the very edge of where
    /// the function exists. With none so close, the variable is only far from its origin, as a date is.
    /// </summary>
    private const double EdgeShare = 1e-6, EdgeDistance = 1e3;

    private double firstSlope = double.NaN;

    private Merit Merit => state.Merit;

    private OutputRoles Roles => state.Problem.Roles;

    private Sample Centre => state.Centre;

    /// <summary>A verdict that needs no further evaluation, or null.</summary>
    public Verdict? Immediate() => state.Samples.Repeats > MostRepeats * (state.Problem.Dimension + 1)
        ? new(Cause.Resolution)
        : Roles.HasResiduals ? OfZeroMisfit() : OfRunaway();

    public Verdict OutsideLimits() => state.Feasible is { } feasible && Merit.IsFeasible(feasible.Values)
        ? new(Cause.LeftConstraints)
        : new(Cause.Infeasible);

    /// <param name="status">What the models say of the centre.</param>
    /// <param name="gain">The gain that they still expect.</param>
    /// <param name="plateaus">What a look along the weak variables has found.</param>
    public Verdict WithinLimits(MinimizeStatus status, double gain, PlateauSearch plateaus)
    {
        if (plateaus.OnPlateau.Count > 0)
        {
            return state.Problem.About(new(Cause.Plateau), plateaus.OnPlateau);
        }

        if (new WeakVariables(state).SharingTooFewResiduals() is { Length: > 0 } sharing)
        {
            return state.Problem.About(new(Cause.FewResiduals), sharing);
        }

        if (IsAtEdge() || (status == MinimizeStatus.Stalled && FailsNearby()))
        {
            return new(Cause.Failures);
        }

        return status == MinimizeStatus.Stalled ? new(Cause.Kink)
            : status == MinimizeStatus.NoiseLimited && !IsWithinStandardErrors(gain) ? new(Cause.Noise, state.Tests.MeritNoise)
            : state.Problem.About(new(Cause.Minimum), plateaus.Idle);
    }

    private Verdict? OfZeroMisfit() => Roles.Objective(Centre.Values) > 0 || !Merit.IsFeasible(Centre.Values) ? null
        : Vectors.MaxAbs(Centre.Values.AsSpan(0, Roles.Terms)) == 0 ? new(Cause.ZeroResiduals)
        : new(Cause.Underflow);

    private Verdict? OfRunaway()
    {
        DescentProblem problem = state.Problem;
        double fall = Roles.Objective(problem.Start.Values) - Roles.Objective(Centre.Values), growth = 0;
        firstSlope = firstSlope > 0 ? firstSlope : state.Finder.ObjectiveSlope;
        for (int j = 0; j < problem.Dimension; j++)
        {
            double first = Math.Max(1, Math.Max(problem.Sizes[j], Math.Abs(problem.Start.Point[j])));
            growth = Math.Max(growth, Math.Abs(Centre.Point[j]) / first);
        }

        if (!(growth > Runaway && fall > RunawayGain * firstSlope))
        {
            return null;
        }

        bool followsEquality = state.Feasible is not null && Merit.Violation(Centre.Values) < RunawayViolation
            && Merit.Limits.Any(limit => limit.IsEquality);
        return Merit.IsFeasible(Centre.Values) || followsEquality
            ? new(Cause.Unbounded, fall)
            : new(Cause.LeftConstraints);
    }

    private bool IsWithinStandardErrors(double gain)
    {
        double variance = state.Tests.Variance;
        double noise = Merit.NormOfTerms(state.Surrogate.Noise.Levels) / Math.Sqrt(Roles.Terms);
        return gain < VarianceShare * variance && noise < NoiseShare * Math.Sqrt(variance);
    }

    private bool FailsNearby() => state.Samples.Failures.Count(failure => state.Domain.Distance(Centre.Point, failure.Point) < Nearby) > 1;

    private bool IsAtEdge() => Enumerable.Range(0, state.Problem.Dimension).Any(
        j => state.Domain.Sizes[j] < EdgeShare * Math.Min(Math.Abs(Centre.Point[j]), state.Problem.Sizes[j])
            && state.Samples.Failures.Any(failure => Math.Abs(failure.Point[j] - Centre.Point[j]) < EdgeDistance * state.Domain.Sizes[j]));
}
