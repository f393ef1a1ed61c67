namespace Gradless;

/// <summary>Two scales for each variable: its size says whether a move is too long, and its magnitude whether it is too short.</summary>
internal sealed class VariableScaling(double[] start, double[] sizes, double[] widths)
{
    /// <summary>No frame moves a variable by more than this share of its size, unless nothing less shows.</summary>
    public const double LongestProbe = 0.1;

    /// <summary>The least share of its magnitude by which a frame moves some variable: the move is then good to four digits.</summary>
    public const double ShortestProbe = 1e-12;

    /// <summary>A variable that nears zero keeps this share of its size as its magnitude.</summary>
    private const double LeastMagnitude = 0.01;

    /// <summary>The size that each variable was last given, and where it stood then.</summary>
    private readonly double[] given = [.. sizes], origins = [.. start];

    public double[] InverseSizes { get; } = new double[start.Length];

    public double[] InverseMagnitudes { get; } = new double[start.Length];

    /// <summary>The most that any variable has outgrown the size that it was given.</summary>
    public double Growth { get; private set; }

    /// <summary>The largest share of its size by which a move changes a variable.</summary>
    public double ShareOfSize(ReadOnlySpan<double> move) => Vectors.MaxWeighted(move, InverseSizes);

    /// <summary>The same of its magnitude, or of its size where that is less, as for a date or a narrow box.</summary>
    public double ShareOfMagnitude(ReadOnlySpan<double> move) => Math.Max(Vectors.MaxWeighted(move, InverseMagnitudes), ShareOfSize(move));

    public void Resize(int i, double size, double at)
    {
        (given[i], origins[i]) = (size, at);
        Update(i, at);
    }

    public void Update(ReadOnlySpan<double> point)
    {
        Growth = 0;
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
        InverseMagnitudes[i] = 1 / Math.Max(magnitude, LeastMagnitude * size);
        Growth = magnitude > Growth * size ? magnitude / size : Growth;
    }
}
