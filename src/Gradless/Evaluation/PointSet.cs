namespace Gradless;

/// <summary>A point that differs from the centre of its set in one variable.</summary>
internal readonly record struct AxisMove(int Variable, double Centre, double Moved);

/// <summary>
/// What a method yields: points that can be evaluated at the same time. When the method resumes,
/// <see cref="Values"/> holds their values. Points are made on demand, so a frame takes O(n) memory.
/// </summary>
/// <remarks>No point may stand twice in a set that passes no cache: a journal could not tell which record answers which.</remarks>
internal abstract class PointSet
{
    private double[] storage = [];
    private double[] values = [];
    private int valueCount;

    public abstract int Count { get; }

    /// <summary>Whether these points are sure to be new, so that the cache need not spend O(n) work on each.</summary>
    public virtual bool NeverRepeats => false;

    /// <summary>The values of point 0, then those of point 1, and so on. NaN marks every kind of failure.</summary>
    public Span<double> Values => values.AsSpan(0, valueCount);

    /// <summary>Writes a point. Several threads may call this at once.</summary>
    public abstract void Write(int index, Span<double> point);

    /// <summary>Describes a point by its one moved variable, if it has only one.</summary>
    public virtual AxisMove? AxisMoveOf(int index) => null;

    /// <summary>Turns a buffer that holds one point into another, in O(1) where the two differ in few coordinates.</summary>
    public virtual void Move(int from, int to, Span<double> point)
    {
        if (AxisMoveOf(from) is { } back && AxisMoveOf(to) is { } forth)
        {
            point[back.Variable] = back.Centre;
            point[forth.Variable] = forth.Moved;
        }
        else
        {
            Write(to, point);
        }
    }

    /// <summary>Makes room for the values. A set that is yielded again keeps its storage.</summary>
    public virtual void ReserveValues(int outputs)
    {
        valueCount = checked(Count * outputs);
        values = storage = storage.Length < valueCount ? new double[valueCount] : storage;
    }

    /// <summary>Keeps the values in the storage of a set with as many points, which so has them without a copy.</summary>
    protected void ShareValues(PointSet other, int outputs)
    {
        other.ReserveValues(outputs);
        (values, valueCount) = (other.values, other.valueCount);
    }
}
