namespace Gradless;

/// <summary>
/// The noise in a value near the iterate. Rounded output is seen for nothing in the values that pass by.
/// Other noise costs a few evaluations to measure, so that waits until a step fails.
/// </summary>
internal sealed class LocalNoise(Iterate iterate, double? stated)
{
    /// <summary>The share of its value that a long calculation in doubles may lose.</summary>
    public const double UsualRounding = 1e-12;

    /// <summary>Reading digits is slow, so it ends if this many changed values have shown no rounding.</summary>
    private const int ValuesToRead = 16;

    /// <summary>A measurement goes stale when the radius shrinks to the first share, or the value changes by the second.</summary>
    private const double StaleRadius = 0.01, StaleValue = 0.7;

    private readonly NoiseFloor floor = new(iterate.Value, stated);
    private double measured, measuredAt, measuredRadius = double.NaN;
    private NoiseKind kind;
    private int valuesRead;

    /// <summary>The standard deviation at the iterate; at least that of a double's rounding.</summary>
    public double Level { get; private set; } = Math.Max(stated ?? 0, NoiseFloor.OfArithmetic(iterate.Value));

    /// <summary>Whether the level is more than a calculation in doubles usually has.</summary>
    public bool IsAboveRounding => Level > UsualRounding * Math.Abs(iterate.Value) && Level > NoiseFloor.OfArithmetic(0);

    /// <summary>Whether the values have noise of their own, which the rounding of the variables does not explain.</summary>
    public bool IsNoisy => IsAboveRounding && (kind != NoiseKind.None || stated > 0 || floor.IsRounded);

    /// <summary>Whether that noise scatters, so that the lowest of many values is a lucky draw. Rounding keeps their order.</summary>
    public bool IsRandom => IsAboveRounding && (kind == NoiseKind.Random || stated > 0);

    /// <summary>How far below its true value the lowest of many samples may lie.</summary>
    public double Luck => Significance.AboveNoise * Level;

    /// <summary>The level, if it was stated, measured or seen; otherwise NaN.</summary>
    public double Known =>
        stated is not null || kind != NoiseKind.None || measuredRadius > 0 || floor.IsRounded ? Level : double.NaN;

    /// <summary>Whether a measured level is more than the values' digits, or the arithmetic of doubles, explain.</summary>
    public bool IsMoreThanPrinted(double level) => level > Math.Max(2 * floor.At(iterate.Value), UsualRounding * Math.Abs(iterate.Value));

    /// <summary>Whether a measurement could say something new, for a frame of this radius.</summary>
    public bool IsStale(double radius) =>
        stated is null
        && !(radius > StaleRadius * measuredRadius && Math.Abs(iterate.Value - measuredAt) <= StaleValue * Math.Abs(measuredAt));

    /// <summary>Looks for rounding in some values, and brings the level up to date. It is taken to fall in step with the value.</summary>
    public void See(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length && (valuesRead < ValuesToRead || floor.IsRounded); i++)
        {
            floor.See(values[i]);
            valuesRead += Math.Abs(values[i] - floor.FirstValue) > 0 ? 1 : 0;
        }

        double ratio = Math.Abs(iterate.Value) < Math.Abs(measuredAt) ? Math.Abs(iterate.Value / measuredAt) : 1;
        double least = floor.IsRounded ? floor.At(iterate.Value) : Math.Max(stated ?? 0, NoiseFloor.OfArithmetic(iterate.Value));
        Level = Math.Max(measured * ratio, least);
    }

    /// <summary>Takes over a measurement at the iterate, made inside a frame of this radius.</summary>
    public void Adopt(double level, NoiseKind found, double radius)
    {
        (measured, kind, measuredAt, measuredRadius) = (stated is null ? level : 0, found, iterate.Value, radius);
        See([]);
    }
}

internal enum NoiseKind
{
    /// <summary>No more than the rounding of the variables explains.</summary>
    None,

    /// <summary>The values move in steps, as a cost does that is computed from rounded output.</summary>
    Staircase,

    Random,
}
