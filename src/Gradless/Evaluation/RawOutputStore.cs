namespace Gradless;

/// <summary>Keeps the raw outputs of the points that a run may return: the best, and the latest that fit in a table.</summary>
internal sealed class RawOutputStore(int width)
{
    private static readonly Rank Nothing = new(double.NaN, double.NaN);

    private readonly PointTable latest = new(width);
    private (ulong Key, double[] Outputs) best = (0, []);
    private (ulong Key, double[] Outputs) bestOfRound = (0, []);
    private (Rank Rank, int Slot) leader = (Nothing, 0);

    /// <summary>Takes an evaluation of the open round. Of two that rank alike the lower slot leads, as it does in the round.</summary>
    public void Add(int slot, ReadOnlySpan<double> point, ReadOnlySpan<double> outputs, Rank rank)
    {
        ulong key = PointTable.KeyOf(point);
        lock (latest)
        {
            latest.Store(key, outputs);
            if (rank.IsBetterThan(leader.Rank) || (rank == leader.Rank && slot < leader.Slot))
            {
                leader = (rank, slot);
                bestOfRound = (key, bestOfRound.Outputs.Length == 0 ? new double[width] : bestOfRound.Outputs);
                outputs.CopyTo(bestOfRound.Outputs);
            }
        }
    }

    public void CloseRound(ReadOnlySpan<double> bestPoint)
    {
        if (leader.Rank.Exists && bestOfRound.Key == PointTable.KeyOf(bestPoint))
        {
            (best, bestOfRound) = (bestOfRound, best);
        }

        leader = (Nothing, 0);
    }

    public double[]? Find(ReadOnlySpan<double> point)
    {
        ulong key = PointTable.KeyOf(point);
        lock (latest)
        {
            ReadOnlySpan<double> outputs = key == best.Key ? best.Outputs : latest.Find(key);
            return outputs.IsEmpty ? null : outputs.ToArray();
        }
    }
}
