using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// The method for problems with discrete variables: find new values by branch and bound on models of every output, tune the
/// continuous variables to the best, and end when no neighbour is better. docs/discrete-method.md explains it.
/// </summary>
internal sealed class DiscreteDescent : Descent
{
    private const double FirstRadius = 0.5;

    /// <summary>One step may at most triple a variable, or cut it to a third.</summary>
    private const double MostRadius = 2;

    /// <summary>The continuous variables may always move this far to suit new discrete values.</summary>
    private const double LeastRoom = 0.3;

    /// <summary>A discrete variable may always move this many places, however small the radius.</summary>
    private const int Places = 2;

    /// <summary>The rounds of promising steps that may fail to displace a leader, for each coordinate.</summary>
    private const double StepPatience = 2;

    /// <summary>The same for gambles, and for doubts. Far gambles get half as many.</summary>
    private const double GamblePatience = 2;

    /// <summary>Without a feasible point there is no answer to give, so the search is this many times as patient.</summary>
    private const int InfeasiblePatience = 4;

    /// <summary>A step is judged with this penalty, in scales of the objective. A higher one would fail every step along a curve.</summary>
    private const double JudgingPenalty = 2;

    /// <summary>A step has failed if it misses the constraints by this share of its length more than expected, whatever it gains.</summary>
    private const double MostSurprise = 0.5;

    /// <summary>By how many deviations a gamble may need the models to be wrong.</summary>
    private const double WideDeviations = 4;

    /// <summary>
    /// The same for the last gambles, since few samples give far too small a deviation. Models that are exact still allow none.
    /// </summary>
    private const double WidestDeviations = 64;

    /// <summary>Where gambles are sought before the neighbours are evaluated, and where afterwards.</summary>
    private static readonly Reach Wide = new(1, 4, 1), Widest = new(3, 6, 6);

    private readonly DescentProblem problem;
    private readonly Func<DescentProblem, Descent> ordinary;
    private readonly MixedSpace space;
    private readonly Assignments tried;
    private readonly PointList batch;
    private Lead? lead;
    private double radius = FirstRadius, noise;
    private (int Steps, int Gambles, int FarGambles, int Doubts) spent;
    private bool hasRunFine;

    /// <param name="problem">The problem, whose grid has allowed values.</param>
    /// <param name="ordinary">Makes the descent for continuous variables.</param>
    public DiscreteDescent(DescentProblem problem, Func<DescentProblem, Descent> ordinary)
    {
        (this.problem, this.ordinary, space, noise) = (problem, ordinary, new MixedSpace(problem), problem.Noise ?? 0);
        (tried, batch) = (new Assignments(space), new PointList(problem.Dimension));
    }

    public override Sample? Estimate => Verdict is null ? null : field ??= space.Plain(lead!.Vicinity.Centre);

    public override double Noise => noise > 0 ? noise : double.NaN;

    public override double[]? Multipliers => Ended?.Descent.Multipliers;

    public override double[]? NoiseLevels => Ended?.Descent.NoiseLevels;

    public override double[]? LearntSizes => Ended is { Descent.LearntSizes: { } sizes } ended ? ended.Free.Expand(sizes) : null;

    private NestedDescent? Ended => Verdict is null ? null : lead!.Assignment.Ended;

    private OutputRoles Roles => problem.Roles;

    public override IEnumerable<PointSet> Steps() => Stages().SelectMany(stage => stage);

