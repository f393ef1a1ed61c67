namespace Gradless;

/// <summary>
/// The errors of a maximum of the likelihood: the covariance is the inverse of the Hessian of −log L. Correlation magnifies the
/// Hessian's error, so one that leaves parameters undetermined is measured once more, along its own principal axes.
/// </summary>
internal sealed class LikelihoodAnalysis(DescentEnd end, AnalysisContext context) : ErrorAnalysis(end, context)
{
    /// <summary>One standard deviation raises a quadratic −log L by ½. A rise that is off by this factor refutes the Hessian.</summary>
    private const double MostMisfit = 2;

    /// <summary>A straight rise from a bound is given the curvature of a minimum that lies this many deviations beyond it.</summary>
    private const double BeyondBound = 4;

    /// <summary>The step for the slopes of other outputs, in standard deviations: short, and yet far above their rounding.</summary>
    private const double PairStep = 0.05;

    /// <summary>The evaluations that moved one variable alone, and the function's outputs at each.</summary>
    private readonly List<(int Variable, double X, double[]? Outputs)> moves = [];
    private Covariance? covariance;
    private string? obstacle;

    /// <summary>Set if the Hessian could not show how firmly the data press against the bounds.</summary>
    private bool holdsUntested;

    public override IEnumerable<PointSet> Steps()
    {
        if (ActiveLimits.Length > 0 || Problem.Roles.Terms > 1)
        {
            Found.Withhold("a likelihood has them only as one smooth value, where no constraint binds");
            yield break;
        }

        double[]? outputs = Context.OutputsAt(End.Sample.Point);
        int[] variables = Moving.Length > 0 ? [.. Enumerable.Range(0, Problem.Dimension)] : [];
        foreach (PointSet points in Measure(variables))
        {
            yield return points;
        }

        if (covariance is null && Moving.Length < variables.Length && End.Remaining > 0)
        {
            variables = Moving;
            foreach (PointSet points in Measure(variables))
            {
                yield return points;
            }

            holdsUntested = true;
        }

        if (covariance is not null)
        {
            Record(covariance, variables, ErrorScale.Known);
            if (holdsUntested)
            {
                string names = Found.Names(Enumerable.Range(0, Problem.Dimension).Where(IsOnBound).Select(ParameterOf));
                Found.Warnings.Add($"The errors take {names} to lie exactly on a bound. If that may not be so, they may be too small.");
            }

            Found.Determined = Problem.Dimension - covariance.Nullity;
            Found.Propagation = variables.All(i => moves.Count(move => move.Variable == i) >= 2)
                ? PropagationOf(covariance, ErrorScale.Known, End.Sample.Point, outputs, [.. variables.Select(PairOf)])
                : null;
        }
        else if (obstacle is not null)
        {
            Found.Withhold(obstacle);
        }
    }

    private IEnumerable<PointSet> Measure(int[] variables)
    {
        var moving = new FreeVariables(End.Sample.Point, variables);
        double[] sizes = [.. Sizes.Zip(End.Sample.Point, (size, x) => Math.Max(size, Math.Abs(x)))], point = new double[sizes.Length];
        DescentProblem reduced = (Problem with { Start = End.Sample, Sizes = sizes }).Reduce(moving);
        IEnumerable<PointSet> steps = variables.Length == 0 ? [] : AlongVariables(reduced, variables).Concat(AlongAxes(reduced));
        foreach (PointSet points in moving.Expand(steps))
        {
            yield return points;
            for (int index = 0; index < points.Count; index++)
            {
                points.Write(index, point);
                if (variables.Where(i => point[i] != End.Sample.Point[i]).Take(2).ToArray() is [int moved]
                    && double.IsFinite(points.Values[index * Problem.Roles.Count])
                    && !moves.Exists(move => move.Variable == moved && move.X == point[moved]))
                {
                    moves.Add((moved, point[moved], Context.OutputsAt(point)));
                }
            }
        }
    }

    private AxisPair PairOf(int i, int row)
    {
        double step = covariance!.Deviation(row) > 0 ? PairStep * covariance.Deviation(row) : FitJacobian.ExactStep * Sizes[i];
        (double X, double[]? Outputs)[] nearest =
        [
            .. from move in moves
               where move.Variable == i
               orderby Math.Abs(Binary.Log2(Math.Abs(move.X - End.Sample.Point[i]) / step))
               select (move.X, move.Outputs),
        ];
        return new(ParameterOf(i), Sizes[i], nearest[0], nearest[1]);
    }

    private static bool IsStationary(Covariance of, double[] gradient) =>
        Math.Sqrt(of.NewtonStep(gradient).SquaredLength) <= NegligibleStep;

    private static string? Obstacle(Findings findings, Func<int, string> place)
    {
        DerivativeWarning? warning = findings.Warnings.Find(warning => warning.Kind != DerivativeWarningKind.Flat);
        string where = warning?.Variable is { } i ? place(i) : "";
        return warning?.Kind switch
        {
            null when findings.HessianError.All(row => row.All(double.IsFinite)) => null,
            DerivativeWarningKind.NotSmooth => $"the function is not smooth{where}",
            DerivativeWarningKind.OutOfBudget => "the budget ran out before the Hessian was measured",
            _ => $"the Hessian could not be measured{where}",
        };
    }

