using static System.FormattableString;

namespace Gradless;

/// <summary>Says what a descent has established about its leader, once nothing is left to try.</summary>
internal static class DiscreteVerdicts
{
    /// <param name="lead">The leader. If it has continuous variables, their descent has ended.</param>
    /// <param name="neighbours">Its neighbours' discrete values.</param>
    /// <param name="noise">The deviation of the objective's noise, or 0.</param>
    public static Verdict Of(Lead lead, double[][] neighbours, double noise)
    {
        (Assignment leader, Vicinity vicinity, _, Rank rank) = lead;
        (MixedSpace space, Assignments tried) = (vicinity.Space, vicinity.Tried);
        Assignment[] others = [.. neighbours.Select(values => tried[values]).OfType<Assignment>().Where(each => each.Samples.Count > 0)];
        bool isExhaustive = space.Continuous.Length == 0 && space.Count == tried.All.Count;
        Verdict? own = leader.Ended?.Descent.Verdict;
        if (rank.Violation > 0)
        {
            return new(isExhaustive ? Cause.NoFeasibleChoice : Cause.NoFeasibleNeighbour, tried.All.Count);
        }

        // Continuous variables often serve only to meet the constraints, and then any value that does so is as good.
        bool isLevel =
            own?.Status == MinimizeStatus.Stalled && leader.Samples.DistinctBy(each => vicinity.Mild.Objective(each.Values)).Count() == 1;
        Verdict verdict = own switch
        {
            null when noise > 0 && others.Any(each => Lag(each) < Significance.AboveNoise * noise) => new(Cause.Noise, noise),
            null => isExhaustive ? new(Cause.BestChoice, tried.All.Count) : new(Cause.BestOfNeighbours, others.Length),
            _ when isLevel => space.Problem.About(new(Cause.BestOfTunedNeighbours, others.Length), space.Continuous),
            { Status: MinimizeStatus.Converged } => own with { Cause = Cause.BestOfTunedNeighbours, Amount = others.Length },
            _ => own,
        };
        verdict = verdict.Status == MinimizeStatus.Converged ? verdict : verdict.WithNote("No neighbouring choice did better.");
        int ties = others.Count(each => Lag(each) == 0), failed = neighbours.Count(values => tried[values] is { Samples.Count: 0 });
        verdict = ties > 0 ? verdict.WithNote(Invariant($"{ties} of the neighbours gave the same value.")) : verdict;
        verdict = failed > 0 ? verdict.WithNote(Invariant($"The function failed at {failed} of the neighbours.")) : verdict;
        return !isExhaustive && space.Discrete.Any(i => space.IsChoice(i) && !space.HasAllForNeighbours(i))
            ? verdict.WithNote("In a long catalogue, a row's neighbours are the rows that are most like it.")
            : verdict;

        double Lag(Assignment other) => vicinity.StandingOf(other) is { Violation: 0 } standing
            ? standing.Objective - vicinity.StandingOf(leader).Objective
            : double.PositiveInfinity;
    }
}
