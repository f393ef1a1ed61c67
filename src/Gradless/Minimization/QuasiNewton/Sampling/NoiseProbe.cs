namespace Gradless;

/// <summary>Measures noise from a table of differences along a short line, and tells it from a kink, a wall or a plateau.</summary>
internal sealed class NoiseProbe(Iterate iterate, GradientSampler sampler, LocalNoise noise)
{
    /// <summary>The table spans this share of the last frame.</summary>
    private const double ShareOfFrame = 0.1;

    /// <summary>
    /// If the columns of differences never agree, the last counts as noise only if it is this share of the values' range.
    /// </summary>
    private const double ShareOfRange = 0.1;

    /// <summary>
    /// Noise shows all along the line. A break shows in two second differences of five, and their median is below this share.
    /// </summary>
    private const double LeastMedian = 0.03;

    /// <summary>A line on which the value does not move grows by this factor, up to this share of a variable's size.</summary>
    private const double Growth = 4, LongestLine = 0.3;

    /// <summary>
    /// What looks like slight noise may be a change of curvature, as where a penalty sets in. So a second table has the first share
    /// of the length. If its level is less by the second factor, the first table saw no noise.
    /// </summary>
    private const double Shortening = 1.0 / 16, LeastFall = 16;

    private readonly PointList points = new(iterate.Dimension);
    private int measurements;

    public double Level { get; private set; }

    public NoiseKind Kind { get; private set; }

    /// <summary>
    /// The value at the iterate, or under random noise the table's mean: the iterate was chosen for a low, perhaps lucky, draw.
    /// </summary>
    public double Value { get; private set; }

    /// <summary>
    /// Uneven, so that rounding errors cannot fall on a line. All lie to one side, where a kink at the iterate is not seen.
    /// </summary>
    private static ReadOnlySpan<double> Positions => [0, 0.15, 0.33, 0.47, 0.68, 0.83, 1];

    /// <summary>One point along a line from the iterate.</summary>
    public PointSet Single(double[] line, double step)
    {
        points.Clear();
        iterate.WriteMoved(points.Add(), step, line);
        return points;
    }

    public IEnumerable<PointSet> Steps()
    {
        double[] line = sampler.MoveInside(measurements++);
        (Level, Kind, Value) = (0, NoiseKind.None, iterate.Value);
        yield return Table(line, ShareOfFrame);
        bool isLevel = !ReadTable([iterate.Value, .. points.Values]);
        if (NeedsSecondTable([iterate.Value, .. points.Values]))
        {
            // It runs back from the far end, since searches tend to leave the iterate right beside such a change.
            double last = points.Values[^1];
            yield return Table(line, -ShareOfFrame * Shortening, from: ShareOfFrame);
            ReadSecondTable([last, .. points.Values]);
        }

        // Values of exactly 0 are more often the floor of a penalty than a stair.
        double reach = iterate.Scaling.ShareOfSize(line);
        for (double length = Growth * ShareOfFrame; isLevel && Value != 0 && length * reach is > 0 and < LongestLine; length *= Growth)
        {
            yield return Single(line, length);
            if (Math.Abs(points.Values[0] - Value) > 0)
            {
                yield return Table(line, Growth * length);
                ReadStairs([Value, .. points.Values]);
                break;
            }
        }

        Kind = Level > sampler.ErrorOfRoundedVariables ? Kind : NoiseKind.None;
    }

    private static double Range(double[] values) => values.Where(double.IsFinite).Max() - values.Where(double.IsFinite).Min();

    /// <summary>The median distance of a value from the chord through its neighbours.</summary>
    private static double MedianSecondDifference(double[] values)
    {
        int[] kept = [.. Enumerable.Range(0, values.Length).Where(i => double.IsFinite(values[i]))];
        double[] distances = [.. kept.Skip(2).Select((c, k) => Distance(kept[k], kept[k + 1], c)).Order()];
        return distances[distances.Length / 2];

        double Distance(int a, int b, int c) =>
            Math.Abs(values[b] - values[a] - ((values[c] - values[a]) * (Positions[b] - Positions[a]) / (Positions[c] - Positions[a])));
    }

    /// <summary>Returns false if the values have hardly moved.</summary>
    private bool ReadTable(double[] values)
    {
        NoiseReading reading = NoiseTable.Read(Positions, values);
        double[] finite = [.. values.Where(double.IsFinite)];
        bool isFound = reading.Verdict == NoiseVerdict.Found || reading.Level > ShareOfRange * Range(values);
        if (isFound && double.IsFinite(reading.Level) && MedianSecondDifference(values) > LeastMedian * reading.Level)
        {
            double offset = finite.Average(value => value - iterate.Value);
            // Values far larger than the iterate's round by more than it does.
            double largest = Vectors.MaxAbs(finite);
            Level = reading.Level * (reading.Level < LocalNoise.UsualRounding * largest ? Math.Abs(iterate.Value) / largest : 1);
            Kind = NoiseKind.Random;
            Value += noise.IsMoreThanPrinted(Level) && !Significance.IsSignificant(offset, Level) ? offset : 0;
            Kind = noise.IsMoreThanPrinted(Level) ? Kind : NoiseKind.Staircase;
        }

        return reading.Verdict != NoiseVerdict.SpacingTooSmall;
    }

    /// <summary>Noise that is already known, at about this level, is not doubted again.</summary>
    private bool NeedsSecondTable(double[] values) =>
        Kind == NoiseKind.Random && Level < ShareOfRange * Range(values) && !(noise.IsRandom && Level < LeastFall * noise.Level);

    private void ReadSecondTable(double[] values)
    {
        NoiseReading reading = NoiseTable.Read(Positions, values);
        if (reading.Verdict != NoiseVerdict.SpacingTooSmall && reading.Level < Level / LeastFall)
        {
            (Level, Kind, Value) = (0, NoiseKind.None, iterate.Value);
            ReadTable(values);
        }
    }

    /// <summary>A single step is a wall or the edge of a plateau. A staircase has several.</summary>
    private void ReadStairs(double[] values)
    {
        double[] levels = [.. values.Where(double.IsFinite).Distinct()];
        double stair = Rounding.SmallestGap(levels);
        if (levels.Length > 2)
        {
            (Level, Kind) = (Rounding.DeviationOf(stair), NoiseKind.Staircase);
        }
    }

    private PointList Table(double[] line, double length, double from = 0)
    {
        points.Clear();
        foreach (double position in Positions[1..])
        {
            iterate.WriteMoved(points.Add(), from + (length * position), line);
        }

        return points;
    }
}
