namespace Gradless;

/// <summary>Finds the variables whose slope of zero may be no sign of a minimum.</summary>
internal sealed class WeakVariables(DescentState state)
{
    /// <summary>A variable is weak if changing it by its size changes no output by more than this share of what the others do.</summary>
    private const double WeakShare = 1e-4;

    /// <summary>One value has no slope at its minimum, so this share of its curvature counts as a change too.</summary>
    private const double CurvatureShare = 1e-2;

    /// <summary>A slope is nil below this share of the scale, or of the curvature.</summary>
    private const double NilShare = 1e-3;

    /// <summary>A variable changes a residual if by this share of the most that it changes any, or by less in a close fit.</summary>
    private const double ReachShare = 0.1;

    private readonly double[] zero = new double[state.Merit.Outputs];

    private Surrogate Surrogate => state.Surrogate;

    private IEnumerable<int> All => Enumerable.Range(0, state.Problem.Dimension);

    /// <summary>The variables that hardly change any output. Outside the limits, the objective does not count.</summary>
    public int[] Find() =>
        [.. All.Except(state.Merit.Groups.Skip(state.Merit.IsFeasible(state.Centre.Values) ? 0 : 1).SelectMany(ThatMatterTo))];

    /// <summary>The variables that are still at a start of zero, and that the merit has no slope by.</summary>
    public IEnumerable<int> UnmovedAtZero() =>
        from j in All
        where state.Problem.Start.Point[j] == 0 && Math.Abs(state.Centre.Point[j]) <= state.Tests.Neighbourhood * state.Domain.Sizes[j]
        let slope = Vectors.Dot(state.Finder.Multipliers, Surrogate.Models.Gradients[j])
        where Math.Abs(slope) <= NilShare * Math.Max(state.Tests.Scale, Surrogate.Metric.Bends[j])
        select j;

    /// <summary>
    /// Variables that between them change fewer residuals than they number, in a fit with data to spare, or none. The rest of the data
    /// are then out of the model's reach, as when a narrow peak or a steep exponential passes through one point.
    /// </summary>
    public int[] SharingTooFewResiduals()
    {
        if (!state.Problem.Roles.HasResiduals || state.Merit.Terms <= state.Problem.Dimension)
        {
            return [];
        }

        var reached = new HashSet<int>();
        var sharing = new List<int>();
        double share = ReachShare * Math.Min(1, state.Merit.NormOfTerms(state.Centre.Values) / Surrogate.Slopes.Min());
        foreach ((int j, int[] rows) in All.Where(IsInside).Select(j => FewRowsOf(j, share)).OrderBy(pair => pair.Rows.Length))
        {
            reached.UnionWith(rows);
            sharing.AddRange(rows.Length > 0 ? [j] : []);
            if (reached.Count < sharing.Count)
            {
                return [.. sharing.Order()];
            }
        }

        return [];
    }

    private bool IsInside(int j) => state.Centre.Point[j] > state.Problem.Lower[j] && state.Centre.Point[j] < state.Problem.Upper[j];

    /// <summary>The residuals that a variable changes, up to as many as there are variables.</summary>
    private (int Variable, int[] Rows) FewRowsOf(int j, double share)
    {
        double least = share * Vectors.MaxAbs(Surrogate.Models.Gradients[j][..state.Merit.Terms]);
        IEnumerable<int> rows = Enumerable.Range(0, state.Merit.Terms).Where(i => Math.Abs(Surrogate.Models.Gradients[j, i]) > least);
        return (j, [.. rows.Take(state.Problem.Dimension)]);
    }

    private IEnumerable<int> ThatMatterTo(Range group)
    {
        bool isObjective = group.Start.Value == 0, isMisfit = isObjective && state.Problem.Roles.HasResiduals;
        bool isValue = isObjective && !isMisfit;
        double[] changes =
            [.. All.Select(j => Size(Surrogate.Models.Gradients[j]) + (isValue ? CurvatureShare * Surrogate.Metric.Bends[j] : 0))];
        double size = Size(state.Centre.Values), error = isValue ? 0 : Size(Surrogate.Models.Amplitudes) * Surrogate.GradientError;
        double least = Math.Max(WeakShare * (isMisfit ? size : changes.Max()), Significance.AboveNoise * error);
        return All.Where(j => changes[j] > Math.Max(least, OutputNoise.BeyondRounding(size)));

        double Size(ReadOnlySpan<double> perOutput) => Merit.Distance(perOutput, zero, group);
    }
}
