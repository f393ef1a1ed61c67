namespace Gradless;

/// <summary>The values that one discrete variable may still take in a node of <see cref="BranchAndBound"/>, seen as steps.</summary>
internal abstract class ValueSet
{
    public abstract bool IsSingle { get; }

    /// <summary>Writes the smallest box around the values, in the variable's own coordinates.</summary>
    public abstract void Enclose(Span<double> low, Span<double> high);

    /// <summary>The value that is nearest to a step, and its distance.</summary>
    public abstract (double Value, double Distance) Nearest(ReadOnlySpan<double> step);

    /// <summary>Divides the set: first the nearest value alone, then the rest in up to two parts, the nearer first.</summary>
    public abstract IEnumerable<ValueSet> Split(double[] step);
}

/// <summary>A run of ordered values. A value's step is (value − origin)/size.</summary>
/// <param name="coordinate">Its place in a step.</param>
/// <param name="range">All the variable's values.</param>
/// <param name="first">The index of the first in the set.</param>
/// <param name="last">The index of the last.</param>
/// <param name="origin">The value at a step of zero.</param>
/// <param name="size">The unit of a step.</param>
internal sealed class OrderedSet(int coordinate, ValueRange range, long first, long last, double origin, double size) : ValueSet
{
    private readonly double lowest = (range[first] - origin) / size, highest = (range[last] - origin) / size;

    public override bool IsSingle => first == last;

    public override void Enclose(Span<double> low, Span<double> high) => (low[coordinate], high[coordinate]) = (lowest, highest);

    public override (double Value, double Distance) Nearest(ReadOnlySpan<double> step)
    {
        double value = range[IndexOf(step)];
        return (value, Math.Abs(((value - origin) / size) - step[coordinate]));
    }

    public override IEnumerable<ValueSet> Split(double[] step)
    {
        long nearest = IndexOf(step);
        (long, long) below = (first, nearest - 1), above = (nearest + 1, last);
        (long First, long Last)[] parts = origin + (size * step[coordinate]) < range[nearest]
            ? [(nearest, nearest), below, above]
            : [(nearest, nearest), above, below];
        return parts.Where(part => part.First <= part.Last)
            .Select(part => new OrderedSet(coordinate, range, part.First, part.Last, origin, size));
    }

    private long IndexOf(ReadOnlySpan<double> step) => range.IndexOf(origin + (size * step[coordinate]), first, last);
}

/// <summary>Some alternatives of a choice.</summary>
/// <param name="offset">Its first place in a step.</param>
/// <param name="rows">Each alternative, with its part of a step.</param>
internal sealed class RowSet(int offset, (double Value, double[] Step)[] rows) : ValueSet
{
    public override bool IsSingle => rows.Length == 1;

    private int Width => rows[0].Step.Length;

    public override void Enclose(Span<double> low, Span<double> high)
    {
        for (int j = 0; j < Width; j++)
        {
            (low[offset + j], high[offset + j]) = Extent(rows, j);
        }
    }

    public override (double Value, double Distance) Nearest(ReadOnlySpan<double> step)
    {
        (double Value, double Distance) nearest = (rows[0].Value, double.PositiveInfinity);
        foreach ((double value, double[] own) in rows)
        {
            double distance = MixedSpace.Distance(own, step[offset..]);
            nearest = distance < nearest.Distance ? (value, distance) : nearest;
        }

        return nearest;
    }

    /// <summary>The rest are cut across the middle of their longest side, which shrinks their boxes most.</summary>
    public override IEnumerable<ValueSet> Split(double[] step)
    {
        double nearest = Nearest(step).Value;
        var rest = Array.FindAll(rows, row => row.Value != nearest);
        int side = Enumerable.Range(0, Width).MaxBy(j => Extent(rest, j) is var (low, high) ? high - low : 0);
        (double least, double most) = Extent(rest, side);
        double middle = (least + most) / 2;
        return rest.GroupBy(row => (row.Step[side] < middle) != (step[offset + side] < middle)).OrderBy(part => part.Key)
            .Select(part => new RowSet(offset, [.. part])).Prepend(new RowSet(offset, Array.FindAll(rows, row => row.Value == nearest)));
    }

    private static (double Low, double High) Extent((double Value, double[] Step)[] some, int side)
    {
        (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach ((_, double[] own) in some)
        {
            (low, high) = (Math.Min(low, own[side]), Math.Max(high, own[side]));
        }

        return (low, high);
    }
}
