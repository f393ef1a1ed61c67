namespace Gradless;

/// <summary>A line from the site, with what the model expects of it.</summary>
/// <param name="Slope">The slope along it at the site.</param>
/// <param name="Gain">The decrease expected of the unit step.</param>
/// <param name="Longest">The longest step that the bounds allow.</param>
internal readonly record struct Proposal(double Slope, double Gain, double Longest);

/// <summary>
/// What the method has learnt of the function's shape: a frame's directions, scaled so that the curvature along each is about 1,
/// and a quadratic model in their terms. Lengths in these terms are square roots of changes in value, whatever the variables' units.
/// </summary>
internal abstract class Metric(Site site)
{
    /// <summary>Up to here the metric is a full matrix. Its result costs n³ operations, so it stops well short of what memory allows.</summary>
    public const int LargestDense = 200;

    private readonly double[] end = new double[site.Dimension];

    public abstract Directions Directions { get; }

    /// <summary>The slopes along the directions, as the last frame gave them.</summary>
    public double[] Slopes { get; } = new double[site.Dimension];

    /// <summary>The step that was last taken, as shares of the directions.</summary>
    public double[] Taken { get; } = new double[site.Dimension];

    /// <summary>The unit step that was last proposed, in the variables.</summary>
    public double[] Line { get; } = new double[site.Dimension];

    /// <summary>The length of <see cref="Line"/> in the metric's terms.</summary>
    public double LineLength => Vectors.Norm(Step);

    protected Site Site => site;

    /// <summary><see cref="Line"/> as shares of the directions.</summary>
    protected double[] Step { get; } = new double[site.Dimension];

    /// <summary>The decrease over a recorded step that is still to be learnt from; otherwise NaN.</summary>
    protected double Decrease { get; private set; } = double.NaN;

    protected double[] SlopesBefore { get; } = new double[site.Dimension];

    public static Metric For(Site site) => site.Dimension <= LargestDense ? new DenseMetric(site) : new LimitedMemoryMetric(site);

    /// <summary>The largest weighted change that a unit offset along any direction makes to a variable.</summary>
    public double LongestReach(ReadOnlySpan<double> weights)
    {
        double longest = 0;
        for (int j = 0; j < weights.Length; j++)
        {
            longest = Math.Max(longest, Directions.Reach(j, weights));
        }

        return longest;
    }

    /// <summary>Shortens each direction whose weighted reach is longer than this.</summary>
    public void Limit(double longest, ReadOnlySpan<double> weights)
    {
        for (int j = 0; j < weights.Length; j++)
        {
            double factor = longest / Directions.Reach(j, weights);
            if (factor < 1)
            {
                Scale(j, factor);
            }
        }
    }

    /// <summary>Scales a direction, and all that is expressed in it.</summary>
    public abstract void Scale(int j, double factor);

    /// <summary>Forgets all, and starts from the axes with these lengths.</summary>
    public abstract void Reset(ReadOnlySpan<double> lengths);

    /// <summary>Makes sure that a frame of this radius has room on at least one side of every direction.</summary>
    public virtual void MakeRoom(double radius)
    {
    }

    /// <summary>Sets <see cref="Step"/> and <see cref="Line"/> to the model's minimum inside the bounds.</summary>
    public abstract Proposal Propose();

    /// <summary>Proposes one direction alone, on the side where it falls or has room.</summary>
    public Proposal ProposeAlong(int j)
    {
        double sign = Slopes[j] > 0 ? -1 : 1;
        Array.Clear(Step);
        Step[j] = Directions.Room(j, sign) > 0 ? sign : -sign;
        Directions.Combine(Step, Line);
        return new Proposal(Step[j] * Slopes[j], 0.5, Directions.Room(j, Step[j]));
    }

    /// <summary>Writes the point that a step along <see cref="Line"/> reaches.</summary>
    public virtual void WriteStep(double length, Span<double> point) => site.WriteMoved(point, length, Line);

    /// <summary>Makes the next steps straight, whatever the last ones suggest.</summary>
    public virtual void Straighten()
    {
    }

    /// <summary>Moves the site by a step along <see cref="Line"/>, and notes the step to learn from.</summary>
    public void TakeStep(double length, double value)
    {
        WriteStep(length, end);
        Step.CopyTo(Taken, 0);
        Vectors.Scale(Taken, length);
        Follow(length, end);
        Slopes.CopyTo(SlopesBefore, 0);
        Decrease = site.Value - value;
        site.MoveTo(end, value);
    }

    public void DropStep() => Decrease = double.NaN;

    /// <summary>Learns from the new <see cref="Slopes"/>, and from the recorded step if there is one.</summary>
    /// <param name="curvatures">The curvature along each direction, positive, or NaN where it was not measured.</param>
    /// <param name="noise">The noise in a value.</param>
    /// <param name="slopeError">The error that it causes in a slope.</param>
    public void Learn(ReadOnlySpan<double> curvatures, double noise, double slopeError)
    {
        bool trusted = !double.IsNaN(Decrease) && Vectors.Dot(Taken, Taken) > 10 * slopeError * slopeError;
        Update(curvatures, trusted, noise);
        DropStep();
    }

    public abstract void WriteDerivatives(Span<double> gradient, Span<double> diagonal);

    /// <summary>Allows for any bend in a step that is being taken, before the site moves to its end.</summary>
    protected abstract void Follow(double length, ReadOnlySpan<double> end);

    protected abstract void Update(ReadOnlySpan<double> curvatures, bool hasStep, double noise);

    /// <summary>
    /// Writes the change in the slopes over the step. That gives the mean curvature, but the next step needs the curvature at its end,
    /// so the change is rescaled to that of the cubic through both values and both slopes (Zhang, Deng and Chen, 1999).
    /// </summary>
    protected void WriteSlopeChange(Span<double> change, double noise)
    {
        Vectors.Combine(change, Slopes, -1, SlopesBefore);
        double before = Vectors.Dot(SlopesBefore, Taken), after = Vectors.Dot(Slopes, Taken);
        if (after - before > 100 * noise)
        {
            Vectors.Scale(change, Math.Clamp(1 + (((6 * Decrease) + (3 * (before + after))) / (after - before)), 0.2, 4));
        }
    }
}
