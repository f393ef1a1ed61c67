namespace Gradless;

/// <summary>Steps towards the constraints while no evaluation has met them. It gives up soon where they do not go well.</summary>
/// <param name="archive">The evaluations.</param>
/// <param name="start">The first of them.</param>
internal sealed class WayIn(Archive archive, Sample start)
{
    private const double FirstRadius = 0.5, MostRadius = 2;

    /// <summary>The steps that may fail to lessen the violation by a tenth.</summary>
    private const int MostMisses = 4;

    private double radius = FirstRadius, caution = 1;
    private int misses;
    private Patch? patch;

    /// <summary>The evaluation from which the next step is taken.</summary>
    public Sample Best { get; private set; } = start;

    /// <summary>
    /// A step that meets the constraints if it can, and otherwise favours all objectives alike; or null if there is none.
    /// </summary>
    public double[]? Next()
    {
        patch = new Patch(archive, Best);
        Aim aim = Aim.Into(
            archive.Criteria.Of(Best.Values), [.. archive.Criteria.WorstTerms(Best.Values).Select(term => patch.Scales[term])]);
        return misses < MostMisses ? patch.Admit(patch.Solve(aim, Best.Point, radius, caution).Point) : null;
    }

    /// <param name="result">The evaluation of the last step; null if it failed.</param>
    public void Judge(Sample? result)
    {
        double left = result is null ? double.PositiveInfinity : patch!.Violation(result.Values) / patch.Violation(Best.Values);
        (Best, radius) = left < 1 ? (result!, Math.Min(MostRadius, 1.5 * radius)) : (Best, radius / 2);
        (misses, caution) = (left < 0.9 ? misses : misses + 1, 1.5 * caution);
    }
}
