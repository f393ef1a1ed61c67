namespace Gradless;

/// <summary>The allowed values within a variable's bounds, in rising order. There is at least one. They are made on demand.</summary>
internal sealed class ValueRange(AllowedValues values, long first, long last)
{
    public AllowedValues Values => values;

    /// <summary>How many there are. Steps with no bounds number about 2⁵¹.</summary>
    public long Count => last - first + 1;

    public double Lowest => this[0];

    public double Highest => this[Count - 1];

    /// <summary>Set if the values are indices of alternatives, whose order means nothing.</summary>
    public ChoiceValues? Choices => values as ChoiceValues;

    public double this[long index] => values.ValueAt(first + index);

    /// <summary>The index of the nearest value; of two that are as near, the lower.</summary>
    public long IndexOf(double value)
    {
        long above = Math.Clamp(values.FirstAtLeast(value) - first, 0, Count - 1);
        return above > 0 && value - this[above - 1] <= this[above] - value ? above - 1 : above;
    }

    /// <summary>The nearest value.</summary>
    public double Round(double value) => this[IndexOf(value)];

    /// <summary>The distance from the nearest value to its nearer neighbour; 0 if there is only one value.</summary>
    public double Spacing(double value)
    {
        long index = IndexOf(value);
        double below = index > 0 ? this[index] - this[index - 1] : double.PositiveInfinity;
        double above = index < Count - 1 ? this[index + 1] - this[index] : double.PositiveInfinity;
        return Count > 1 ? Math.Min(below, above) : 0;
    }
}
