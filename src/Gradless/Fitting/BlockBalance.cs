namespace Gradless;

/// <summary>
/// Weights each block of rows that has no sigma by its own scatter, so that all residuals have a variance of 1. The scatter is
/// s² = Σr²/ν, where ν is the block's rows less its share of the parameters: the trace of its part of the hat matrix. Repeated until
/// it settles, that is the restricted maximum-likelihood estimate (Förstner, 1979). It runs on the linear model, for no evaluations.
/// </summary>
/// <param name="rows">The rows.</param>
internal sealed class BlockBalance(FitRows rows)
{
    /// <summary>With fewer degrees of freedom than this, a block is fitted almost exactly whatever its errors are.</summary>
    public const double LeastDegrees = 0.5;

    /// <summary>The weights have settled once no scatter changes by more than this share of itself.</summary>
    private const double Settled = 1e-7;

    /// <summary>Each iteration usually gains a digit.</summary>
    private const int MostIterations = 60;

    /// <summary>What each block's residuals are multiplied by.</summary>
    public double[] Factors { get; } = [.. rows.Blocks.Select(_ => 1.0)];

    /// <summary>Passes steps on, and gives them their values multiplied by the present factors.</summary>
    public IEnumerable<PointSet> Around(IEnumerable<PointSet> steps, int width)
    {
        foreach (PointSet points in steps)
        {
            yield return points;
            for (int index = 0; index < points.Count; index++)
            {
                Multiply(points.Values.Slice(index * width, width), Factors);
            }
        }
    }

    /// <summary>Multiplies each block's rows by its factor.</summary>
    public void Multiply(Span<double> values, double[] factors)
    {
        for (int b = 0; b < factors.Length; b++)
        {
            Vectors.Scale(values.Slice(rows.Blocks[b].Start, rows.Blocks[b].Rows), factors[b]);
        }
    }

    /// <summary>A sample with the values that the function gave.</summary>
    public Sample Unweighted(Sample sample)
    {
        double[] values = [.. sample.Values];
        Multiply(values, [.. Factors.Select(factor => 1 / factor)]);
        return sample with { Values = values };
    }

    /// <summary>Finds the factors for a linear model, and returns the largest relative change in one.</summary>
    /// <param name="jacobian">The Jacobian.</param>
    /// <param name="linearize">Gives the linear model, with the present factors.</param>
    /// <param name="apply">Multiplies the sample and the Jacobian by further factors.</param>
    public double Settle(FitJacobian jacobian, Func<Linearization> linearize, Action<double[]> apply)
    {
        double[] before = [.. Factors];
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            // At first the blocks may differ by many decades, and the linear model cannot see the smaller ones.
            Linearization model = linearize();
            bool isFirst = iteration == 0 && Array.TrueForAll(Factors, factor => factor == 1);
            double[] residuals = isFirst ? model.Residuals : model.ResidualsAfterStep();
            double[] degrees = isFirst ? [.. rows.Blocks.Select(block => (double)block.Counted)] : model.Scale.Degrees;
            double[] changes = [.. rows.Blocks.Select((block, b) => Change(block, jacobian, residuals, degrees[b]))];
            if (!isFirst && Array.TrueForAll(changes, change => Math.Abs(change - 1) <= Settled))
            {
                break;
            }

            Vectors.Multiply(Factors, Factors, changes);
            apply(changes);
        }

        return Factors.Zip(before, (now, then) => Math.Max(now / then, then / now) - 1).Max();
    }

    private static double Change(FitRows.Block block, FitJacobian jacobian, double[] residuals, double degrees)
    {
        if (block.HasSigma || degrees < LeastDegrees)
        {
            return 1;
        }

        double length = Math.Max(Difference.LengthOf(block.Of(residuals)), Significance.Clear * jacobian.RoundingOf(block));
        return length > 0 ? Math.Sqrt(degrees) / length : 1;
    }
}
