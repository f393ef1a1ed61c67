namespace Gradless;

/// <summary>
/// The noise in a value near the iterate. Rounded output is seen for nothing in the values that pass by.
/// Other noise costs a few evaluations to measure, so that waits until a step fails.
/// </summary>
internal sealed class LocalNoise(Iterate iterate, double? stated)
{
    /// <summary>The share of its value that a long calculation in doubles may lose.</summary>
    public const double UsualRounding = 1e-12;

    private const double Epsilon = 1.1e-16;

    /// <summary>Rounding to a grid is noise whose deviation is the spacing over √12.</summary>
    private const double DeviationOfGrid = 0.29;

    private readonly PointList points = new(iterate.Dimension);
    private Rounding rounding;
    private bool seenFullPrecision;
    private double measured, measuredAt, measuredRadius = double.NaN;
    private int measurements;

    /// <summary>The standard deviation at the iterate; at least that of a double's rounding.</summary>
    public double Level { get; private set; } = Math.Max(stated ?? 0, Epsilon * Math.Abs(iterate.Value));

    /// <summary>Whether the level is more than a calculation in doubles usually has.</summary>
    public bool IsAboveRounding => Level > UsualRounding * Math.Abs(iterate.Value);

    /// <summary>The change in value that the last <see cref="Glance"/> saw.</summary>
    public double Glimpsed { get; private set; }

    public double MeanOffset { get; private set; }

    public double[] LastValues { get; private set; } = [];

    public bool IsKnown => stated is not null || measurements > 0 || rounding.IsRounded;

    /// <summary>Uneven, so that rounding errors cannot fall on a line. All lie to one side, so that a kink at the iterate is not read as noise.</summary>
    private static ReadOnlySpan<double> Positions => [0, 0.15, 0.33, 0.47, 0.68, 0.83, 1];

    /// <summary>Whether a measurement could say something new, for a frame of this radius.</summary>
    public bool IsStale(double radius) =>
        stated is null && !(radius > 0.01 * measuredRadius && Math.Abs(iterate.Value - measuredAt) <= 0.7 * Math.Abs(measuredAt));

    /// <summary>Looks for rounding in some values, and brings the level up to date with the iterate.</summary>
    public void See(ReadOnlySpan<double> values, bool moved = false)
    {
        for (int i = 0; !seenFullPrecision && i < values.Length; i++)
        {
            // A value that has not moved may be a short constant, which says nothing of the precision.
            if ((moved || values[i] != iterate.Value) && values[i] != 0 && !double.IsNaN(values[i]))
            {
                rounding = rounding.With(values[i]);
                seenFullPrecision = !rounding.IsRounded;
            }
        }

        double ratio = Math.Abs(iterate.Value) < Math.Abs(measuredAt) ? Math.Abs(iterate.Value / measuredAt) : 1;
        double level = stated ?? measured * ratio;
        Level = Math.Max(level, rounding.IsRounded ? DeviationOfGrid * rounding.QuantumAt(iterate.Value) : Epsilon * Math.Abs(iterate.Value));
    }

    /// <summary>Spends one evaluation, on a step so short that a smooth function would hardly change.</summary>
    public IEnumerable<PointSet> Glance(double[] line, double step)
    {
        yield return ListOne(line, step);
        Glimpsed = Math.Abs(points.Values[0] - iterate.Value);
    }

    /// <summary>
    /// Reads a table of differences along a line that stays well inside the last frame. If the values there do not move, they may form
    /// a staircase, as a cost does that is computed from rounded output. The line is then lengthened until it meets a stair.
    /// </summary>
    public IEnumerable<PointSet> Measure(GradientSampler sampler)
    {
        double[] line = sampler.MoveInside(measurements++);
        double length = 0.1, level = 0;
        double[] values = [iterate.Value];
        bool isStaircase = sampler.SuggestsStaircase && sampler.LargestRise == 0;
        if (!isStaircase)
        {
            yield return ListTable(line, length);
            values = [iterate.Value, .. points.Values];
            NoiseReading reading = ReadFinite(values);
            isStaircase = reading.Verdict == NoiseVerdict.SpacingTooSmall;
            level = reading.Verdict == NoiseVerdict.Found || reading.Level > 0.1 * Spread(values) ? reading.Level : 0;
        }

        // Values of exactly 0 are more often the floor of a penalty than a stair.
        while (isStaircase && iterate.Value != 0 && (length *= 4) * iterate.Scaling.ShareOfSize(line) is > 0 and < 0.3)
        {
            yield return ListOne(line, length);
            if (Math.Abs(points.Values[0] - iterate.Value) > 0)
            {
                yield return ListTable(line, length);
                values = [iterate.Value, .. points.Values];
                (isStaircase, level) = (false, DeviationOfGrid * Rounding.SmallestGap([.. values.Where(double.IsFinite)]));
            }
        }

        Accept(double.IsFinite(level) ? level : 0, sampler.Radius);

        // The iterate was chosen for its low value, which may be a lucky draw that no honest step could beat.
        double mean = values.Where(double.IsFinite).Average(value => value - iterate.Value);
        MeanOffset = IsAboveRounding && Math.Abs(mean) < 4 * measured ? mean : 0;
        LastValues = values;
    }

    private static double Spread(double[] values) => values.Where(double.IsFinite).Max() - values.Where(double.IsFinite).Min();

    private static NoiseReading ReadFinite(double[] values)
    {
        int[] finite = [.. Enumerable.Range(0, values.Length).Where(i => double.IsFinite(values[i]))];
        return finite.Length < NoiseTable.FewestValues
            ? new NoiseReading(0, NoiseVerdict.SpacingTooLarge)
            : NoiseTable.Read([.. finite.Select(i => Positions[i])], [.. finite.Select(i => values[i])]);
    }

    private PointList ListOne(double[] line, double step)
    {
        points.Clear();
        iterate.WriteMoved(points.Add(), step, line);
        return points;
    }

    private PointList ListTable(double[] line, double length)
    {
        points.Clear();
        foreach (double position in Positions[1..])
        {
            iterate.WriteMoved(points.Add(), length * position, line);
        }

        return points;
    }

    private void Accept(double level, double radius)
    {
        (measured, measuredAt, measuredRadius) = (level, iterate.Value, radius);
    }
}
