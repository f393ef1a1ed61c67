namespace Gradless;

/// <summary>Hides the fixed variables from the method: it turns a set of points in the free ones into whole points.</summary>
internal sealed class FreeVariables(double[] start, Box box) : PointSet
{
    private PointSet inner = new PointList(0);

    /// <summary>The variables with room for a frame. Bounds only a few doubles apart fix a variable as equal ones do.</summary>
    public int[] Indices { get; } = [.. Enumerable.Range(0, start.Length).Where(i => box.Upper(i) - box.Lower(i) > 1e-14 * Math.Abs(start[i]))];

    public bool AreAll => Indices.Length == start.Length;

    public override int Count => inner.Count;

    public double[] Select(Func<int, double> ofVariable) => [.. Indices.Select(ofVariable)];

    public PointSet Around(PointSet points)
    {
        inner = points;
        return this;
    }

    /// <summary>Hands the values to the set inside.</summary>
    public void Answer()
    {
        inner.ReserveValues(1);
        Values.CopyTo(inner.Values);
    }

    public override void Write(int index, Span<double> point)
    {
        inner.Write(index, point[..Indices.Length]);
        Spread(point, start);
    }

    /// <summary>Moves the free variables' entries from the front of a vector to their places, and fills the gaps from another.</summary>
    public void Spread(Span<double> vector, ReadOnlySpan<double> gaps)
    {
        for (int i = vector.Length - 1, k = Indices.Length - 1; i > k; i--)
        {
            vector[i] = k >= 0 && Indices[k] == i ? vector[k--] : gaps[i];
        }
    }
}
