namespace Gradless;

/// <summary>A few points, stored whole. Clearing and refilling it allocates nothing.</summary>
internal sealed class PointList(int dimension) : PointSet
{
    private double[] coordinates = [];
    private int count;

    public override int Count => count;

    public ReadOnlySpan<double> this[int index] => coordinates.AsSpan(index * dimension, dimension);

    public void Clear() => count = 0;

    /// <summary>Appends a point, for the caller to fill in.</summary>
    public Span<double> Add()
    {
        int end = checked((count + 1) * dimension);
        if (coordinates.Length < end)
        {
            Array.Resize(ref coordinates, Math.Max(end, 2 * coordinates.Length));
        }

        return coordinates.AsSpan(count++ * dimension, dimension);
    }

    /// <summary>Makes this the list of one point.</summary>
    public PointList Only(ReadOnlySpan<double> point)
    {
        Clear();
        point.CopyTo(Add());
        return this;
    }

    public override void Write(int index, Span<double> point) => this[index].CopyTo(point);
}
