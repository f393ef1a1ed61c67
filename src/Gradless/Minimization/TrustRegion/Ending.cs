namespace Gradless;

/// <summary>
/// What happens when no step seems worth taking. It makes the centre feasible, looks for what the models cannot see,
/// and either gives the verdict or asks for a fresh start.
/// </summary>
internal sealed class Ending(DescentState state, UnconstrainedPhase unconstrained)
{
    /// <summary>A variable has run off once it is this many times its first size, and the value has fallen by a million times its first slope.</summary>
    private const double Runaway = 1e40, RunawayGain = 1e6;

    /// <summary>A fresh start is repeated only if the last one led to this many significant gains.</summary>
    private const double WorthRepeating = 1e3;

    /// <summary>A noisy fit has converged if the noise is under this share of the data's scatter, and the step left under a tenth of a standard error.</summary>
    private const double NoiseShare = 0.05, VarianceShare = 0.01;

    /// <summary>Known points cost nothing, so no budget ends a cycle among them. This many for each variable, in a row, do.</summary>
    private const int MostRepeats = 50;

    private readonly Restoration restoration = new(state);
    private readonly PlateauSearch plateaus = new(state.Domain, state.Samples, state.Merit);
    private Sample? restartedAt;
    private double firstSlope = double.NaN;

    public Verdict? Verdict { get; private set; }

    private Merit Merit => state.Merit;

    private OutputRoles Roles => state.Problem.Roles;

    private Sample Centre => state.Centre;

    /// <summary>A verdict that needs no further evaluation, or null.</summary>
    public Verdict? Immediate()
    {
        double value = Roles.Objective(Centre.Values);
        if (state.Samples.Repeats > MostRepeats * (state.Problem.Dimension + 1))
        {
            return new(MinimizeStatus.Stalled, "Stalled: every point that is worth trying has been tried.");
        }

        if (Roles.HasResiduals)
        {
            return value > 0 || !Merit.IsFeasible(Centre.Values) ? null
                : Vectors.MaxAbs(Centre.Values.AsSpan(0, Roles.Terms)) == 0 ? new(MinimizeStatus.Converged, "Converged: every residual is zero.")
                : new(MinimizeStatus.Stalled, "Stalled: the residuals are too small to be squared. Give them in smaller units.");
        }

        double fall = Roles.Objective(state.Problem.Start.Values) - value, growth = 0;
        firstSlope = firstSlope > 0 ? firstSlope : state.Finder.ObjectiveSlope;
        for (int j = 0; j < state.Problem.Dimension; j++)
        {
            growth = Math.Max(growth, Math.Abs(Centre.Point[j]) / Math.Max(1, Math.Max(state.Problem.Sizes[j], Math.Abs(state.Problem.Start.Point[j]))));
        }

        return !(growth > Runaway && fall > RunawayGain * firstSlope) ? null
            : Merit.IsFeasible(Centre.Values) || (state.Feasible is not null && Merit.Violation(Centre.Values) < 1e-6 && Merit.Limits.Any(limit => limit.IsEquality))
            ? Verdict.Of(MinimizeStatus.Unbounded, $"Unbounded: the value keeps improving, by {fall:G3} so far, with no sign of an end.")
            : new(MinimizeStatus.Stalled, "Stalled: the variables run away outside the limits. A limited value may be flat there.");
    }

    /// <summary>Ends with a <see cref="Verdict"/>, or without one if the descent should start afresh from the centre.</summary>
    /// <param name="status">What the models say of the centre.</param>
    /// <param name="gain">The gain that they still expect.</param>
    public IEnumerable<IEnumerable<PointSet>> Stages(MinimizeStatus status, double gain)
    {
        if (unconstrained.Applies)
        {
            yield return unconstrained.Steps();
            Verdict = unconstrained.Verdict;
            yield break;
        }

        yield return restoration.Steps();
        double significant = state.Tests.Significant;
        bool isFeasible = Merit.IsFeasible(Centre.Values);
        if ((status == MinimizeStatus.Stalled || !isFeasible) && IsWorthRestarting(significant))
        {
            restartedAt = Centre;
            yield break;
        }

        int[] weak = [.. state.Tests.WeakVariables()];
        yield return plateaus.LookOffAxes([.. weak.Union(UnmovedAtZero())], significant);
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
            Verdict = isFeasible ? Word(status, Math.Max(gain, 0)) : WordInfeasible();
        }
    }

    private bool IsWorthRestarting(double significant) => restartedAt is null
        || Merit.Of(restartedAt.Values) - Merit.Of(Centre.Values) > Math.Max(WorthRepeating * significant, 1e-4 * state.Tests.Scale);

    /// <summary>The variables that are still at a start of zero, and that the merit has no slope by.</summary>
    private IEnumerable<int> UnmovedAtZero() =>
        from j in Enumerable.Range(0, state.Problem.Dimension)
        where state.Problem.Start.Point[j] == 0 && Math.Abs(Centre.Point[j]) <= state.Tests.Neighbourhood * state.Domain.Sizes[j]
        let slope = Vectors.Dot(state.Finder.Multipliers, state.Surrogate.Models.Gradients[j])
        where Math.Abs(slope) <= 1e-3 * Math.Max(state.Tests.Scale, state.Surrogate.Metric.Bends[j])
        select j;

    private Verdict WordInfeasible() => state.Feasible is { } feasible && Merit.IsFeasible(feasible.Values)
        ? new(MinimizeStatus.Stalled, "Stalled: the steps left the limits, and found no way back. This is the best point within them.")
        : new(MinimizeStatus.Infeasible, "Infeasible: no point that meets the constraints was found, and no step from here lessens their violation.");

    private Verdict Word(MinimizeStatus status, double gain)
    {
        if (plateaus.OnPlateau.Count > 0)
        {
            return new(
                MinimizeStatus.Stalled,
                $"Stalled: {Names(plateaus.OnPlateau)} does not affect the value here, though it does elsewhere. "
                + "This may be a plateau, so try another start.");
        }

        if (status == MinimizeStatus.NoiseLimited && !IsWithinStandardErrors(gain))
        {
            return Verdict.Of(status, $"Limited by noise: the values vary by about {state.Tests.MeritNoise:G2}, which hides any further gain.");
        }

        if (status == MinimizeStatus.Stalled)
        {
            return new(status, FailsNearby()
                ? "Stalled: the function fails just beyond this point."
                : "Stalled: no step helps, yet the point does not pass for a minimum. There may be a kink or a jump.");
        }

        string idle = plateaus.Idle.Count > 0 ? $" The value does not seem to depend on {Names(plateaus.Idle)}." : "";
        return Verdict.Of(MinimizeStatus.Converged, $"Converged: about {gain:G2} is left to gain.{idle}");
    }

    private bool IsWithinStandardErrors(double gain)
    {
        double variance = state.Tests.Variance, noise = Vectors.Norm(state.Surrogate.Noise.Levels.AsSpan(0, Roles.Terms)) / Math.Sqrt(Roles.Terms);
        return gain < VarianceShare * variance && noise < NoiseShare * Math.Sqrt(variance);
    }

    private bool FailsNearby() => state.Samples.Failures.Count(failure => state.Domain.Distance(Centre.Point, failure.Point) < 1e-3) > 1;

    private string Names(List<int> variables) => string.Join(", ", variables.Select(j => $"x[{state.Problem.UserIndices?[j] ?? j}]"));
}
