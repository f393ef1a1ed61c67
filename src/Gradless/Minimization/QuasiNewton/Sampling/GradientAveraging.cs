namespace Gradless;

/// <summary>
/// For loud noise, which no line search can see through. It repeats a two-sided frame until the mean slopes are significant beside
/// their own scatter, and proposes a Newton step on those means. No single value is ever trusted.
/// </summary>
internal sealed class GradientAveraging(Iterate iterate, Directions directions, double noise)
{
    /// <summary>
    /// The most frames at one point. They cut the noise in a slope to a third, and the value that is left to gain to a ninth.
    /// </summary>
    private const int MostFrames = 8;

    /// <summary>It ends when so many steps in a row have not lowered the mean value. So many points then give the last value.</summary>
    private const int MostIdleSteps = 3, PointsForValue = 4;

    /// <summary>Each offset aims for a change of this many deviations, and changes by at most this factor at a time.</summary>
    private const double WantedSignal = 3, MostResizing = 2;

    /// <summary>No offset moves a variable by more than this share of its size, and no step is longer than this many offsets.</summary>
    private const double LongestOffset = 0.25, LongestStep = 1.5;

    /// <summary>The share by which offsets vary, so that a function whose noise depends on the point alone gives new draws.</summary>
    private const double Jitter = 0.01;

    private readonly int n = iterate.Dimension;
    private readonly Stencil stencil = new(iterate, directions);
    private readonly PointList centre = new(iterate.Dimension);
    private readonly double[] offsets = new double[iterate.Dimension], shares = new double[iterate.Dimension];

    /// <summary>For each direction, the sums over the frames of g·h and of its square, and of the bend.</summary>
    private readonly double[] slopes = new double[iterate.Dimension], squares = new double[iterate.Dimension];
    private readonly double[] bends = new double[iterate.Dimension];
    private double values, least = double.PositiveInfinity;
    private int frames, draws, idleSteps;

    /// <summary>The step that the last frames propose, in the variables.</summary>
    public double[] Step { get; } = new double[iterate.Dimension];

    /// <summary>The mean value at the iterate.</summary>
    public double Value { get; private set; }

    /// <summary>The standard deviation of one value.</summary>
    public double Deviation => noise * Math.Sqrt(2 * Variance);

    /// <summary>Whether the last slopes were significant.</summary>
    public bool GoesOn { get; private set; } = true;

    private double Variance =>
        Enumerable.Range(0, n).Sum(j => Math.Max(0, squares[j] - (slopes[j] * slopes[j] / frames))) / ((frames - 1) * n);

    /// <summary>Samples frames at the iterate, and proposes a step. The last step always has the most frames behind it.</summary>
    public IEnumerable<PointSet> Steps()
    {
        for (int j = 0; draws == 0 && j < n; j++)
        {
            offsets[j] = Bounded(j, Math.Sqrt(2 * WantedSignal * noise));
        }

        (frames, values, GoesOn) = (0, 0, false);
        Array.ForEach([slopes, squares, bends], sums => Array.Clear(sums));
        while (frames < MostFrames && !GoesOn)
        {
            for (int j = 0; j < n; j++)
            {
                stencil.Plan(j, offsets[j] * (1 + (Jitter * Scatter.Signed(draws++))), samples: 2);
            }

            foreach (PointSet points in stencil.Append(NearIterate(1)))
            {
                yield return points;
            }

            AddFrame(double.IsNaN(centre.Values[0]) ? 0 : centre.Values[0] - iterate.Value);
            GoesOn = frames > 1 && idleSteps < MostIdleSteps && AreSlopesSignificant();
        }

        Value = iterate.Value + (noise * values / frames);
        (least, idleSteps) = Value < least - Deviation ? (Value, 0) : (least, idleSteps + 1);
        ProposeStep();
    }

    /// <summary>Sets <see cref="Value"/> to a mean that no choice has biased, and writes one of the points that it comes from.</summary>
    public IEnumerable<PointSet> MeasureValue(double[] point)
    {
        yield return NearIterate(PointsForValue);
        double[] finite = [.. centre.Values.ToArray().Where(double.IsFinite)];
        if (finite.Length > 0)
        {
            centre.Write(centre.Values.IndexOf(finite[0]), point);
            Value = finite.Sum(value => value / finite.Length);
        }
    }

    /// <summary>Points so near the iterate that only their noise differs.</summary>
    private PointList NearIterate(int count)
    {
        centre.Clear();
        for (int k = 0; k < count; k++)
        {
            int j = draws % n;
            double offset = Jitter * offsets[j] * Scatter.Signed(draws++);
            directions.Write(j, directions.Room(j, offset) >= 1 ? offset : -offset, centre.Add());
        }

        return centre;
    }

    private double Bounded(int j, double offset) =>
        Math.Max(Math.Min(offset, LongestOffset / directions.ShareOfSize(j)), directions.ShortestOffset(j));

    private void AddFrame(double centreRise)
    {
        frames++;
        values += centreRise / noise;
        for (int j = 0; j < n; j++)
        {
            DirectionalDifference samples = stencil[j].From(centreRise);
            double slope = samples.Samples == 2 ? samples.Slope * offsets[j] / noise : 0;
            (slopes[j], squares[j]) = (slopes[j] + slope, squares[j] + (slope * slope));
            bends[j] += samples.Samples == 2 ? samples.Curvature * offsets[j] * offsets[j] / noise : 0;
        }
    }

    /// <summary>An F-test: with no slope, the mean square of the means over their variance is 1 ± √(2/n + 2/(n(frames − 1))).</summary>
    private bool AreSlopesSignificant() =>
        Vectors.Dot(slopes, slopes) / (frames * n)
        > Variance * (1 + (Significance.AboveNoise * Math.Sqrt(2.0 * frames / (n * (frames - 1)))));

    private void ProposeStep()
    {
        double deviation = Math.Sqrt(2 * Variance);
        for (int j = 0; j < n; j++)
        {
            // The bend counts as no less than its own error, √6 deviations for one frame.
            double slope = slopes[j] / frames, bend = Math.Abs(bends[j] / frames), error = deviation * Math.Sqrt(6.0 / frames);
            shares[j] = slope == 0 ? 0 : offsets[j] * Math.Clamp(-slope / Math.Max(bend, error), -LongestStep, LongestStep);
            double signal = Math.Abs(slope) + (bend / 2), factor = signal > 0 ? Math.Sqrt(WantedSignal * deviation / signal) : MostResizing;
            offsets[j] = Bounded(j, offsets[j] * Math.Clamp(factor, 1 / MostResizing, MostResizing));
        }

        directions.Combine(shares, Step);
    }
}
