using static System.FormattableString;

namespace Gradless;

/// <summary>How a run ended. Every method's verdict is worded here, and nowhere else.</summary>
/// <param name="Cause">Why it ended.</param>
/// <param name="Amount">The figure that belongs to the cause, such as the noise or the budget.</param>
internal sealed record Verdict(Cause Cause, double Amount = double.NaN)
{
    /// <summary>A message lists at most this many variables.</summary>
    private const int MostNames = 12;

    private const string GiveABound = "If that edge is known, give it as a bound.";
    private const string FurtherAway = "A better choice may lie further away.";
    private const string TryAnotherStart = "This may be a plateau, so try another start.";

    /// <summary>The variables that the cause is about, by the user's indices. At a minimum, those that have no effect.</summary>
    public int[] Variables { get; init; } = [];

    /// <summary>Sentences that follow the cause's own.</summary>
    public string? Note { get; init; }

    public MinimizeStatus Status => Describe("").Status;

    /// <summary>Whether it says that no better point lies nearby.</summary>
    public bool ClaimsMinimum => Status is MinimizeStatus.Converged or MinimizeStatus.NoiseLimited;

    public string Message => Word(i => Invariant($"x[{i}]"));

    public Verdict WithNote(string note) => this with { Note = Note is null ? note : $"{Note} {note}" };

    /// <summary>The message, with the variables under their own names.</summary>
    public string Word(Func<int, string> nameOf)
    {
        string names = string.Join(", ", Variables.Take(MostNames).Select(nameOf))
            + (Variables.Length > MostNames ? Invariant($" and {Variables.Length - MostNames} more") : "");
        string idle = ClaimsMinimum && Variables.Length > 0 ? $" The value does not seem to depend on {names}." : "";
        return $"{Describe(names).Sentence}{idle} {Note}".Trim();
    }

    private static (MinimizeStatus, string) Converged(string reason) => (MinimizeStatus.Converged, $"Converged: {reason}");

    private static (MinimizeStatus, string) Stalled(string reason) => (MinimizeStatus.Stalled, $"Stalled: {reason}");

