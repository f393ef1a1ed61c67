namespace Gradless;

/// <summary>The default method for one value.</summary>
internal sealed class QuasiNewtonDescent(DescentProblem problem) : Descent
{
    private readonly AdaptiveMethod method = new(
        new Site([.. problem.Start.Point], problem.Start.Values[0], [.. problem.Lower], [.. problem.Upper], [.. problem.Sizes]),
        new MinimizeOptions { Noise = problem.Noise, ValueTolerance = problem.ValueTolerance, PointTolerance = problem.PointTolerance },
        problem.BatchSize,
        problem.UserIndices ?? [.. Enumerable.Range(0, problem.Dimension)]);

    public override double Noise => method.Noise;

    public override IEnumerable<PointSet> Steps()
    {
        foreach (PointSet points in method.Stages().SelectMany(stage => stage))
        {
            Iterations = method.Iterations;
            yield return points;
            method.Observe(points);
        }

        (Iterations, Verdict) = (method.Iterations, method.Verdict);
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        if (Iterations > 0)
        {
            method.WriteDerivatives(gradient, diagonal);
        }
    }
}
