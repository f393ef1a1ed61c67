namespace Gradless;

/// <summary>
/// What a method yields: points that can be evaluated at the same time. When the method resumes,
/// <see cref="Values"/> holds their values. Points are made on demand, so a frame takes O(n) memory.
/// </summary>
/// <remarks>No point may stand twice in one set: a journal could not tell which record answers which.</remarks>
internal abstract class PointSet
{
    private double[] values = [];
    private int valueCount;

    public abstract int Count { get; }

    /// <summary>The outputs of point 0, then those of point 1, and so on. NaN marks every kind of failure.</summary>
    public Span<double> Values => values.AsSpan(0, valueCount);

    /// <summary>Writes a point. Several threads may call this at once.</summary>
    public abstract void Write(int index, Span<double> point);

    /// <summary>Turns a buffer that holds one point into another, in O(1) where the two differ in few coordinates.</summary>
    public virtual void Move(int from, int to, Span<double> point) => Write(to, point);

    /// <summary>Makes room for the values. A set that is yielded again keeps its storage.</summary>
    public void ReserveValues(int outputs)
    {
        valueCount = checked(Count * outputs);
        if (values.Length < valueCount)
        {
            values = new double[Math.Max(valueCount, 2 * values.Length)];
        }
    }
}
