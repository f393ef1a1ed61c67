namespace Gradless;

/// <summary>The values that a discrete variable may take. Only those within its bounds count, and the function gets no others.</summary>
public abstract class AllowedValues
{
    private protected AllowedValues()
    {
    }

    /// <summary>The whole numbers.</summary>
    public static AllowedValues Integers { get; } = new SteppedValues(1, 0);

    /// <summary>The values are numbered in rising order, from this place.</summary>
    internal abstract long FirstPlace { get; }

    internal abstract long LastPlace { get; }

    /// <summary>Whether the values come to an end without bounds, as those of a list do.</summary>
    internal virtual bool IsFinite => true;

    /// <summary>Evenly spaced values, on both sides of an origin. They are exact in decimal: three steps of 0.1 are 0.3.</summary>
    /// <param name="step">The distance between neighbours.</param>
    /// <param name="origin">One of the values.</param>
    public static AllowedValues Steps(double step, double origin = 0)
    {
        Require.That(step is > 0 and <= double.MaxValue, nameof(step), step, "it must be positive and finite");
        Require.That(double.IsFinite(origin), nameof(origin), origin, "it must be finite");
        Require.That(origin + step > origin, nameof(step), step, "it must be large enough to change the origin");
        return new SteppedValues(step, origin);
    }

    /// <summary>The numbers of a list.</summary>
    /// <param name="values">The numbers, in any order.</param>
    public static AllowedValues Of(params double[] values)
    {
        ArgumentNullException.ThrowIfNull(values);
        double[] sorted = [.. values.Select(value => value + 0.0).Distinct().Order()];
        Require.That(sorted.Length > 0, nameof(values), "empty", "there must be at least one");
        Require.That(Array.TrueForAll(sorted, double.IsFinite), nameof(values), "not finite throughout", "each must be a finite number");
        return new ListedValues(sorted);
    }

    /// <summary>The preferred numbers of resistors and capacitors (IEC 60063), in every decade.</summary>
    /// <param name="perDecade">6, 12, 24, 48, 96 or 192: 96 gives the series E96.</param>
    public static AllowedValues Series(int perDecade)
    {
        Require.That(SeriesValues.Exists(perDecade), nameof(perDecade), perDecade, "it must be 6, 12, 24, 48, 96 or 192");
        return new SeriesValues(perDecade);
    }

    /// <summary>Alternatives that have no order, such as materials. The variable is the index of one, from 0.</summary>
    /// <param name="count">How many there are.</param>
    public static AllowedValues Choices(int count)
    {
        Require.AtLeastOne(count, nameof(count));
        return new ChoiceValues([.. Enumerable.Repeat<double[]>([], count)]);
    }

    /// <summary>
    /// The rows of a catalogue, in any order. The variable is the index of one, from 0. The search learns from their numbers
    /// which rows are alike, so give every property that the function depends on.
    /// </summary>
    /// <param name="rows">Each row's numbers, such as a section's area and inertia. NaN marks one that is missing.</param>
    public static AllowedValues Catalogue(IEnumerable<IReadOnlyList<double>> rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        IReadOnlyList<double>[] given = [.. rows];
        Require.That(given.Length > 0, nameof(rows), "empty", "there must be at least one");
        Require.NoNulls(given, nameof(rows));
        for (int row = 0; row < given.Length; row++)
        {
            Require.That(given[row].Count == given[0].Count, $"rows[{row}].Count", given[row].Count, "every row must have as many numbers");
            Require.That(!given[row].Any(double.IsInfinity), $"rows[{row}]", "not finite throughout", "each number must be finite, or NaN");
        }

        return new ChoiceValues([.. given.Select(row => row.ToArray())]);
    }

    internal abstract double ValueAt(long place);

    /// <summary>The values between two bounds, both included; null if there is none.</summary>
    internal ValueRange? Within(double lower, double upper)
    {
        long first = FirstAtLeast(lower, FirstPlace, LastPlace), last = FirstAtLeast(Math.BitIncrement(upper), first, LastPlace) - 1;
        return first <= last ? new ValueRange(this, first, last) : null;
    }

    /// <summary>The first of some places whose value is at least this; one past them if there is none.</summary>
    internal long FirstAtLeast(double value, long from, long to)
    {
        (long low, long high) = (from, to + 1);
        while (low < high)
        {
            long middle = low + ((high - low) / 2);
            (low, high) = ValueAt(middle) < value ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private sealed class ListedValues(double[] sorted) : AllowedValues
    {
        internal override long FirstPlace => 0;

        internal override long LastPlace => sorted.Length - 1;

        internal override double ValueAt(long place) => sorted[place];
    }
}
