using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// The method for several objectives. Each end of the front and each gap in it is a task, worth the hypervolume that it may add.
/// The best task gets one step on the models, so every evaluation serves them all. docs/tradeoffs.md explains it.
/// </summary>
internal sealed class FrontDescent : Descent
{
    /// <summary>The first frame's step in sizes, and that of a variable which has shown no effect.</summary>
    private const double FrameStep = 0.05, LongFrameStep = 0.5;

    /// <summary>
    /// A variable that may be zero has a start which says little of its size. Within bounds, it gets up to this many times more.
    /// </summary>
    private const double Enlargement = 3;

    /// <summary>
    /// While a range is below the first share of its objective's scale, that is its unit. It then falls in stages to the second.
    /// </summary>
    private const double FirstFloor = 0.05, LastFloor = 1e-9, FloorFall = 0.01;

    /// <summary>The search ends when a review of all the tasks has gained no more than this many times the least worth.</summary>
    private const double LeastProgress = 10;

    /// <summary>A straight front holds twice the area that the middles of its gaps would add.</summary>
    private const double WorthToVolume = 2;

    /// <summary>A front has no end if a variable with no bound has gone this many sizes from the start.</summary>
    private const double RunOff = 1e6;

    /// <summary>An end is checked for a kink after this many misses, and the outputs for noise after n more in all.</summary>
    private const int MissesToSuspect = 3;

    private readonly DescentProblem problem;
    private readonly Func<DescentProblem, Descent> ordinary;
    private readonly Archive archive;
    private readonly Agenda agenda;
    private readonly PointList batch;
    private readonly double threshold;
    private double[] floors = [];
    private Trust trust = new();
    private double progress = double.PositiveInfinity;
    private int misses;
    private bool hasSoughtNoise;

    /// <param name="problem">The problem. Its terms are those of all the objectives, in the user's signs.</param>
    /// <param name="criteria">What the terms make.</param>
    /// <param name="resolution">The side of the least cube of hypervolume for which a point is evaluated.</param>
    /// <param name="ordinary">Makes the descent for one objective, which has the last word on whether the constraints can be met.</param>
    public FrontDescent(DescentProblem problem, Criteria criteria, double resolution, Func<DescentProblem, Descent> ordinary)
    {
        (this.problem, this.ordinary, batch) = (problem, ordinary, new PointList(problem.Dimension));
        threshold = Enumerable.Repeat(resolution, criteria.Count).Aggregate((product, side) => product * side);
        archive = new Archive(new MixedSpace(problem with { Sizes = [.. problem.Sizes.Select(Enlarged)] }), criteria);
        agenda = new Agenda(archive, threshold);

        double Enlarged(double size, int i) =>
            problem.Lower[i] <= 0 && problem.Upper[i] - problem.Lower[i] is var width && double.IsFinite(width)
            ? Math.Min(width, Enlargement * size)
            : size;
    }

    /// <summary>The share of the front's hypervolume that further points are expected to add, once the search has ended.</summary>
    public double Remaining { get; private set; } = double.NaN;

    /// <summary>How much each objective changed with the variables' sizes at the start; null until that is known.</summary>
    public double[]? Scales { get; private set; }

    private Criteria Criteria => archive.Criteria;

    private MixedSpace Space => archive.Space;

