namespace Gradless;

/// <summary>
/// One search of a front. The front that it returns is made from every evaluation that the gateway has heard of, and not from the
/// method's own, so nothing is lost with a batch that was cut short or a journal that was replayed in part.
/// </summary>
internal sealed class FrontRun
{
    /// <summary>A knee must beat the best end by this much in the sum of the scaled objectives.</summary>
    private const double LeastBulge = 0.05;

    private readonly Criteria criteria;
    private readonly MinimizeRun run;
    private readonly List<(Sample Sample, double[]? Raw)> heard = [], known;
    private FrontDescent? descent;

    /// <summary>Checks the arguments and the journal. A driver then runs <see cref="Gateway"/>.</summary>
    public FrontRun(IReadOnlyList<Criterion> objectives, IReadOnlyList<Limit> limits, IReadOnlyList<double> start, FrontOptions options)
    {
        Require.NoNulls(objectives, nameof(objectives));
        Require.NoNulls(limits, nameof(limits));
        Require.That(objectives.Count is >= 2 and <= 4, "objectives.Count", objectives.Count, "there must be two, three or four");
        criteria = new([.. objectives]);
        run = new(start, options with { Listener = Hear }, new OutputRoles(Aggregate.Largest, criteria.Terms, [.. limits]))
        {
            Method = problem => problem.Dimension == 0 ? Descents.Local(problem) : descent = new FrontDescent(
                problem, criteria, options.ResolutionFor(criteria.Count), own => Descents.For(own, options)),
        };
        known = [.. KnownEvaluations.Successes(Gateway.Plan).Select(each => (each.Sample, RawOf(each.Record.Values.AsSpan())))];

        void Hear(ScoredEvaluation evaluation, ReadOnlySpan<double> values, ReadOnlySpan<double> raw)
        {
            if (evaluation.Failure is null)
            {
                lock (heard)
                {
                    heard.Add((new([.. evaluation.Point], [.. values]), RawOf(raw)));
                }
            }

            options.Listener?.Invoke(evaluation, values, raw);
        }

        double[]? RawOf(ReadOnlySpan<double> raw) => options.Raw is null ? null : [.. raw];
    }

    public Gateway Gateway => run.Gateway;

    public FrontResult Result()
    {
        MinimizeResult ended = run.Result();
        (Design Design, double[]? Raw)[] front = FrontOf(ended.Verdict.Cause == Cause.Fault && Gateway.Fault is null);
        if (front.Length == 0)
        {
            return new(ended);
        }

        Ranges ranges = Ranges.Of([.. front.Select(each => each.Design)], [.. Enumerable.Repeat(double.Epsilon, criteria.Count)]);
        double[] sums = [.. front.Select(each => each.Design.Objectives.Select((f, k) => (f - ranges.Best[k]) / ranges.Spans[k]).Sum())];
        int knee = Array.IndexOf(sums, sums.Min());
        double ofEnds = ranges.Best.Select((best, k) => sums.Where((_, i) => front[i].Design.Objectives[k] == best).Min()).Min();
        FrontPoint[] points = Array.ConvertAll(front, each => InUserTerms(each.Design, each.Raw));
        return new(ended)
        {
            Front = ended.Verdict.Cause == Cause.NoConflict ? [points[knee]] : [.. points.OrderBy(point => point.Values[0])],
            Knee = sums[knee] < ofEnds - LeastBulge && ended.Verdict.Cause != Cause.NoConflict ? points[knee] : null,
            Remaining = ended.Verdict == descent?.Verdict ? descent.Remaining : double.NaN,
        };
    }

    /// <summary>The order does not depend on that in which the workers finished. Of two points that tie, the lower comes first.</summary>
    /// <param name="isDiscredited">Whether the known evaluations have proved not to be this function's.</param>
    private (Design, double[]?)[] FrontOf(bool isDiscredited)
    {
        RunPlan plan = Gateway.Plan;
        List<(Design Design, double[]? Raw)> front = [];
        lock (heard)
        {
            // Where a known point was repeated, the run's own result counts.
            var candidates = heard.Concat(isDiscredited ? [] : known).DistinctBy(each => each.Sample.Point, SamePoint.Comparer)
                .Where(each => IsAllowed(each.Sample))
                .Select(each => (Design: new Design(each.Sample, criteria.Of(each.Sample.Values)), each.Raw))
                .OrderBy(each => (double[])[.. each.Design.Objectives, .. each.Design.Point], Comparer<double[]>.Create(Compare));
            foreach (var each in candidates)
            {
                if (!front.Exists(earlier => Staircase.Covers(earlier.Design.Objectives, each.Design.Objectives)))
                {
                    front.Add(each);
                }
            }
        }

        if (front.Count == 0)
        {
            return [];
        }

        // A point whose only merit is a last digit, bought with a good part of another objective's range, is no alternative.
        double[] spans = Ranges.Of([.. front.Select(each => each.Design)], [.. Enumerable.Repeat(double.Epsilon, criteria.Count)]).Spans;
        double[] digits = [.. spans.Zip(descent?.Scales ?? spans, Math.Min)];
        return
        [
            .. front.Where(each => !front.Exists(other => Lead(each.Design, other.Design, digits) is var lead && lead < Aim.Negligible
                && lead < Aim.Negligible * Lead(other.Design, each.Design, spans) / criteria.Count)),
        ];

        static double Lead(Design one, Design other, double[] units) =>
            units.Select((unit, k) => (other.Objectives[k] - one.Objectives[k]) / unit).Max();

        static int Compare(double[]? first, double[]? second) => first.AsSpan().SequenceCompareTo(second);

        bool IsAllowed(Sample sample) => plan.Box.Contains(sample.Point) && Gateway.Best!.RankOf(sample.Point, sample.Values).Violation == 0
            && plan.Variables.Select((variable, i) => variable.Allowed?.Round(sample.Point[i]) ?? sample.Point[i])
            .SequenceEqual(sample.Point);
    }

    private FrontPoint InUserTerms(Design design, double[]? raw) => new(
        [.. design.Point],
        [.. design.Objectives.Select((value, k) => criteria.SignOf(k) * value)],
        [.. design.Sample.Values[criteria.Terms..], .. Gateway.Plan.VariableConstraints?.ValuesAt(design.Point) ?? []])
    {
        RawOutputs = raw,
    };
}
