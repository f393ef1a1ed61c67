namespace Gradless;

/// <summary>
/// Begins a search that was given known evaluations. It repeats the best of them, since a mistake in that row would mislead most,
/// and evaluates the user's start beside it. The better of the two is the method's start.
/// </summary>
internal sealed class KnownStart(double[] start, RunPlan plan)
{
    /// <summary>The start and its values; null if no known evaluation can serve.</summary>
    public Sample? Found { get; private set; }

    /// <summary>The evaluations that the method's models may use.</summary>
    public List<Sample> Samples { get; } = [];

    /// <summary>Why the known evaluations cannot be this function's, if they cannot.</summary>
    public string? Disagreement { get; private set; }

    public IEnumerable<PointSet> Steps()
    {
        (RecordedEvaluation Record, Sample Sample)[] known =
            [.. KnownEvaluations.Successes(plan).Where(each => IsAllowed(each.Sample.Point))];
        if (known.Length == 0)
        {
            yield break;
        }

        Samples.AddRange(known.Select(each => each.Sample).DistinctBy(sample => sample.Point, SamePoint.Comparer));
        Sample best = BestOf(Samples);
        var points = new PointList(start.Length);
        foreach (double[] point in new[] { best.Point, start }.Distinct(SamePoint.Comparer))
        {
            point.CopyTo(points.Add());
        }

        yield return points;
        Sample[] made = [.. Enumerable.Range(0, points.Count)
            .Select(k => new Sample([.. points[k]], points.Values.Slice(k * plan.Outputs, plan.Outputs).ToArray()))];
        Disagreement = KnownEvaluations.Disagreement(plan, Array.Find(known, each => each.Sample == best).Record, made[0].Values);
        if (Disagreement is null)
        {
            made = Array.FindAll(made, sample => sample.Values.All(double.IsFinite));
            Samples.RemoveAll(sample => Array.Exists(made, fresh => fresh.Point.SequenceEqual(sample.Point)));
            Samples.AddRange(made);
            Found = BestOf(made);
        }
    }

    private bool IsAllowed(double[] point) =>
        plan.Admits(point) && plan.Variables.Select((variable, i) => variable.Allowed?.Round(point[i]) ?? point[i]).SequenceEqual(point);

    /// <summary>Each violation is measured against its largest among the samples, so that the choice does not depend on units.</summary>
    private Sample BestOf(IEnumerable<Sample> candidates)
    {
        var judge = new Incumbent(plan);
        for (int j = 0; j < judge.Roles.Limits.Length; j++)
        {
            judge.Roles.Scales[j] = Samples.Max(sample => Math.Abs(judge.Roles.Limits[j].Excess(sample.Values[judge.Roles.Terms + j])))
                + double.Epsilon;
        }

        return candidates.Aggregate((best, next) =>
            judge.RankOf(next.Point, next.Values).IsBetterThan(judge.RankOf(best.Point, best.Values)) ? next : best);
    }
}
