namespace Gradless;

/// <summary>The assignment that is expected to end best.</summary>
/// <param name="Assignment">Its discrete values.</param>
/// <param name="Vicinity">The models around its best evaluation.</param>
/// <param name="Step">Its next step in the continuous variables, if one is worth an evaluation.</param>
/// <param name="ToBeat">The rank that another must beat, by enough to matter.</param>
internal sealed record Lead(Assignment Assignment, Vicinity Vicinity, Proposal? Step, Rank ToBeat);

/// <summary>
/// Finds the leader, by what tuning is expected to make of each assignment. A rival that seems to lead is judged again
/// on models around its own best point, since the old leader's may not hold there. It changes nothing but itself.
/// </summary>
internal sealed class Contest
{
    /// <summary>The models are asked again about this many rivals, and about all that have new evaluations.</summary>
    private const int Rivals = 6;

    /// <summary>After so many changes of leader, the rivals' outlooks no longer count.</summary>
    private const int MostChanges = 3;

    /// <summary>A gain of this share of the objective is its rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>An ordinary descent places the objective to about this share.</summary>
    private const double Precision = 1e-9;

    private readonly Dictionary<Assignment, (Vicinity Vicinity, Proposal? Step)> judged = [];
    private readonly double tolerance, noise;

    /// <param name="vicinity">The models around the evaluation that probably leads.</param>
    /// <param name="noise">The deviation of the objective's noise, or 0.</param>
    public Contest(Vicinity vicinity, double noise)
    {
        (tolerance, this.noise) = (vicinity.Space.Problem.ValueTolerance ?? 0, noise);
        Assignment[] all = [.. vicinity.Tried.All.Where(each => each.Samples.Count > 0)];
        for (int changes = 0; ; changes++)
        {
            JudgeCentre(vicinity);
            Assignment[] asked = changes < MostChanges ? AskRivals(vicinity, all) : [];
            (Assignment best, Rank rank) =
                all.Select(each => (each, Rank: RankOf(each, vicinity, judged.ContainsKey(each) || asked.Contains(each))))
                .Aggregate((one, other) => other.Rank.IsBetterThan(one.Rank) ? other : one);
            if (judged.TryGetValue(best, out var own) && (own.Vicinity.Centre == vicinity.BestOf(best) || changes >= MostChanges))
            {
                Lead = LeadOf(best, rank, own.Vicinity, own.Step, vicinity);
                return;
            }

            vicinity = vicinity.Around(vicinity.BestOf(best));
        }
    }

    public Lead Lead { get; }

    /// <summary>What is now expected of each assignment that was asked about.</summary>
    public Dictionary<Assignment, Outlook?> Outlooks { get; } = [];

    private Outlook? OutlookOf(Assignment assignment) => Outlooks.GetValueOrDefault(assignment, assignment.Outlook);

    private void JudgeCentre(Vicinity vicinity)
    {
        Assignment owner = vicinity.Tried.Of(vicinity.Centre.Point);
        Proposal? step = owner.Radius > 0 ? new Tuning(vicinity).From(vicinity.Centre, owner.Radius) : null;
        (judged[owner], Outlooks[owner]) = ((vicinity, step), step is null ? null : vicinity.OutlookOf(step.Expected));
    }

    private Assignment[] AskRivals(Vicinity vicinity, Assignment[] all)
    {
        Assignment[] rivals =
        [
            .. all.Where(each => each.Radius > 0 && !judged.ContainsKey(each))
                .OrderBy(each => OutlookOf(each) is var (values, risk) ? vicinity.Stern.Of(values) + risk : double.NegativeInfinity)
                .TakeWhile((each, place) => place < Rivals || OutlookOf(each) is null),
        ];
        foreach (Assignment rival in rivals)
        {
            Outlooks[rival] = vicinity.OutlookOf(new Tuning(vicinity).From(vicinity.BestOf(rival), rival.Radius).Expected);
        }

        return rivals;
    }

    private Rank RankOf(Assignment assignment, Vicinity vicinity, bool isCurrent)
    {
        Rank standing = vicinity.StandingOf(assignment);
        if (assignment.Ended is not null)
        {
            // A rival must beat it by enough to be worth a descent of its own.
            double least = Math.Max(Math.Max(tolerance, Precision * Math.Abs(standing.Objective)), Significance.AboveNoise * noise);
            return standing with { Objective = standing.Objective - least };
        }

        return isCurrent && OutlookOf(assignment) is var (values, risk)
            ? Better(standing, vicinity.RankOf(values) with { Objective = vicinity.Mild.Objective(values) + risk })
            : standing;
    }

    /// <summary>A new assignment is judged by its expected values alone, so the rank to beat leaves out the leader's risk too.</summary>
    private Lead LeadOf(Assignment best, Rank rank, Vicinity own, Proposal? step, Vicinity judge)
    {
        rank = step is null ? rank : Better(rank, judge.RankOf(step.Expected.Values));
        double least = best.Ended is null ? Math.Max(tolerance, Rounding * Math.Abs(rank.Objective)) : 0;
        bool gains = step is not null && own.Stern.Of(own.Centre.Values) - own.Stern.Of(step.Expected.Values) > own.NegligibleGain;
        return new(best, own, gains ? step : null, rank with { Objective = rank.Objective - least });
    }

    private static Rank Better(Rank one, Rank other) => other.IsBetterThan(one) ? other : one;
}
