namespace Gradless;

/// <summary>
/// Keeps the best evaluation of each of the best few choices of discrete values that a run has tried, whatever its method.
/// </summary>
internal sealed class RunnersUp(RunPlan plan)
{
    /// <summary>So many are listed.</summary>
    private const int Listed = 5;

    /// <summary>More are kept, since ranks change when a method measures its tolerances.</summary>
    private const int Kept = 4 * Listed;

    private readonly int[] discrete =
        [.. Enumerable.Range(0, plan.Start.Length).Where(i => plan.Options.Grid?.AllowedValuesOf(i) is not null)];
    private List<Sample> kept = [];

    /// <summary>Passes a method's steps on, and notes their values.</summary>
    public IEnumerable<PointSet> Watch(IEnumerable<PointSet> steps, Incumbent judge) =>
        discrete.Length == 0 ? steps : Watched(steps, judge);

    /// <summary>The feasible ones whose discrete values are not those of a point, best first.</summary>
    public IEnumerable<RunnerUp> Beside(double[] point, Incumbent judge) =>
        Ranked(kept, judge).Where(each => each.Rank.Violation == 0 && !discrete.All(i => each.Sample.Point[i] == point[i]))
            .Take(Listed).Select(each => new RunnerUp([.. each.Sample.Point], plan.Sign * each.Rank.Objective));

    private static IEnumerable<(Sample Sample, Rank Rank)> Ranked(IEnumerable<Sample> samples, Incumbent judge) =>
        samples.Select(sample => (sample, Rank: judge.RankOf(sample.Point, sample.Values))).Where(each => each.Rank.Exists)
            .OrderBy(each => (each.Rank.Violation, each.Rank.Objective));

    private IEnumerable<PointSet> Watched(IEnumerable<PointSet> steps, Incumbent judge)
    {
        foreach (PointSet points in steps)
        {
            yield return points;
            kept =
            [
                .. Ranked(kept.Concat(plan.Options.Grid!.SamplesOf(points, plan.Start.Length)), judge).Select(each => each.Sample)
                    .DistinctBy(sample => Array.ConvertAll(discrete, i => sample.Point[i]), SamePoint.Comparer).Take(Kept),
            ];
        }
    }
}
