namespace Gradless;

/// <summary>Limited-memory BFGS on the axes, each scaled by its measured curvature. It takes O(n) memory and work.</summary>
internal sealed class LimitedMemoryBfgs(Iterate iterate) : BfgsModel(iterate)
{
    private const int StepsKept = 12;

    /// <summary>A pair is left out unless the cosine between s and y is above this.</summary>
    private const double LeastCosine = 1e-8;

    private readonly AxisDirections axes = new(iterate);
    private readonly double[][] steps = [.. Enumerable.Range(0, StepsKept).Select(_ => new double[iterate.Dimension])];
    private readonly double[][] changes = [.. Enumerable.Range(0, StepsKept).Select(_ => new double[iterate.Dimension])];

    /// <summary>0 for a variable that its slope holds on a bound, and 1 for the others.</summary>
    private readonly double[] free = new double[iterate.Dimension];
    private readonly double[] scratch = new double[iterate.Dimension];
    private int stepCount;

    public override Directions Directions => axes;

    /// <summary>The axes are rescaled only by two-sided frames.</summary>
    public override int FramesBetweenCurvatures => 8;

    public override void Reset(ReadOnlySpan<double> lengths)
    {
        lengths.CopyTo(axes.Lengths);
        stepCount = 0;
    }

    public override SearchDirection Propose()
    {
        for (int j = 0; j < free.Length; j++)
        {
            free[j] = Iterate.Room(j, -Gradient[j]) > 0 ? 1 : 0;
            Step[j] = -free[j] * Gradient[j];
        }

        ApplyInverseHessian();

        // The line search bends at the bounds. The gain counts only the part of the step that fits.
        double gain = 0;
        for (int j = 0; j < free.Length; j++)
        {
            double room = axes.Room(j, Step[j]);
            Step[j] = room > 0 ? Step[j] : 0;
            gain -= Gradient[j] * Step[j] / 2;
        }

        axes.Combine(Step, Direction);
        return new SearchDirection(-2 * gain, gain, double.PositiveInfinity);
    }

    protected override void FollowStep(double length, ReadOnlySpan<double> end)
    {
        for (int j = 0; Iterate.Region.HasBounds && j < free.Length; j++)
        {
            LastStep[j] *= Math.Min(1, axes.Room(j, LastStep[j]));
        }
    }

    public override DerivativeWriter Derivatives()
    {
        double[] slopes = [.. Gradient], lengths = [.. axes.Lengths];
        return (gradient, diagonal) =>
        {
            for (int j = 0; j < slopes.Length; j++)
            {
                (gradient[j], diagonal[j]) = (slopes[j] / lengths[j], 1 / lengths[j] / lengths[j]);
            }
        };
    }

    protected override void Update(ReadOnlySpan<double> curvatures, bool hasStep, double noise)
    {
        if (hasStep)
        {
            LastStep.CopyTo(steps[stepCount % StepsKept], 0);
            WriteGradientChange(changes[stepCount++ % StepsKept], noise);
        }

        for (int j = 0; j < curvatures.Length; j++)
        {
            if (!double.IsNaN(curvatures[j]))
            {
                Scale(j, 1 / Math.Sqrt(curvatures[j]));
            }
        }
    }

    private void Scale(int j, double factor)
    {
        axes.Lengths[j] *= factor;
        Gradient[j] *= factor;
        for (int k = 0; k < Math.Min(stepCount, StepsKept); k++)
        {
            steps[k][j] /= factor;
            changes[k][j] *= factor;
        }
    }

    /// <summary>The two-loop recursion (Nocedal, 1980), on the free variables alone.</summary>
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

    private bool IsConvex(double product, int k) =>
        product > LeastCosine * Math.Sqrt(Vectors.Dot(steps[k], steps[k])) * Math.Sqrt(Vectors.Dot(scratch, scratch));
}
