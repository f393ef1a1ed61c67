namespace Gradless;

/// <summary>
/// The samples from which a descent may start. As in multi-level single linkage (Rinnooy Kan and Timmer, 1987),
/// one is worth a descent only if no better point is known near it.
/// </summary>
/// <param name="dimension">The number of variables.</param>
/// <param name="width">The number of values of a sample.</param>
internal sealed class StartPool(int dimension, int width)
{
    /// <summary>
    /// At first "near" is this share of the samples' spacing: a new basin is likely, and small ones should not be missed.
    /// </summary>
    private const double FirstShare = 0.3;

    /// <summary>The share grows by this much for each repeat that the average basin has had, up to the whole spacing.</summary>
    private const double SharePerRepeat = 0.5;

    /// <summary>Only the best so many samples are kept, which bounds the work for each new one.</summary>
    private const int MostSamples = 2000, FewestSamples = 50;

    /// <summary>And fewer if they are long, to keep their values within 32 MB.</summary>
    private const int MostValues = 1 << 22;

    private readonly int capacity = Math.Clamp(MostValues / width, FewestSamples, MostSamples);

    /// <summary>Best first.</summary>
    private readonly List<Entry> entries = [];

    /// <summary>The points through which descents have passed.</summary>
    private readonly List<RankedPoint> paths = [];
    private int added;

    /// <summary>The distance between neighbours, N^(−1/n), if the N samples lay on a grid in the unit cube.</summary>
    public double Spacing => Binary.Exp2(-Binary.Log2(added) / dimension);

    /// <summary>The best sample that has not been a start, if there is any.</summary>
    public (Sample Sample, RankedPoint Point)? Best => entries.Count > 0 ? (entries[0].Sample, entries[0].Point) : null;

    public void Add(Sample sample, RankedPoint point)
    {
        added++;
        int place = entries.FindLastIndex(entry => !point.IsBetterThan(entry.Point)) + 1;
        if (!point.Rank.Exists || place == capacity)
        {
            return;
        }

        IEnumerable<RankedPoint> noWorse =
            entries.Take(place).Select(entry => entry.Point).Concat(paths.Where(on => !point.IsBetterThan(on)));
        double nearest = noWorse.Select(point.DistanceTo).DefaultIfEmpty(double.PositiveInfinity).Min();
        Offer(point);
        entries.Insert(place, new Entry(sample, point) { ToBetter = nearest });
        if (entries.Count > capacity)
        {
            entries.RemoveAt(capacity);
        }
    }

    /// <summary>Notes a point that a descent has reached. Worse samples near it would only follow it.</summary>
    public void AddPath(RankedPoint point)
    {
        paths.Add(point);
        Offer(point);
    }

    /// <summary>The best sample that has no better point near it, if there is one in the better half.</summary>
    /// <param name="repeats">The descents that led to a known basin, for each basin.</param>
    public Sample? Choose(double repeats)
    {
        double near = Math.Min(1, FirstShare + (SharePerRepeat * repeats)) * Spacing;
        return entries.Take((entries.Count / 2) + 1).FirstOrDefault(entry => entry.ToBetter > near)?.Sample;
    }

    /// <summary>Takes a sample out, since a descent starts there.</summary>
    public void Remove(Sample sample) => entries.RemoveAll(entry => ReferenceEquals(entry.Sample, sample));

    /// <summary>So many samples that lie nearest a point.</summary>
    public Sample[] Nearest(RankedPoint point, int count) =>
        [.. entries.OrderBy(entry => point.DistanceTo(entry.Point)).Take(count).Select(entry => entry.Sample)];

    private void Offer(RankedPoint point)
    {
        for (int k = entries.Count - 1; k >= 0 && point.IsBetterThan(entries[k].Point); k--)
        {
            entries[k].ToBetter = Math.Min(entries[k].ToBetter, point.DistanceTo(entries[k].Point));
        }
    }

    private sealed record Entry(Sample Sample, RankedPoint Point)
    {
        /// <summary>The distance to the nearest point that is better.</summary>
        public double ToBetter { get; set; }
    }
}
