namespace Gradless;

/// <summary>The front as it stands, and what each task has to offer it. No query changes anything.</summary>
/// <param name="archive">The evaluations, of which one at least is feasible.</param>
/// <param name="ranges">The objectives' units.</param>
/// <param name="trust">How far the models are trusted.</param>
internal sealed class Prospect(Archive archive, Ranges ranges, Trust trust)
{
    /// <summary>An end that moves out by one range is worth this much: the strip that it adds, and the gaps that it opens.</summary>
    public const double EndWorth = 0.2;

    /// <summary>
    /// A point is also worth this share of the cube on its distance from the others, so that level stretches get points too.
    /// </summary>
    private const double SpacingWorth = 0.02;

    /// <summary>After each miss a task is worth the first share of what it was, and looks the second share as far.</summary>
    private const double Discount = 0.4, Shrinkage = 0.5;

    /// <summary>The models may be wrong by this many deviations.</summary>
    private const double Deviations = 2;

    /// <summary>A gamble and a probe are worth these shares of what they would gain if the models were so wrong.</summary>
    private const double GambleOdds = 0.3, ProbeOdds = 0.1;

    /// <summary>
    /// No probe is worth more than the first, however little the models know. A gamble beyond an end is worth the second.
    /// </summary>
    private const double MostHope = 0.01, FarHope = 2e-3;

    /// <summary>A probe's longest step, in sizes.</summary>
    private const double ProbeStep = 0.1;

    /// <summary>
    /// After a miss, or for another worker, the sides of a gap change by up to this share, so that the point is a new one.
    /// </summary>
    private const double Jitter = 0.7;

    /// <summary>A gap that is worth more than this is searched from up to so many further starts for each neighbour.</summary>
    private const double WideGap = 2e-3;
    private const int MostCrossings = 6;

    /// <summary>Gambles beyond an end go on by these shares of the front's own length, in turn.</summary>
    private static readonly double[] Stretches = [0.5, 1, 0.25, 2, 0.75, 0.375, 1.5];

    /// <summary>A step into a gap is worth at most this many times what the gap's shape suggests.</summary>
    private const double MostOfPrior = 2;

    /// <summary>Each of the first misses in a row makes probes worth this many times more, since the slopes may be to blame.</summary>
    private const double Doubt = 3;

    /// <summary>A probe's gain is carried on for at most this many of its steps.</summary>
    private const double MostReach = 3;

    /// <summary>Two values of a variable may be on different branches if they are this many sizes apart.</summary>
    private const double FarApart = 0.5;

    /// <summary>After this many misses of an end, its models are not believed about what lies far beyond it.</summary>
    private const int MissesToDoubt = 3;

    /// <summary>An end's move along a level stretch counts up to this many ranges.</summary>
    private const double MostMove = 0.3;

    /// <summary>A stretch of the front is level if one objective changes by less than this share of the way along it.</summary>
    private const double Level = 0.05;

    private readonly Dictionary<Sample, Patch> patches = new(ReferenceEqualityComparer.Instance);

    public Ranges Ranges => ranges;

    public Trust Trust => trust;

    private Criteria Criteria => archive.Criteria;

    private MixedSpace Space => archive.Space;

    private Staircase Front => archive.Front;

    private Design[] Ends => field ??= [.. Enumerable.Range(0, Criteria.Count).Select(EndOf)];

    public Design EndOf(int objective)
    {
        Aim aim = Aim.AtEnd(objective, ranges);
        return Front.Points.MinBy(point => aim.Of(point.Objectives))!;
    }

    public Patch PatchAt(Sample sample) => patches.GetValueOrDefault(sample) ?? (patches[sample] = new Patch(archive, sample));

    /// <summary>
    /// What a gap is worth if the front runs straight through it. With m objectives, its middle is (m − 1)/m of the way down.
    /// </summary>
    public double WorthOf(Zone zone)
    {
        (double[] low, double volume, double diagonal, int m) = (Floor(zone), 1, 0, Criteria.Count);
        for (int k = 0; k < m; k++)
        {
            double side = (ranges.Clip(k, zone.Corner[k]) - low[k]) / ranges.Spans[k];
            (volume, diagonal) = (volume * Math.Max(side, 0) * (m - 1) / m, diagonal + (side * side));
        }

        return volume > 0 && zone.Neighbours.Length > 1 ? volume + (SpacingWorth * ranges.Cube(Math.Sqrt(diagonal) / 2)) : 0;
    }

