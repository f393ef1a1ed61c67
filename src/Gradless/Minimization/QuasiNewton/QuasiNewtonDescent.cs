namespace Gradless;

/// <summary>The default method for one value.</summary>
internal sealed class QuasiNewtonDescent(DescentProblem problem) : Descent
{
    private readonly AdaptiveMethod method = new(problem);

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

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal) => DeferDerivatives()?.Invoke(gradient, diagonal);

    public override DerivativeWriter? DeferDerivatives() => Iterations > 0 ? method.Derivatives() : null;
}