    private (MinimizeStatus Status, string Sentence) Describe(string names) => Cause switch
    {
        Cause.Running => (MinimizeStatus.Running, "The run is still going."),
        Cause.Minimum => Converged("no nearby point is better."),
        Cause.ZeroResiduals => Converged("every residual is zero."),
        Cause.AllFixed => Converged("the bounds fix every variable."),
        Cause.BestChoice => Converged(Invariant($"this is the best of all {Amount} choices.")),
        Cause.BestOfNeighbours => Converged(Invariant($"no neighbouring choice is better ({Amount} checked). {FurtherAway}")),
        Cause.BestOfTunedNeighbours => Converged(
            "no nearby point with these discrete values is better, and no neighbouring choice did better "
            + Invariant($"with the continuous variables adjusted to it ({Amount} checked). {FurtherAway}")),
        Cause.Front => Converged(
            Invariant($"more points would add about {100 * Amount:0.0#}% to the front's hypervolume. ")
            + "A better front may lie further away."),
        Cause.NoConflict => Converged("the objectives do not conflict here. One point is the best nearby in all of them."),
        Cause.NoisyFront => (
            MinimizeStatus.NoiseLimited,
            Invariant($"Limited by noise: an objective varies by about {100 * Amount:0.0#}% of its range, which hides any further gain. ")
            + "The front's points are the luckiest draws."),
        Cause.FrontAtFailures => Stalled($"an end of the front leads into points where the function fails, so it may go on. {GiveABound}"),
        Cause.FrontHemmedIn => Stalled(
            "only one point was found, but the constraints may have kept the discrete variables from moving. "
            + "Try another start, or minimise each objective alone."),
        Cause.FrontAtKink => Stalled(
            "an end of the front stops at what seems a kink or a jump, so the front may go on, or be better. "
            + "If an output is the largest of several, give each of them."),
        Cause.LopsidedFront => Stalled(
            "an objective grows through so many decades at one end of the front that the rest is too small to trace. "
            + "Constrain it to values that you would accept, or take its logarithm."),
        Cause.EndlessFront => (
            MinimizeStatus.Unbounded, $"Unbounded: the front has no end, since {names} can grow for ever. Give a bound or a constraint."),
        Cause.Target => (MinimizeStatus.TargetReached, Invariant($"The value reached its target, {Amount}.")),
        Cause.Noise => (
            MinimizeStatus.NoiseLimited,
            Invariant($"Limited by noise: the values vary by about {Amount:G2}, which hides any further gain.")),
        Cause.Kink => Stalled("no step helps, but the values here are not those of a smooth minimum. The function may have a kink or a jump."),
        Cause.RoughConstraint => Stalled(
            "a constraint that binds here has a kink or a jump, so a better point may lie along it. "
            + "Constrain a smooth quantity, such as each part of a largest value or the number behind a yes or no."),
        Cause.Plateau => Stalled(
            $"{names} {(Variables.Length == 1 ? "does" : "do")} not affect the value here, but may elsewhere. {TryAnotherStart}"),
        Cause.FewResiduals => Stalled($"{names} change almost none of the residuals here. {TryAnotherStart}"),
        Cause.LevelValley => Stalled($"some variables can change together with no effect on the value. {TryAnotherStart}"),
        Cause.NarrowValley => Stalled(
            "the value still falls along a valley that is too narrow to follow, since some variables nearly undo each other. "
            + "If the data lie far from zero, as dates do, centre them: write x - x0 for x."),
        Cause.Dependent => Stalled(
            $"other variables make up for a change in {names}, so this point cannot be confirmed. Fix or share one of each such set."),
        Cause.SlowProgress => Stalled(
            Invariant($"after {Amount} iterations the fit still creeps, most of all in {names}. Bound what the data hardly determine.")),
        Cause.Constant => Stalled("the function gave the same value at every point tried, so it shows no way down."),
        Cause.Failures => Stalled($"the way down leads into points where the function fails. {GiveABound}"),
        Cause.Wall => Stalled($"the way down leads into a wall, where the value jumps. {GiveABound}"),
        Cause.Underflow => Stalled("the residuals are too small to be squared. Give them in smaller units."),
        Cause.Resolution => Stalled("the steps have become finer than the variables' digits, yet the point does not pass for a minimum."),
        Cause.LeftConstraints => Stalled("the steps left the constraints, and found no way back."),
        Cause.LowerPoint => Stalled("a better point was found after the descent had ended. Start again from this one."),
        Cause.Unbounded => (
            MinimizeStatus.Unbounded, Invariant($"Unbounded: the value keeps improving, by {Amount:G3} so far, with no sign of an end.")),
        Cause.Infeasible => (
            MinimizeStatus.Infeasible,
            "Infeasible: no point that meets the constraints was found, and no step from here lessens their violation."),
        Cause.NoFeasibleChoice => (MinimizeStatus.Infeasible, Invariant($"Infeasible: none of the {Amount} choices meets the constraints.")),
        Cause.NoFeasibleNeighbour => (
            MinimizeStatus.Infeasible,
            Invariant($"Infeasible: none of the {Amount} choices that were tried meets the constraints, ")
            + "and no neighbouring choice misses them by less. One that meets them may still exist."),
        Cause.Budget => (MinimizeStatus.OutOfBudget, Invariant($"The budget of {Amount} evaluations is spent.")),
        Cause.Time => (MinimizeStatus.OutOfTime, Invariant($"The time limit of {Amount} s was reached.")),
        Cause.NoFiniteValue => (MinimizeStatus.NoFiniteValue, "No finite value was found: the function failed at every point tried."),
        Cause.Observer => (MinimizeStatus.Stopped, "The observer stopped the run."),
        Cause.Cancelled => (MinimizeStatus.Cancelled, "The run was cancelled."),
        _ => (MinimizeStatus.Faulted, ""),
    };
}
