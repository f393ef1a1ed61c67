namespace Gradless;

/// <summary>The lowest value seen, and where. Until a value is finite, it is the start and NaN.</summary>
internal sealed class BestPoint(double[] start)
{
    private readonly double[] point = [.. start];

    public ReadOnlySpan<double> Point => point;

    public double Value { get; private set; } = double.NaN;

    public bool Exists => !double.IsNaN(Value);

    public void Offer(ReadOnlySpan<double> candidate, double value)
    {
        if (IsBeatenBy(value))
        {
            candidate.CopyTo(point);
            Value = value;
        }
    }

    public void Forget() => Value = double.NaN;

    /// <summary>Offers the lowest of a set that has its values, and returns that value.</summary>
    public double OfferLowest(PointSet points)
    {
        ReadOnlySpan<double> values = points.Values;
        (int lowestIndex, double lowest) = (0, double.PositiveInfinity);
        for (int index = 0; index < values.Length; index++)
        {
            (lowestIndex, lowest) = values[index] < lowest ? (index, values[index]) : (lowestIndex, lowest);
        }

        Offer(points, lowestIndex, lowest);
        return lowest;
    }

    public void Offer(PointSet points, int index, double value)
    {
        if (IsBeatenBy(value))
        {
            points.Write(index, point);
            Value = value;
        }
    }

    private bool IsBeatenBy(double value) => double.IsFinite(value) && !(value >= Value);
}
