namespace Gradless;

/// <summary>The ordinary descent on some of the variables, from one evaluation and with all that are known.</summary>
internal sealed class NestedDescent
{
    /// <summary>
    /// A descent that moves discrete variables is cut off once it stays this close, before their rounding can mislead it.
    /// </summary>
    private const double RoughTolerance = 1e-3;

    /// <summary>The room, as a share of its scale, that is given to a constraint which the discrete values hold at its limit.</summary>
    private const double Room = 1e-6;

    private readonly Vicinity vicinity;
    private readonly Sample from;
    private readonly Region region;

    /// <param name="vicinity">The evaluations, and the constraints' scales.</param>
    /// <param name="from">The start.</param>
    /// <param name="variables">The variables to move.</param>
    /// <param name="ordinary">Makes the descent.</param>
    public NestedDescent(Vicinity vicinity, Sample from, int[] variables, Func<DescentProblem, Descent> ordinary)
    {
        DescentProblem whole = vicinity.Space.Problem;
        (this.vicinity, this.from, region, Free, Reached) =
            (vicinity, from, new(vicinity.Space, from.Point), new(from.Point, variables), from);
        Limit[] limits = [.. whole.Roles.Limits.Concat(whole.VariableConstraints?.Limits ?? []).Select(WithRoom)];
        Roles = new(whole.Roles.Aggregate, whole.Roles.Terms, limits[..whole.Roles.Limits.Length]);
        DescentProblem own = whole with
        {
            Start = vicinity.Space.Plain(from),
            Sizes = from.Point == whole.Start.Point ? whole.Sizes : [.. region.Sizes],
            Roles = Roles,
            VariableConstraints = whole.VariableConstraints is { } given ? given with { Limits = limits[Roles.Limits.Length..] } : null,
            Known = [.. vicinity.Tried.Successes.Where(each => each != from).Select(vicinity.Space.Plain)],
        };
        Descent = ordinary(own.Reduce(Free));
    }

    public Descent Descent { get; }

    public FreeVariables Free { get; }

    /// <summary>Its own roles, with the tolerances and the threshold that it measures.</summary>
    public OutputRoles Roles { get; }

    /// <summary>The whole point on which it ended.</summary>
    public Sample Reached { get; private set; }

    public bool MovesDiscrete => Free.Indices.Length > vicinity.Space.Continuous.Length;

    /// <param name="record">Takes each evaluation, and returns it as it is kept.</param>
    public IEnumerable<PointSet> Steps(Func<Sample, Sample> record)
    {
        MixedSpace space = vicinity.Space;
        (List<Sample> seen, int recent) = ([from], 2 * (Free.Indices.Length + 1));
        foreach (PointSet points in Free.Expand(Descent.Steps()))
        {
            yield return points;
            seen.AddRange(space.Problem.Grid!.SamplesOf(points, from.Point.Length).Select(record));
            if (MovesDiscrete && seen.Count > recent
                && seen.TakeLast(recent).All(each => region.Distance(seen[^1].Point, each.Point) < RoughTolerance))
            {
                yield break;
            }
        }

        Reached = Descent.Estimate is { } estimate
            ? space.Extend(space.Round(Free.Expand(estimate.Point)), estimate.Values)
            : seen.Aggregate((best, next) => Roles.RankOf(next.Values).IsBetterThan(Roles.RankOf(best.Values)) ? next : best);
    }

    /// <summary>A descent aims inside its constraints, which it cannot do where no continuous variable has ever changed one.</summary>
    private Limit WithRoom(Limit limit, int j)
    {
        (int output, double room) = (vicinity.Mild.Terms + j, Room * vicinity.Mild.Scales[j]);
        double value = from.Values[output], inside = Math.Min(value - limit.Lower, limit.Upper - value);
        bool isHeld = !MovesDiscrete && inside < room && inside >= -vicinity.ToleranceOf(j, vicinity.Tried.Of(from.Point))
            && vicinity.Tried.All.Exists(each => each.Samples.Count > Free.Indices.Length)
            && vicinity.Tried.All.TrueForAll(each =>
            each.Samples.TrueForAll(sample => sample.Values[output] == each.Samples[0].Values[output]));
        return isHeld ? Limit.Between(limit.Lower - room, limit.Upper + room) : limit;
    }
}
