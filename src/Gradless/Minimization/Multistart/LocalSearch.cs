namespace Gradless;

internal enum SearchState
{
    /// <summary>It is finding out how deep its basin is.</summary>
    Exploring,

    /// <summary>It has found that roughly, and waits while others explore.</summary>
    Paused,

    /// <summary>It goes on until its method's own test ends it.</summary>
    Finishing,
    Finished,

    /// <summary>It has joined the basin of another.</summary>
    Dropped,
}

/// <summary>One descent of a global search. It hands out its points one at a time, so that several can share a batch.</summary>
internal sealed class LocalSearch
{
    private readonly Ranking ranking;

    /// <summary>The best rank after each set of points, with the evaluations spent by then.</summary>
    private readonly List<(int Evaluations, Rank Rank)> history = [];
    private IEnumerator<PointSet>? steps;
    private double highestStart;
    private int handedOut;
    private int answered;

    /// <param name="problem">Its start, and roles of its own.</param>
    /// <param name="descent">The method.</param>
    /// <param name="ranking">The ranks of the whole search.</param>
    public LocalSearch(DescentProblem problem, Descent descent, Ranking ranking)
    {
        (Roles, Descent, Sample, this.ranking) = (problem.Roles, descent, problem.Start, ranking);
        Start = Best = ranking.Of(Sample);
        highestStart = Start.Rank.Objective;
        history.Add((0, Best.Rank));
        steps = descent.Steps().GetEnumerator();
        Advance();
    }

    /// <summary>The method, until it is released.</summary>
    public Descent? Descent { get; private set; }

    public Verdict? Verdict { get; private set; }

    /// <summary>
    /// How far its answer ranks above the lowest point on its way. That is more than 0 if it passed over a lucky draw of noise,
    /// or if its loss is not the one by which the search ranks.
    /// </summary>
    public double Forgone { get; private set; }

    /// <summary>Whether its method is the one that has the last word.</summary>
    public bool IsFinal { get; init; }

    /// <summary>The noise that its method has found, or NaN.</summary>
    public double Noise { get; private set; }

    public OutputRoles Roles { get; }

    public RankedPoint Start { get; }

    /// <summary>Its best evaluation; once it has finished, its method's answer.</summary>
    public Sample Sample { get; private set; }

    /// <summary>Where <see cref="Sample"/> lay and how it ranked, after the last whole set.</summary>
    public RankedPoint Best { get; private set; }

    public SearchState State { get; set; }

    /// <summary>The turn in which it started, or the earliest of the descents that it has absorbed.</summary>
    public int Turn { get; set; }

    /// <summary>How many descents have led here, itself included.</summary>
    public int Found { get; set; } = 1;

    /// <summary>How many points of its present set are still to be handed out.</summary>
    public int Waiting => State is SearchState.Exploring or SearchState.Finishing ? steps!.Current.Count - handedOut : 0;

    /// <summary>The fall of the objective from its start, or from the highest start of those that it has absorbed.</summary>
    public double Fall => highestStart - Best.Rank.Objective;

    public void WriteNext(Span<double> point) => steps!.Current.Write(handedOut++, point);

    /// <summary>Takes the values of the points in the order that they were handed out. Returns whether that completed a set.</summary>
    public bool Answer(Sample sample)
    {
        sample.Values.CopyTo(steps!.Current.Values[(answered++ * Roles.Count)..]);
        if (OwnRank(sample).IsBetterThan(OwnRank(Sample)))
        {
            Sample = sample;
        }

        if (answered < steps.Current.Count)
        {
            return false;
        }

        int evaluations = history[^1].Evaluations + answered;
        Advance();
        history.Add((evaluations, Best.Rank));
        if (State == SearchState.Finished)
        {
            Forgone = history.Where(entry => entry.Rank.Violation <= Best.Rank.Violation).Max(entry =>
                Best.Rank.Objective - entry.Rank.Objective);
        }

        return true;
    }

    /// <summary>The fall of the objective over at least so many of the last evaluations. NaN unless it was feasible throughout.</summary>
    public double RecentFall(int evaluations)
    {
        int before = history.FindLastIndex(entry => entry.Evaluations <= history[^1].Evaluations - evaluations);
        return before >= 0 && history[before].Rank.Violation == 0 ? history[before].Rank.Objective - Best.Rank.Objective : double.NaN;
    }

    /// <summary>Takes the place of another descent of the same basin.</summary>
    public void Absorb(LocalSearch other)
    {
        (Found, Turn, highestStart) = (Found + other.Found, Math.Min(Turn, other.Turn), Math.Max(highestStart, other.highestStart));
        other.State = SearchState.Dropped;
    }

    /// <summary>Lets go of a finished method's models, which may be large.</summary>
    public void Release() => (Descent, steps) = (null, null);

    private Rank OwnRank(Sample sample) => ranking.Of(sample, Roles).Rank with { Objective = Roles.Objective(sample.Values) };

    private void Advance()
    {
        (handedOut, answered) = (0, 0);
        bool hasPoints;
        do
        {
            hasPoints = steps!.MoveNext();
        }
        while (hasPoints && steps.Current.Count == 0);

        if (hasPoints)
        {
            steps.Current.ReserveValues(Roles.Count);
        }
        else
        {
            (State, Verdict) = (SearchState.Finished, Descent!.Verdict);
            Sample = Descent.Estimate is { } own && (OwnRank(own).Violation == 0 || OwnRank(Sample).Violation > 0) ? own : Sample;
        }

        (Best, Noise) = (ranking.Of(Sample, Roles), Descent!.Noise);
    }
}
