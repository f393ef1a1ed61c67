namespace Gradless;

/// <summary>
/// The first frame: two samples along each axis, which give the model its first lengths. A start may say nothing
/// of a variable's scale, so an axis whose values do not move is lengthened, and one whose values leap is shortened.
/// </summary>
internal sealed class InitialScaling
{
    private const int MostRetries = 5;

    /// <summary>The radius as a share of each variable's size: wide, so that it sees the curvature that a long first step will meet.</summary>
    private const double UsualRadius = 0.07, RadiusInNoise = 0.1;

    private readonly Iterate iterate;
    private readonly LocalNoise noise;
    private readonly AxisDirections axes;
    private readonly Stencil stencil;
    private readonly DirectionalDifference[] kept;
    private readonly bool[] hasMattered;
    private int surveys;

    public InitialScaling(Iterate iterate, LocalNoise noise)
    {
        (this.iterate, this.noise) = (iterate, noise);
        axes = new AxisDirections(iterate);
        stencil = new Stencil(iterate, axes);
        kept = new DirectionalDifference[iterate.Dimension];
        hasMattered = new bool[iterate.Dimension];
    }

    /// <summary>How much the value changes when a typical variable changes by its size; 0 if it never changed.</summary>
    public double TypicalChange { get; private set; }

    /// <summary>
    /// Whether a variable changes the value somewhere, yet did not on one side of the last survey.
    /// In the first survey that may only mean that the start understates the variable's size.
    /// </summary>
    public bool IsOnPlateau(int j) =>
        surveys > 1 && hasMattered[j] && kept[j].Samples == 2 && Math.Min(Math.Abs(kept[j].First.Value), Math.Abs(kept[j].Second.Value)) <= 10 * noise.Level;

    /// <summary>Whether a variable has given exactly the centre's value in the last survey, and has not mattered in any other.</summary>
    public bool IsIdle(int j) => !hasMattered[j] && kept[j] is { Samples: 2, LargestChange: 0 };

    public IEnumerable<PointSet> Steps()
    {
        // Offsets that are not round keep exact values from looking rounded, and a later survey from repeating a point.
        double radius = (noise.IsAboveRounding ? RadiusInNoise : UsualRadius) * (1 + (0.03 * Scatter.Signed(surveys++)));
        for (int j = 0; j < kept.Length; j++)
        {
            axes.Lengths[j] = 1 / iterate.Scaling.InverseSizes[j];
            stencil.Plan(j, Math.Max(radius, VariableScaling.ShortestProbe / axes.Length(j, iterate.Scaling.InverseMagnitudes)), 2);
        }

        bool[] settled = new bool[kept.Length];
        for (int retry = 0; settled.Contains(false); retry++)
        {
            foreach (PointSet points in stencil)
            {
                yield return points;
                noise.See(points.Values);
            }

            for (int j = 0; j < kept.Length; j++)
            {
                settled[j] = settled[j] || !Rescale(j, retry);
            }
        }

        Conclude(radius);
    }

    /// <summary>Starts a model from the survey, with its slopes.</summary>
    public void Start(BfgsModel model)
    {
        double[] lengths = new double[kept.Length];
        double fallback = TypicalChange > 0 ? TypicalChange : iterate.Value == 0 ? 1 : Math.Abs(iterate.Value);
        for (int j = 0; j < kept.Length; j++)
        {
            double stiffness = Stiffness(j) * Square(Size(j));
            double factor = Size(j) / Math.Sqrt(stiffness > 0 ? stiffness : fallback);
            lengths[j] = factor * axes.Lengths[j];
            model.Gradient[j] = factor * SlopeOf(kept[j]);
        }

        model.DropStep();
        model.Reset(lengths);
    }

    private static double Square(double value) => value * value;

    private static double SlopeOf(in DirectionalDifference arm) => arm.Samples == 1 ? arm.First.Value / arm.First.Step : arm.Slope;

    /// <summary>The variable's size, as an offset along its axis.</summary>
    private double Size(int j) => 1 / axes.Length(j, iterate.Scaling.InverseSizes);