    public override IEnumerable<PointSet> Steps() => Stages().SelectMany(stage => stage);

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        // A front has no one gradient.
    }

    /// <summary>Each stage is run to its end before the next is taken.</summary>
    private IEnumerable<Stage> Stages()
    {
        foreach (Sample known in problem.Known.Prepend(problem.Start))
        {
            archive.Add(known.Point, known.Values);
        }

        Sample start = archive.At(problem.Start.Point) ?? Space.Extend(problem.Start.Point, problem.Start.Values);
        foreach (Stage stage in Frame(start))
        {
            yield return stage;
        }

        archive.Calibrate(new Patch(archive, start).Scales);
        Scales = Array.ConvertAll(Criteria.WorstTerms(start.Values), term => archive.FirstScales[term]);
        floors = Array.ConvertAll(Scales, scale => FirstFloor * scale);
        var entry = new WayIn(archive, start);
        while (archive.Front.Points.Count == 0 && entry.Next() is { } point)
        {
            yield return Evaluate([point]);
            entry.Judge(archive.At(point));
        }

        yield return archive.Front.Points.Count == 0 ? HandOver(entry.Best) : [];
        while (Verdict is null)
        {
            Iterations++;
            var prospect = new Prospect(archive, Ranges.Of(archive.Front.Points, floors), trust);
            agenda.Update(prospect);
            Verdict = Endless();
            List<(FrontTask Task, Offer Offer)> chosen = Verdict is null ? agenda.Choose(prospect, problem.BatchSize) : [];
            bool seeksNoise = !hasSoughtNoise && (chosen.Count == 0 || misses > Space.Dimension + MissesToSuspect);
            yield return Verdict is not null ? [] : seeksNoise ? MeasureNoise(prospect) : chosen.Count > 0 ? Take(chosen, prospect)
                : Review(prospect);
        }
    }

    /// <summary>One step along each variable; the other way if that fails, and a longer one if it changes no objective.</summary>
    private IEnumerable<Stage> Frame(Sample start)
    {
        var region = new Region(Space, start.Point);
        int[] open = archive.Successes.Count > 2 * (Space.Dimension + 1) ? [] : [.. Enumerable.Range(0, problem.Dimension)];
        foreach (double length in (double[])[FrameStep, -FrameStep, LongFrameStep])
        {
            double[][][] points = Array.ConvertAll(open, i => Moves(i, length).ToArray());
            yield return Evaluate(points.SelectMany(each => each));
            open = [.. open.Where((_, k) => points[k].Any(point => archive.At(point)?.Values.SequenceEqual(start.Values) != false))];
        }

        IEnumerable<double[]> Moves(int i, double length) => Space.Allowed[i] is null
            ? [Along(region, i, length)]
            : region.Frame(i, length == FrameStep ? 0 : 1).Where(point => Space.Enforced?.AreMetAt(point) != false);
    }

    /// <summary>
    /// A step of one continuous variable, to whichever side has room. Steps that are not round keep values from looking rounded.
    /// </summary>
    private double[] Along(Region region, int variable, double length)
    {
        var domain = new Domain(Space.Problem, region.Sizes);
        double[] step = new double[problem.Dimension];
        double least = domain.Spacing(variable, region.Centre[variable]) / region.Sizes[variable];
        step[variable] = Math.CopySign(Math.Max(Math.Abs(length) * (1 + (FrameStep * Scatter.Signed(variable))), least), length);
        return Space.Round(domain.PointEitherSide(region.Centre, step));
    }

    /// <summary>
    /// Only a descent that has converged can show that the constraints cannot be met. It ends at the first point that meets them.
    /// </summary>
    private Stage HandOver(Sample from)
    {
        Sample Plain(Sample sample) => sample with { Values = sample.Values[..problem.Roles.Count] };
        Descent descent = ordinary(problem with { Start = Plain(from), Known = [.. archive.Successes.Select(Plain)] });
        foreach (PointSet points in descent.Steps().TakeWhile(_ => archive.Front.Points.Count == 0))
        {
            yield return points;
            Record(points);
        }

        // That descent has set tolerances of its own.
        archive.Calibrate(archive.FirstScales);
        Verdict = archive.Front.Points.Count > 0 ? null
            : descent.Verdict is { ClaimsMinimum: false } own ? own
            : new(Cause.LeftConstraints);
    }

    private Stage Take(List<(FrontTask Task, Offer Offer)> chosen, Prospect prospect)
    {
        yield return Request(chosen.Select(each => each.Offer.Point));

        // Each offer is judged against the front on which it was made. A task with several learns from the first of each kind.
        List<(FrontTask Task, Offer Offer, double Gain)> judged = [];
        for (int k = 0; k < chosen.Count; k++)
        {
            (FrontTask task, Offer offer) = chosen[k];
            Sample? result =
                Space.Extend(offer.Point, ValuesOf(batch, k)) is var sample && sample.Values.All(double.IsFinite) ? sample : null;
            double gain = result is not null && archive.IsFeasible(result) ? prospect.GainOf(task, Criteria.Of(result.Values)) : double.NaN;
            progress += gain > 0 ? gain : 0;
            if (offer.Kind == OfferKind.Step && result is not null)
            {
                trust = trust.After(offer, gain);
                misses += gain > offer.Promise / 2 ? 0 : 1;
            }

            if (offer.Kind == OfferKind.Probe || chosen.FindIndex(each => each.Task == task && each.Offer.Kind == offer.Kind) == k)
            {
                judged.Add((task, offer, gain));
            }
        }

        Record(batch);
        judged.ForEach(each => agenda.Judge(each.Task, each.Offer, archive.At(each.Offer.Point), each.Gain));
    }

    private Stage MeasureNoise(Prospect prospect)
    {
        hasSoughtNoise = true;
        var check = new ScatterCheck(archive, prospect.PatchAt(archive.Front.Points[^1].Sample));
        foreach (PointSet points in Evaluate(check.Points.Take(1)).Concat(Evaluate(check.Points.TakeWhile(_ => check.FindsNoise()))))
        {
            yield return points;
        }

        if (check.FindsNoise())
        {
            archive.Calibrate(archive.FirstScales, check.Deviations());
            agenda.Reconsider(haveUnitsChanged: true);
        }
    }

    /// <summary>No task seems worth an evaluation. Asks them all again, or looks closer at a small front, or gives the verdict.</summary>
    private Stage Review(Prospect prospect)
    {
        Design first = archive.Front.Points[0];
        int[] terms = Criteria.WorstTerms(first.Sample.Values);
        double[] noise = archive.NoiseAt(first.Sample.Values), spans = Ranges.Of(archive.Front.Points, new double[floors.Length]).Spans;
        double[] least = [.. terms.Select(i => Math.Max(LastFloor * archive.FirstScales[i], Significance.Significant * noise[i]))];
        double[] finer =
            [.. floors.Select((floor, k) => spans[k] < floor ? Math.Min(floor, Math.Max(FloorFall * floor, least[k])) : floor)];
        if (progress > LeastProgress * threshold || !finer.SequenceEqual(floors))
        {
            agenda.Reconsider(haveUnitsChanged: !finer.SequenceEqual(floors));
            (floors, progress) = (finer, 0);
            yield break;
        }

        Attempts[] ends = [.. floors.Select((_, k) => agenda.AttemptsOf(new FrontTask.End(k)))];
        KinkCheck[] checks =
        [
            .. Enumerable.Range(0, ends.Length).Where(k => ends[k].AllMisses >= MissesToSuspect)
                .Select(k => prospect.PatchAt(prospect.EndOf(k).Sample))
                .SelectMany(patch => new KinkCheck[] { new(archive, patch, isTurned: false), new(archive, patch, isTurned: true) }),
        ];
        foreach (PointSet points in Evaluate(checks.SelectMany(check => check.Points)))
        {
            yield return points;
        }

        Remaining = WorthToVolume * agenda.Worth / archive.Front.Volume(prospect.Ranges);
        double scatter = terms.Select((i, k) => archive.Scatter[i] / prospect.Ranges.Spans[k]).Max();
        Verdict = archive.Successes.All(each =>
            each.Values.AsSpan(0, Criteria.Terms).SequenceEqual(first.Sample.Values.AsSpan(0, Criteria.Terms)))
                && archive.Successes.Count > 1 ? new(Cause.Constant)
            : IsLopsided(prospect.Ranges) ? new(Cause.LopsidedFront)
            : Array.Exists(ends, end => end.Failures > 1) ? new(Cause.FrontAtFailures)
            : spans.Zip(least).All(each => each.First <= each.Second)
                ? new(archive.Space.Discrete.Length > 0 && archive.Space.Limits.Length > 0 ? Cause.FrontHemmedIn : Cause.NoConflict)
            : Array.Exists(checks, check => check.FindsKink()) ? new(Cause.FrontAtKink)
            : prospect.Ranges.Cube(scatter) > threshold ? new(Cause.NoisyFront, scatter)
            : new(Cause.Front, Remaining);
    }

    /// <summary>Whether an objective has grown so far, as at a pole, that one point seems all but the best in every objective.</summary>
    private bool IsLopsided(Ranges ranges) => ranges.Spans.Zip(Scales!).Any(each => each.First > RunOff * each.Second)
        && archive.Front.Points.Any(point => ranges.Cube(ranges.Distance(point.Objectives, ranges.Best)) < threshold);

    private Verdict? Endless()
    {
        int[] gone = [.. Enumerable.Range(0, problem.Dimension).Where(i => archive.Front.Points.Any(each => HasRunOff(i, each.Point[i])))];
        return gone.Length > 0 ? problem.About(new(Cause.EndlessFront), gone) : null;

        bool HasRunOff(int i, double value) => Math.Abs(value - problem.Start.Point[i]) > RunOff * problem.Sizes[i]
            && double.IsInfinity(value > problem.Start.Point[i] ? problem.Upper[i] : problem.Lower[i]);
    }

    private Stage Evaluate(IEnumerable<double[]> points)
    {
        if (Request(points.Where(point => !archive.Holds(point)).Distinct(SamePoint.Comparer)).Count > 0)
        {
            yield return batch;
            Record(batch);
        }
    }

    private PointList Request(IEnumerable<double[]> points)
    {
        batch.Clear();
        foreach (double[] point in points)
        {
            point.CopyTo(batch.Add());
        }

        return batch;
    }

    private Span<double> ValuesOf(PointSet points, int index) => points.Values.Slice(index * problem.Roles.Count, problem.Roles.Count);

    private void Record(PointSet points)
    {
        for (int index = 0; index < points.Count; index++)
        {
            double[] point = new double[problem.Dimension];
            points.Write(index, point);
            archive.Add(point, ValuesOf(points, index));
        }
    }
}
