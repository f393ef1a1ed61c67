namespace Gradless;

/// <summary>The reaches that a line's windows may have: a first one, doubled or halved. All outputs share the rungs, and so their samples.</summary>
internal sealed class Ladder
{
    /// <summary>
    /// 3/π. A reach is this times a round number, so that no step is round:
    /// an exact polynomial would give short values there, which look rounded.
    /// </summary>
    private const double Odd = 0.954929658551372;

    /// <summary>The first reach is about 2⁻⁸ of the variable's size. For a function of that scale, its last terms then just meet the rounding of doubles.</summary>
    public const int UsualStart = -8;

    /// <summary>A function that has not moved 2²⁰ times the variable's size away is flat.</summary>
    private const int FarthestLook = 20;

    /// <summary>A reach of 8 spacings of a grid has four different points on each side.</summary>
    public const int GridSpacings = 8;

    private readonly double first;
    private readonly double room;
    private readonly List<int> visited = new(1);

    /// <param name="trace">The line and its samples.</param>
    /// <param name="size">A guess at the function's scale along the line.</param>
    /// <param name="start">The first reach, in octaves from that size.</param>
    public Ladder(Trace trace, double size, int start)
    {
        Trace = trace;
        room = Odd * Math.Max(trace.Room(1), trace.Room(-1));
        double onGrid = GridSpacings * trace.Line.GridSpacing;
        first = Math.Max(Math.Min(Math.Max(Math.ScaleB(Odd * size, start), onGrid), room), double.Epsilon);
        Highest = Math.Max(0, RungOf(room) + 1);

        // Below 32 units in the last place, the points of a window would fall on each other.
        Lowest = Math.Min(0, RungOf(Math.Max(32 * Rounding.Ulp(trace.Line.Size), onGrid)) + 1);
    }

    public Trace Trace { get; }

    /// <summary>The rungs that have been tried, from the narrowest.</summary>
    public IReadOnlyList<int> Visited => visited;

    /// <summary>The least length that sets a noise table's points well apart.</summary>
    public double ShortestTable => 1024 * Math.Max(Rounding.Ulp(Trace.Line.Size), Trace.Line.GridSpacing);

    public int Lowest { get; }

    public int Highest { get; }

    /// <summary>The variable's size, or 1 if that is more: a small value says little of a function's scale.</summary>
    public double OrdinarySize => Math.Max(Trace.Line.Size, 1);

    /// <summary>The usual first rung for that size.</summary>
    public int Ordinary => Math.Min(Highest, RungOf(Odd * OrdinarySize) + UsualStart);

    public int HighestWhenQuiet => Math.Min(Highest, RungOf(OrdinarySize) + FarthestLook);

    public double Reach(int rung) => Math.Min(Math.ScaleB(first, rung), room);

    public Window Fit(int rung, int output) => Trace.Fit(Reach(rung), output);

    /// <summary>The highest rung whose reach is no more than the length, near enough.</summary>
    public int RungOf(double length) => (int)Math.Floor(Binary.Log2(length) - Binary.Log2(first));

    public double Visit(int rung)
    {
        int place = visited.BinarySearch(rung);
        if (place < 0)
        {
            visited.Insert(~place, rung);
        }

        return Reach(rung);
    }

    /// <summary>Zero is where functions most often break down, so a move that would end near it stops at a quarter of the way.</summary>
    public int ShortOfZero(int from, int to)
    {
        int quarter = RungOf(Trace.Line.Size * 0.3);
        return from < quarter && to > quarter && to <= quarter + 3 ? quarter : to;
    }
}
