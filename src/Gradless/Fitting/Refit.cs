namespace Gradless;

/// <summary>A fit of all the variables but one, which is held at a value.</summary>
/// <param name="problem">The whole problem, with the sizes and the tolerance to use.</param>
/// <param name="held">The variable that is held.</param>
internal sealed class Refit(DescentProblem problem, int held)
{
    /// <summary>The best point found that meets the constraints.</summary>
    public Sample? Best { get; private set; }

    public MinimizeStatus Status { get; private set; } = MinimizeStatus.NoFiniteValue;

    /// <summary>Fits from the first of the starts that can be evaluated, once the held variable has the value.</summary>
    public IEnumerable<PointSet> Steps(double value, params double[][] starts)
    {
        var first = new PointList(problem.Dimension);
        foreach (double[] point in starts.Select(start => start.Select((x, i) => i == held ? value : x).ToArray()).Where(problem.Allows))
        {
            yield return first.Only(point);
            if (problem.Roles.RankOf(first.Values).Exists)
            {
                Keep(first);
                foreach (PointSet points in Descend(new Sample(point, first.Values.ToArray())))
                {
                    yield return points;
                }

                yield break;
            }
        }
    }

    private IEnumerable<PointSet> Descend(Sample start)
    {
        var roles = new OutputRoles(Aggregate.Squares, problem.Roles.Terms, [.. problem.Roles.Limits.Select(WithItsTolerance)]);
        var others = new FreeVariables(start.Point, [.. Enumerable.Range(0, problem.Dimension).Where(i => i != held)]);
        Descent descent = Descents.Local((problem with { Start = start, Roles = roles, Known = [] }).Reduce(others));
        foreach (PointSet points in others.Expand(descent.Steps()))
        {
            yield return points;
            Keep(points);
        }

        Status = descent.Verdict!.Status;

        Limit WithItsTolerance(Limit limit, int k) => limit.IsEquality ? Limit.EqualTo(limit.Lower, problem.Roles.Tolerances[k]) : limit;
    }

    /// <summary>
    /// Keeps the best of a set, and then turns Huber's loss into squares, by r → ±√ρ(r). The threshold thus stays that of the whole fit.
    /// </summary>
    private void Keep(PointSet points)
    {
        OutputRoles roles = problem.Roles;
        for (int index = 0; index < points.Count; index++)
        {
            Span<double> values = points.Values.Slice(index * roles.Count, roles.Count);
            if (roles.RankOf(values) is { Violation: 0, Exists: true } rank
                && (Best is null || rank.Objective < roles.Objective(Best.Values)))
            {
                Best = new Sample(new double[problem.Dimension], values.ToArray());
                points.Write(index, Best.Point);
            }

            double k = roles.HuberThreshold;
            foreach (ref double residual in roles.Aggregate == Aggregate.Huber ? values[..roles.Terms] : [])
            {
                residual = Math.Abs(residual) > k ? Math.CopySign(Math.Sqrt(k * ((2 * Math.Abs(residual)) - k)), residual) : residual;
            }
        }
    }
}
