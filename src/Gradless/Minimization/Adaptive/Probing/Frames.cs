namespace Gradless;

/// <summary>Plans each frame along the metric's directions, and hands its slopes and curvatures to the metric.</summary>
internal sealed class Frames(Site site, Metric metric, NoiseGauge noise, int batchSize)
{
    /// <summary>The least share of its magnitude by which a frame moves some variable: the move is then good to four digits.</summary>
    public const double Resolution = 1e-12;

    /// <summary>The most that one frame may raise a curvature by.</summary>
    public const double MostCurvature = 1e8;

    private const int NoDirection = -1;

    private readonly int n = site.Dimension;
    private readonly double[] curvatures = new double[site.Dimension];
    private readonly PointList foreseen = new(site.Dimension);
    private CrossTerms? crossTerms;
    private bool wasForeseen;
    private int planned;
    private int taught;
    private int skipped;
    private double slopeAlongStep, foreseenRadius;

    public Stencil Stencil { get; } = new(site, metric.Directions);

    /// <summary>The radius after its floors. A direction that would reach too far has a shorter one.</summary>
    public double Radius { get; private set; }

    /// <summary>Whether the frame was planned with two samples along every direction.</summary>
    public bool IsTwoSided { get; private set; }

    /// <summary>Whether every sample that was planned has a value.</summary>
    public bool IsWhole { get; private set; }

    /// <summary>Whether a third of the directions gave exactly the centre's value, though the known noise could not hide their rise.</summary>
    public bool IsNumb { get; private set; }

    /// <summary>The most that a sample differs from the centre.</summary>
    public double LargestRise { get; private set; }

    /// <summary>Whether a batch has room for a whole frame beside two points of a search.</summary>
    public bool CanForesee => batchSize >= n + 2 && metric is DenseMetric;

    /// <summary>The search keeps six workers if it can. More would serve it less than cross terms serve the metric.</summary>
    private int WorkersForCrossTerms => batchSize - n - 6;

    /// <summary>
    /// Plans a frame. If the line search knows the slope along its step, a one-sided frame leaves out
    /// the direction with the largest share in that step, since its slope follows from the others.
    /// </summary>
    public void Plan(double radius, bool twoSided, double knownSlope = double.NaN)
    {
        int spare = (batchSize - (n % batchSize)) % batchSize;
        (IsTwoSided, IsNumb, LargestRise, wasForeseen) = (twoSided || spare >= n, false, 0, false);
        Radius = RadiusAbove(radius, IsTwoSided);
        metric.MakeRoom(Radius);
        bool savesARound = (n - 1) % batchSize == 0;
        (skipped, slopeAlongStep) = (IsTwoSided || double.IsNaN(knownSlope) || !savesARound ? NoDirection : Vectors.IndexOfLargest(metric.Taken), knownSlope);
        PlanArms(Radius, IsTwoSided ? 2 : 1);
        if (skipped != NoDirection)
        {
            Stencil.Plan(skipped, RadiusOf(skipped, Radius), samples: 0);
        }

        // Idle workers take second samples, of other directions in each frame.
        for (int k = 0; !IsTwoSided && skipped == NoDirection && k < spare; k++)
        {
            Stencil.AddSide((int)((((long)taught * spare) + k) % n));
        }
    }

    /// <summary>
    /// Lists the frame that would follow this step along the metric's line, for workers that the search leaves idle.
    /// If the step is then taken, <see cref="PlanAsForeseen"/> asks for the same points, and <see cref="PointMemory"/> answers them.
    /// </summary>
    public PointList Foresee(double step, double radius)
    {
        foreseenRadius = RadiusAbove(radius, WorkersForCrossTerms > 0);
        var dense = (DenseMetric)metric;
        dense.Rehearse(step);
        PlanArms(foreseenRadius, samples: 1);
        foreseen.Clear();
        Stencil.WriteFirstRound(foreseen);
        (crossTerms ??= new CrossTerms(site, dense)).List(foreseen, WorkersForCrossTerms);
        dense.EndRehearsal();
        return foreseen;
    }

    public void PlanAsForeseen()
    {
        (Radius, IsTwoSided, skipped, wasForeseen) = (foreseenRadius, false, NoDirection, true);
        metric.MakeRoom(Radius);
        PlanArms(Radius, samples: 1);
    }

