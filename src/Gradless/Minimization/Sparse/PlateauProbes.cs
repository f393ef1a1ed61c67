namespace Gradless;

/// <summary>
/// Looks far along variables whose slopes show no way down, such as a rate so high that its term has died out.
/// It proposes, for each, the value at which its own rows fit best.
/// </summary>
internal sealed class PlateauProbes(DescentProblem problem, JacobianSampler sampler)
{
    /// <summary>Gains within this share of each other show that the rows no longer respond between the two values.</summary>
    private const double Level = 0.01;

    /// <summary>What a variable is multiplied by, downwards and then upwards. The last of each run only checks the one before it.</summary>
    private static readonly double[][] Runs = [[1.0 / 4, 1.0 / 16, 1.0 / 64, 1.0 / 256, 1.0 / 1024, 1.0 / 4096], [4, 16, 64]];

    /// <summary>The move that is proposed; 0 for a variable that found nothing better.</summary>
    public double[] Step { get; } = new double[problem.Dimension];

    public IEnumerable<PointSet> Take(Sample centre, int[] variables)
    {
        double[] factors = [.. Runs.SelectMany(run => run)];
        double[][] sides = Array.ConvertAll(factors, _ => new double[problem.Dimension]), gains = [.. sides.Select(side => side.ToArray())];
        foreach ((double[] side, double factor) in sides.Zip(factors))
        {
            // A variable that is zero goes as far, but on the negative side in place of towards zero.
            double fromZero = factor > 1 ? factor / 4 : -1 / (4 * factor);
            Array.ForEach(variables, j => side[j] = centre.Point[j] != 0 ? (factor - 1) * centre.Point[j] : fromZero * problem.Sizes[j]);
        }

        foreach (PointSet points in sampler.Probes.Take(centre, sampler.Jacobian.ExactColouring(), sides, Record))
        {
            yield return points;
        }

        // A move to another plateau is no help, though it may lower the loss. Two moves that change the same rows may undo each other.
        var proposals =
            from j in variables
            let rows = sampler.Jacobian.RowsOf(j)
            let noise = Vectors.Norm([.. rows.Select(i => problem.Roles.Loss.Slope(centre.Values[i]) * sampler.Noise[i])])
            from k in Enumerable.Range(0, factors.Length - 1)
            where k != Runs[0].Length - 1 && gains[k][j] > Significance.Clear * noise
                && Math.Abs(gains[k + 1][j] - gains[k][j]) > Level * gains[k][j]
            orderby gains[k][j] descending
            select (Variable: j, Rows: rows, Move: sides[k][j]);
        bool[] isTaken = new bool[centre.Values.Length];
        foreach ((int j, int[] rows, double move) in proposals.Where(each => !Array.Exists(each.Rows, i => isTaken[i])))
        {
            Step[j] = move;
            Array.ForEach(rows, i => isTaken[i] = true);
        }

        void Record(int side, int j, Probe probe)
        {
            double[] before = Array.ConvertAll(sampler.Jacobian.RowsOf(j), i => centre.Values[i]);
            LossFunction loss = problem.Roles.Loss;
            gains[side][j] = probe.Change is { } change ? loss.Of(before) - loss.Of([.. before.Zip(change, (from, by) => from + by)]) : 0;
        }
    }
}
