namespace Gradless;

/// <summary>The best evaluation so far, with all its values. Until one succeeds, it is the start and NaN.</summary>
/// <remarks>A method may change the roles' scales and tolerances between rounds, so no rank is kept from one to the next.</remarks>
internal sealed class Incumbent
{
    private readonly double[] point;
    private readonly double[] values;

    /// <summary>The constraints on the variables alone, if a point that breaks them may be evaluated.</summary>
    private readonly VariableConstraints? unenforced;
    private readonly OutputRoles? unenforcedRoles;

    public Incumbent(RunPlan plan)
    {
        Roles = new OutputRoles(plan.Roles!.Aggregate, plan.Roles.Terms, plan.Roles.Limits);
        point = [.. plan.Start];
        values = new double[Roles.Count];
        Array.Fill(values, double.NaN);
        if (plan is { VariableConstraints: { } constraints, EnforcedConstraints: null })
        {
            unenforced = constraints;
            unenforcedRoles = new OutputRoles(Aggregate.Largest, 0, constraints.Limits);
            double[] atStart = constraints.ValuesAt(point);
            for (int j = 0; j < atStart.Length; j++)
            {
                double size = Math.Abs(atStart[j]) + Math.Abs(constraints.Limits[j].Excess(atStart[j]));
                unenforcedRoles.Scales[j] = size is > 0 and <= double.MaxValue ? size : 1;
            }
        }
    }

    /// <summary>A copy of the plan's roles, for the method to change.</summary>
    public OutputRoles Roles { get; }

    public ReadOnlySpan<double> Point => point;

    public ReadOnlySpan<double> Values => values;

    public bool Exists { get; private set; }

    public Rank Rank => RankOf(point, values);

    public Sample ToSample() => new([.. point], [.. values]);

    public Rank RankOf(ReadOnlySpan<double> candidate, ReadOnlySpan<double> itsValues)
    {
        Rank rank = Roles.RankOf(itsValues);
        if (unenforced is null)
        {
            return rank;
        }

        // Where a constraint on the variables is not defined, it is broken beyond measure.
        unenforced.Tolerances.CopyTo(unenforcedRoles!.Tolerances, 0);
        double violation = unenforcedRoles.Violation(unenforced.ValuesAt(candidate));
        return rank with { Violation = Math.Max(rank.Violation, double.IsNaN(violation) ? double.PositiveInfinity : violation) };
    }

    public void Offer(ReadOnlySpan<double> candidate, ReadOnlySpan<double> itsValues)
    {
        if (RankOf(candidate, itsValues).IsBetterThan(Rank))
        {
            candidate.CopyTo(point);
            itsValues.CopyTo(values);
            Exists = true;
        }
    }

    /// <summary>Offers every point of a set. Of two that rank alike, the lower index wins.</summary>
    public void Offer(PointSet points)
    {
        int winner = Roles.IsScalar && unenforced is null ? IndexOfLowest(points.Values) : IndexOfBest(points);
        if (winner >= 0)
        {
            points.Write(winner, point);
            points.Values.Slice(winner * values.Length, values.Length).CopyTo(values);
            Exists = true;
        }
    }

    /// <summary>The first of the best points that beat the incumbent, or −1.</summary>
    private int IndexOfBest(PointSet points)
    {
        ReadOnlySpan<double> all = points.Values;
        Span<double> candidate = unenforced is null ? default : new double[point.Length];
        (Rank best, int winner, int width) = (Rank, -1, values.Length);
        for (int index = 0, count = points.Count; index < count; index++)
        {
            if (unenforced is not null)
            {
                points.Write(index, candidate);
            }

            Rank rank = RankOf(candidate, all.Slice(index * width, width));
            (best, winner) = rank.IsBetterThan(best) ? (rank, index) : (best, winner);
        }

        return winner;
    }

    /// <summary>The same for one value, where full ranks would cost as much as a cheap function does.</summary>
    private int IndexOfLowest(ReadOnlySpan<double> all)
    {
        (double lowest, int winner) = (Exists ? values[0] : double.PositiveInfinity, -1);
        for (int index = 0; index < all.Length; index++)
        {
            (lowest, winner) = all[index] < lowest ? (all[index], index) : (lowest, winner);
        }

        return winner;
    }
}