    /// <summary>The curvature, raised where it is so low that the first step would change a variable by its whole size.</summary>
    private double Stiffness(int j) => kept[j].LargestChange <= 3 * noise.Level ? 0 : Math.Max(
        kept[j].Samples == 2 ? Math.Max(Math.Abs(kept[j].Curvature), 3 * noise.Level / Square(kept[j].First.Step)) : 0,
        Math.Abs(SlopeOf(kept[j])) / (0.65 * Size(j)));

    /// <summary>Keeps an axis's new samples if they say more than the old, and plans others if they say too little. Returns whether it did that.</summary>
    private bool Rescale(int j, int retry)
    {
        DirectionalDifference arm = stencil[j];
        hasMattered[j] |= arm.LargestChange > 1e3 * noise.Level;
        bool lengthened = retry > 0 && arm.Radius > kept[j].Radius;
        if (retry == 0 || (arm.Samples == 2 && arm.LargestChange > 3 * noise.Level && !(lengthened && Leaps(arm))))
        {
            kept[j] = arm;
        }
        else if (arm.LargestChange > 3 * noise.Level || (lengthened && arm.Failures > 0))
        {
            return false;
        }

        double radius = arm.Samples < 2 ? (lengthened ? 0 : 1e-5 * arm.Radius) : Leaps(arm) ? Shorter(arm) : !lengthened && retry > 0 ? 0 : Longer(j, arm, retry);
        double least = Math.Max(VariableScaling.ShortestProbe * Math.Abs(iterate.Point[j]), 1e-300) / axes.Lengths[j];
        if (retry == MostRetries || radius == 0 || (radius < least && arm.Radius < 4 * least))
        {
            return false;
        }

        stencil.Plan(j, Math.Max(radius, least), 2);
        return true;
    }

    /// <summary>Whether the samples bend by more than the value itself, so that no parabola will fit them.</summary>
    private bool Leaps(in DirectionalDifference arm) => Math.Abs(arm.Bend) > Math.Abs(iterate.Value) && iterate.Value != 0;

    /// <summary>A radius at which a parabola would bend by a thousandth of the value.</summary>
    private double Shorter(in DirectionalDifference arm) => Math.Abs(arm.First.Step) * Math.Clamp(Math.Sqrt(1e-3 * Math.Abs(iterate.Value / arm.Bend)), 1e-6, 0.1);

    /// <summary>A radius at which the axis should show its slope clearly, or 0 if it does or can go no further.</summary>
    private double Longer(int j, in DirectionalDifference arm, int retry)
    {
        double clear = noise.IsAboveRounding ? 10 * noise.Level : 1e8 * noise.Level;
        double room = Math.Max(axes.Room(j, 1), axes.Room(j, -1));
        if (arm.LargestChange > clear || Math.Abs(arm.Bend) > 100 * noise.Level || 4 * arm.Radius > room)
        {
            return 0;
        }

        double radius = arm.LargestChange > 3 * noise.Level ? arm.Radius * Math.Clamp(3 * clear / arm.LargestChange, 4, 1e4)
            : retry == 0 ? arm.Radius * (noise.IsAboveRounding ? 8 : 50)
            : retry <= 3 ? Math.Max(arm.Radius * (noise.IsAboveRounding ? 8 : 1e3), retry == 2 ? 0.01 / axes.Lengths[j] : 0) : 0;
        return radius * axes.Lengths[j] < 1e300 ? Math.Min(radius, room / 2) : 0;
    }

    private void Conclude(double usualRadius)
    {
        for (int j = 0; j < kept.Length; j++)
        {
            if (kept[j].Radius != usualRadius)
            {
                iterate.Scaling.Resize(j, axes.Lengths[j] * kept[j].Radius / usualRadius, iterate.Point[j]);
            }
        }

        double[] changes = [.. kept.Select((_, j) => Stiffness(j) * Square(Size(j))).Where(change => change > 0).Order()];
        TypicalChange = changes.Length == 0 ? 0 : changes[(changes.Length - 1) / 2];
    }
}
