namespace Gradless;

/// <summary>
/// Checks that the active constraints are flat enough for a covariance that holds them as planes. A constraint c with multiplier λ
/// adds λ∇²c to the misfit's curvature. One standard deviation along the planes raises the linear model's misfit by the variance,
/// and the omitted term by λ times c's departure from its plane.
/// </summary>
/// <param name="end">The fit.</param>
/// <param name="active">The limits that bind, counted as the multipliers count them.</param>
/// <param name="multipliers">Those of all the limits, if they are known.</param>
/// <param name="jacobian">The Jacobian, which has the constraints' gradients too.</param>
/// <param name="model">The fit's linear model.</param>
internal sealed class ConstraintCurvature(DescentEnd end, int[] active, double[]? multipliers, FitJacobian jacobian, Linearization model)
{
    /// <summary>The share of the misfit's curvature that may be omitted. It changes a standard error by half as much.</summary>
    private const double MostOmitted = 0.2;

    private readonly DescentProblem problem = end.Problem;
    private readonly double[] centre = end.Sample.Point;

    public bool IsNegligible { get; private set; }

    public IEnumerable<PointSet> Steps()
    {
        var points = new PointList(centre.Length);
        for (int axis = 0; axis < model.Covariance.Rank; axis++)
        {
            PointAlong(axis).CopyTo(points.Add());
        }

        // Limits on the variables alone come last, and cost no evaluation.
        int width = problem.Roles.Count;
        points.ReserveValues(width);
        if (active[0] < problem.Roles.Limits.Length)
        {
            yield return points;
        }

        IsNegligible = Enumerable.Range(0, points.Count).All(axis =>
            Math.Abs(Omitted(points[axis], points.Values.Slice(axis * width, width))) <= MostOmitted * model.Variance);
    }

    /// <summary>One standard deviation along an axis of the covariance, to the side where the bounds cut off less.</summary>
    private double[] PointAlong(int axis)
    {
        double[] direction = new FreeVariables(new double[centre.Length], jacobian.Variables).Expand(model.Covariance.Axis(axis));
        double deviation = Math.Sqrt(model.Variance);
        double[] ahead = problem.Moved(centre, deviation, direction), behind = problem.Moved(centre, -deviation, direction);
        return Reached(ahead) >= Reached(behind) ? ahead : behind;

        double Reached(double[] point) =>
            point.Select((x, i) => direction[i] == 0 ? deviation : Math.Abs((x - centre[i]) / direction[i])).Min();
    }

    private double Omitted(ReadOnlySpan<double> point, ReadOnlySpan<double> values)
    {
        ReadOnlySpan<double> there = problem.AllOutputs(point, values), here = problem.AllOutputs(centre, end.Sample.Values);
        double sum = 0;
        foreach (int limit in active)
        {
            int output = problem.Roles.Terms + limit;
            double departure = there[output] - here[output];
            foreach ((int i, JacobianColumn column) in jacobian.Variables.Zip(jacobian.Columns))
            {
                departure -= column.Best!.Slopes[output] * (point[i] - centre[i]);
            }

            sum += (multipliers?[limit] ?? double.NaN) * departure;
        }

        return sum;
    }
}
