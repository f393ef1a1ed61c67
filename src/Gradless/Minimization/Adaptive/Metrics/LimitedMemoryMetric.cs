namespace Gradless;

/// <summary>Limited-memory BFGS on the axes, each scaled by its measured curvature. It takes O(n) memory and O(n) work a frame.</summary>
internal sealed class LimitedMemoryMetric(Site site) : Metric(site)
{
    private const int StepsKept = 12;

    private readonly Axes axes = new(site);
    private readonly double[][] steps = [.. Enumerable.Range(0, StepsKept).Select(_ => new double[site.Dimension])];
    private readonly double[][] changes = [.. Enumerable.Range(0, StepsKept).Select(_ => new double[site.Dimension])];

    /// <summary>0 for a variable that its slope holds on a bound, and 1 for the others.</summary>
    private readonly double[] free = new double[site.Dimension];
    private readonly double[] scratch = new double[site.Dimension];
    private int stepCount;

    public override Directions Directions => axes;

    public override void Reset(ReadOnlySpan<double> lengths)
    {
        lengths.CopyTo(axes.Lengths);
        stepCount = 0;
    }

    public override Proposal Propose()
    {
        for (int j = 0; j < free.Length; j++)
        {
            free[j] = Site.Room(j, -Slopes[j]) > 0 ? 1 : 0;
            Step[j] = -free[j] * Slopes[j];
        }

        ApplyInverseHessian();

        // The line search bends at the bounds. The gain counts only the part of the step that fits.
        double gain = 0;
        for (int j = 0; j < free.Length; j++)
        {
            double room = axes.Room(j, Step[j]);
            Step[j] = room > 0 ? Step[j] : 0;
            gain -= Slopes[j] * Step[j] / 2;
        }

        axes.Combine(Step, Line);
        return new Proposal(-2 * gain, gain, double.PositiveInfinity);
    }

    protected override void Follow(double length, ReadOnlySpan<double> end)
    {
        for (int j = 0; Site.HasBounds && j < free.Length; j++)
        {
            Taken[j] *= Math.Min(1, axes.Room(j, Taken[j]));
        }
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        for (int j = 0; j < free.Length; j++)
        {
            gradient[j] = Slopes[j] / axes.Lengths[j];
            diagonal[j] = 1 / axes.Lengths[j] / axes.Lengths[j];
        }
    }

    protected override void Update(ReadOnlySpan<double> curvatures, bool hasStep, double noise)
    {
        if (hasStep)
        {
            Taken.CopyTo(steps[stepCount % StepsKept], 0);
            WriteSlopeChange(changes[stepCount++ % StepsKept], noise);
        }

        for (int j = 0; j < curvatures.Length; j++)
        {
            if (!double.IsNaN(curvatures[j]))
            {
                Scale(j, 1 / Math.Sqrt(curvatures[j]));
            }
        }
    }

    public override void Scale(int j, double factor)
    {
        axes.Lengths[j] *= factor;
        Slopes[j] *= factor;
        for (int k = 0; k < Math.Min(stepCount, StepsKept); k++)
        {
            steps[k][j] /= factor;
            changes[k][j] *= factor;
        }
    }

    /// <summary>Nocedal's two loops (1980), on the free variables alone. A step with no positive curvature there is left out.</summary>
    private void ApplyInverseHessian()
    {
        Span<double> products = stackalloc double[StepsKept], shares = stackalloc double[StepsKept];
        int oldest = Math.Max(0, stepCount - StepsKept);
        double scale = 0;
        for (int age = stepCount - 1; age >= oldest; age--)
        {
            int k = age % StepsKept;
            Vectors.Multiply(scratch, changes[k], free);
            products[k] = Vectors.Dot(steps[k], scratch);
            if (IsConvex(products[k], k))
            {
                scale = scale > 0 ? scale : products[k] / Vectors.Dot(scratch, scratch);
                shares[k] = Vectors.Dot(steps[k], Step) / products[k];
                Vectors.AddScaled(Step, -shares[k], scratch);
            }
            else
            {
                products[k] = 0;
            }
        }

        Vectors.Scale(Step, scale > 0 ? scale : 1);
        for (int age = oldest; age < stepCount; age++)
        {
            int k = age % StepsKept;
            if (products[k] > 0)
            {
                Vectors.Multiply(scratch, steps[k], free);
                Vectors.AddScaled(Step, shares[k] - (Vectors.Dot(changes[k], Step) / products[k]), scratch);
            }
        }
    }

    private bool IsConvex(double product, int k) => product > 1e-8 * Math.Sqrt(Vectors.Dot(steps[k], steps[k])) * Math.Sqrt(Vectors.Dot(scratch, scratch));
}
