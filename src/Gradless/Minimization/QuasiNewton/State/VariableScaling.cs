namespace Gradless;

/// <summary>Two scales for each variable: its size says whether a move is too long, and its magnitude whether it is too short.</summary>
internal sealed class VariableScaling(double[] start, double[] sizes, double[] widths, Grid? grid)
{
    /// <summary>No frame moves a variable by more than this share of its size, unless nothing less shows.</summary>
    public const double LongestProbe = 0.1;

    /// <summary>A variable that has fallen to this share of its size may have a far smaller one.</summary>
    public const double Vanished = 1e-3;

    /// <summary>A frame moves some variable by at least this share of its magnitude, so that the move is good to four digits.</summary>
    private const double ShortestProbe = 1e-12, SpacingOfDoubles = 2e-16;

    /// <summary>On a grid it moves by this many spacings, or if the variable's size has no room for those, by the second number.</summary>
    private const double UsualSpacings = 30, FewestSpacings = 2;

    /// <summary>A variable that nears zero keeps this share of its size as its magnitude.</summary>
    private const double LeastMagnitude = 0.01;

    /// <summary>The size that each variable was last given, and where it stood then.</summary>
    private readonly double[] given = [.. sizes], origins = [.. start];

    public double[] InverseSizes { get; } = new double[start.Length];

    public double[] InverseMagnitudes { get; } = new double[start.Length];

    /// <summary>1 over the distance between neighbouring values of each variable, as the function sees them.</summary>
    public double[] InverseSpacings { get; } = new double[start.Length];

    /// <summary>1 over the shortest move that a frame should make in each variable.</summary>
    public double[] InverseProbes { get; } = new double[start.Length];

    public Grid? Grid => grid;

    /// <summary>The shortest move from x that rounding leaves accurate, whatever the variable's size.</summary>
    public double ShortestMove(int i, double x) => Math.Max(ShortestProbe * Math.Abs(x), FewestSpacings * (grid?.Spacing(i, x) ?? 0));

    /// <summary>The largest share of its size by which a move changes a variable.</summary>
    public double ShareOfSize(ReadOnlySpan<double> move) => Vectors.MaxWeighted(move, InverseSizes);

    /// <summary>The same of its magnitude, or of its size where that is less, as for a date or a narrow box.</summary>
    public double ShareOfMagnitude(ReadOnlySpan<double> move) => Math.Max(Vectors.MaxWeighted(move, InverseMagnitudes), ShareOfSize(move));

    /// <summary>Whether any variable has outgrown both its first size and its last by this factor.</summary>
    public bool HasGrownBy(double factor)
    {
        for (int i = 0; i < given.Length; i++)
        {
            if (factor * (Math.Max(given[i], sizes[i]) * InverseSizes[i]) < 1)
            {
                return true;
            }
        }

        return false;
    }

    public void Resize(int i, double size, double at)
    {
        (given[i], origins[i]) = (size, at);
        Update(i, at);
    }

    public void Update(ReadOnlySpan<double> point)
    {
        for (int i = 0; i < point.Length; i++)
        {
            Update(i, point[i]);
        }
    }

    public void CopyFrom(VariableScaling other)
    {
        other.given.CopyTo(given, 0);
        other.origins.CopyTo(origins, 0);
    }

    /// <summary>A size grows with |x|, but no faster than x moves, and never beyond the room between the bounds.</summary>
    private void Update(int i, double x)
    {
        double magnitude = Math.Abs(x), size = given[i];
        InverseSizes[i] = 1 / Math.Min(Math.Min(Math.Max(magnitude, size), size + Math.Abs(x - origins[i])), widths[i]);
        magnitude = Math.Max(magnitude, LeastMagnitude * size);
        InverseMagnitudes[i] = 1 / magnitude;
        (InverseSpacings[i], InverseProbes[i]) = (InverseMagnitudes[i] / SpacingOfDoubles, InverseMagnitudes[i] / ShortestProbe);
        if (grid?.Spacing(i, x) is > 0 and var spacing)
        {
            double probe = Math.Clamp(LongestProbe / InverseSizes[i], FewestSpacings * spacing, UsualSpacings * spacing);
            (InverseSpacings[i], InverseProbes[i]) = (Math.Min(InverseSpacings[i], 1 / spacing), Math.Min(InverseProbes[i], 1 / probe));
        }
    }
}
