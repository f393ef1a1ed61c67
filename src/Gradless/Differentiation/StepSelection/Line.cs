namespace Gradless;

/// <summary>A variable that a line moves: it takes the value Centre + t·Stride.</summary>
/// <param name="Index">Which variable.</param>
/// <param name="Centre">Its value at the point.</param>
/// <param name="Stride">A power of two of either sign, so that multiplying by it is exact; on a grid, that times the spacing.</param>
/// <param name="Grid">The values that the function can tell apart, if those are not all doubles.</param>
internal readonly record struct LineComponent(int Index, double Centre, double Stride, Grid? Grid)
{
    /// <summary>The variable's size in units of t.</summary>
    public double Size => Math.Abs(Centre / Stride);

    /// <summary>The grid's spacing in units of t, or 0.</summary>
    public double GridSpacing => (Grid?.Spacing(Index, Centre) ?? 0) / Math.Abs(Stride);

    /// <summary>The value that the function sees at t.</summary>
    public double ValueAt(double t) => Grid?.Round(Index, Centre + (t * Stride)) ?? Centre + (t * Stride);

    /// <summary>The nearest t at which the variable is not rounded.</summary>
    public double Snap(double t) => (ValueAt(t) - Centre) / Stride;

    /// <summary>How far t may go, on the side of the given sign, before the variable meets a bound or overflows.</summary>
    public double Room(Box box, int side)
    {
        double room = side * Stride > 0
            ? Math.Min(box.Upper(Index), double.MaxValue) - Centre
            : Centre - Math.Max(box.Lower(Index), double.MinValue);
        return Math.Min(room / Math.Abs(Stride), double.MaxValue);
    }
}

/// <summary>A line through the point, along one variable or, for a mixed derivative, along two.</summary>
internal readonly struct Line(Box box, LineComponent first, LineComponent? second = null)
{
    public LineComponent First => first;

    public LineComponent? Second => second;

    /// <summary>The point's size in units of t, which sets how finely t can be told.</summary>
    public double Size => Math.Max(first.Size, second?.Size ?? 0);

    public double GridSpacing => Math.Max(first.GridSpacing, second?.GridSpacing ?? 0);

    public double Room(int side) => Math.Min(first.Room(box, side), second?.Room(box, side) ?? double.MaxValue);

    /// <summary>Rounds t so that no variable is. In units of t both spacings are powers of two, so the coarser serves both.</summary>
    public double Snap(double t) => second?.Snap(first.Snap(t)) ?? first.Snap(t);

    /// <summary>Moves a copy of the centre to t.</summary>
    public void Enter(double t, Span<double> point)
    {
        point[first.Index] = box.Clamp(first.Index, first.ValueAt(t));
        if (second is { } other)
        {
            point[other.Index] = box.Clamp(other.Index, other.ValueAt(t));
        }
    }

    /// <summary>Moves a point of the line back to the centre.</summary>
    public void Leave(Span<double> point)
    {
        point[first.Index] = first.Centre;
        if (second is { } other)
        {
            point[other.Index] = other.Centre;
        }
    }
}
