namespace Gradless;

/// <summary>
/// Answers points that were evaluated lately, and passes the others on. Repeats arise where steps shrink into the rounding
/// of the variables, or end on the same bounds, so they come soon after the original and a table of fixed size catches them.
/// </summary>
internal sealed class PointMemory(int dimension) : PointSet
{
    private const int BucketBits = 8, BucketSize = 8;
    private const int Answered = -1;

    private readonly Entry[] table = new Entry[BucketSize << BucketBits];
    private readonly double[] scratch = new double[dimension];
    private readonly List<(int Index, ulong Key)> fresh = [];
    private readonly List<(int Index, int Original)> twins = [];
    private PointSet inner = new PointList(0);
    private uint clock;

    public override int Count => fresh.Count;

    public void Remember(ReadOnlySpan<double> point, double value)
    {
        ulong key = KeyOf(point);
        EntryOf(key) = new Entry(key, value, Answered, ++clock);
    }

    /// <summary>Answers what it can of a set, and becomes the set of the rest.</summary>
    public void Sift(PointSet points)
    {
        inner = points;
        points.ReserveValues(1);
        fresh.Clear();
        twins.Clear();
        for (int index = 0, count = points.Count; index < count; index++)
        {
            points.Write(index, scratch);
            ulong key = KeyOf(scratch);
            ref Entry entry = ref EntryOf(key);
            if (key == 0)
            {
                points.Values[index] = double.NaN;
            }
            else if (entry.Key != key)
            {
                entry = new Entry(key, double.NaN, index, ++clock);
                fresh.Add((index, key));
            }
            else if (entry.Awaits == Answered)
            {
                points.Values[index] = entry.Value;
            }
            else
            {
                twins.Add((index, entry.Awaits));
            }
        }
    }

    /// <summary>Hands the new values to the set that was sifted.</summary>
    public void Answer()
    {
        Span<double> values = inner.Values;
        for (int k = 0; k < fresh.Count; k++)
        {
            (int index, ulong key) = fresh[k];
            values[index] = Values[k];
            EntryOf(key) = new Entry(key, values[index], Answered, ++clock);
        }

        foreach ((int index, int original) in twins)
        {
            values[index] = values[original];
        }
    }

    public override void Write(int index, Span<double> point) => inner.Write(fresh[index].Index, point);

    /// <summary>A 64-bit hash; 0 only for a point that has overflowed, which the function must never see.</summary>
    private static ulong KeyOf(ReadOnlySpan<double> point)
    {
        ulong sum = 0, salt = 0;
        foreach (double coordinate in point)
        {
            if (!double.IsFinite(coordinate))
            {
                return 0;
            }

            salt += 0x9E3779B97F4A7C15;
            ulong high = Math.BigMul(BitConverter.DoubleToUInt64Bits(coordinate + 0.0) ^ salt, 0xBF58476D1CE4E5B9, out ulong low);
            sum += high ^ low;
        }

        return Scatter.Mix(sum) | 1;
    }

    /// <summary>The point's entry if it has one; otherwise the oldest of the few places where it may go.</summary>
    private ref Entry EntryOf(ulong key)
    {
        int first = (int)(key >> (64 - BucketBits)) * BucketSize, oldest = first;
        for (int place = first; place < first + BucketSize; place++)
        {
            if (table[place].Key == key)
            {
                return ref table[place];
            }

            oldest = table[place].Written < table[oldest].Written ? place : oldest;
        }

        return ref table[oldest];
    }

    /// <param name="Key">The point's hash.</param>
    /// <param name="Value">Its value, once answered.</param>
    /// <param name="Awaits">Until then, its index in the set being sifted.</param>
    /// <param name="Written">The clock when it was written.</param>
    private readonly record struct Entry(ulong Key, double Value, int Awaits, uint Written);
}
