namespace Gradless;

/// <summary>Lays each frame along the model's directions, and hands the model its slopes and curvatures.</summary>
internal sealed class GradientSampler(Iterate iterate, BfgsModel model, LocalNoise noise, int batchSize, SpeculativeFrame? speculation)
{
    /// <summary>The range of factors by which one frame may change a curvature.</summary>
    private const double LeastCurvature = 1e-2, MostCurvature = 1e8;

    /// <summary>
    /// The least radius h, in units of √noise. One side balances the noise against the error in the assumed curvature.
    /// Two sides must see the curvature itself, which shows as h² in the values.
    /// </summary>
    private const double LeastOneSided = 3, LeastTwoSided = 6;

    /// <summary>A radius varies by this share, so that no frame repeats an earlier one.</summary>
    private const double Jitter = 0.1;

    /// <summary>A sample is kept when its frame gets a second side, unless the radius should be this many times larger.</summary>
    public const double MostWidening = 3;

    /// <summary>An unchanged value is a sign of a staircase if h² is this many times the known noise.</summary>
    private const double RiseThatMustShow = 30;

    private const int NoDirection = -1;

    private readonly int n = iterate.Dimension;
    private readonly double[] curvatures = new double[iterate.Dimension];
    private bool wasSpeculative;
    private int planned, skipped;
    private double slopeAlongStep;

    public Stencil Stencil { get; } = new(iterate, model.Directions);

    /// <summary>The radius after its floors. A direction that would reach too far has a shorter one.</summary>
    public double Radius { get; private set; }

    public bool IsTwoSided { get; private set; }

    /// <summary>Whether every sample that was planned has a value.</summary>
    public bool IsWhole { get; private set; }

    /// <summary>Whether a third of the directions gave exactly the centre's value, though the known noise could not hide a rise.</summary>
    public bool SuggestsStaircase { get; private set; }

    /// <summary>The most that a sample differs from the centre.</summary>
    public double LargestRise { get; private set; }

    /// <summary>
    /// How much the rounding of the variables can change a value in the frame: the slope there times the longest spacing.
    /// </summary>
    public double ErrorOfRoundedVariables
    {
        get
        {
            double spacing = 0;
            for (int j = 0; j < n; j++)
            {
                spacing = Math.Max(spacing, 1 / model.Directions.Length(j, iterate.Scaling.InverseSpacings));
            }

            return spacing * (Vectors.Norm(model.Gradient) + Radius);
        }
    }

    /// <summary>
    /// Plans a frame. If the line search knows gᵀs, a one-sided frame leaves out the direction with the largest share in s,
    /// since its slope follows from the others.
    /// </summary>
    public void Plan(double radius, bool twoSided, double knownSlope = double.NaN)
    {
        int idleWorkers = (batchSize - (n % batchSize)) % batchSize;
        (IsTwoSided, SuggestsStaircase, LargestRise, wasSpeculative) = (twoSided || idleWorkers >= n, false, 0, false);
        Radius = RadiusAbove(radius, IsTwoSided);
        model.MakeRoom(Radius);
        bool savesARound = !IsTwoSided && !double.IsNaN(knownSlope) && (n - 1) % batchSize == 0;
        (skipped, slopeAlongStep) = (savesARound ? Vectors.IndexOfLargest(model.LastStep) : NoDirection, knownSlope);
        Stencil.PlanAll(Radius, IsTwoSided ? 2 : 1);
        if (savesARound)
        {
            Stencil.SetSamples(skipped, 0);
        }
    }

    /// <summary>The frame that would follow a step of this length; null if there are no workers for it.</summary>
    public PointSet? Speculate(double step, double radius) => speculation?.Plan(step, RadiusAbove(radius, speculation.MeasuresCurvature));

    /// <summary>Takes over the speculative frame, once its step has been taken.</summary>
    public void PlanAsSpeculated()
    {
        (Radius, IsTwoSided, skipped, wasSpeculative) = (speculation!.Radius, false, NoDirection, true);
        model.MakeRoom(Radius);
        Stencil.PlanAll(Radius, samples: 1);
        speculation.HandOver(Stencil);
    }

