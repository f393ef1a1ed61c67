namespace Gradless;

/// <summary>A variable that a line moves: it takes the value Centre + t·Stride.</summary>
/// <param name="Index">Which variable.</param>
/// <param name="Centre">Its value at the point.</param>
/// <param name="Stride">A power of two of either sign, so that multiplying by it is exact.</param>
internal readonly record struct Leg(int Index, double Centre, double Stride)
{
    /// <summary>The nearest t whose step is exact in floating point.</summary>
    public double Snap(double t) => (Centre + (t * Stride) - Centre) / Stride;

    /// <summary>How far t may go, on the side of the given sign, before the variable meets a bound or overflows.</summary>
    public double Room(Box box, int side)
    {
        double room = side * Stride > 0 ? Math.Min(box.Upper(Index), double.MaxValue) - Centre : Centre - Math.Max(box.Lower(Index), double.MinValue);
        return Math.Min(room / Math.Abs(Stride), double.MaxValue);
    }
}

/// <summary>A line through the point, along one variable or, for a mixed derivative, along two.</summary>
internal readonly struct Line(Box box, Leg first, Leg? second = null)
{
    public Leg First => first;

    public Leg? Second => second;

    /// <summary>The point's size in units of t, which sets how finely t can be told.</summary>
    public double Size => Math.Max(Math.Abs(first.Centre / first.Stride), second is { } leg ? Math.Abs(leg.Centre / leg.Stride) : 0);

    public double Room(int side) => Math.Min(first.Room(box, side), second?.Room(box, side) ?? double.MaxValue);

    /// <summary>Rounds t so that every step is exact. Both grids are binary, so the coarser is part of the finer.</summary>
    public double Snap(double t) => second is { } leg ? leg.Snap(first.Snap(t)) : first.Snap(t);

    public void Enter(double t, Span<double> point)
    {
        point[first.Index] = box.Clamp(first.Index, first.Centre + (t * first.Stride));
        if (second is { } leg)
        {
            point[leg.Index] = box.Clamp(leg.Index, leg.Centre + (t * leg.Stride));
        }
    }

    public void Leave(Span<double> point)
    {
        point[first.Index] = first.Centre;
        if (second is { } leg)
        {
            point[leg.Index] = leg.Centre;
        }
    }
}
