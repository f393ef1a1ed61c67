namespace Gradless;

/// <summary>Runs <see cref="AdaptiveMethod"/> on the free variables, and keeps it from paying for a point twice.</summary>
internal sealed class AdaptiveDescent : Descent
{
    private readonly FreeVariables free;
    private readonly PointMemory memory;
    private readonly AdaptiveMethod? method;

    public AdaptiveDescent(BestPoint first, RunPlan plan, MinimizeOptions options)
    {
        double[] start = first.Point.ToArray();
        free = new FreeVariables(start, plan.Box);
        memory = new PointMemory(free.Indices.Length);
        if (free.Indices.Length > 0)
        {
            double[] sizes = free.Select(i => Sizes.Guess(i, start[i], plan.Box, options.TypicalSizes));
            var site = new Site(free.Select(i => start[i]), first.Value, free.Select(plan.Box.Lower), free.Select(plan.Box.Upper), sizes);
            memory.Remember(site.Point, site.Value);
            method = new AdaptiveMethod(site, options, plan.BatchSize, free.Indices);
        }
    }

    public override double Noise => method?.Noise ?? double.NaN;

    public override IEnumerable<PointSet> Steps()
    {
        if (method is null)
        {
            Verdict = new Verdict(MinimizeStatus.Converged, "Converged: the bounds fix every variable.");
            yield break;
        }

        foreach (PointSet wanted in method.Stages().SelectMany(stage => stage))
        {
            Iterations = method.Iterations;

            // Hashing a large frame would cost n² work. Its radius never repeats, so neither do its points.
            bool sifted = free.Indices.Length <= Metric.LargestDense || wanted is not Stencil;
            if (sifted)
            {
                memory.Sift(wanted);
            }

            PointSet points = sifted ? memory : wanted;
            yield return free.AreAll ? points : free.Around(points);
            if (!free.AreAll)
            {
                free.Answer();
            }

            if (sifted)
            {
                memory.Answer();
            }

            method.Observe(wanted);
        }

        (Iterations, Verdict) = (method.Iterations, method.Verdict);
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        if (method is { Iterations: > 0 })
        {
            double[] unknown = [.. gradient];
            method.WriteDerivatives(gradient[..free.Indices.Length], diagonal[..free.Indices.Length]);
            free.Spread(gradient, unknown);
            free.Spread(diagonal, unknown);
        }
    }
}
