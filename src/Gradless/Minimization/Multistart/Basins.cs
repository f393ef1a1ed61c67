namespace Gradless;

/// <summary>The descents that seem to lie in different basins. One that joins another's is dropped, and counted there.</summary>
/// <param name="valueTolerance">The user's tolerance on the objective, if any.</param>
internal sealed class Basins(double? valueTolerance)
{
    /// <summary>Points this near in the unit cube are the same minimum.</summary>
    private const double SamePoint = 1e-4;

    /// <summary>A descent heads for a better point once it has come within this share of its first distance from it.</summary>
    private const double Approach = 0.3;

    /// <summary>It must also be within this share of the samples' spacing, the finest detail that the search can claim to see.</summary>
    private const double ShareOfSpacing = 0.15;

    /// <summary>Two minima have the same value if they differ by this share of it, which is about what a descent may leave.</summary>
    private const double SameValue = 1e-9;

    /// <summary>
    /// Near 0 that says nothing, so this share of the fall that led to them counts too. It is small, as a fall may be vast.
    /// </summary>
    private const double ShareOfFall = 1e-13;

    private readonly List<LocalSearch> searches = [];

    /// <summary>The descent with the best point.</summary>
    public LocalSearch? Leader => searches.FirstOrDefault();

    /// <summary>Best first.</summary>
    public IReadOnlyList<LocalSearch> All => searches;

    /// <summary>The descents that have ended at a feasible point, best first.</summary>
    public IEnumerable<LocalSearch> Minima => searches.Where(IsMinimum);

    /// <summary>How many descents have been dropped, for each basin and for the next one to be found.</summary>
    public double Repeats => searches.Sum(search => search.Found - 1) / (searches.Count + 1.0);

    /// <summary>
    /// The turn that found the newest minimum. One whose value was known already does not count,
    /// since a valley or a plateau has no end of those.
    /// </summary>
    public int LastDiscovery { get; private set; }

    /// <summary>Pairs of minima that have the same value, and await a point between them.</summary>
    public Queue<(LocalSearch One, LocalSearch Other)> Twins { get; } = [];

    /// <summary>Takes a descent that is new or has moved, and drops it if it has joined another's basin.</summary>
    public void Update(LocalSearch search, double spacing)
    {
        searches.Remove(search);
        searches.Insert(searches.FindLastIndex(other => !search.Best.IsBetterThan(other.Best)) + 1, search);
        if (searches.Find(other => other != search && Joins(search, other, spacing)) is { } joined)
        {
            Merge(search, joined);
        }

        if (IsMinimum(search) && !FindTwin(search))
        {
            LastDiscovery = Math.Max(LastDiscovery, search.Turn);
        }
    }

    /// <summary>Puts a descent that starts at another's minimum in its place, to run to its end.</summary>
    public void Replace(LocalSearch finished, LocalSearch successor)
    {
        successor.Absorb(finished);
        successor.State = successor.State == SearchState.Finished ? SearchState.Finished : SearchState.Finishing;
        searches[searches.IndexOf(finished)] = successor;
    }

    /// <summary>
    /// Two minima of one value are one, blurred by noise or drawn out into a valley, if a point between them is level too.
    /// </summary>
    public void MergeIfLevel(LocalSearch one, LocalSearch other, RankedPoint between)
    {
        if (IsMinimum(one) && IsMinimum(other) && IsLevelWith(between, one, other))
        {
            Merge(one, other);
            FindTwin(IsMinimum(one) ? one : other);
        }
    }

    /// <summary>Whether a point is better than any that a descent has reached, by more than that one's blur.</summary>
    public bool IsBeatenBy(RankedPoint point) => Leader is not { } leader || Beats(point, leader);

    /// <summary>The least difference from a finished descent's value that means anything.</summary>
    public double Tolerance(LocalSearch search) =>
        Math.Max(Blur(search), Math.Max(SameValue * Math.Abs(search.Best.Rank.Objective), ShareOfFall * search.Fall));

    /// <summary>Only the best finished descent can ever give the result, so the others need no methods.</summary>
    public void ReleaseBeaten()
    {
        foreach (LocalSearch search in searches.Where(search => search.State == SearchState.Finished).Skip(1))
        {
            search.Release();
        }
    }

    private static bool IsMinimum(LocalSearch search) => search is { State: SearchState.Finished, Best.Rank.Violation: 0 };

    /// <summary>Pairs a minimum with the nearest other one of its value. Returns false if there is none.</summary>
    private bool FindTwin(LocalSearch search)
    {
        LocalSearch? twin = Minima
            .Where(other => other != search && IsLevelWith(other.Best, search, other))
            .MinBy(other => other.Best.DistanceTo(search.Best));
        if (twin is not null)
        {
            Twins.Enqueue((search, twin));
        }

        return twin is not null;
    }

    /// <summary>Keeps the second of two descents that share a basin, unless the first has finished at a better point.</summary>
    private void Merge(LocalSearch search, LocalSearch into)
    {
        bool keepsFirst = search.State == SearchState.Finished && searches.IndexOf(search) < searches.IndexOf(into);
        (LocalSearch kept, LocalSearch dropped) = keepsFirst ? (search, into) : (into, search);
        kept.Absorb(dropped);
        searches.Remove(dropped);
    }

    /// <summary>By how much a finished descent's value may be off: by its noise, or by what it was allowed to leave or chose to.</summary>
    private double Blur(LocalSearch search) => search.State == SearchState.Finished
        ? double.MaxNumber(Math.Max(valueTolerance ?? 0, 2 * search.Forgone), Significance.Significant * search.Noise)
        : 0;

    private bool Beats(RankedPoint point, LocalSearch search) =>
        point.Rank.IsBetterThan(search.Best.Rank with { Objective = search.Best.Rank.Objective - Blur(search) });

    /// <summary>Whether a point is as low as a minimum, for all that two descents can tell.</summary>
    private bool IsLevelWith(RankedPoint point, LocalSearch minimum, LocalSearch other) => point.Rank.Violation == 0
        && Math.Abs(point.Rank.Objective - minimum.Best.Rank.Objective) <= Math.Max(Tolerance(minimum), Tolerance(other));

    private bool Joins(LocalSearch search, LocalSearch other, double spacing)
    {
        double distance = search.Best.DistanceTo(other.Best);
        if (search.State == SearchState.Finished)
        {
            return distance <= SamePoint && other.State == SearchState.Finished;
        }

        double near = Math.Min(Approach * search.Start.DistanceTo(other.Best), ShareOfSpacing * spacing);
        return distance <= Math.Max(near, SamePoint) && !Beats(search.Best, other);
    }
}
