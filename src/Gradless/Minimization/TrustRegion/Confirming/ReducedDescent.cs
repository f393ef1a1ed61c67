namespace Gradless;

/// <summary>
/// Where the models cannot confirm a point, the method for one value takes over along the active constraints, since it finds sizes,
/// stiff valleys, plateaus and kinks for itself. As in MINOS (Murtagh and Saunders, 1982), the facets at hand are linearised. Each
/// inequality becomes a variable with a bound, each equality is eliminated, and the function is the augmented Lagrangian
/// F = merit + Σₖ μₖ·dₖ + ρ·Σₖ (dₖ/‖aₖ‖)², where dₖ is how far facet k has drifted from its tangent.
/// </summary>
internal sealed class ReducedDescent
{
    /// <summary>Tangents say nothing of a point that has drifted from them by this many sizes.</summary>
    private const double MostDrift = 0.03;

    /// <summary>They have held exactly if the drift stays below this, so that the verdict on F is one on the problem.</summary>
    private const double ExactDrift = 1e-9;

    private readonly LocalModel model;
    private readonly ActiveSet active;
    private readonly Sample origin;
    private readonly int[] variables;
    private readonly double[][] directions;
    private readonly (Facet Facet, double Slope, double Multiplier, int Variable, double Rate)[] held;
    private readonly DescentProblem reduced;
    private readonly bool seeksSizes;
    private readonly List<Sample> recent = [];
    private readonly double[] across, effects;
    private double lowest;
    private int refusals;

    /// <param name="model">The models at the point.</param>
    /// <param name="only">The variables to search along, with the rest fixed; none for all that the constraints leave free.</param>
    public ReducedDescent(LocalModel model, int[] only)
    {
        (this.model, origin, Best, seeksSizes) = (model, model.Centre, model.Centre, only.Length > 0);
        (DescentProblem problem, double[] sizes, double[] x) = (model.Problem, model.Domain.Sizes.ToArray(), origin.Point);
        TrialStep step = model.Finder.Find(model.Thresholds.Neighbourhood, avoidsFailures: false);
        active = new ActiveSet(model, step);
        Facet[] pressed = new FreeDirections(model, active, step, new Dictionary<int, Cause>()).Held;
        bool[] mayBeBasic = [.. x.Select((value, j) => !only.Contains(j) && !model.Domain.IsNearBound(j, value, model.Thresholds.Neighbourhood))];
        Facet[] facets =
        [
            .. active.AtHand,

            // A straight constraint on one variable is a bound, however far away.
            .. from facet in active.Facets
               where facet.Output >= model.Merit.Terms && !active.AtHand.Any(near => near.Output == facet.Output)
               let normal = active.Normal(facet)
               where normal.Count(entry => entry != 0) == 1 && active.Bend(facet) < Thresholds.NearlyFeasible * Vectors.Norm(normal)
               orderby active.Value(facet, origin.Values) / Vectors.Norm(normal) descending
               select facet,
        ];
        var elimination = new Elimination([.. facets.Select(active.Normal)], mayBeBasic);
        IEnumerable<int> equalities = elimination.Kept.Where(kept => facets[kept.Condition].IsEquality).Select(kept => kept.Basic);
        variables = only.Length > 0 ? only : [.. Enumerable.Range(0, x.Length).Except(equalities)];

        // Each direction is scaled so that its variable's own value measures the way along it.
        double[] lower = [.. variables.Select(j => problem.Lower[j])], upper = [.. variables.Select(j => problem.Upper[j])];
        directions = [.. variables.Select(elimination.Direction)];
        double[] rates = [.. variables.Select((j, k) => 1 / (sizes[j] * Math.CopySign(Vectors.MaxAbs(directions[k]), directions[k][j])))];
        for (int k = 0; k < variables.Length; k++)
        {
            rates[k] = elimination.Kept.Exists(kept => kept.Basic == variables[k]) ? rates[k] : 1 / sizes[variables[k]];
            directions[k] = [.. directions[k].Select((entry, j) => j == variables[k] && entry == 1 ? 1 : entry * sizes[j] * rates[k])];
        }

        across = new double[x.Length];
        effects = [.. x.Select((_, j) => model.Merit.Limits.Select((_, i) => Math.Abs(active.Multipliers[model.Merit.Terms + i] * model.Surrogate.Models.Gradients[j, model.Merit.Terms + i])).Sum())];
        held = new (Facet, double, double, int, double)[elimination.Kept.Count];
        for (int e = 0; e < held.Length; e++)
        {
            (Facet facet, int k) = (facets[elimination.Kept[e].Condition], Array.IndexOf(variables, elimination.Kept[e].Basic));
            held[e] = (facet, Vectors.Norm(active.Normal(facet)), pressed.Contains(facet) ? facet.Multiplier : 0, k, k < 0 ? 0 : rates[k]);
            Vectors.AddScaled(across, model.Thresholds.Neighbourhood * held[e].Slope, elimination.Direction(elimination.Kept[e].Basic));
            if (k >= 0)
            {
                double reach = x[variables[k]] + (Math.Max(0, -active.Value(facet, origin.Values)) / rates[k]);
                (lower[k], upper[k]) = rates[k] > 0 ? (double.NegativeInfinity, reach) : (reach, double.PositiveInfinity);
            }
        }

        lowest = active.Piece(origin.Values);
        var free = new FreeVariables(x, variables);
        reduced = problem with
        {
            Start = new Sample(free.Reduce(x), [lowest]),
            Origin = [.. free.Reduce(problem.Origin ?? problem.Start.Point).Select((value, k) => Math.Clamp(value, lower[k], upper[k]))],
            Lower = lower,
            Upper = upper,
            Sizes = free.Reduce(sizes),
            Roles = new OutputRoles(Aggregate.Single, 1, []),
            Noise = problem.Noise is > 0 ? model.Thresholds.MeritNoise : problem.Noise,
            UserIndices = problem.UserIndices is { } indices ? free.Reduce(indices) : variables,
            Grid = problem.Grid is { } grid ? free.Reduce(grid) : null,
            VariableConstraints = null,
            Known = [],
        };
        Descent = variables.Length > 0 ? new QuasiNewtonDescent(reduced) : null;
    }