    /// <summary>The end of the step that the model last proposed.</summary>
    public PointSet StepAhead()
    {
        var point = new PointList(n);
        model.WriteStep(1, point.Add());
        return point;
    }

    /// <summary>Makes a one-sided frame two-sided.</summary>
    public void AddSides(double leastRadius)
    {
        (IsTwoSided, skipped) = (true, NoDirection);
        double wanted = RadiusAbove(Math.Max(Radius, leastRadius), twoSided: true);
        if (wanted >= MostWidening * Radius)
        {
            Stencil.PlanAll(Radius = wanted, samples: 2);
        }

        for (int j = 0; j < n; j++)
        {
            Stencil.SetSamples(j, 2);
        }
    }

    /// <summary>Writes the finished frame's slopes to the model.</summary>
    public void ReadGradient()
    {
        (IsWhole, LargestRise) = (true, 0);
        int unchanged = 0;
        for (int j = 0; j < n; j++)
        {
            ref readonly DirectionalDifference difference = ref Stencil[j];
            model.Gradient[j] = difference.Slope;
            IsWhole &= difference.Samples == difference.Wanted;
            LargestRise = Math.Max(LargestRise, difference.LargestChange);
            bool mustShow = difference.First.Step * difference.First.Step > RiseThatMustShow * noise.Level;
            unchanged += mustShow && difference.LargestChange == 0 ? 1 : 0;
        }

        SuggestsStaircase = 3 * unchanged >= n;
        if (skipped != NoDirection)
        {
            model.Gradient[skipped] = (slopeAlongStep - Vectors.Dot(model.Gradient, model.LastStep)) / model.LastStep[skipped];
        }
    }

    /// <summary>Lets the model learn from the frame, after which its directions are no longer those of the samples.</summary>
    public void UpdateModel(bool withCurvatures = true)
    {
        for (int j = 0; j < n; j++)
        {
            curvatures[j] = Stencil[j].Samples < 2 || !withCurvatures ? double.NaN : BelievedCurvature(j);
        }

        if (wasSpeculative && !IsTwoSided)
        {
            speculation!.UpdateModel(Stencil);
        }

        model.Learn(curvatures, noise.Level);
    }

    /// <summary>The size of the curvature along a direction, no less than the noise could hide, and not too far from the last.</summary>
    public double BelievedCurvature(int j)
    {
        double offset = Stencil[j].First.Step, hidden = Significance.AboveNoise * noise.Level / offset / offset;
        return Math.Clamp(Math.Max(Math.Abs(Stencil[j].Curvature), Math.Min(hidden, 1)), LeastCurvature, MostCurvature);
    }

    /// <summary>A move from the iterate to a mean of points like the frame's, which therefore keeps inside the bounds.</summary>
    public double[] MoveInside(int seed)
    {
        double[] shares = new double[n], move = new double[n];
        for (int j = 0; j < n; j++)
        {
            double sign = model.Directions.Room(j, 1) >= model.Directions.Room(j, -1) ? 1 : -1;
            double radius = Math.Min(model.Directions.OffsetFor(j, Radius), model.Directions.Room(j, sign));
            shares[j] = sign * radius * Math.Abs(Scatter.Signed((seed * n) + j)) / n;
        }

        model.Directions.Combine(shares, move);
        return move;
    }

    private double RadiusAbove(double radius, bool twoSided)
    {
        double least = (twoSided ? LeastTwoSided : LeastOneSided) * Math.Sqrt(noise.Level);
        for (int j = 0; (twoSided || iterate.Scaling.Grid is not null) && j < n; j++)
        {
            least = Math.Max(least, model.Directions.ShortestOffset(j));
        }

        return Math.Max(radius, least) * (1 + Jitter + (Jitter * Scatter.Signed(planned++)));
    }
}
