namespace Gradless;

/// <summary>
/// What the function gave besides the values that are fitted, at the points of the latest round.
/// A quantity that is derived from those outputs thus needs no evaluations of its own.
/// </summary>
/// <param name="count">How many of the raw outputs, the last ones, derived quantities see.</param>
internal sealed class OutputLog(int count)
{
    private readonly Dictionary<ulong, double[]> latest = [];
    private volatile bool isOn;

    /// <summary>Finds the raw outputs of an earlier round, which a cache may have answered this one from.</summary>
    public Func<double[], double[]?> Earlier { get; set; } = _ => null;

    public double[] Unknown => [.. Enumerable.Repeat(double.NaN, count)];

    /// <summary>The same outputs, with a map that also writes to this log.</summary>
    public RawOutputs Around(RawOutputs raw)
    {
        return raw with { Map = Map };

        void Map(ReadOnlySpan<double> x, ReadOnlySpan<double> outputs, Span<double> values)
        {
            if (isOn)
            {
                double[] copy = outputs[^count..].ToArray();
                lock (latest)
                {
                    latest[PointTable.KeyOf(x)] = copy;
                }
            }

            raw.Map(x, outputs, values);
        }
    }

    /// <summary>Logs each round of some steps, until the next begins.</summary>
    public IEnumerable<PointSet> During(IEnumerable<PointSet> steps)
    {
        foreach (PointSet points in steps)
        {
            latest.Clear();
            isOn = true;
            try
            {
                yield return points;
            }
            finally
            {
                isOn = false;
            }
        }
    }

    /// <summary>The outputs at a whole point, or null if they are not known.</summary>
    public double[]? At(double[] point) => latest.GetValueOrDefault(PointTable.KeyOf(point)) ?? Of(Earlier(point));

    public double[]? Of(double[]? raw) => raw?[^count..];
}
