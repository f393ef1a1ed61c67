namespace Gradless.Cli.Programs;

/// <summary>
/// The folders of successful evaluations that --keep has left. For the best alone, a few rivals stay until the run ends,
/// since the ranks of points that miss their limits shift, and under noise the answer need not be the lowest.
/// </summary>
/// <param name="keep">Which are to stay.</param>
/// <param name="rank">Ranks an evaluation by its point and its values, as the run now would.</param>
internal sealed class BestFolders(Keep keep, Func<double[], double[], Rank> rank)
{
    private const int Rivals = 5;

    private readonly List<(double[] Point, double[] Values, string Folder)> kept = [];

    public void Add(double[] point, double[] values, string folder)
    {
        lock (kept)
        {
            kept.Add((point, keep == Keep.Best ? values : [], folder));
            if (keep == Keep.Best && kept.Count > Rivals)
            {
                var ranks = kept.ConvertAll(each => rank(each.Point, each.Values));
                int worst = Enumerable.Range(0, kept.Count).Aggregate((a, b) => ranks[b].IsBetterThan(ranks[a]) ? a : b);
                WorkFolders.Remove(kept[worst].Folder);
                kept.RemoveAt(worst);
            }
        }
    }

    /// <summary>Removes the rivals, and gives the folder of the run's answer; or null if this run did not evaluate it.</summary>
    public string? Finish(IReadOnlyList<double> answer)
    {
        string? folder = kept.Find(each => each.Point.SequenceEqual(answer)).Folder;
        foreach (var rival in kept.Where(each => keep == Keep.Best && each.Folder != folder))
        {
            WorkFolders.Remove(rival.Folder);
        }

        return folder;
    }
}
