namespace Gradless;

/// <summary>
/// The values of the latest points, found by a 64-bit hash of the point. Its size is bounded: it holds up to 2,048 points,
/// and fewer where their values would take more than 32 MB.
/// </summary>
/// <param name="width">How many values a point has.</param>
internal sealed class PointTable(int width)
{
    /// <summary>The key of a point with a coordinate that is not finite, and of no other.</summary>
    public const ulong NotFinite = 0;

    private const int BucketBits = 8, BucketSize = 8, Places = BucketSize << BucketBits;
    private const int MostValues = 1 << 22, LeastRows = 2;

    private readonly Entry[] entries = new Entry[Places];

    // A single value stands in its entry. Several take a row, and the rows are reused in turn.
    private readonly List<(ulong Key, double[] Values)> rows = [];
    private readonly int mostRows = Math.Clamp(MostValues / width, LeastRows, Places);
    private int nextRow;
    private uint clock;

    public static ulong KeyOf(ReadOnlySpan<double> point)
    {
        ulong sum = 0, salt = 0;
        foreach (double coordinate in point)
        {
            if (!double.IsFinite(coordinate))
            {
                return NotFinite;
            }

            salt += 0x9E3779B97F4A7C15;
            ulong high = Math.BigMul(BitConverter.DoubleToUInt64Bits(coordinate + 0.0) ^ salt, 0xBF58476D1CE4E5B9, out ulong low);
            sum += high ^ low;
        }

        return Scatter.Mix(sum) | 1;
    }

    /// <summary>The point's values, valid until the table next changes; empty if it has none.</summary>
    public ReadOnlySpan<double> Find(ulong key)
    {
        ref Entry entry = ref EntryOf(key);
        return entry.Key == key ? ValuesOf(ref entry) : default;
    }

    /// <summary>Looks a point up, and if it is unknown notes that its values are awaited.</summary>
    /// <param name="key">The point's hash.</param>
    /// <param name="ticket">A number, not negative, for the caller to know the awaited point by.</param>
    /// <param name="values">The values, if they are known.</param>
    /// <returns>The ticket under which the point is awaited, or −1 if it is known.</returns>
    public int FindOrAwait(ulong key, int ticket, out ReadOnlySpan<double> values)
    {
        ref Entry entry = ref EntryOf(key);
        values = entry.Key == key ? ValuesOf(ref entry) : default;
        if (values.IsEmpty && !(entry.Key == key && entry.Row < 0))
        {
            entry = new Entry { Key = key, Row = ~ticket, Written = ++clock };
        }

        return values.IsEmpty ? ~entry.Row : -1;
    }

    public void Store(ulong key, ReadOnlySpan<double> values) =>
        EntryOf(key) = new Entry { Key = key, Value = values[0], Row = width == 1 ? 0 : StoreRow(key, values), Written = ++clock };

    private ReadOnlySpan<double> ValuesOf(ref Entry entry) =>
        entry.Row < 0 ? default
        : width == 1 ? new ReadOnlySpan<double>(in entry.Value)
        : rows[entry.Row].Key == entry.Key ? rows[entry.Row].Values
        : default;

    private int StoreRow(ulong key, ReadOnlySpan<double> values)
    {
        int row = nextRow;
        nextRow = (row + 1) % mostRows;
        if (row == rows.Count)
        {
            rows.Add((key, values.ToArray()));
        }
        else
        {
            values.CopyTo(rows[row].Values);
            rows[row] = (key, rows[row].Values);
        }

        return row;
    }

    /// <summary>The point's entry if it has one; otherwise the oldest of the few places where it may go.</summary>
    private ref Entry EntryOf(ulong key)
    {
        int first = (int)(key >> (64 - BucketBits)) * BucketSize, oldest = first;
        for (int place = first; place < first + BucketSize; place++)
        {
            if (entries[place].Key == key)
            {
                return ref entries[place];
            }

            oldest = entries[place].Written < entries[oldest].Written ? place : oldest;
        }

        return ref entries[oldest];
    }

    private struct Entry
    {
        public ulong Key;
        public double Value;

        /// <summary>The row with the values, or while they are awaited the complement of the ticket.</summary>
        public int Row;

        public uint Written;
    }
}