    /// <summary>Null if the equalities leave no freedom.</summary>
    public Descent? Descent { get; }

    /// <summary>The lowest point on this piece of the merit.</summary>
    public Sample Best { get; private set; }

    /// <summary>The method's verdict, unless it has left the piece or the tangents.</summary>
    public Verdict? Verdict { get; private set; }

    /// <summary>Whether its variables are the problem's own, so that its derivatives are too.</summary>
    public bool IsWhole => held.Length == 0 && variables.Length == model.Dimension;

    /// <summary>The sizes that the method has found.</summary>
    public IEnumerable<(int Variable, double Size)> Sizes => Descent?.LearntSizes is { } sizes ? variables.Zip(sizes) : [];

    public IEnumerable<PointSet> Steps()
    {
        double[] at = [.. reduced.Start.Point], bestAt = [.. at];
        foreach (PointSet wanted in Descent?.Steps() ?? [])
        {
            double[][] asked = [.. Enumerable.Range(0, wanted.Count).Select(index => Written(wanted, index))];
            double[]?[] points = [.. asked.Select(Expand)];
            foreach (PointSet set in model.Samples.Evaluate([.. points.OfType<double[]>()]))
            {
                yield return set;
            }

            wanted.ReserveValues(1);
            int refused = refusals;
            for (int index = 0, answer = 0; index < points.Length; index++)
            {
                refusals += points[index] is null ? 1 : 0;
                wanted.Values[index] = Value(asked[index], points[index] is null ? null : model.Samples.Answers[answer++], ref bestAt);
            }

            // Beyond this piece the models do better, once there is a gain to take back to them.
            model.Samples.KeepLatest(origin, 2 * model.Surrogate.Window);
            if ((seeksSizes || refusals > refused) && Descent!.Iterations > 0 && (reduced.Start.Values[0] - lowest > model.Thresholds.Significant || refusals > 10 * (at.Length + 1)))
            {
                yield break;
            }
        }

        if (Descent?.Estimate is { } estimate && Expand(estimate.Point) is { } point)
        {
            // The lowest value was a lucky draw.
            foreach (PointSet set in model.Samples.Evaluate([point]))
            {
                yield return set;
            }

            (Best, bestAt) = model.Samples.Answers[0] is { } sample ? (sample, estimate.Point) : (Best, bestAt);
        }

        bool isExact = Drifts(bestAt, Best).Select((drift, e) => Math.Abs(drift) / held[e].Slope).All(drift => drift <= ExactDrift + Rounding(Best));
        bool hasGained = reduced.Start.Values[0] - lowest > model.Thresholds.Significant;
        (Verdict, Best) = (isExact || !hasGained ? Descent?.Verdict : null, isExact || hasGained ? Best : origin);
        bool isRough = Verdict?.Cause is Cause.Failures or Cause.Wall && refusals > 0;
        if (held.Length > 0 && !seeksSizes && Verdict is { Status: not MinimizeStatus.Unbounded } or null && (Verdict is not null || Descent is null))
        {
            // The tangents must have held nearby, along the facets and across them.
            double[][] crossings = [.. ((int[])[1, -1]).Select(side => Vectors.Times(side, across)).Where(step => model.Domain.Allows(Best.Point, step))];
            foreach (PointSet set in model.Samples.Evaluate([.. crossings.Select(step => model.Domain.PointAt(Best.Point, step))]))
            {
                yield return set;
            }

            isRough |= recent.TakeLast(model.Surrogate.Window).Concat(model.Samples.Answers.OfType<Sample>()).Any(Contradicts);
        }

        Verdict = isRough ? new(Cause.RoughConstraint) : Verdict;
    }