    /// <summary>What a feasible point with these objectives adds for a task.</summary>
    public double GainOf(FrontTask task, double[] objectives)
    {
        double gain = Front.Gain(objectives, ranges);
        if (task is FrontTask.End end)
        {
            Aim aim = Aim.AtEnd(end.Objective, ranges);
            double[] now = EndOf(end.Objective).Objectives;
            double fall = aim.Of(now) - aim.Of(objectives), move = Math.Min(ranges.Distance(now, objectives), MostMove);
            return fall > 0 ? Math.Max(gain, EndWorth * fall) + (SpacingWorth * ranges.Cube(move)) : 0;
        }

        return gain > 0 ? gain + (SpacingWorth * ranges.Cube(Front.Points.Min(point => ranges.Distance(point.Objectives, objectives)))) : 0;
    }

    /// <summary>A task's offers, best first.</summary>
    /// <param name="task">The task.</param>
    /// <param name="attempts">How it has fared.</param>
    /// <param name="variant">Above 0, another step than the best, for a spare worker.</param>
    public Offer[] OffersOf(FrontTask task, Attempts attempts, int variant = 0) =>
    [
        .. (task is FrontTask.Gap gap ? Fill(gap, attempts, variant) : Advance(task, attempts, variant)).OfType<Offer>()
            .Where(offer => offer.Worth > 0).OrderByDescending(offer => offer.Worth),
    ];

    public static double Discounted(double worth, int misses) => Power(Discount, misses) * worth;

    private static double Power(double factor, int times) =>
        Enumerable.Repeat(factor, times).Aggregate(1.0, (product, next) => product * next);

    /// <summary>The lower corner of the box that a zone's neighbours span.</summary>
    private static double[] Floor(Zone zone) =>
        [.. zone.Corner.Select((corner, k) => zone.Neighbours.Aggregate(corner, (low, each) => Math.Min(low, each.Objectives[k])))];

    /// <summary>A step into a gap from between its neighbours, and that middle itself as a gamble.</summary>
    private IEnumerable<Offer?> Fill(FrontTask.Gap gap, Attempts attempts, int variant)
    {
        (Design[] neighbours, int turn) = (gap.Zone.Neighbours, attempts.Misses + variant);
        Patch patch = PatchAt(attempts.Outside?.Sample ?? neighbours[turn % neighbours.Length].Sample);
        double[] middle = Space.Round(
            [.. patch.Centre.Point.Select((own, i) => Space.IsChoice(i) ? own : neighbours.Average(each => each.Point[i]))]);
        double[] corner = [.. gap.Zone.Corner.Select((value, k) => ranges.Clip(k, value))], floor = Floor(gap.Zone);
        Aim aim = Aim.Into(
            corner, [.. corner.Select((high, k) =>
                (high - floor[k]) * (turn == 0 ? 1 : 1 + (Jitter * Scatter.Signed((turn * corner.Length) + k))))]);
        double radius =
            Math.Max(trust.Room, neighbours.Max(each => patch.Region.Distance(middle, each.Point))) * Power(Shrinkage, attempts.Misses);
        (double[] from, radius) = attempts.Outside is { } outside ? (outside.Sample.Point, outside.Radius) : (middle, radius);
        Offer? step = Step(gap, patch, patch.Solve(aim, from, radius, CautionAfter(attempts)), from, Discounted(1, attempts.Misses));
        yield return step;

        // With three objectives or more, the front may reach beyond the worst value that any end has.
        if (attempts.Outside is null && !(step?.Promise > WorthOf(gap.Zone) / 2) && gap.Zone.Corner.Contains(double.PositiveInfinity))
        {
            Aim outward = aim with { Weights = [.. aim.Weights.Select((weight, k) => double.IsFinite(gap.Zone.Corner[k]) ? weight : 0)] };
            yield return Step(gap, patch, patch.Solve(outward, from, radius, trust.Caution), from, Discounted(1, attempts.Misses));
        }

        // Neighbours that lie far apart may be on different branches of the front, and the middle on neither.
        if (attempts.Outside is null && WorthOf(gap.Zone) > WideGap && !(step?.Promise > WorthOf(gap.Zone) / 2))
        {
            Design[] others = [.. neighbours, .. Ends];
            yield return neighbours.SelectMany(own => Crossings(own, others, patch.Region).Select(start => Branch(own, start)))
                .MaxBy(offer => offer?.Worth ?? 0);
        }

        Offer? Branch(Design own, double[] start) =>
            Step(gap, PatchAt(own.Sample), PatchAt(own.Sample).Solve(aim, start, radius, trust.Caution), start,
                Discounted(1, attempts.Misses + 1));

        if (attempts.Outside is null && Gamble(gap, patch, middle) is { } gamble)
        {
            double worth = Math.Min(gamble.Worth, GambleOdds * WorthOf(gap.Zone));
            yield return gamble with { Worth = Discounted(worth, attempts.Misses + attempts.Gambles) };
        }
    }

