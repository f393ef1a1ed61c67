namespace Gradless;

/// <summary>Lets a stage that follows a descent see only the continuous variables, with the discrete ones held where it ended.</summary>
internal static class HeldDiscrete
{
    /// <summary>Runs a stage on the continuous variables, and passes on whatever it does to the point and the verdict.</summary>
    public static IEnumerable<PointSet> Run(DescentEnd end, Func<DescentEnd, IEnumerable<PointSet>> stage)
    {
        DescentProblem problem = end.Problem;
        int[] continuous = [.. Enumerable.Range(0, problem.Dimension).Where(i => problem.Grid?.AllowedValuesOf(i) is null)];
        return continuous.Length == problem.Dimension ? stage(end) : Held(end, new FreeVariables(end.Sample.Point, continuous), stage);
    }

    private static IEnumerable<PointSet> Held(DescentEnd end, FreeVariables free, Func<DescentEnd, IEnumerable<PointSet>> stage)
    {
        Sample reached = end.Sample with { Point = free.Reduce(end.Sample.Point) };
        var inner = new DescentEnd(end.Problem.Reduce(free), new Reduced(end.Descent, free), () => end.Remaining)
        {
            Sample = reached,
            Verdict = end.Verdict,
        };
        foreach (PointSet points in free.Expand(stage(inner)))
        {
            Publish();
            yield return points;
        }

        Publish();

        // A refit's own verdict would say nothing of the neighbours, so it counts only where it overturns the status.
        void Publish() => (end.Multipliers, end.Sample, end.Verdict) = (
            inner.Multipliers,
            inner.Sample == reached ? end.Sample : free.Expand(reached = inner.Sample),
            inner.Verdict.Status == end.Verdict.Status ? end.Verdict : inner.Verdict);
    }

    /// <summary>What a descent that has ended knows of some of its variables.</summary>
    private sealed class Reduced(Descent whole, FreeVariables free) : Descent
    {
        public override double Noise => whole.Noise;

        public override double[]? Multipliers => whole.Multipliers;

        public override double[]? NoiseLevels => whole.NoiseLevels;

        public override double[]? LearntSizes => whole.LearntSizes is { } sizes ? free.Reduce(sizes) : null;

        public override IEnumerable<PointSet> Steps() => [];

        public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
        {
            // The run takes its derivatives from the whole descent.
        }
    }
}
