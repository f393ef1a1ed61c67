namespace Gradless;

/// <summary>The current point and its value, as the parts of the method see them. None of them can move it.</summary>
internal abstract class Iterate(double[] point, FeasibleRegion region, VariableScaling scaling)
{
    public int Dimension => point.Length;

    public ReadOnlySpan<double> Point => point;

    /// <summary>Under noise it need not be the lowest value seen.</summary>
    public double Value { get; protected set; }

    public FeasibleRegion Region => region;

    public VariableScaling Scaling => scaling;

    /// <summary>The largest multiple of a change to one variable that keeps it inside its bounds.</summary>
    public double Room(int i, double change) => change == 0 ? double.PositiveInfinity : (region.Bound(i, change) - point[i]) / change;

    /// <summary>The largest multiple of ±<paramref name="direction"/> that stays inside the bounds.</summary>
    public double Room(ReadOnlySpan<double> direction, double sign)
    {
        double room = double.PositiveInfinity;
        for (int i = 0; region.HasBounds && i < direction.Length; i++)
        {
            room = Math.Min(room, Room(i, sign * direction[i]));
        }

        return room;
    }

    /// <summary>Writes x + step·direction, clamped to the bounds.</summary>
    public void WriteMoved(Span<double> moved, double step, ReadOnlySpan<double> direction)
    {
        Vectors.Combine(moved, point, step, direction);
        region.Clamp(moved);
    }

    protected void SetPoint(ReadOnlySpan<double> to) => to.CopyTo(point);
}

/// <summary>An <see cref="Iterate"/> as its owner holds it.</summary>
internal sealed class OwnedIterate : Iterate
{
    public OwnedIterate(DescentProblem problem, FeasibleRegion? region = null)
        : base(
            new double[problem.Dimension],
            region ?? new FeasibleRegion(problem.Lower, problem.Upper),
            new VariableScaling(problem.Start.Point, problem.Sizes, [.. problem.Upper.Zip(problem.Lower, (high, low) => high - low)])) =>
        MoveTo(problem.Start.Point, problem.Start.Values[0]);

    public void MoveTo(ReadOnlySpan<double> point, double value)
    {
        SetPoint(point);
        Value = value;
        Scaling.Update(point);
    }
}
