namespace Gradless;

/// <summary>
/// The noise in a value near the site. Rounded output is seen for nothing in the values that pass by.
/// Other noise costs a few evaluations to measure, so that waits until a step fails.
/// </summary>
internal sealed class NoiseGauge(Site site, double? stated)
{
    /// <summary>The share of its value that a long calculation in doubles may lose.</summary>
    public const double UsualRounding = 1e-12;

    private const double Epsilon = 1.1e-16;

    /// <summary>Rounding to a grid is noise whose deviation is the spacing over √12.</summary>
    private const double DeviationOfGrid = 0.29;

    private readonly PointList points = new(site.Dimension);
    private Rounding rounding;
    private bool seenFullPrecision;
    private double measured, measuredAt, measuredRadius = double.NaN;
    private Scaling scaling = Scaling.Proportional;
    private int measurements;

    /// <summary>How the noise follows the size of the value. The middle one is that of a sum of squares of noisy residuals.</summary>
    private enum Scaling
    {
        Constant,
        SquareRoot,
        Proportional,
    }

    /// <summary>The standard deviation at the site; at least that of a double's rounding.</summary>
    public double Level { get; private set; } = Math.Max(stated ?? 0, Epsilon * Math.Abs(site.Value));

    /// <summary>Whether the level is more than a calculation in doubles usually has.</summary>
    public bool IsAboveRounding => Level > UsualRounding * Math.Abs(site.Value);

    /// <summary>The change in value that the last <see cref="Glance"/> saw.</summary>
    public double Glimpsed { get; private set; }

    public bool IsMeasured => measurements > 0;

    public bool IsKnown => stated is not null || measurements > 0 || rounding.IsRounded;

    /// <summary>Uneven, so that rounding errors cannot fall on a line. All lie to one side, so that a kink at the site is not read as noise.</summary>
    private static ReadOnlySpan<double> Positions => [0, 0.15, 0.33, 0.47, 0.68, 0.83, 1];

    /// <summary>Whether a measurement could say something new, for a frame of this radius.</summary>
    public bool IsStale(double radius) =>
        stated is null && !(radius > 0.01 * measuredRadius && Math.Abs(site.Value - measuredAt) <= 0.7 * Math.Abs(measuredAt));

    /// <summary>Looks for rounding in some values, and brings the level up to date with the site.</summary>
    public void See(ReadOnlySpan<double> values, bool moved = false)
    {
        for (int i = 0; !seenFullPrecision && i < values.Length; i++)
        {
            // A value that has not moved may be a short constant, which says nothing of the precision.
            if ((moved || values[i] != site.Value) && values[i] != 0 && !double.IsNaN(values[i]))
            {
                rounding = rounding.With(values[i]);
                seenFullPrecision = !rounding.IsRounded;
            }
        }

        double ratio = Math.Abs(site.Value) < Math.Abs(measuredAt) ? Math.Abs(site.Value / measuredAt) : 1;
        double level = stated ?? measured * (scaling == Scaling.Proportional ? ratio : scaling == Scaling.SquareRoot ? Math.Sqrt(ratio) : 1);
        Level = Math.Max(level, rounding.IsRounded ? DeviationOfGrid * rounding.QuantumAt(site.Value) : Epsilon * Math.Abs(site.Value));
    }

    /// <summary>Spends one evaluation, on a step so short that a smooth function would hardly change.</summary>
    public IEnumerable<PointSet> Glance(double[] line, double step)
    {
        yield return ListOne(line, step);
        Glimpsed = Math.Abs(points.Values[0] - site.Value);
    }

    /// <summary>
    /// Reads a table of differences along a line that stays well inside the last frame. If the values there do not move, they may form
    /// a staircase, as a cost does that is computed from rounded output. The line is then lengthened until it meets a stair.
    /// </summary>
    public IEnumerable<PointSet> Measure(Frames frames)
    {
        double[] line = new double[site.Dimension];
        frames.WriteBlend(line, measurements++);
        double length = 0.1, level = 0;
        double[] values = [site.Value];
        bool isStaircase = frames.IsNumb && frames.LargestRise == 0;
        if (!isStaircase)
        {
            yield return ListTable(line, length);
            values = [site.Value, .. points.Values];
            NoiseReading reading = ReadFinite(values);
            isStaircase = reading.Verdict == NoiseVerdict.SpacingTooSmall;
            level = reading.Verdict == NoiseVerdict.Found || reading.Level > 0.1 * Spread(values) ? reading.Level : 0;
        }

        // Values of exactly 0 are more often the floor of a penalty than a stair.
        while (isStaircase && site.Value != 0 && (length *= 4) * site.ShareOfSize(line) is > 0 and < 0.3)
        {
            yield return ListOne(line, length);
            if (Math.Abs(points.Values[0] - site.Value) > 0)
            {
                yield return ListTable(line, length);
                values = [site.Value, .. points.Values];
                (isStaircase, level) = (false, DeviationOfGrid * Rounding.SmallestGap([.. values.Where(double.IsFinite)]));
            }
        }

        Accept(double.IsFinite(level) ? level : 0, frames.Radius);

        // The site was chosen for its low value, which may be a lucky draw that no honest step could beat.
        double mean = values.Where(double.IsFinite).Average(value => value - site.Value);
        site.Value += IsAboveRounding && Math.Abs(mean) < 4 * measured ? mean : 0;
        See(values);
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
        site.WriteMoved(points.Add(), step, line);
        return points;
    }

    private PointList ListTable(double[] line, double length)
    {
        points.Clear();
        foreach (double position in Positions[1..])
        {
            site.WriteMoved(points.Add(), length * position, line);
        }

        return points;
    }

    private void Accept(double level, double radius)
    {
        double fall = Math.Abs(site.Value / measuredAt);
        if (measured > 0 && fall < 0.3)
        {
            // The nearest of the powers 0, ½ and 1 of the value's fall.
            double quarter = Math.Sqrt(Math.Sqrt(fall)), ratio = level / measured;
            scaling = ratio > quarter ? Scaling.Constant : ratio > fall / quarter ? Scaling.SquareRoot : Scaling.Proportional;
        }

        (measured, measuredAt, measuredRadius) = (level, site.Value, radius);
    }
}
