namespace Gradless;

/// <summary>Points that improve the models, or that fill a batch beside a step.</summary>
internal sealed class SpareWorkers(LocalModel model)
{
    /// <summary>With this many workers a step is also tried shorter, and with two more also longer. With fewer, probes serve better.</summary>
    private const int WorkersForShorter = 4;

    /// <summary>By this factor.</summary>
    private const double Spread = 3;

    /// <summary>The most by which a failure changes the probes' distance, so that a point which failed is not asked for again.</summary>
    private const double Jitter = 0.1;

    /// <summary>The most probes in one direction, in one batch.</summary>
    private const int MostPasses = 8;

    public IEnumerable<TrialStep> OtherSteps(TrialStep step, double radius)
    {
        if (model.Problem.BatchSize >= WorkersForShorter)
        {
            yield return model.Finder.Find(step.Length / Spread);
        }

        if (model.Problem.BatchSize >= WorkersForShorter + 2 && TrustRadius.Reaches(step.Length, radius))
        {
            yield return model.Finder.Find(Spread * step.Length);
        }
    }

    /// <summary>
    /// Points at a distance, in the directions in which the gradients are least known.
    /// After one in each direction come the opposite sides, and then longer steps.
    /// </summary>
    public IEnumerable<double[]> Probes(double[] around, double distance, double side)
    {
        (double[] Direction, double Error)[] directions = [.. model.Surrogate.LeastKnown()];
        for (int pass = 0; pass < MostPasses; pass++)
        {
            double length = Math.Max(distance, model.Surrogate.LeastProbe) * (1 + (pass / 2));
            foreach ((double[] direction, _) in directions)
            {
                yield return ProbeAt(around, [.. direction.Select(entry => length * entry)], pass % 2 == 0 ? side : -side);
            }
        }
    }

    /// <summary>The point at a step or at its opposite, made long enough for the function to see.</summary>
    public double[] ProbeAt(double[] around, double[] step, double side)
    {
        int failures = model.Samples.Failures.Count;
        double factor = Math.Max(Math.Abs(side) * (1 + (failures > 0 ? Jitter * Scatter.Signed(failures) : 0)), Domain.LeastSpacings * model.Domain.Resolution(around) / Vectors.Norm(step));
        return model.Domain.PointEitherSide(around, [.. step.Select(entry => Math.Sign(side) * factor * entry)]);
    }
}
