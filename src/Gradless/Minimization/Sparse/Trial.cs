namespace Gradless;

/// <summary>
/// How a step did against its linear model, on the whole and around each variable. A sum over hundreds of groups would hide
/// one that has gone wrong, so each variable's radius follows its own rows.
/// </summary>
internal sealed class Trial
{
    private readonly int[][] regions;
    private readonly double[] gains, shortfalls, work, variances;

    /// <param name="loss">The loss.</param>
    /// <param name="regions">The rows of each variable.</param>
    /// <param name="before">The residuals at the centre.</param>
    /// <param name="expected">The residuals that the model expects after the step.</param>
    /// <param name="after">The residuals that were found.</param>
    /// <param name="noise">The deviation of each.</param>
    /// <param name="moves">Each variable's move, in its own unit.</param>
    public Trial(LossFunction loss, int[][] regions, double[] before, double[] expected, double[] after, double[] noise, double[] moves)
    {
        int m = before.Length;
        (this.regions, gains, shortfalls, work, variances) = (regions, new double[m], new double[m], new double[m], new double[m]);
        for (int i = 0; i < m; i++)
        {
            double modelled = loss.Of([expected[i]]), change = expected[i] - before[i];
            double deviation = (Math.Abs(loss.Slope(before[i])) + noise[i]) * noise[i];
            (gains[i], shortfalls[i]) = (loss.Of([before[i]]) - modelled, loss.Of([after[i]]) - modelled);
            (work[i], variances[i]) = (loss.Curvature(before[i]) / 2 * change * change, 2 * deviation * deviation);
        }

        (Gain, Noise) = (gains.Sum() - shortfalls.Sum(), Math.Sqrt(variances.Sum()));
        double[] largest = new double[m];
        for (int j = 0; j < moves.Length; j++)
        {
            foreach (int i in regions[j])
            {
                largest[i] = Math.Max(largest[i], moves[j]);
            }
        }

        Reaches = Array.ConvertAll(regions, region => region.Aggregate(0.0, (most, i) => Math.Max(most, largest[i])));
        Shortfalls = [.. Enumerable.Range(0, moves.Length).Select(ShortfallAround)];
    }

    /// <summary>By how much the loss fell; NaN if the evaluation failed.</summary>
    public double Gain { get; }

    /// <summary>The deviation that noise gives to <see cref="Gain"/>.</summary>
    public double Noise { get; }

    public bool IsWorse => !(Gain >= -Significance.AboveNoise * Noise);

    /// <summary>For each variable, the longest move of any that shares a row with it.</summary>
    public double[] Reaches { get; }

    /// <summary>
    /// For each variable, the share of the expected gain on its rows that did not come, beyond noise. Above 1 the loss rose.
    /// </summary>
    public double[] Shortfalls { get; }

    /// <summary>
    /// A shared variable may raise one group's loss to lower another's, so the measure is at least ½‖Js‖² in the norm of W.
    /// </summary>
    private double ShortfallAround(int variable)
    {
        double gain = 0, shortfall = 0, moved = 0, variance = 0;
        foreach (int i in regions[variable])
        {
            (gain, shortfall, moved, variance) = (gain + gains[i], shortfall + shortfalls[i], moved + work[i], variance + variances[i]);
        }

        double excess = shortfall - (Significance.AboveNoise * Math.Sqrt(variance));
        return excess <= 0 ? 0 : double.IsNaN(excess) ? double.PositiveInfinity : excess / Math.Max(gain, moved);
    }
}
