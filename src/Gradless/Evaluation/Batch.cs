namespace Gradless;

/// <summary>
/// Points that a <see cref="Search"/> needs, and that can be evaluated at the same time.
/// They are made on demand, and can be read until the last of their values is told.
/// </summary>
public sealed class Batch
{
    private readonly Round round;
    private volatile bool expired;

    internal Batch(Round round, int dimension)
    {
        this.round = round;
        Count = round.Slots;
        Dimension = dimension;
    }

    /// <summary>The number of points, at least 1.</summary>
    public int Count { get; }

    /// <summary>The number of variables.</summary>
    public int Dimension { get; }

    /// <summary>Returns a point as a new array.</summary>
    /// <param name="index">From 0 to <see cref="Count"/> − 1.</param>
    public double[] GetPoint(int index)
    {
        double[] point = new double[Dimension];
        WritePoint(index, point);
        return point;
    }

    /// <summary>Writes a point to a buffer.</summary>
    /// <param name="index">From 0 to <see cref="Count"/> − 1.</param>
    /// <param name="point">Receives <see cref="Dimension"/> coordinates.</param>
    public void WritePoint(int index, Span<double> point)
    {
        if (expired)
        {
            throw new InvalidOperationException("This batch is finished. Ask the search for the next one.");
        }

        CheckIndex(index);
        if (point.Length != Dimension)
        {
            throw Require.Broken("point.Length", point.Length, $"it must equal the number of variables, {Dimension}");
        }

        round.Points.Write(round.IndexOf(index), point);
    }

    internal bool BelongsTo(Round other) => round == other;

    internal void Expire() => expired = true;

    internal void CheckIndex(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Count);
    }
}
