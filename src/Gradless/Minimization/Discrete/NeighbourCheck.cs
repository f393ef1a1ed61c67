namespace Gradless;

/// <summary>
/// Says what is still needed before the verdict may say that no neighbour of the leader is better. A neighbour differs in one discrete
/// variable, and its continuous ones must have had their chance to suit it. No query changes anything.
/// </summary>
internal sealed class NeighbourCheck(Lead lead)
{
    /// <summary>The continuous variables may move this far to suit a neighbour that has been evaluated.</summary>
    private const double WholeRadius = 2;

    /// <summary>A neighbour's evaluation tells nothing of a point that is further than this from it.</summary>
    private const double Nearby = 0.3;

    /// <summary>A slope is doubted by this many deviations of its error.</summary>
    private const double Deviations = 2;

    private readonly Vicinity vicinity = lead.Vicinity;
    private readonly Tuning tuning = new(lead.Vicinity);

    /// <summary>The neighbours' discrete values.</summary>
    public double[][] All { get; } =
    [
        .. lead.Vicinity.Space.Discrete.SelectMany((i, k) => lead.Vicinity.Space.Neighbours(i, lead.Assignment.Values[k])
            .Select(value => (double[])[.. lead.Assignment.Values[..k], value, .. lead.Assignment.Values[(k + 1)..]])),
    ];

    /// <summary>Those that have been evaluated, and whose continuous variables no descent has settled.</summary>
    private IEnumerable<Assignment> Unsettled =>
        All.Select(values => vicinity.Tried[values]).OfType<Assignment>().Where(each => each.Ended is null && vicinity.Space.Continuous.Length > 0);

    /// <summary>A point for each that has never been evaluated, the most promising first.</summary>
    public Proposal[] Untried(double radius) =>
    [
        .. All.Where(values => vicinity.Tried[values] is null).Select(values => tuning.For(values, radius))
            .Where(each => vicinity.IsPermitted(each.Point)).OrderBy(each => each.Expected.Merit),
    ];

    /// <summary>Each that the evaluations do not yet show to be worse, with the point that would tell most.</summary>
    public (Assignment Neighbour, Proposal Next)[] Open() =>
    [
        .. from neighbour in Unsettled
           let next = NextFor(neighbour)
           where next is not null && IsNew(next)
           select (neighbour, next),
    ];

    /// <summary>Points at which a neighbour would win if a slope of its own were wrong by no more than it may be, the best first.</summary>
    public Proposal[] Doubts() => lead.ToBeat.Violation > 0 ? [] :
    [
        .. Unsettled.Where(each => each.Samples.Count > 0)
            .Select(each => tuning.InDoubt(vicinity.BestOf(each), Math.Max(each.Radius, Nearby), lead.ToBeat.Objective, Deviations))
            .OfType<Proposal>().Where(IsNew).OrderBy(each => each.Expected.Merit),
    ];

    private bool IsNew(Proposal proposal) => vicinity.Tried.At(proposal.Point) is null && vicinity.IsPermitted(proposal.Point);

    private Proposal? NextFor(Assignment neighbour)
    {
        if (neighbour.Samples.Count == 0)
        {
            // It may have failed for its continuous values, so it gets those that are known to work.
            return tuning.For(neighbour.Values, 0);
        }

        // An evaluation from long ago may lie where the models no longer hold.
        Sample own = vicinity.BestOf(neighbour);
        Proposal fresh = tuning.For(neighbour.Values, Nearby);
        if (neighbour.Samples.TrueForAll(sample => vicinity.Region.Distance(sample.Point, fresh.Point) > Nearby)
            && fresh.Expected.Merit < vicinity.Mild.Of(own.Values) && !vicinity.IsAmongFailures(fresh.Point))
        {
            return fresh;
        }

        // It is worse if it stays so when the models' promise for it is doubled.
        Proposal step = tuning.From(own, WholeRadius);
        (Rank now, Rank hoped) = (vicinity.RankOf(own.Values), vicinity.RankOf(step.Expected.Values));
        double gain = Math.Abs(vicinity.Mild.Of(own.Values) - step.Expected.Merit);
        bool mayWin = hoped.Violation > 0
            ? (2 * hoped.Violation) - now.Violation < lead.ToBeat.Violation
            : lead.ToBeat.Violation > 0 || hoped.Objective - gain < lead.ToBeat.Objective;
        return mayWin ? step : null;
    }
}
