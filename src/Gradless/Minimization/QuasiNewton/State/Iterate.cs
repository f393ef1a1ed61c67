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

    /// <summary>Whether a variable has become tiny beside its size, though not 0.</summary>
    public bool HasVanished(int i) => Math.Abs(point[i]) * scaling.InverseSizes[i] is > 0 and < VariableScaling.Vanished;

    public bool AnyHasVanished() => Enumerable.Range(0, Dimension).Any(HasVanished);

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

    protected void SetPoint(ReadOnlySpan<double> to)
    {
        for (int i = 0; i < point.Length; i++)
        {
            point[i] = scaling.Grid?.Round(i, to[i]) ?? to[i];
        }
    }
}

/// <summary>An <see cref="Iterate"/> as its owner holds it.</summary>
internal sealed class OwnedIterate : Iterate
{
    public OwnedIterate(DescentProblem problem, FeasibleRegion? region = null)
        : base(
            new double[problem.Dimension],
            region ?? new FeasibleRegion(problem.Lower, problem.Upper),
            new VariableScaling(
                problem.Start.Point, problem.Sizes, [.. problem.Upper.Zip(problem.Lower, (high, low) => high - low)], problem.Grid)) =>
        MoveTo(problem.Start.Point, problem.Start.Values[0]);

    /// <summary>Moves to a point that was evaluated, as the function saw it.</summary>
    public void MoveTo(ReadOnlySpan<double> point, double value)
    {
        SetPoint(point);
        Value = value;
        Scaling.Update(Point);
    }

    public void Resize(Func<int, double> sizeOf)
    {
        for (int i = 0; i < Dimension; i++)
        {
            Scaling.Resize(i, sizeOf(i), Point[i]);
        }
    }
}
