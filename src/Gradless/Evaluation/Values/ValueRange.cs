namespace Gradless;

/// <summary>The allowed values within a variable's bounds, in rising order. There is at least one. They are made on demand.</summary>
internal sealed class ValueRange(AllowedValues values, long first, long last) : AxisGrid
{
    public AllowedValues Values => values;

    /// <summary>How many there are. Steps with no bounds number about 2⁵¹.</summary>
    public long Count => last - first + 1;

    public double Lowest => this[0];

    public double Highest => this[Count - 1];

    /// <summary>Whether the values end below, by their nature or at a bound, and do not merely run out of doubles.</summary>
    public bool HasLowest => values.IsFinite || first > values.FirstPlace;

    public bool HasHighest => values.IsFinite || last < values.LastPlace;

    /// <summary>Set if the values are indices of alternatives, whose order means nothing.</summary>
    public ChoiceValues? Choices => values as ChoiceValues;

    public double this[long index] => values.ValueAt(first + index);

    /// <summary>The index of the nearest value; of two that are as near, the lower.</summary>
    public long IndexOf(double value) => IndexOf(value, 0, Count - 1);

    /// <summary>The same among the values from one index to another.</summary>
    public long IndexOf(double value, long from, long to)
    {
        long above = Math.Min(values.FirstAtLeast(value, first + from, first + to) - first, to);
        return above > from && value - this[above - 1] <= this[above] - value ? above - 1 : above;
    }

    /// <summary>The nearest value.</summary>
    public override double Round(double value) => this[IndexOf(value)];

    /// <summary>The distance from the nearest value to its nearer neighbour; 0 if there is only one value.</summary>
    public override double Spacing(double value)
    {
        long index = IndexOf(value);
        double below = index > 0 ? this[index] - this[index - 1] : double.PositiveInfinity;
        double above = index < Count - 1 ? this[index + 1] - this[index] : double.PositiveInfinity;
        return Count > 1 ? Math.Min(below, above) : 0;
    }

    /// <summary>These values alone, whatever bounds they are given later.</summary>
    public AllowedValues AsValues() => new Part(values, first, last);

    private sealed class Part(AllowedValues whole, long first, long last) : AllowedValues
    {
        internal override long FirstPlace => first;

        internal override long LastPlace => last;

        internal override double ValueAt(long place) => whole.ValueAt(place);
    }
}
