using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>
/// Evaluates a list of points that do not depend on each other. They are one round of the gateway, so no worker waits for another.
/// Whenever the results have grown by a quarter, the worker that brought the last one asks whether they are enough, and may end the round.
/// </summary>
internal sealed class Survey
{
    /// <summary>The points and their results are all held in memory.</summary>
    public const int MostPoints = 1_000_000;

    private readonly Dictionary<double[], RecordedEvaluation> results = new(SamePoint.Comparer);
    private readonly double[][] points;
    private readonly Space space;
    private readonly StoppingRule? rule;
    private readonly RawOutputs? view;
    private int nextCheck;
    private bool isOpen;
    private bool isChecking;
    private bool isEnough;
    private int made;
    private Evidence? evidence;

    /// <param name="options">The options.</param>
    /// <param name="space">The variables.</param>
    /// <param name="points">Distinct points, in the order in which they are wanted.</param>
    /// <param name="outputs">The number of values at each.</param>
    /// <param name="rule">When to stop early, if ever.</param>
    public Survey(ExploreOptions options, Space space, IEnumerable<double[]> points, int outputs, StoppingRule? rule = null)
    {
        Require.AtLeastOne(outputs, nameof(outputs));
        (this.space, this.points, this.rule, view) = (space, [.. points], rule, options.View);
        double[] start = this.points.FirstOrDefault(new double[space.Dimension]);
        options = options with { Listener = Hear + options.Listener };
        RunPlan plan = options.Outline(start, isConstrained: false) with { Outputs = outputs };
        KnownEvaluations.Check(plan);
        double[] values = new double[outputs];
        foreach (RecordedEvaluation known in options.Known ?? [])
        {
            Keep(ScoredEvaluation.Of(plan, known, values), values, known.Values.AsSpan());
        }

        // The journal's own points are asked for again, and it answers them.
        var wanted = new PointList(space.Dimension);
        foreach (double[] point in this.points.Where(point => !results.ContainsKey(point)))
        {
            point.CopyTo(wanted.Add());
        }

        Gateway = new Gateway(plan, _ => Rounds(plan, wanted));
    }

    public Gateway Gateway { get; }

    /// <summary>Those of the points that inform a regression, but are no part of the even sample.</summary>
    public HashSet<double[]> Probes { get; init; } = [];

    public int Count => points.Length;

    public ExploreStatus Status => Gateway.Halt switch
    {
        Halt.Faulted or Halt.Broken => ExploreStatus.Faulted,
        Halt.Cancelled => ExploreStatus.Cancelled,
        _ when isEnough || (points.All(results.ContainsKey) && (rule is null || (made >= rule.Least && rule.IsEnough(Evidence())))) =>
            ExploreStatus.Complete,
        Halt.Time => ExploreStatus.OutOfTime,
        _ => ExploreStatus.OutOfBudget,
    };

    /// <summary>The results so far. The same object is returned until there are more.</summary>
    public Evidence Evidence()
    {
        lock (results)
        {
            if (evidence is null)
            {
                var listed = new HashSet<double[]>(points.Where(point => !Probes.Contains(point)), SamePoint.Comparer);
                evidence =
                    new(space, [.. Rows().Select(AsSample)],
                        [.. results.Where(each => !listed.Contains(each.Key)).Select(each => AsSample(each.Value))]);
            }

            return evidence;
        }

        static Sample AsSample(RecordedEvaluation row) =>
            new(ImmutableCollectionsMarshal.AsArray(row.Point)!, ImmutableCollectionsMarshal.AsArray(row.Values)!);
    }

    public IEnumerable<RecordedEvaluation> Rows() =>
        points.Where(point => !Probes.Contains(point)).Select(results.GetValueOrDefault).OfType<RecordedEvaluation>();

    private IEnumerable<PointSet> Rounds(RunPlan plan, PointList wanted)
    {
        if (KnownEvaluations.Successes(plan).FirstOrDefault(each => plan.Admits(each.Sample.Point)) is ({ } known, { } sample))
        {
            PointList repeat = new PointList(space.Dimension).Only(sample.Point);
            yield return repeat;
            if (KnownEvaluations.Disagreement(plan, known, repeat.Values.ToArray()) is { } disagreement)
            {
                results.Clear();
                evidence = null;
                Gateway.Stop(Halt.Broken, new InvalidDataException(disagreement));
                yield break;
            }
        }

        isOpen = true;
        Check();
        if (!isEnough)
        {
            yield return wanted;
        }
    }

    private void Hear(ScoredEvaluation evaluation, ReadOnlySpan<double> values, ReadOnlySpan<double> raw)
    {
        Keep(evaluation, values, raw);
        if (isOpen)
        {
            Check();
        }
    }

    private void Keep(ScoredEvaluation evaluation, ReadOnlySpan<double> values, ReadOnlySpan<double> raw)
    {
        double[] kept = view is null ? [.. values] : [.. Enumerable.Repeat(double.NaN, view.Count)];
        if (raw.ContainsAnyExcept(double.NaN))
        {
            view?.Map(evaluation.Point.AsSpan(), raw, kept);
            RunPlan.MarkFailures(kept);
        }

        lock (results)
        {
            results[[.. evaluation.Point]] = new(evaluation.Point, [.. kept], evaluation.Duration, evaluation.Failure);
            (evidence, made) = (null, made + 1);
        }
    }

    private void Check()
    {
        lock (results)
        {
            if (rule is null || isChecking || isEnough || made < Math.Max(nextCheck, rule.Least) || Rows().Count() < StoppingRule.LeastEven)
            {
                return;
            }

            int own = Rows().Count();
            (isChecking, nextCheck) = (true, made + Math.Max(1, Math.Max(own, rule.Least) / 4));
        }

        bool enough = rule.IsEnough(Evidence());
        lock (results)
        {
            (isChecking, isEnough) = (false, enough);
        }

        if (enough)
        {
            Gateway.Stop(Halt.Budget);
        }
    }

    /// <param name="Least">The fewest results worth an analysis.</param>
    /// <param name="IsEnough">Whether the errors are small.</param>
    public sealed record StoppingRule(int Least, Func<Evidence, bool> IsEnough)
    {
        /// <summary>This many results at least must be the survey's own, to check what the others say.</summary>
        public const int LeastEven = 10;

        /// <summary>Five points for each parameter of a plane, and never so few that a tenth of the space is likely to be missed.</summary>
        public static int LeastFor(Space space) => Math.Max(30, 5 * (space.Axes.Length + 1));
    }
}
