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
        ? Stalled("every point that is worth trying has been tried.")
        : Roles.HasResiduals ? OfZeroMisfit() : OfRunaway();

    public Verdict OutsideLimits() => state.Feasible is { } feasible && Merit.IsFeasible(feasible.Values)
        ? Stalled("the steps left the limits, and found no way back. This is the best point within them.")
        : new(
            MinimizeStatus.Infeasible,
            "Infeasible: no point that meets the constraints was found, and no step from here lessens their violation.");

    /// <param name="status">What the models say of the centre.</param>
    /// <param name="gain">The gain that they still expect.</param>
    /// <param name="plateaus">What a look along the weak variables has found.</param>
    public Verdict WithinLimits(MinimizeStatus status, double gain, PlateauSearch plateaus)
    {
        if (plateaus.OnPlateau.Count > 0)
        {
            return Stalled(
                $"the value does not depend on {Names(plateaus.OnPlateau)} here, though it does elsewhere. "
                + "This may be a plateau, so try another start.");
        }

        if (new WeakVariables(state).SharingTooFewResiduals() is { Length: > 0 } sharing)
        {
            return Stalled($"{Names([.. sharing])} change almost none of the residuals here. This may be a plateau, so try another start.");
        }

        if (IsAtEdge() || (status == MinimizeStatus.Stalled && FailsNearby()))
        {
            return Stalled("the function fails just beyond this point.");
        }

        string idle = plateaus.Idle.Count > 0 ? $" The value does not seem to depend on {Names(plateaus.Idle)}." : "";
        return status switch
        {
            MinimizeStatus.Stalled => Stalled("no step helps, yet the point does not pass for a minimum. There may be a kink or a jump."),
            MinimizeStatus.NoiseLimited when !IsWithinStandardErrors(gain) => Verdict.Of(
                status, $"Limited by noise: the values vary by about {state.Tests.MeritNoise:G2}, which hides any further gain."),
            _ when gain > 0 => Verdict.Of(MinimizeStatus.Converged, $"Converged: about {gain:G2} is left to gain.{idle}"),
            _ => new(MinimizeStatus.Converged, $"Converged: nothing is left to gain.{idle}"),
        };
    }

    private static Verdict Stalled(string cause) => new(MinimizeStatus.Stalled, $"Stalled: {cause}");

    private Verdict? OfZeroMisfit() => Roles.Objective(Centre.Values) > 0 || !Merit.IsFeasible(Centre.Values) ? null
        : Vectors.MaxAbs(Centre.Values.AsSpan(0, Roles.Terms)) == 0 ? new(MinimizeStatus.Converged, "Converged: every residual is zero.")
        : Stalled("the residuals are too small to be squared. Give them in smaller units.");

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
            ? Verdict.Of(MinimizeStatus.Unbounded, $"Unbounded: the value keeps improving, by {fall:G3} so far, with no sign of an end.")
            : Stalled("the variables run away outside the limits. A limited value may be flat there.");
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

    private string Names(List<int> variables) => string.Join(", ", variables.Select(j => $"x[{state.Problem.UserIndices?[j] ?? j}]"));
}