    /// <summary>Only the continuous variables have derivatives.</summary>
    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        if (Ended is { } ended)
        {
            double[] unknown = gradient.ToArray();
            ended.Descent.WriteDerivatives(gradient[..space.Continuous.Length], diagonal[..space.Continuous.Length]);
            ended.Free.Spread(gradient, unknown);
            ended.Free.Spread(diagonal, unknown);
        }
    }

    /// <summary>The usual rule of a trust region, by the ratio of the actual gain to the expected one.</summary>
    private static double NextRadius(double radius, double length, double ratio) => ratio > 0.1
        ? Math.Min(Math.Max(radius / 2, (ratio > 0.7 ? 2.5 : 1) * length), MostRadius)
        : 0.6 * Math.Min(length, radius);

    /// <summary>Each stage is run to its end before the next is taken.</summary>
    private IEnumerable<Stage> Stages()
    {
        foreach (Sample known in problem.Known.Prepend(problem.Start))
        {
            tried.Add(known.Point, known.Values, radius);
        }

        // A variable whose frame fails gets the other side. Where every variable is fine, the ordinary descent makes its own frame.
        Sample centre = tried.At(problem.Start.Point)!;
        var first = new Region(space, centre.Point);
        int[] unseen = first.IsAllFine ? [] : [.. Enumerable.Range(0, problem.Dimension)];
        for (int side = 0; side < 2; side++)
        {
            yield return Evaluate(unseen.SelectMany(i => first.Frame(i, side)));
            unseen = Array.FindAll(unseen, i => first.Frame(i, side).Any(point => tried.At(point)?.Values.Contains(double.NaN) != false));
        }

        while (Verdict is null)
        {
            Iterations++;
            var contest = new Contest(new(space, tried, centre, noise / (lead?.Vicinity.Scale ?? double.PositiveInfinity)), noise);
            foreach ((Assignment each, Outlook? outlook) in contest.Outlooks)
            {
                each.Outlook = outlook;
            }

            lead = contest.Lead;
            (spent, lead.Assignment.HasLed) = (lead.Assignment.HasLed ? spent : default, true);
            int before = tried.Successes.Count;
            yield return Next(lead);

            // This is only a guess at the next leader, which usually saves a fit.
            Merit stern = lead.Vicinity.Stern;
            centre = lead.Vicinity.BestOf(lead.Assignment);
            centre = lead.Assignment.Ended is null
                ? tried.Successes.Skip(before).Prepend(centre).MinBy(each => stern.Of(each.Values))!
                : centre;
        }
    }

    /// <summary>Chooses the first thing that is worth doing, from the cheapest gain to the costliest proof.</summary>
    private Stage Next(Lead lead)
    {
        (Assignment leader, Vicinity vicinity, Proposal? step, Rank toBeat) = lead;
        (int workers, double room) = (problem.BatchSize, Math.Max(LeastRoom, Math.Max(radius, leader.Radius)));
        double patience = (space.Dimension + 1) * (toBeat.Violation == 0 ? 1 : InfeasiblePatience);
        var neighbours = new NeighbourCheck(lead);
        bool needsDescent = leader.Ended is null && space.Continuous.Length > 0;
        if (leader.Ended?.Descent.Verdict is { Cause: Cause.Unbounded } || space.HasRunOff(vicinity.Centre.Point))
        {
            return Conclude(lead, new(Cause.Unbounded, Roles.Objective(problem.Start.Values) - Roles.Objective(vicinity.Centre.Values)));
        }

        if (!hasRunFine && vicinity.Region.IsAllFine)
        {
            hasRunFine = true;
            return Descend(vicinity.Centre, [.. Enumerable.Range(0, problem.Dimension)]);
        }

        Proposal[] steps = spent.Steps < StepPatience * patience ? Search(new(radius, Places, room)).Promising(workers) : [];
        if (steps.Length > 0 || step is not null)
        {
            spent.Steps += Math.Min(steps.Length, 1);
            return Take(lead, steps, steps.Length == 0 || workers > 1 ? step : null, workers > 1 ? neighbours.Untried(room) : []);
        }

        if (needsDescent && leader.Radius == 0)
        {
            return Descend(vicinity.Centre, space.Continuous);
        }

        if (spent.Gambles < GamblePatience * patience && Search(Wide).Gambles(workers, WideDeviations) is [_, ..] gambles)
        {
            spent.Gambles += gambles.Length;
            return Evaluate([.. gambles, .. workers > 1 ? neighbours.Untried(room).Take(workers - gambles.Length) : []]);
        }

        if (neighbours.Untried(room) is [_, ..] untried)
        {
            return Evaluate(untried);
        }

        if (neighbours.Open().Take(workers).ToArray() is [_, ..] open)
        {
            return Check(vicinity, open);
        }

        if (spent.Doubts < GamblePatience * patience && neighbours.Doubts() is [_, ..] doubts)
        {
            spent.Doubts += Math.Min(doubts.Length, workers);
            return Evaluate(doubts.Take(workers));
        }

        if (neighbours.BeyondTies().ToArray() is [_, ..] beyond)
        {
            return Evaluate(beyond);
        }

        // With no feasible point, any assignment is worth a try.
        Rank last = toBeat.Violation == 0 ? toBeat : toBeat with { Violation = double.PositiveInfinity };
        if (spent.FarGambles < GamblePatience * patience / 2
            && new AssignmentSearch(vicinity, Widest, last).Gambles(workers, WidestDeviations) is [_, ..] far)
        {
            spent.FarGambles += far.Length;
            return Evaluate(far);
        }

        if (needsDescent)
        {
            return Descend(vicinity.Centre, space.Continuous);
        }

        // With no continuous variable, no descent has found the threshold of Huber's loss.
        if (space.Continuous.Length == 0 && HuberThreshold.Next(Roles, vicinity.Centre.Values, 0, 0) is { } threshold)
        {
            Roles.HuberThreshold = threshold;
            return [];
        }

        return Conclude(lead, DiscreteVerdicts.Of(lead, neighbours.All, noise));

        AssignmentSearch Search(Reach reach) => new(vicinity, reach, toBeat);
    }

    /// <summary>Evaluates new assignments and the leader's own step, fills idle workers, and adjusts each kind of step's radius.</summary>
    private Stage Take(Lead lead, Proposal[] steps, Proposal? own, Proposal[] spare)
    {
        (Assignment leader, Vicinity vicinity, _, _) = lead;
        bool isRepeat = own is not null && (tried.At(own.Point) is not null || !space.Permits(own.Point));
        Proposal[] all = [.. own is null ? [] : (Proposal[])[own], .. steps, .. spare];
        foreach (PointSet points in Evaluate(all.DistinctBy(each => each.Point, SamePoint.Comparer).Take(problem.BatchSize)))
        {
            yield return points;
        }

        radius = steps is [var first, ..] ? Judge(first, radius, vicinity.Mild with { Penalty = JudgingPenalty * vicinity.Scale }) : radius;
        if (own is not null)
        {
            // Tuning that is slow is better left to the ordinary descent.
            leader.Radius = isRepeat || ++leader.Steps > 4 + (2 * space.Continuous.Length) ? 0 : Judge(own, leader.Radius, vicinity.Mild);
        }

        double Judge(Proposal step, double old, Merit merit)
        {
            double now = merit.Of(vicinity.Centre.Values), gain = now - merit.Of(tried.At(step.Point)!.Values);
            double ratio = gain / Math.Abs(now - merit.Of(step.Expected.Values));
            double length = vicinity.Region.Distance(vicinity.Centre.Point, step.Point);
            double surprise = merit.Violation(tried.At(step.Point)!.Values) - merit.Violation(step.Expected.Values);
            return NextRadius(old, length, surprise > MostSurprise * length ? 0 : ratio);
        }
    }

    private Stage Check(Vicinity vicinity, (Assignment Neighbour, Proposal? Next)[] open)
    {
        if (open is [(var stubborn, null), ..])
        {
            return Descend(vicinity.BestOf(stubborn), space.Continuous);
        }

        Array.ForEach(open, each => each.Neighbour.Checks++);
        return Evaluate(open.Select(each => each.Next).OfType<Proposal>());
    }

    private Stage Descend(Sample from, int[] variables)
    {
        (var nested, int before) = (new NestedDescent(lead!.Vicinity, from, variables, ordinary), Iterations);
        foreach (PointSet points in nested.Steps(each => tried.Add(each.Point, each.Values, radius)))
        {
            Iterations = before + nested.Descent.Iterations;
            yield return points;
        }

        // Assignments can be compared only under one loss, so Huber's threshold changes only if it has fallen by half.
        noise = nested.Descent.Noise > 0 ? nested.Descent.Noise : noise;
        if (Roles.Aggregate == Aggregate.Huber && !(nested.Roles.HuberThreshold > Roles.HuberThreshold / 2))
        {
            Roles.HuberThreshold = double.IsNaN(nested.Roles.HuberThreshold) ? Roles.HuberThreshold : nested.Roles.HuberThreshold;
        }

        if (!nested.MovesDiscrete)
        {
            Assignment assignment = tried.Of(from.Point);
            (assignment.Ended, assignment.Radius) = (nested, 0);
        }
    }

    /// <summary>Gives the run the verdict, and the scales and tolerances by which the point is to be judged.</summary>
    private Stage Conclude(Lead lead, Verdict verdict)
    {
        for (int j = 0; j < Roles.Limits.Length; j++)
        {
            double own = lead.Assignment.Ended?.Roles.Tolerances[j] ?? Roles.Limits[j].Tolerance ?? 0;
            bool isMet = Math.Abs(Roles.Limits[j].Excess(lead.Vicinity.Centre.Values[Roles.Terms + j])) <= own;
            Roles.Tolerances[j] = isMet ? own : (Roles.Limits[j].Tolerance ?? 0) + lead.Vicinity.ToleranceOf(j, lead.Assignment);
            Roles.Scales[j] = lead.Vicinity.Mild.Scales[j];
        }

        Verdict = verdict;
        return [];
    }

    private Stage Evaluate(IEnumerable<Proposal> proposals) => Evaluate(proposals.Select(each => each.Point));

    private Stage Evaluate(IEnumerable<double[]> points)
    {
        double[][] fresh = [.. points.Where(point => tried.At(point) is null && space.Permits(point)).Distinct(SamePoint.Comparer)];
        batch.Clear();
        Array.ForEach(fresh, point => point.CopyTo(batch.Add()));
        if (fresh.Length > 0)
        {
            yield return batch;
        }

        for (int index = 0; index < fresh.Length; index++)
        {
            tried.Add(fresh[index], batch.Values.Slice(index * Roles.Count, Roles.Count), Math.Max(radius, LeastRoom));
        }
    }
}