    private IEnumerable<PointSet> AlongVariables(DescentProblem reduced, int[] variables)
    {
        Box box = Box.Around(reduced.Start.Point, "point", reduced.Lower, reduced.Upper);
        var stage =
            new AutomaticSteps(Hessian(reduced.Start.Point, box) with { Grid = reduced.Grid, Sizes = reduced.Sizes }, () => End.Remaining);
        foreach (PointSet points in stage.Steps())
        {
            yield return points;
        }

        Findings findings = stage.Findings[0];
        obstacle = Obstacle(findings, i => $" along {Found.NameOf(reduced.UserIndices?[i] ?? i)}");
        if (obstacle is not null)
        {
            yield break;
        }

        // Just off a curved valley, as that of a·b, the gradient gives the flat direction a false curvature of about g/size.
        double[] gradient = findings.Gradient;
        double[][] errors =
            [.. findings.HessianError.Select((row, i) => row.Select((error, j) => error + Tilt(i, j) + Tilt(j, i)).ToArray())];
        Edge[] bounds = [.. BoundsOf(variables)];
        if (Covariance.OfHessian(findings.Hessian, errors, bounds) is { } inverse && IsStationary(inverse, gradient))
        {
            Edge[] pressed = Edges.Pressed(bounds, gradient, held => Holding(held) is { } free ? (free, ErrorScale.Known) : null);
            covariance = pressed.Length == bounds.Length ? inverse : Holding(pressed);

            // Freeing a bound cannot take a parameter's effect away. If it seems to, the Hessian's error has drowned that.
            holdsUntested = covariance is null
                || covariance.UndeterminedSets().Exists(set => set is [int i] && !IsOnBound(variables[i]) && inverse.IsDetermined(i));
            covariance = holdsUntested ? inverse : covariance;
        }

        obstacle = "the derivatives show that the point is not at the optimum";

        double Tilt(int i, int j) => IsOnBound(variables[i]) ? 0 : Math.Abs(gradient[i]) / reduced.Sizes[j];

        // On a bound, the slope can confine a parameter that the curvature does not.
        Covariance? Holding(Edge[] held) =>
            Covariance.OfHessian(findings.Hessian, errors, held) is { } plain
            && variables.Select((i, row) => !IsOnBound(i) || plain.IsDetermined(row)).All(isKnown => isKnown)
                ? plain
                : Covariance.OfHessian([.. findings.Hessian.Select(Confined)], errors, held);

        double[] Confined(double[] row, int i) =>
            [.. row.Select((entry, j) => j == i && IsOnBound(variables[i]) ? entry + Square(gradient[i] / BeyondBound) : entry)];

        static double Square(double x) => x * x;
    }

    /// <summary>Replaces the covariance only by one that determines every parameter, and that the function's rise bears out.</summary>
    private IEnumerable<PointSet> AlongAxes(DescentProblem reduced)
    {
        if (covariance?.UndeterminedSets() is not { Count: > 0 } sets || sets.Exists(set => set.Length == 1))
        {
            yield break;
        }

        double[][] axes = covariance.PrincipalAxes;
        var stage = new AutomaticSteps(Hessian(new double[axes.Length], Box.Unbounded), () => End.Remaining);
        foreach (PointSet points in stage.Steps())
        {
            yield return new AxisPoints(reduced, axes, points);
        }

        Findings findings = stage.Findings[0];
        Covariance? inner = Obstacle(findings, _ => "") is null ? Covariance.OfHessian(findings.Hessian, findings.HessianError) : null;
        if (inner?.Rank != axes.Length || !IsStationary(inner, findings.Gradient))
        {
            yield break;
        }

        var checks = new PointList(axes.Length);
        for (int k = 0; k < 2 * axes.Length; k++)
        {
            Span<double> check = checks.Add();
            inner.Axis(k / 2).CopyTo(check);
            Vectors.Scale(check, k % 2 == 0 ? 1 : -1);
        }

        yield return new AxisPoints(reduced, axes, checks);
        double[] rises = [.. checks.Values.ToArray().Chunk(2 * Problem.Roles.Count).Select(TwiceTheRise)];
        covariance = Array.TrueForAll(rises, rise => rise is > 1 / MostMisfit and < MostMisfit) ? covariance.Refined(inner) : covariance;

        double TwiceTheRise(double[] pair) => pair[0] + pair[Problem.Roles.Count] - (2 * End.Sample.Values[0]);
    }

    private DerivativeProblem Hessian(double[] point, Box box) =>
        new(point, box, Problem.Roles.Count, new DerivativeOptions { FullHessian = true, Noise = Problem.Noise })
        {
            Values = End.Sample.Values,
        };

    /// <summary>
    /// The points start + Σ zₖ·axisₖ of a set of z. One outside the bounds becomes NaN, which fails without an evaluation.
    /// </summary>
    private sealed class AxisPoints(DescentProblem problem, double[][] axes, PointSet inner) : PointSet
    {
        public override int Count => inner.Count;

        public override void ReserveValues(int outputs) => ShareValues(inner, outputs);

        public override void Write(int index, Span<double> point)
        {
            double[] weights = new double[axes.Length];
            inner.Write(index, weights);
            double[] move = Covariance.Combination(axes, weights, problem.Dimension);
            for (int i = 0; i < move.Length; i++)
            {
                double x = problem.Start.Point[i] + move[i];
                point[i] = x >= problem.Lower[i] && x <= problem.Upper[i] ? x : double.NaN;
            }
        }
    }
}