    private static double[] Written(PointSet points, int index, int length)
    {
        double[] point = new double[length];
        points.Write(index, point);
        return point;
    }

    private double[] Written(PointSet points, int index) => Written(points, index, variables.Length);

    private double Rounding(Sample at) => Significance.Clear * model.Domain.Resolution(at.Point);

    /// <summary>The whole point; null if bounds or constraints on the variables keep it from the function.</summary>
    private double[]? Expand(double[] at)
    {
        double[] point = [.. origin.Point];
        for (int k = 0; k < at.Length; k++)
        {
            point[variables[k]] = directions[k][variables[k]] == 1 ? at[k] : point[variables[k]];
        }

        for (int k = 0; k < at.Length; k++)
        {
            for (int j = 0; j < point.Length; j++)
            {
                point[j] += directions[k][j] == 0 || (j == variables[k] && directions[k][j] == 1) ? 0 : (at[k] - reduced.Start.Point[k]) * directions[k][j];
            }
        }

        // A curved constraint that binds moves the point by the square of its step. Any more is another constraint.
        double[] admitted = model.Domain.Admit(Best.Point, [.. point]);
        double moved = model.Domain.Distance(point, admitted), length = Math.Min(model.Domain.Distance(origin.Point, point), 1);
        return moved <= (held.Length > 0 ? Math.Min(10 * length * length, MostDrift) : 0) + ExactDrift + Rounding(origin) ? admitted : null;
    }

    private double[] Drifts(double[] at, Sample sample) =>
    [
        .. from each in held
           let expected = active.Value(each.Facet, origin.Values) + (each.Variable < 0 ? 0 : each.Rate * (at[each.Variable] - reduced.Start.Point[each.Variable]))
           let drift = active.Value(each.Facet, sample.Values) - expected
           select Math.Abs(drift) > OutputNoise.BeyondRounding(sample.Values[each.Facet.Output]) ? drift : 0,
    ];

    /// <summary>F, or NaN for a point that would be the lowest only by leaving the piece.</summary>
    private double Value(double[] at, Sample? sample, ref double[] bestAt)
    {
        if (sample is null)
        {
            return double.NaN;
        }

        recent.AddRange(held.Length > 0 ? [sample] : []);
        double[] drifts = Drifts(at, sample);
        double value = active.Piece(sample.Values), rho = held.Sum(each => each.Multiplier * each.Slope), largest = 0;
        for (int e = 0; e < held.Length; e++)
        {
            double distance = Math.Abs(drifts[e]) / held[e].Slope;
            (value, largest) = (value + (held[e].Multiplier * drifts[e]) + (rho * distance * distance), Math.Max(largest, distance));
        }

        // Far along a level direction the terms grow, and their rounding would pass for a slope.
        double[] step = model.Domain.StepBetween(origin.Point, sample.Point);
        bool isLevel = Vectors.MaxAbs(step) > 1 && !model.Merit.HasObjective && Math.Abs(value - reduced.Start.Values[0]) < Vanishing.Rounding * Vectors.MaxWeighted(step, effects);
        value = isLevel ? reduced.Start.Values[0] : value;
        if (!(value < lowest))
        {
            return double.IsFinite(value) ? value : double.NaN;
        }

        if (largest > MostDrift || active.Facets.Any(facet => Crosses(facet, sample, largest)))
        {
            refusals++;
            return double.NaN;
        }

        (lowest, Best, bestAt) = (value, sample, at);
        return value;
    }

    /// <summary>Whether a sample beside the lowest one has changed a facet otherwise than its tangent says.</summary>
    private bool Contradicts(Sample sample)
    {
        double[] step = model.Domain.StepBetween(Best.Point, sample.Point);
        double length = Vectors.MaxAbs(step);
        return length <= 10 * Vectors.MaxAbs(across) && held.Any(each =>
            Math.Abs(active.Value(each.Facet, sample.Values) - active.Value(each.Facet, Best.Values) - Vectors.Dot(active.Normal(each.Facet), step))
            > (each.Slope * ((Bowl.LongStep * length) + ExactDrift + Rounding(Best))) + (Significance.Clear * model.Surrogate.Noise.Levels[each.Facet.Output]));
    }

    /// <summary>A facet that repeats a held one drifts as that does.</summary>
    private bool Crosses(Facet facet, Sample sample, double drift) =>
        active.Value(facet, sample.Values) - Math.Max(0, active.Value(facet, origin.Values)) is > 0 and var beyond
        && !held.Any(each => each.Facet.Output == facet.Output && each.Facet.Sign == facet.Sign)
        && beyond > (((10 * drift) + ExactDrift) * Vectors.Norm(active.Normal(facet))) + (Significance.AboveNoise * model.Surrogate.Noise.Levels[facet.Output]);
}
