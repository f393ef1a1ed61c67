namespace Gradless;

/// <summary>The first frame of a descent: two samples along each axis, which give each variable its size and the model its start.</summary>
internal sealed class InitialScaling
{
    /// <summary>The radius as a share of each size: wide, so that it sees the curvature that a long first step will meet.</summary>
    private const double UsualRadius = 0.07, RadiusInNoise = 0.1;

    /// <summary>Offsets that are not round keep exact values from looking rounded, and a later frame from repeating a point.</summary>
    private const double Jitter = 0.03;

    /// <summary>The curvature is raised until the first step changes no variable by more than this share of its size.</summary>
    private const double LongestFirstMove = 0.65;

    /// <summary>
    /// A variable that does nothing at the start is often masked by another, so a first search gives it up after this many tries.
    /// </summary>
    private const int FirstTriesWhileIdle = 3;

    /// <summary>The share of a sum's terms that a few dozen roundings leave.</summary>
    private const double ShareOfRise = 1e-14;

    private const double LargestSize = 1e300, SmallestSize = 1e-300;

    private readonly Iterate iterate;
    private readonly LocalNoise noise;
    private readonly AxisDirections axes;
    private readonly Stencil stencil;
    private readonly SizeSearch[] searches;
    private readonly bool[] hasMattered;
    private double[] centre = [];
    private bool wasThorough;
    private int frames;

    public InitialScaling(Iterate iterate, LocalNoise noise)
    {
        (this.iterate, this.noise) = (iterate, noise);
        axes = new AxisDirections(iterate);
        stencil = new Stencil(iterate, axes);
        searches = new SizeSearch[iterate.Dimension];
        hasMattered = new bool[iterate.Dimension];
    }

    /// <summary>How much the value changes when a typical variable changes by its size; 0 if it never changed.</summary>
    public double TypicalChange { get; private set; }

    /// <summary>Whether the search for some variable's size was cut short.</summary>
    public bool HasGivenUp => searches.Any(search => search.Next > 0);

    /// <summary>Whether the last frame was a thorough one at the iterate, so that another would show nothing new.</summary>
    public bool IsThoroughHere => wasThorough && iterate.Point.SequenceEqual(centre);

    /// <summary>Whether noise of the level that is now known would have hidden every change in the frame.</summary>
    public bool WasDrowned => !searches.Any(search => Significance.IsClear(search.Samples.LargestChange, noise.Level));

    /// <summary>
    /// A later descent may start near a minimum of 0, where every size bends by more than the value.
    /// That is no reason to ask for more of the variable's digits.
    /// </summary>
    public double SizeOf(int j) =>
        Math.Max(searches[j].Size, searches[j].IsParabola && frames > 1 ? Math.Min(Math.Abs(centre[j]), searches[j].Guess) : 0);

    /// <summary>The move of one variable alone that has unit curvature; 0 if none showed.</summary>
    public double UnitMove(int j) => Curvature(searches[j].Samples) is > 0 and var curvature ? searches[j].Size / Math.Sqrt(curvature) : 0;

    /// <summary>Whether a variable changes the value somewhere, yet did not on one side of the last frame.</summary>
    public bool IsOnPlateau(int j) =>
        hasMattered[j] && searches[j].Samples is { Samples: 2 } samples && !Significance.IsClear(samples.SmallestChange, noise.Level);

    /// <summary>Whether a variable has never changed the value.</summary>
    public bool IsIdle(int j) => !hasMattered[j] && !Significance.IsClear(searches[j].Samples.LargestChange, noise.Level);

    /// <summary>Whether the value at the frame's centre was 0 as far as doubles can tell, beside its rise on both sides.</summary>
    public bool WasZero { get; private set; }

    /// <param name="isThorough">Whether a variable that seems idle is tried across the whole range of doubles.</param>
    public IEnumerable<PointSet> Steps(bool isThorough)
    {
        (centre, wasThorough) = ([.. iterate.Point], isThorough);
        int triesWhileIdle = isThorough ? int.MaxValue : FirstTriesWhileIdle;
        double radius = (noise.IsAboveRounding ? RadiusInNoise : UsualRadius) * (1 + (Jitter * Scatter.Signed(frames++)));
        for (int j = 0; j < searches.Length; j++)
        {
            double least = Math.Max(iterate.Scaling.ShortestMove(j, iterate.Point[j]) / radius, SmallestSize);
            double most = Math.Min(Math.Max(iterate.Room(j, 1), iterate.Room(j, -1)) / (2 * radius), LargestSize);
            searches[j] = new SizeSearch(Math.Max(1 / iterate.Scaling.InverseSizes[j], least), least, most);
        }

        for (int[] open = [.. Enumerable.Range(0, searches.Length)]; open.Length > 0;)
        {
            foreach (int j in open)
            {
                axes.Lengths[j] = searches[j].Next;
                stencil.Plan(j, radius, samples: 2);
            }

            foreach (PointSet points in stencil)
            {
                yield return points;
                noise.See(points.Values);
            }

            foreach (int j in open)
            {
                searches[j].Read(stencil[j], iterate.Value, noise);
                hasMattered[j] |= searches[j].HasChanged;
            }

            open = [.. open.Where(j => !searches[j].IsIdleAfter(triesWhileIdle))];
        }

        // A move that dwarfs the variable says nothing of the terms that make up the value here.
        double rise = searches.Select((search, j) => radius * search.Guess > Math.Abs(centre[j]) ? 0 : search.FirstChange).Max();
        WasZero = Math.Abs(iterate.Value) <= ShareOfRise * rise;
        double[] changes = [.. searches.Select(search => Curvature(search.Samples)).Where(change => change > 0).Order()];
        TypicalChange = changes.Length == 0 ? 0 : changes[(changes.Length - 1) / 2];
    }

    /// <summary>Starts a model on the axes, with the frame's slopes.</summary>
    public void Start(BfgsModel model)
    {
        double[] lengths = new double[searches.Length];
        double fallback = TypicalChange > 0 ? TypicalChange : iterate.Value == 0 ? 1 : Math.Abs(iterate.Value);
        for (int j = 0; j < searches.Length; j++)
        {
            double curvature = Curvature(searches[j].Samples), slope = Slope(searches[j].Samples);
            double factor = 1 / Math.Sqrt(curvature > 0 ? curvature : Math.Max(fallback, Math.Abs(slope) / LongestFirstMove));
            (lengths[j], model.Gradient[j]) = (factor * searches[j].Size, factor * slope);
        }

        model.DropStep();
        model.Reset(lengths);
    }

    private static double Slope(in DirectionalDifference samples) =>
        samples.Samples == 1 ? samples.First.Value / samples.First.Step : samples.Slope;

    /// <summary>In units of the variable's size. It is no less than the noise could hide, and 0 if nothing showed.</summary>
    private double Curvature(in DirectionalDifference samples)
    {
        double hidden = Significance.AboveNoise * noise.Level / samples.First.Step / samples.First.Step;
        double measured = samples.Samples == 2 ? Math.Max(Math.Abs(samples.Curvature), hidden) : 0;
        bool hasShown = Significance.IsAboveNoise(samples.LargestChange, noise.Level);
        return hasShown ? Math.Max(measured, Math.Abs(Slope(samples)) / LongestFirstMove) : 0;
    }
}
