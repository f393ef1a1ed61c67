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

    /// <summary>A gain that rests on another function's curvature may be this many times too small.</summary>
    private const double Untested = 100;

    /// <summary>The same once a step has shown its own along one direction.</summary>
    private const double Tested = 30;

    /// <summary>A neighbour that is still open after this many evaluations gets an ordinary descent.</summary>
    private const int MostChecks = 3;

    /// <summary>Each look beyond a tie goes this many times as far as the last.</summary>
    private const int TieGrowth = 3;

    /// <summary>A variable that changes nothing over this many places is taken to have no effect.</summary>
    private const int FurthestTie = 1000;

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
        All.Select(values => vicinity.Tried[values]).OfType<Assignment>()
            .Where(each => each.Ended is null && vicinity.Space.Continuous.Length > 0);

    /// <summary>A point for each that has never been evaluated, the most promising first.</summary>
    public Proposal[] Untried(double radius) =>
    [
        .. All.Where(values => vicinity.Tried[values] is null).Select(values => tuning.For(values, radius))
            .Where(each => vicinity.Space.Permits(each.Point)).OrderBy(each => each.Expected.Merit),
    ];

    /// <summary>
    /// Each that the evaluations do not yet show to be worse, with the point that would tell most. Where there is none,
    /// or it has had enough of them, only an ordinary descent can settle it.
    /// </summary>
    public IEnumerable<(Assignment Neighbour, Proposal? Next)> Open() =>
        from neighbour in Unsettled
        let next = NextFor(neighbour)
        where next is not null && (IsNew(next) || neighbour.Samples.Count > 0)
        let most = MostChecks + (IsUnrelated(neighbour) ? 2 * vicinity.Space.Continuous.Length : 0)
        select (neighbour, IsNew(next) && (neighbour.Checks < most || neighbour.Samples.Count == 0) ? next : null);

    /// <summary>Points at which a neighbour would win if a slope of its own were wrong by no more than it may be, the best first.</summary>
    public Proposal[] Doubts() => lead.ToBeat.Violation > 0 ? [] :
    [
        .. Unsettled.Where(each => each.Samples.Count > 0)
            .Select(each => tuning.InDoubt(vicinity.BestOf(each), Math.Max(each.Radius, Nearby), lead.ToBeat.Objective, Deviations))
            .OfType<Proposal>().Where(IsNew).OrderBy(each => each.Expected.Merit),
    ];

    /// <summary>
    /// Where a neighbour's objective is exactly the leader's, the function may be a staircase. These points look ever further
    /// along that variable, for as long as the value stays the same.
    /// </summary>
    public IEnumerable<double[]> BeyondTies()
    {
        double[] centre = vicinity.Centre.Point;
        foreach ((int i, int side) in vicinity.Space.Discrete.Where(i => !vicinity.Space.IsChoice(i))
            .SelectMany(i => ((int, int)[])[(i, -1), (i, 1)]))
        {
            ValueRange range = vicinity.Space.Allowed[i]!;
            for (long places = 1; places < Math.Min(TieGrowth * range.Count, FurthestTie); places *= TieGrowth)
            {
                double[] point = [.. centre];
                point[i] = range[Math.Clamp(range.IndexOf(centre[i]) + (side * places), 0, range.Count - 1)];
                if (vicinity.Tried.At(point) is not { } sample)
                {
                    if (places > 1 && vicinity.Space.Permits(point))
                    {
                        yield return point;
                    }

                    break;
                }

                if (vicinity.RankOf(sample.Values) != vicinity.RankOf(vicinity.Centre.Values))
                {
                    break;
                }
            }
        }
    }

    private bool IsNew(Proposal proposal) => vicinity.Tried.At(proposal.Point) is null && vicinity.Space.Permits(proposal.Point);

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

        return IsUnrelated(neighbour) ? NextOnItsOwn(neighbour, own) : IfItMayWin(vicinity, own, 1);
    }

    /// <summary>Whether it has another bare name, and so may be another function of the continuous variables altogether.</summary>
    private bool IsUnrelated(Assignment neighbour) =>
        vicinity.Space.Discrete.Where((_, k) => neighbour.Values[k] != lead.Assignment.Values[k]).Any(vicinity.Space.IsBareChoice);

    /// <summary>It needs slopes of its own, and then a step to show its own curvature, on models that are centred on it.</summary>
    private Proposal? NextOnItsOwn(Assignment neighbour, Sample own)
    {
        Vicinity around = vicinity.Around(own);
        int[] continuous = vicinity.Space.Continuous;
        int near = neighbour.Samples.Count(sample => around.Region.Distance(own.Point, sample.Point) <= 2 * Nearby);
        var frame =
            from point in continuous.SelectMany(i => around.Region.Frame(i, 0))
            let probe = new Proposal(point, around.Relaxation.At(around.Mild, around.Region.StepTo(point)))
            where near <= continuous.Length && IsNew(probe)
            orderby Vectors.Norm(around.Models.ErrorsAt(probe.Expected.Step)) descending
            select probe;
        return frame.FirstOrDefault() ?? IfItMayWin(around, own, near <= continuous.Length + 1 ? Untested : Tested);
    }

    /// <summary>An evaluation's best step, if that would win with its gain raised by so many times itself.</summary>
    private Proposal? IfItMayWin(Vicinity models, Sample own, double caution)
    {
        Proposal step = new Tuning(models).From(own, WholeRadius);
        (Rank now, Rank hoped) = (vicinity.RankOf(own.Values), vicinity.RankOf(step.Expected.Values));
        double gain = Math.Abs(vicinity.Mild.Of(own.Values) - vicinity.Mild.Of(step.Expected.Values));
        bool mayWin = hoped.Violation > 0
            ? hoped.Violation - (caution * Math.Max(0, now.Violation - hoped.Violation)) < lead.ToBeat.Violation
            : lead.ToBeat.Violation > 0 || hoped.Objective - (caution * gain) < lead.ToBeat.Objective;
        return mayWin && gain > vicinity.NegligibleGain / Untested ? step : null;
    }
}
