namespace Gradless;

/// <summary>
/// Begins a search that was given known evaluations. It repeats the best of them, since a mistake in that row would mislead most.
/// If a regression predicts them well, it then evaluates that regression's optimum, and corrects it, for as long as the steps shrink fast.
/// Where they settle is the method's start. Otherwise that is the best of the points tried, the user's start among them.
/// </summary>
/// <param name="start">The user's start, or the best point of the journal.</param>
/// <param name="plan">The run.</param>
/// <param name="explored">The evaluations of an exploration in the run's own journal, which are known too and need no check.</param>
internal sealed class KnownStart(double[] start, RunPlan plan, IReadOnlyList<Sample> explored)
{
    /// <summary>The regression is followed if it misses less than this share of the variance of every value.</summary>
    private const double MostUnexplained = 0.3;

    /// <summary>Each step must be below this share of the last, or the method's own models would do better.</summary>
    private const double Shrinking = 0.3;

    /// <summary>A step below this share of the ranges is left to the method, whose first samples lie further out anyway.</summary>
    private const double Fine = 1e-4;

    /// <summary>The steps have settled if the next would be below this share of the ranges.</summary>
    private const double Settled = 0.02;

    /// <summary>A known point within this share of each variable's size is near enough for a local model.</summary>
    private const double Near = 0.1;

    private readonly PointList request = new(start.Length);
    private readonly List<Sample> made = [];
    private List<Sample> known = [];

    /// <summary>The start and its values; null if no known evaluation can serve.</summary>
    public Sample? Found { get; private set; }

    /// <summary>Why the known evaluations cannot be this function's, if they cannot.</summary>
    public string? Disagreement { get; private set; }

    /// <summary>
    /// The evaluations that the method may use. The far ones have served through the regression:
    /// they may be many decades larger, and would spoil a local model.
    /// </summary>
    public IEnumerable<Sample> Samples(bool isGlobal) => made.Concat(known).DistinctBy(sample => sample.Point, SamePoint.Comparer)
        .Where(sample => isGlobal || Enumerable.Range(0, start.Length).All(i =>
            Math.Abs(sample.Point[i] - Found!.Point[i]) <= Near * plan.Variables[i].SizeAt(Found.Point[i])));

    public IEnumerable<PointSet> Steps()
    {
        (RecordedEvaluation Record, Sample Sample)[] rows =
            [.. KnownEvaluations.Successes(plan).Where(row => plan.Admits(row.Sample.Point))];
        known = [.. rows.Select(row => row.Sample), .. explored];
        if (known.Count == 0)
        {
            yield break;
        }

        Sample best = BestOf(known);

        // A run that began by evaluating its start has paid for it already.
        if (plan.Options.Opening is not null && !start.SequenceEqual(best.Point))
        {
            yield return request.Only(start);
            KeepAnswer();
        }

        yield return request.Only(best.Point);
        Disagreement = Array.Find(rows, row => row.Sample == best).Record is { } record
            ? KnownEvaluations.Disagreement(plan, record, request.Values.ToArray())
            : null;
        if (Disagreement is not null)
        {
            yield break;
        }

        KeepAnswer();
        if (RegressedProblem.Of(plan, known, best.Point) is { Unexplained: < MostUnexplained } regressed)
        {
            foreach (PointSet points in Follow(regressed))
            {
                yield return points;
            }
        }

        if (Found is null && !made.Exists(sample => sample.Point.SequenceEqual(start)))
        {
            yield return request.Only(start);
            KeepAnswer();
        }

        Found ??= BestOf(made);
    }

    private IEnumerable<PointSet> Follow(RegressedProblem regressed)
    {
        for (double last = double.PositiveInfinity; ;)
        {
            Sample at = made[^1];
            regressed.Add(at);
            double[] next = regressed.OptimumFrom(double.IsInfinity(last) ? [at.Point, start] : [at.Point]);
            double step = regressed.Distance(next, at.Point);
            Found = step < Settled ? at : null;
            if (step < Fine || step > Shrinking * last)
            {
                yield break;
            }

            yield return request.Only(next);
            if (!KeepAnswer())
            {
                yield break;
            }

            last = step;
        }
    }

    private bool KeepAnswer()
    {
        bool hasWorked = !request.Values.Contains(double.NaN);
        made.AddRange(hasWorked ? [new([.. request[0]], request.Values.ToArray())] : []);
        return hasWorked;
    }

    /// <summary>Each violation is measured against its largest among the known, so that the choice does not depend on units.</summary>
    private Sample BestOf(IEnumerable<Sample> candidates)
    {
        var judge = new Incumbent(plan);
        OutputRoles roles = judge.Roles;
        for (int j = 0; j < roles.Limits.Length; j++)
        {
            roles.Scales[j] = known.Concat(made)
                .Max(sample => Math.Abs(roles.Limits[j].Excess(sample.Values[roles.Terms + j]))) + double.Epsilon;
        }

        return candidates.Aggregate((best, next) =>
            judge.RankOf(next.Point, next.Values).IsBetterThan(judge.RankOf(best.Point, best.Values)) ? next : best);
    }
}
