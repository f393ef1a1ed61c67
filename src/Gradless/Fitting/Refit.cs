namespace Gradless;

/// <summary>A further descent of a fit: with one variable held at a value, with one more residual, or with neither.</summary>
/// <param name="problem">The whole problem, with the sizes and the tolerance to use.</param>
internal sealed class Refit(DescentProblem problem)
{
    private double least = double.PositiveInfinity;

    /// <summary>The variable that is held, and its value.</summary>
    public (int Variable, double Value)? Held { get; init; }

    /// <summary>Gives one more residual, for a point that has just been evaluated.</summary>
    public Func<double[], double>? Penalty { get; init; }

    /// <summary>The best point found that meets the constraints.</summary>
    public Sample? Best { get; private set; }

    /// <summary>The <see cref="Penalty"/> at <see cref="Best"/>.</summary>
    public double PenaltyAtBest { get; private set; }

    public Descent? Descent { get; private set; }

    public MinimizeStatus Status => Descent?.Verdict?.Status ?? MinimizeStatus.NoFiniteValue;

    private OutputRoles Roles => problem.Roles;

    /// <summary>Fits from the first of the starts that can be evaluated, once the held variable has its value.</summary>
    public IEnumerable<PointSet> Steps(params double[][] starts)
    {
        var first = new PointList(problem.Dimension);
        var roles = new OutputRoles(Aggregate.Squares, Roles.Terms + (Penalty is null ? 0 : 1), [.. Roles.Limits.Select(WithItsTolerance)]);
        foreach (double[] point in starts.Select(WithHeld).Where(problem.Allows))
        {
            foreach (PointSet points in Answer(first.Only(point), roles))
            {
                yield return points;
            }

            if (roles.RankOf(first.Values).Exists)
            {
                var others = new FreeVariables(point, [.. Enumerable.Range(0, point.Length).Where(i => i != Held?.Variable)]);
                var start = new Sample(point, first.Values.ToArray());
                Descent = Descents.Local((problem with { Start = start, Roles = roles, Known = [] }).Reduce(others));
                foreach (PointSet points in others.Expand(Descent.Steps()).SelectMany(asked => Answer(asked, roles)))
                {
                    yield return points;
                }

                yield break;
            }
        }

        double[] WithHeld(double[] start) => [.. start.Select((x, i) => i == Held?.Variable ? Held.Value.Value : x)];

        Limit WithItsTolerance(Limit limit, int k) => limit.IsEquality ? Limit.EqualTo(limit.Lower, Roles.Tolerances[k]) : limit;
    }

    /// <summary>
    /// Has a set evaluated, keeps its best point, and gives it its values as squares. Huber's loss becomes that by r → ±√ρ(r),
    /// so the threshold stays that of the whole fit.
    /// </summary>
    private IEnumerable<PointSet> Answer(PointSet asked, OutputRoles squares)
    {
        var points = new PointList(problem.Dimension);
        for (int index = 0; index < asked.Count; index++)
        {
            asked.Write(index, points.Add());
        }

        yield return points;
        asked.ReserveValues(squares.Count);
        for (int index = 0; index < asked.Count; index++)
        {
            Span<double> values = points.Values.Slice(index * Roles.Count, Roles.Count);
            Span<double> answer = asked.Values.Slice(index * squares.Count, squares.Count);
            double[] point = points[index].ToArray();
            Rank rank = Roles.RankOf(values);
            double penalty = rank.Exists ? Penalty?.Invoke(point) ?? 0 : double.NaN, k = Roles.HuberThreshold;
            if (rank.Violation == 0 && rank.Objective + (penalty * penalty) is var total && total < least)
            {
                (least, Best, PenaltyAtBest) = (total, new Sample(point, values.ToArray()), penalty);
            }

            answer.Fill(double.IsFinite(penalty) ? penalty : double.NaN);
            values[..Roles.Terms].CopyTo(answer);
            values[Roles.Terms..].CopyTo(answer[squares.Terms..]);
            foreach (ref double residual in Roles.Aggregate == Aggregate.Huber ? answer[..Roles.Terms] : [])
            {
                residual = Math.Abs(residual) > k ? Math.CopySign(Math.Sqrt(k * ((2 * Math.Abs(residual)) - k)), residual) : residual;
            }
        }
    }
}
