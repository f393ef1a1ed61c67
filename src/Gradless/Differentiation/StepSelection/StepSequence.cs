namespace Gradless;

/// <summary>
/// The steps that a line's fits may have: h·2^level, for a first step h. A step is the distance of a fit's farthest sample.
/// All outputs share the levels, and so their samples.
/// </summary>
internal sealed class StepSequence
{
    /// <summary>
    /// The first step is about 2⁻⁸ of the variable's size. For a function of that scale,
    /// the last terms of a full fit then just meet the rounding of doubles.
    /// </summary>
    public const int UsualStart = -8;

    /// <summary>A step of 8 spacings of a grid has four different points on each side.</summary>
    public const int GridSpacings = 8;

    /// <summary>3/π. Every step has this factor, since an exact polynomial has short values at round points, which look rounded.</summary>
    private const double NotRound = 0.954929658551372;

    /// <summary>A function that has not moved 2²⁰ times the variable's size away is flat.</summary>
    private const int FarthestLook = 20;

    /// <summary>Below so many units in the last place, the points of a fit would fall on each other.</summary>
    private const int LeastUlps = 32;

    /// <summary>And below so many, those of a noise table would be only a few units apart.</summary>
    private const int LeastTableUlps = 1024;

    private readonly double first;
    private readonly double room;
    private readonly List<int> visited = new(1);

    /// <param name="samples">The line and its samples.</param>
    /// <param name="size">A guess at the function's scale along the line.</param>
    /// <param name="start">The first step is about 2^start times that size.</param>
    public StepSequence(SampledLine samples, double size, int start)
    {
        Samples = samples;
        room = NotRound * Math.Max(samples.Room(1), samples.Room(-1));
        double onGrid = GridSpacings * samples.Line.GridSpacing;
        first = Math.Max(Math.Min(Math.Max(Math.ScaleB(NotRound * size, start), onGrid), room), double.Epsilon);
        Highest = Math.Max(0, LevelOf(room) + 1);
        Lowest = Math.Min(0, LevelOf(Math.Max(LeastUlps * Rounding.Ulp(samples.Line.Size), onGrid)) + 1);
    }

    public SampledLine Samples { get; }

    /// <summary>The levels that have been tried, from the lowest.</summary>
    public IReadOnlyList<int> Visited => visited;

    /// <summary>The least length of a noise table.</summary>
    public double ShortestTable => LeastTableUlps * Math.Max(Rounding.Ulp(Samples.Line.Size), Samples.Line.GridSpacing);

    public int Lowest { get; }

    public int Highest { get; }

    /// <summary>The variable's size, or 1 if that is more: a small value says little of a function's scale.</summary>
    public double OrdinarySize => Math.Max(Samples.Line.Size, 1);

    /// <summary>The usual first level for that size.</summary>
    public int Ordinary => Math.Min(Highest, LevelOf(NotRound * OrdinarySize) + UsualStart);

    /// <summary>The highest level worth trying for a function that has not moved.</summary>
    public int HighestWhenFlat => Math.Min(Highest, LevelOf(OrdinarySize) + FarthestLook);

    /// <summary>The step of a level.</summary>
    public double this[int level] => Math.Min(Math.ScaleB(first, level), room);

    public LocalFit Fit(int level, int output) => Samples.Fit(this[level], output);

    /// <summary>The highest level whose step is no more than the length, near enough.</summary>
    public int LevelOf(double length) => (int)Math.Floor(Binary.Log2(length) - Binary.Log2(first));

    /// <summary>Notes a level as tried, and returns its step.</summary>
    public double Visit(int level)
    {
        int place = visited.BinarySearch(level);
        if (place < 0)
        {
            visited.Insert(~place, level);
        }

        return this[level];
    }

    /// <summary>
    /// Functions most often break down at x = 0, so a step that would grow to between 0.3|x| and 2.4|x| stops at the former.
    /// </summary>
    public int ShortOfZero(int from, int to)
    {
        const double SafeShare = 0.3;
        const int RiskyLevels = 3;
        int safe = LevelOf(Samples.Line.Size * SafeShare);
        return from < safe && to > safe && to <= safe + RiskyLevels ? safe : to;
    }
}