    /// <summary>Makes a one-sided frame two-sided, and keeps its samples unless they lie too close in for that.</summary>
    public void AddSides(double leastRadius)
    {
        (IsTwoSided, skipped) = (true, NoDirection);
        double wanted = RadiusAbove(Math.Max(Radius, leastRadius), twoSided: true);
        if (wanted >= 3 * Radius)
        {
            PlanArms(Radius = wanted, samples: 2);
        }

        for (int j = 0; j < n; j++)
        {
            Stencil.AddSide(j);
        }
    }

    /// <summary>Writes the finished frame's slopes to the metric.</summary>
    public void ReadSlopes()
    {
        (IsWhole, LargestRise) = (true, 0);
        int numb = 0;
        for (int j = 0; j < n; j++)
        {
            metric.Slopes[j] = Stencil[j].Slope;
            IsWhole &= Stencil[j].Samples == Stencil[j].Wanted;
            LargestRise = Math.Max(LargestRise, Stencil[j].LargestChange);
            numb += Stencil[j] is { Samples: > 0, LargestChange: 0 } && Stencil[j].First.Step * Stencil[j].First.Step > 30 * noise.Level ? 1 : 0;
        }

        IsNumb = 3 * numb >= n;

        if (skipped != NoDirection)
        {
            metric.Slopes[skipped] = (slopeAlongStep - Vectors.Dot(metric.Slopes, metric.Taken)) / metric.Taken[skipped];
        }
    }

    /// <summary>Lets the metric learn from the frame, after which its directions are no longer those of the samples.</summary>
    public void Teach()
    {
        for (int j = 0; j < n; j++)
        {
            curvatures[j] = Stencil[j].Samples < 2 ? double.NaN : BelievedCurvature(j);
        }

        if (wasForeseen && !IsTwoSided)
        {
            crossTerms?.Teach(foreseen.Values, Stencil);
        }

        taught++;
        metric.Learn(curvatures, noise.Level, Math.Sqrt(n) * noise.Level / Radius * (IsTwoSided ? 0.7 : 2));
        if (noise.IsAboveRounding)
        {
            // Along a direction too long for a frame to span, the slope would be mostly noise, and the step would follow it far.
            metric.Limit(0.05 / Math.Sqrt(noise.Level), site.InverseSizes);
        }
    }

    /// <summary>The size of the curvature along a direction, no less than the noise could hide, and not too far from the last.</summary>
    public double BelievedCurvature(int j)
    {
        double offset = Stencil[j].First.Step, hidden = 3 * noise.Level / offset / offset;
        return Math.Clamp(Math.Max(Math.Abs(Stencil[j].Curvature), Math.Min(hidden, 1)), 1e-2, MostCurvature);
    }

    /// <summary>Writes a mean of points like the frame's, in the variables and as a move from the site. It keeps inside the bounds.</summary>
    public void WriteBlend(Span<double> line, int seed)
    {
        double[] shares = new double[n];
        for (int j = 0; j < n; j++)
        {
            double sign = metric.Directions.Room(j, 1) >= metric.Directions.Room(j, -1) ? 1 : -1;
            double radius = Math.Min(RadiusOf(j, Radius), metric.Directions.Room(j, sign));
            shares[j] = sign * radius * Math.Abs(Scatter.Signed((seed * n) + j)) / n;
        }

        metric.Directions.Combine(shares, line);
    }

    /// <summary>
    /// With unit curvature, a radius h shows as h² in the values. One side balances noise against the error in that curvature;
    /// two sides cancel the latter, and must see the curvature itself. A wobble keeps a frame from repeating an earlier one.
    /// </summary>
    private double RadiusAbove(double radius, bool twoSided)
    {
        double least = (twoSided ? 6 : 3) * Math.Sqrt(noise.Level);
        for (int j = 0; twoSided && j < n; j++)
        {
            least = Math.Max(least, Resolution / metric.Directions.Reach(j, site.InverseMagnitudes));
        }

        return Math.Max(radius, least) * (1.1 + (0.1 * Scatter.Signed(planned++)));
    }

    private void PlanArms(double radius, int samples)
    {
        for (int j = 0; j < n; j++)
        {
            Stencil.Plan(j, RadiusOf(j, radius), samples);
        }
    }

    private double RadiusOf(int j, double radius)
    {
        double longest = Stencil.LongestReach / metric.Directions.Reach(j, site.InverseSizes);
        return Math.Max(Math.Min(radius, longest), Resolution / metric.Directions.Reach(j, site.InverseMagnitudes));
    }
}
