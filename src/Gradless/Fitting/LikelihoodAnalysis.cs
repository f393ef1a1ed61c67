namespace Gradless;

/// <summary>
/// The errors of a maximum of the likelihood: the covariance is the inverse of the Hessian of −log L. Correlation magnifies the
/// Hessian's error, so one that leaves parameters undetermined is measured once more, along its own principal axes.
/// </summary>
internal sealed class LikelihoodAnalysis(DescentEnd end, Uncertainty found) : ErrorAnalysis(end, found)
{
    /// <summary>One standard deviation raises a quadratic −log L by ½. A rise that is off by this factor refutes the Hessian.</summary>
    private const double MostMisfit = 2;

    private Covariance? covariance;

    public override IEnumerable<PointSet> Steps()
    {
        int[] variables = Moving;
        if (ActiveLimits.Length > 0 || Problem.Roles.Terms > 1)
        {
            Found.Withhold("a likelihood has them only as one smooth value, where no constraint binds");
            yield break;
        }

        if (variables.Length == 0)
        {
            yield break;
        }

        var moving = new FreeVariables(End.Sample.Point, variables);
        double[] sizes = [.. Sizes.Zip(End.Sample.Point, (size, x) => Math.Max(size, Math.Abs(x)))];
        DescentProblem reduced = (Problem with { Start = End.Sample, Sizes = sizes }).Reduce(moving);
        foreach (PointSet points in moving.Expand(AlongVariables(reduced).Concat(AlongAxes(reduced))))
        {
            yield return points;
        }

        if (covariance is not null)
        {
            Record(covariance, variables, 1, StudentT.Normal);
        }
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

    private IEnumerable<PointSet> AlongVariables(DescentProblem reduced)
    {
        Box box = Box.Around(reduced.Start.Point, "point", reduced.Lower, reduced.Upper);
        var stage =
            new AutomaticSteps(Hessian(reduced.Start.Point, box) with { Grid = reduced.Grid, Sizes = reduced.Sizes }, () => End.Remaining);
        foreach (PointSet points in stage.Steps())
        {
            yield return points;
        }

        Findings findings = stage.Findings[0];
        if (Obstacle(findings, i => $" along {Uncertainty.Names([reduced.UserIndices?[i] ?? i])}") is { } obstacle)
        {
            Found.Withhold(obstacle);
            yield break;
        }

        // Just off a curved valley, as that of a·b, the gradient gives the flat direction a false curvature of about g/size.
        double[] gradient = findings.Gradient;
        double[][] errors =
            [.. findings.HessianError.Select((row, i) => row.Select((error, j) => error + Tilt(i, j) + Tilt(j, i)).ToArray())];
        covariance = Covariance.OfHessian(findings.Hessian, errors) is { } inverse && IsStationary(inverse, gradient) ? inverse : null;
        if (covariance is null)
        {
            Found.Withhold("the derivatives show that the point is not at the optimum");
        }

        double Tilt(int i, int j) => Math.Abs(gradient[i]) / reduced.Sizes[j];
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
            double[] move = Covariance.Combination(axes, weights, axes.Length);
            for (int i = 0; i < move.Length; i++)
            {
                double x = problem.Start.Point[i] + move[i];
                point[i] = x >= problem.Lower[i] && x <= problem.Upper[i] ? x : double.NaN;
            }
        }
    }
}