    /// <summary>A point, and the same with each variable in turn that is far from another's changed to that one's value.</summary>
    private static IEnumerable<double[]> Crossings(Design own, Design[] others, Region region) => (
        from other in others
        from i in Enumerable.Range(0, own.Point.Length)
        let crossed = (double[])[.. own.Point[..i], other.Point[i], .. own.Point[(i + 1)..]]
        let distance = region.Distance(own.Point, crossed)
        where distance > FarApart
        orderby distance descending
        select (Variable: i, Point: crossed)).DistinctBy(each => each.Variable).Select(each => each.Point).Take(MostCrossings)
            .Prepend(own.Point);

    /// <summary>A step from an end or a station, the probes that may show a better one, and gambles beyond an end.</summary>
    private IEnumerable<Offer?> Advance(FrontTask task, Attempts attempts, int variant)
    {
        (Design from, Aim aim) = task switch
        {
            FrontTask.End end => (EndOf(end.Objective), Aim.AtEnd(end.Objective, ranges)),
            FrontTask.Station station => Beyond(station.Design),
            _ => Beyond(((FrontTask.Revisit)task).Design),
        };
        Patch patch = PatchAt(attempts.Outside?.Sample ?? from.Sample);
        double radius = (attempts.Outside?.Radius ?? attempts.Radius) * Power(Shrinkage, variant);
        double odds = Discounted(1, Space.Discrete.Length > 0 ? attempts.Misses / 2 : 0);
        AimedStep step = patch.Solve(aim with { Augmentation = Aim.Usual }, patch.Centre.Point, radius, CautionAfter(attempts));
        Offer? offer = Step(task, patch, step, patch.Centre.Point, odds);

        // An end's own sum is too slight to steer a solver, so it only takes the last stretch.
        (double[] Start, double Room)[] last =
            task is FrontTask.End && !(offer?.Promise > FarHope) ? [(step.Point, radius / 2), (patch.Centre.Point, radius)] : [];
        yield return last.Select(each => patch.Solve(aim, each.Start, each.Room, CautionAfter(attempts)))
            .Select(each => Step(task, patch, each, patch.Centre.Point, odds)).Prepend(offer).MaxBy(each => each?.Worth ?? 0);
        if (attempts.Outside is not null || variant > 0 || task is FrontTask.Revisit)
        {
            yield break;
        }

        for (int i = 0; i < from.Point.Length && attempts.Probes <= 2 * Space.Dimension; i++)
        {
            Offer? probe = Moves(patch, i, Math.Min(ProbeStep, radius)).Select(patch.Admit).OfType<double[]>()
                .Select(point => Probe(task, patch, point, step.Multipliers, radius)).MaxBy(each => each.Worth);
            yield return probe is null ? null : probe with { Worth = probe.Worth * Power(Doubt, Math.Min(attempts.Misses, 3)) };
        }

        yield return task is FrontTask.End { Objective: var objective } ? Borrow(from, objective, patch, attempts) : null;

        // A whole stretch may be on a worse branch than an end is.
        if (task is FrontTask.Station && Space.Continuous.Length > 0)
        {
            yield return Crossings(from, Ends, patch.Region).Skip(1)
                .Select(start => Step(task, patch, patch.Solve(aim, start, FarApart, trust.Caution), start, Discounted(1, attempts.Misses)))
                .MaxBy(each => each?.Worth ?? 0);
        }

        // A front may be broken. Its next piece most likely lies further along the line through this one.
        for (int turn = attempts.Gambles; turn < attempts.Gambles + 3 && task is FrontTask.End && Front.Points.Count > 1; turn++)
        {
            double stretch = Stretches[turn % Stretches.Length];
            Design far = Front.Points.MaxBy(point => ranges.Distance(point.Objectives, from.Objectives))!;
            double[] point = [.. from.Point.Select((x, i) => Space.IsChoice(i) ? x : x + (stretch * (x - far.Point[i])))];
            if (patch.Admit(point) is { } beyond && patch.Region.Distance(from.Point, beyond) > ProbeStep
                && MayBeat(task, attempts, patch.At(beyond), patch))
            {
                yield return new(OfferKind.Gamble, beyond, Discounted(FarHope, attempts.Gambles));
            }
        }
    }

    private (Design, Aim) Beyond(Design design) => (design, Aim.Into(design.Objectives, ranges.Spans));

    /// <summary>So far from their samples, models that have missed close by cannot rule a point out.</summary>
    private bool MayBeat(FrontTask task, Attempts attempts, Expectation expected, Patch patch) => patch.MayBeFeasible(expected, Deviations)
        && (attempts.AllMisses >= MissesToDoubt || GainOf(task, Criteria.Hoped(expected.Values, expected.Errors, Deviations)) > FarHope);

