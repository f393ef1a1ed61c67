using static System.FormattableString;

namespace Gradless;

/// <summary>
/// The global search. Each turn draws a few samples of the box, and starts a descent from the most promising one.
/// Descents are paused once their depth is roughly known, and dropped when they meet. docs/global-search.md explains it.
/// </summary>
/// <param name="problem">The problem, whose bounds are all finite. Its start need not have been evaluated.</param>
/// <param name="local">Makes the method of one descent.</param>
/// <param name="final">Makes the method that has the last word on the best minimum, if that is another.</param>
internal sealed class MultistartDescent(
    DescentProblem problem, Func<DescentProblem, Descent> local, Func<DescentProblem, Descent>? final = null) : Descent
{
    /// <summary>
    /// A descent's first guess at its basin's size, in spacings of the samples. Less is caught by ripples, and more leaps out.
    /// </summary>
    private const double BasinSize = 0.6;

    /// <summary>The best descent pauses once its recent fall is this share of its whole one. It then knows about six digits.</summary>
    private const double LeaderPause = 1e-4;

    /// <summary>With more descents paused than this, the best of them goes on. So few are unfinished when a budget ends.</summary>
    private const int MostPaused = 4;

    /// <summary>The user's start gets its descent in this turn, if its value has not earned it one before.</summary>
    private const int TurnOfStart = 6;

    /// <summary>
    /// The search outlasts its last new minimum by 8(n + 1) turns, since basins are harder to hit in more variables; at most 48.
    /// </summary>
    private const int FruitlessTurnsPerVariable = 8, MostFruitlessTurns = 48;

    /// <summary>If every sample fails, it ends after this many, which find a region of 1% of the box 19 times in 20.</summary>
    private const int SamplesWithoutValue = 300;

    /// <summary>So many samples on each axis through the best point find a basin that is a tenth of the range wide.</summary>
    private const int SamplesOnAxis = 16;

    private readonly UnitBox box = new(problem.Lower, problem.Upper);
    private readonly BoxSampler sampler = new(problem);
    private readonly Ranking ranking = new(problem);
    private readonly StartPool pool = new(problem.Dimension, problem.Roles.Count);
    private readonly Basins basins = new(problem.ValueTolerance);
    private readonly SharedBatch batch = new(problem.Dimension, problem.BatchSize);

    /// <summary>The best descent, the turn since which it has been that, and the samples drawn on its axes.</summary>
    private (LocalSearch? Search, int Since, int AxisSamples) lead;

    /// <summary>The user's start, from its evaluation until its descent.</summary>
    private Sample? unusedStart;
    private int turns;
    private int samples;

    public override double Noise => basins.Leader?.Noise ?? double.NaN;

    public override Sample? Estimate => basins.Leader is { State: SearchState.Finished } leader && Better is null ? leader.Sample : null;

    /// <summary>How the best descent ended, once it has.</summary>
    public Verdict? BestVerdict => basins.Leader?.Verdict;

    /// <summary>By how much a value must lie below the <see cref="Estimate"/>'s to be told from it.</summary>
    public double Tolerance => basins.Leader is { } leader ? basins.Tolerance(leader) : 0;

    public override double[]? Multipliers => Leading?.Multipliers;

    public override double[]? LearntSizes => Leading?.LearntSizes;

    public override double[]? NoiseLevels => Leading?.NoiseLevels;

    /// <summary>
    /// After the best, they go by the values that the result will show, which for Huber's loss are not those of the ranking.
    /// </summary>
    public override IReadOnlyList<LocalMinimum> Minima =>
    [
        .. basins.Minima.Take(1).Concat(basins.Minima.Skip(1).OrderBy(search => problem.Roles.Objective(search.Sample.Values)))
            .Select(search => new LocalMinimum(search.Sample, search.Found)),
    ];

    /// <summary>The method whose point is the best, and whose derivatives and multipliers therefore belong to the result.</summary>
    private Descent? Leading => Better is null ? basins.Leader?.Descent : null;

    /// <summary>A sample that is better than all that the descents have reached, if there is one.</summary>
    private Sample? Better => pool.Best is { } best && basins.IsBeatenBy(best.Point) ? best.Sample : null;

    /// <summary>About two iterations of a descent. A turn draws so many samples, and progress is judged over so many evaluations.</summary>
    private int TurnLength => 2 * (problem.Dimension + 1);

    private int SamplesDue => (TurnLength * (turns + 1)) - samples;

    /// <summary>The turns with no new minimum that end the search. They are never fewer than it took to find the last one.</summary>
    private int FruitlessTurns =>
        Math.Max(Math.Min(FruitlessTurnsPerVariable * (problem.Dimension + 1), MostFruitlessTurns), basins.LastDiscovery);

    private bool HasSearchedEnough =>
        Better is null && (basins.Leader is null ? samples >= SamplesWithoutValue : turns >= basins.LastDiscovery + FruitlessTurns);

    public override IEnumerable<PointSet> Steps()
    {
        foreach (Sample sample in problem.Known)
        {
            AddSample(sample);
        }

        problem.Start.Point.CopyTo(batch.Add(AddStart));
        DrawSamples(1 + SamplesDue);
        while (batch.Count > 0)
        {
            yield return batch;
            batch.Deliver();
            FollowLeader();
            Fill();
        }

        Verdict = Conclude();
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal) => Leading?.WriteDerivatives(gradient, diagonal);

    public override DerivativeWriter? DeferDerivatives() => Leading?.DeferDerivatives();

    /// <summary>Fills the workers: with the descents from the best one down, then with new descents, then with samples.</summary>
    private void Fill()
    {
        // Deep rounds keep the workers busy when run times differ, but slow each descent. So they wait until the best has finished.
        batch.Depth = Estimate is null ? 1 : batch.Depth + 1;
        while (basins.Twins.TryDequeue(out (LocalSearch One, LocalSearch Other) pair))
        {
            double[] between = sampler.Between(pair.One.Sample.Point, pair.Other.Sample.Point);
            between.CopyTo(batch.Add(sample => basins.MergeIfLevel(pair.One, pair.Other, ranking.Of(sample, pair.One.Roles))));
        }

        TakeDescents();
        while (batch.HasRoom && SamplesDue <= 0 && !HasSearchedEnough)
        {
            turns++;
            if ((Better ?? (turns >= TurnOfStart ? unusedStart : null) ?? pool.Choose(basins.Repeats)) is { } start)
            {
                Take(Begin(start));
            }
        }

        if (HasSearchedEnough)
        {
            TakeDescents();
            Confirm();
        }
        else
        {
            DrawSamples(batch.Count == 0 ? SamplesDue : 0);
        }
    }

    /// <summary>The best descent is resumed once another has failed to beat it; the rest when they are too many, or at the end.</summary>
    private void TakeDescents()
    {
        int excess = basins.All.Count(search => search.State == SearchState.Paused) - (HasSearchedEnough ? 0 : MostPaused);
        bool hasHeldLead =
            turns > lead.Since && !basins.All.Any(rival => rival.State == SearchState.Exploring && rival.Turn <= lead.Since + 1);
        foreach (LocalSearch search in basins.All)
        {
            if (search.State == SearchState.Paused && (excess-- > 0 || (search == basins.Leader && hasHeldLead)))
            {
                search.State = SearchState.Finishing;
            }

            Take(search);
        }
    }

    /// <summary>The first descent of a round gets its whole set in, and a later one as much as there is room for.</summary>
    private void Take(LocalSearch search)
    {
        int least = batch.Count == 0 ? search.Waiting : 0;
        while (search.Waiting > 0 && batch.Wants(least))
        {
            search.WriteNext(batch.Add(sample => Answer(search, sample)));
        }
    }

    /// <summary>Every other sample varies one variable of the best point, since often only a few of them have several minima.</summary>
    private void DrawSamples(int least)
    {
        while (batch.Wants(least))
        {
            double[] point = samples++ % 2 == 1 && lead.Search is { } leader && lead.AxisSamples < SamplesOnAxis * problem.Dimension
                ? sampler.AlongAxis(leader.Sample.Point, lead.AxisSamples++)
                : sampler.Next();
            point.CopyTo(batch.Add(AddSample));
        }
    }

    private void AddSample(Sample sample) => pool.Add(sample, ranking.Of(sample));

    private void AddStart(Sample start)
    {
        AddSample(start);
        unusedStart = ranking.Of(start).Rank.Exists ? start : null;
    }

    private LocalSearch Begin(Sample start)
    {
        pool.Remove(start);
        unusedStart = ReferenceEquals(start, unusedStart) ? null : unusedStart;

        // A descent gains little from more workers than a central difference and a step can use. Other descents gain more.
        DescentProblem own = ProblemFrom(start) with { BatchSize = Math.Min(problem.BatchSize, (2 * problem.Dimension) + 1) };
        var search = new LocalSearch(own, local(own), ranking) { Turn = turns };
        pool.AddPath(search.Start);
        Review(search);
        return search;
    }

    /// <summary>Once all descents have finished, the final method takes over from the best one.</summary>
    private void Confirm()
    {
        while (batch.Count == 0 && final is not null && basins.Leader is { IsFinal: false } leader)
        {
            DescentProblem own = ProblemFrom(leader.Sample);
            var search = new LocalSearch(own, final(own), ranking) { IsFinal = true, Turn = turns, Found = 0 };
            basins.Replace(leader, search);
            Take(search);
        }
    }

    private DescentProblem ProblemFrom(Sample start) => problem with
    {
        Start = start,
        Sizes = box.Sizes(start.Point, BasinSize * pool.Spacing),
        Roles = new OutputRoles(problem.Roles.Aggregate, problem.Roles.Terms, problem.Roles.Limits),
        Known = pool.Nearest(ranking.Of(start), TurnLength),
    };

    private void Answer(LocalSearch search, Sample sample)
    {
        (RankedPoint before, int iterations) = (search.Best, search.Descent!.Iterations);
        if (search.Answer(sample))
        {
            Iterations += search.Descent.Iterations - iterations;
            if (search.Best.IsBetterThan(before))
            {
                pool.AddPath(search.Best);
            }

            Review(search);
        }
    }

    private void Review(LocalSearch search)
    {
        basins.Update(search, pool.Spacing);

        // At its recent pace it would not catch up with the best in one more turn, or it is the best and has all but arrived.
        double behind = search.Best.Rank.Objective - basins.Leader!.Best.Rank.Objective;
        if (search.State == SearchState.Exploring && search.RecentFall(TurnLength) < Math.Max(behind, LeaderPause * search.Fall))
        {
            search.State = SearchState.Paused;
        }
    }

    /// <summary>The run ranks and words its result by the scales, tolerances and threshold that the best descent has measured.</summary>
    private void FollowLeader()
    {
        basins.ReleaseBeaten();
        if (basins.Leader is { } leader)
        {
            lead = leader == lead.Search ? lead : (leader, turns, 0);
            problem.Roles.HuberThreshold = leader.Roles.HuberThreshold;
            leader.Roles.Scales.CopyTo(problem.Roles.Scales, 0);
            leader.Roles.Tolerances.CopyTo(problem.Roles.Tolerances, 0);
        }
    }

    private Verdict Conclude()
    {
        FollowLeader();
        if (BestVerdict is not { } best)
        {
            return new Verdict(Cause.NoFiniteValue);
        }

        int descents = basins.All.Sum(search => search.Found);
        string searched =
            descents == 1 ? "a search of the box, with 1 descent," : Invariant($"a search of the box, with {descents} descents,");
        string outcome = basins.Minima.Count() switch
        {
            0 => $"Nor did {searched} find one elsewhere, though one may still exist.",
            1 => $"It is the only optimum that {searched} found. A better one may still exist.",
            int count => Invariant($"It is the best of {count} optima that {searched} found. A better one may still exist."),
        };
        return best.WithNote(outcome);
    }
}
