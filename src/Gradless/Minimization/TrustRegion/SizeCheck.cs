namespace Gradless;

/// <summary>
/// Before a verdict, looks for a size that is far too large. Seen at such a size,
/// a smooth function passes for noise or seems to fail at random, and a step that matters looks too short to take.
/// </summary>
internal sealed class SizeCheck(DescentState state, AxisSampler axes)
{
    /// <summary>A variable is far below its size at the first share. A size that falls to the second was wrong.</summary>
    private const double FarBelow = 1e-2, WrongShare = 1e-2;

    /// <summary>A variable matters if setting it to zero would change the residuals by this share of themselves.</summary>
    private const double MattersShare = 1e-2;

    /// <summary>A size is too large if the slope changes by this many times itself across it.</summary>
    private const double MostBend = 30;

    /// <summary>No size is cut to less than this share at once, since a bend that was modelled at a wrong size can be far off.</summary>
    private const double MostCut = 1e-3;

    /// <summary>A fit is poor if its residuals are above this share of what the weakest variable changes them by.</summary>
    private const double PoorShare = 0.1;

    /// <summary>Two variables can undo each other's change if the cosine between their slopes is above this.</summary>
    private const double ValleyCosine = 0.9;

    /// <summary>Whether the last check has replaced a size.</summary>
    public bool FoundWrongSize { get; private set; }

    private Surrogate Surrogate => state.Surrogate;

    private double Misfit => state.Merit.NormOfTerms(state.Centre.Values);

    public IEnumerable<PointSet> Steps()
    {
        double[] sizes = [.. state.Domain.Sizes], point = state.Centre.Point;
        IEnumerable<int> all = Enumerable.Range(0, sizes.Length);
        int[] small = [.. all.Where(j => Math.Abs(point[j]) < FarBelow * sizes[j])], bent = [.. all.Where(BendsTooSoon)];
        foreach (int j in bent.Union(small.Where(state.Problem.Roles.HasResiduals ? MattersBelowAccuracy : MattersAsOthersDo)).ToArray())
        {
            double size = bent.Contains(j)
                ? sizes[j] * Math.Max(Surrogate.Slopes[j] / Surrogate.Metric.Bends[j], MostCut)
                : Math.Abs(point[j]);
            state.Domain.Resize(j, size, point[j]);
        }

        foreach (PointSet points in axes.FindSizes(Surrogate.Noise.IsMeasured || state.Samples.Failures.Count > 0 ? small : []))
        {
            yield return points;
        }

        FoundWrongSize = bent.Length > 0 || small.Any(j => state.Domain.Sizes[j] < WrongShare * sizes[j]);
    }

    /// <summary>In a poor fit, such a variable makes a valley so curved that no step on the models can follow it.</summary>
    private bool BendsTooSoon(int j) => state.Problem.Roles.HasResiduals && state.Tests.IsQuiet
        && Misfit > PoorShare * Surrogate.Slopes.Min() && Surrogate.Slopes[j] > Misfit
        && Surrogate.Metric.Bends[j] > MostBend * Surrogate.Slopes[j]
        && Enumerable.Range(0, state.Problem.Dimension).Any(k => k != j && FormAValley(j, k));

    private bool FormAValley(int j, int k)
    {
        ReadOnlySpan<double> one = Column(j), other = Column(k);
        return Math.Abs(Vectors.Dot(one, other)) >= ValleyCosine * Vectors.Norm(one) * Vectors.Norm(other);

        ReadOnlySpan<double> Column(int variable) => Surrogate.Models.Gradients[variable][..state.Merit.Terms];
    }

    private bool MattersBelowAccuracy(int j)
    {
        double share = Share(j);
        return share > 0 && share < state.Tests.Accuracy
            && (share * Surrogate.Slopes[j] > MattersShare * Misfit || Surrogate.GradientError > OutputModels.UnknownSlope)
            && !new VanishingResiduals(state).AreShown;
    }

    /// <summary>Such a variable is not on its way to zero. Its size inflates the scale, and with that the gain which is excused.</summary>
    private bool MattersAsOthersDo(int j) => state.Tests.IsQuiet && Share(j) * Surrogate.Slopes[j]
        > MattersShare * Surrogate.Slopes.Select((slope, k) => Math.Max(Share(k), FarBelow) * slope).Max();

    private double Share(int j) => Math.Abs(state.Centre.Point[j]) / state.Domain.Sizes[j];
}