    /// <summary>
    /// An end may waste the other objectives through a variable that its own ignores. The models' errors hide that from a step,
    /// so the end takes one variable from a point that is all but as low.
    /// </summary>
    private Offer? Borrow(Design end, int objective, Patch patch, Attempts attempts)
    {
        double Saving(double[] other) => ranges.Distance(end.Objectives, other) is var distance
            && other.Select((value, k) => (value - end.Objectives[k]) / ranges.Spans[k]).Max() < Level * distance ? distance : 0;

        Design lender = Front.Points.MaxBy(point => Saving(point.Objectives))!;
        return Enumerable.Range(0, end.Point.Length)
            .Select(i => patch.Admit([.. end.Point[..i], lender.Point[i], .. end.Point[(i + 1)..]])).OfType<double[]>().Select(patch.At)
            .Where(expected => patch.MayBeFeasible(expected, 0)
                && Criteria.Hoped(expected.Values, expected.Errors, Deviations)[objective]
                    <= end.Objectives[objective] + (Aim.Usual * ranges.Spans[objective]))
            .Select(expected => (expected.Point, Side: Math.Min(Saving(Criteria.Of(expected.Values)), MostMove)))
            .Select(each => new Offer(OfferKind.Gamble, each.Point, Discounted(SpacingWorth * ranges.Cube(each.Side), attempts.Gambles)))
            .MaxBy(offer => offer.Worth);
    }

    private double CautionAfter(Attempts attempts) => trust.Caution * Power(2, attempts.Outside?.Count ?? 0);

    private Offer? Step(FrontTask task, Patch patch, AimedStep step, double[] from, double odds)
    {
        if (patch.Admit(step.Point) is not { } point || (patch.At(point) is var expected && !patch.MayBeFeasible(expected, 0)))
        {
            return null;
        }

        // A gain that noise or rounding would hide is none, and the part of one that the models' errors could undo is a gamble.
        double promise = GainOf(task, Criteria.Hoped(expected.Values, patch.Noise, -1));
        double sure = Math.Min(promise, GainOf(task, Criteria.Hoped(expected.Values, expected.Errors, -1)));
        double most = task is FrontTask.Gap gap ? MostOfPrior * WorthOf(gap.Zone) : task is FrontTask.End ? 1 : MostHope;
        return new(OfferKind.Step, point, odds * Math.Min(most, sure + (GambleOdds * (promise - sure))))
        {
            Promise = promise,
            Length = patch.Region.Distance(from, point),
        };
    }

    private Offer? Gamble(FrontTask task, Patch patch, double[] wanted) =>
        patch.Admit(wanted) is { } point && patch.At(point) is var expected && patch.MayBeFeasible(expected, Deviations)
            ? new(OfferKind.Gamble, point, GambleOdds * GainOf(task, Criteria.Hoped(expected.Values, expected.Errors, Deviations)))
            : null;

    /// <summary>The points that differ from the centre in one variable: by a step either way, or by a neighbouring value.</summary>
    private IEnumerable<double[]> Moves(Patch patch, int variable, double length)
    {
        double here = patch.Centre.Point[variable], change = length * patch.Region.Sizes[variable];
        IEnumerable<double> values = Space.Allowed[variable] is null ? [here + change, here - change] : Space.Neighbours(variable, here);
        return values.Select(value => (double[])[.. patch.Centre.Point[..variable], value, .. patch.Centre.Point[(variable + 1)..]]);
    }

    /// <summary>
    /// A probe is worth the fall in the Lagrangian Σ λᵢ·outputᵢ that the models' errors allow, carried on to the radius.
    /// Where no variable can make up for another, it is a gamble like any other.
    /// </summary>
    private Offer Probe(FrontTask task, Patch patch, double[] point, double[] multipliers, double radius)
    {
        if (Space.Continuous.Length == 0)
        {
            Expectation hoped = patch.At(point);
            double gain = patch.MayBeFeasible(hoped, 2 * Deviations)
                ? GainOf(task, Criteria.Hoped(hoped.Values, hoped.Errors, 2 * Deviations)) : 0;
            return new(OfferKind.Probe, point, Math.Min(ProbeOdds * gain, MostHope));
        }

        (Expectation there, Expectation here, double fall) = (patch.At(point), patch.At(patch.Centre.Point), 0);
        double rise = 0;
        for (int i = 0; i < multipliers.Length; i++)
        {
            fall += Deviations * Math.Abs(multipliers[i]) * Math.Max(0, there.Errors[i] - here.Errors[i] - patch.Noise[i]);
            rise += multipliers[i] * (there.Values[i] - here.Values[i]);
        }

        double reach = Math.Clamp(radius / ProbeStep, 1, MostReach);
        return new(OfferKind.Probe, point, Math.Min(ProbeOdds * EndWorth * reach * (fall - Math.Max(rise, 0)), MostHope));
    }
}
