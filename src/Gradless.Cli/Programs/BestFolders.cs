namespace Gradless.Cli.Programs;

/// <summary>
/// The folders of successful evaluations that --keep has left. For the best alone, a few rivals stay until the run ends,
/// since the ranks of points that miss their constraints shift, and under noise the answer need not be the lowest.
/// </summary>
/// <param name="keep">Which are to stay.</param>
internal sealed class BestFolders(Keep keep)
{
    private const int Rivals = 5;

    private readonly List<(double[] Point, int Case, string Folder)> kept = [];
    private readonly List<(double[] Point, double[] Values)> rivals = [];

    public void Add(double[] point, int index, string folder)
    {
        lock (kept)
        {
            kept.Add((point, index, folder));
        }
    }

    /// <summary>Takes an evaluation's values, and removes the folder of whichever rival is now the worst.</summary>
    /// <param name="point">Its point.</param>
    /// <param name="values">Its values.</param>
    /// <param name="rank">Ranks a point with its values, as the run now would.</param>
    public void Judge(double[] point, ReadOnlySpan<double> values, Func<double[], double[], Rank> rank)
    {
        lock (kept)
        {
            if (keep != Keep.Best || !kept.Exists(each => each.Point.SequenceEqual(point)))
            {
                return;
            }

            rivals.RemoveAll(each => each.Point.SequenceEqual(point));
            rivals.Add((point, [.. values]));
            if (rivals.Count > Rivals)
            {
                var ranks = rivals.ConvertAll(each => rank(each.Point, each.Values));
                int worst = Enumerable.Range(0, rivals.Count).Aggregate((a, b) => ranks[b].IsBetterThan(ranks[a]) ? a : b);
                Remove(each => each.Point.SequenceEqual(rivals[worst].Point));
                rivals.RemoveAt(worst);
            }
        }
    }

    /// <summary>The folder of each case at a point; none if this run did not evaluate it.</summary>
    public string[] Find(IReadOnlyList<double> point) =>
    [
        .. kept.Where(each => each.Point.SequenceEqual(point)).DistinctBy(each => each.Case).OrderBy(each => each.Case)
            .Select(each => each.Folder),
    ];

    /// <summary>Removes the rivals, and gives the folders of the run's answer.</summary>
    public string[] Finish(IReadOnlyList<double> answer)
    {
        string[] folders = Find(answer);
        Remove(each => keep == Keep.Best && !folders.Contains(each.Folder));
        return folders;
    }

    private void Remove(Predicate<(double[] Point, int Case, string Folder)> unwanted)
    {
        kept.FindAll(unwanted).ForEach(each => WorkFolders.Remove(each.Folder));
        kept.RemoveAll(unwanted);
    }
}
