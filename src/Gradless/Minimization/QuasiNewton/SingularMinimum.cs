using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// A point with no slope, and in some direction no curvature. It may be one of many equal minima, or lie on a plateau or in a valley
/// that falls too slowly to see. No local sample can tell, so a trial descent starts from 0. If that ends higher, perhaps in another
/// basin, a second starts from the point with its loose variables halved. The point is a minimum if either ends at the same value.
/// </summary>
internal sealed class SingularMinimum(DescentProblem problem, BfgsIteration iteration, QuasiNewtonVerdicts verdicts)
{
    /// <summary>Two values are the same within this many times their errors, which are rough.</summary>
    public const double Margin = 100;

    /// <summary>Two points are the same within this share of each variable. A minimum of higher order gives no more digits.</summary>
    private const double SamePoint = 1e-3;

    /// <summary>A variable is loose if its correlation with others inflates its spread by this share of the most that any has.</summary>
    private const double ShareOfLoosest = 0.3;

    /// <summary>The model was blind to a variable if that alone can move this many times as far as the model allowed.</summary>
    private const double BlindSpread = 100;

    /// <summary>Unused variables need no trial, if they alone are flat and the rest are held to this share of their sizes.</summary>
    private const double WidestPinned = 1e-6;

    /// <summary>If each trial ends lower and singular again, the function is a series of plateaus.</summary>
    private const int MostCandidates = 4;

    private readonly int[] variables = [.. Enumerable.Range(0, problem.Dimension)];
    private readonly PointList probe = new(problem.Dimension);
    private Sample? candidate;
    private Verdict? ifSame, ifHigher;
    private int[] loose = [];
    private double error;
    private int candidates;

    /// <summary>The verdict, if the last stage has reached one without a trial.</summary>
    public Verdict? Verdict { get; private set; }

    /// <summary>Where a trial is to start, if the last stage has called for one.</summary>
    public Sample? TrialStart { get; private set; }

    public double CandidateValue => candidate!.Values[0];

    /// <summary>Whether an earlier candidate is on trial, and the iterate is no lower.</summary>
    public bool IsOnTrial => candidate is not null && Iterate.Value >= CandidateValue - Tolerance;

    public bool NeedsNearTrial => IsOnTrial && !IsSame && loose.Length > 0;

    private Iterate Iterate => iteration.Iterate;

    private double Tolerance => Margin * (error + iteration.Left + iteration.Noise.Level);

    private bool IsSame => Iterate.Value <= CandidateValue + Tolerance
        || !candidate!.Point.Where((x, j) => Math.Abs(x - Iterate.Point[j]) > SamePoint * Math.Abs(x)).Any();

    /// <summary>Looks at the iterate with a fresh frame. If that shows a way on, there is neither a verdict nor a trial.</summary>
    /// <param name="spreads">How far the model let each variable move for a unit step.</param>
    /// <param name="atMinimum">The verdict if it is a minimum.</param>
    public IEnumerable<Stage> Examine(double[] spreads, Verdict atMinimum)
    {
        InitialScaling frame = iteration.FirstFrame;
        yield return frame.IsThoroughHere ? [] : frame.Steps(isThorough: true);
        (Verdict, TrialStart) = (verdicts.IsZero ? atMinimum : null, null);
        List<int> stranded = [.. variables.Where(frame.IsOnPlateau)];
        foreach (int j in variables.Where(j => Verdict is null && (frame.IsOnPlateau(j) || frame.IsIdle(j))))
        {
            // The start may lie on the plateau too, so zero is tried as well.
            double start = (problem.Origin ?? problem.Start.Point)[j], zero = Iterate.Region.Clamp(j, 0);
            yield return PlateauEdge.Steps(Iterate, j, start, iteration.Noise.Level, stranded);
            bool isExplained = start == zero || (stranded.Contains(j) && start != Iterate.Point[j]);
            yield return isExplained ? [] : PlateauEdge.Steps(Iterate, j, zero, iteration.Noise.Level, stranded);
        }

        int[] idle = [.. variables.Where(frame.IsIdle).Except(stranded)];
        if (Verdict is not null || iteration.Rule.IsReal(Iterate.Value - iteration.Lowest.Value - iteration.Noise.Luck))
        {
            yield break;
        }

        (candidate, error) = (null, iteration.Left + iteration.Noise.Level);
        ifHigher = stranded.Count > 0 ? problem.About(new(Cause.Plateau), stranded) : new(Cause.LevelValley);
        ifSame = stranded.Count > 0 ? ifHigher : problem.About(atMinimum, idle);
        bool arePinned = variables.Except(idle).All(j => Math.Sqrt(2 * error) * spreads[j] <= WidestPinned * frame.SizeOf(j));
        Verdict = idle.Length == variables.Length ? new(Cause.Constant)
            : ++candidates > MostCandidates ? ifHigher
            : arePinned && idle.Length > 0 && idle.Length == iteration.FlatDirections && stranded.Count == 0 ? ifSame
            : null;
        if (Verdict is not null || variables.Except(stranded).Any(j => frame.UnitMove(j) > BlindSpread * spreads[j]))
        {
            yield break;
        }

        double[] inflations = [.. variables.Select(j => frame.UnitMove(j) > 0 ? spreads[j] / frame.UnitMove(j) : 0)];
        double least = ShareOfLoosest * inflations.Max();
        (candidate, loose) = (new Sample([.. Iterate.Point], [Iterate.Value]), [.. variables.Where(j => inflations[j] >= least)]);
        yield return FindFarStart();
        yield return TrialStart is null ? FindNearStart() : [];
    }

    /// <summary>Sets the variables that matter to 0, or if the function fails there, to their first values.</summary>
    public Stage FindFarStart()
    {
        foreach (double[] source in new[] { new double[variables.Length], problem.Start.Point })
        {
            yield return probe.Only(
                [.. variables.Select(j => iteration.FirstFrame.IsIdle(j) ? Iterate.Point[j] : Iterate.Region.Clamp(j, source[j]))]);
            if (ReadProbe())
            {
                yield break;
            }
        }
    }

    public Stage FindNearStart()
    {
        double[] point = [.. candidate!.Point];
        Array.ForEach(loose, j => point[j] = Iterate.Region.Clamp(j, point[j] / 2));
        loose = [];
        yield return probe.Only(point);
        Verdict = ReadProbe() ? null : ifHigher;
    }

    /// <summary>The run's verdict, given that on the point where the last descent ended.</summary>
    public Verdict Settle(Verdict last) => !IsOnTrial ? last : !IsSame ? ifHigher! : last.Status == MinimizeStatus.Stalled ? last : ifSame!;

    private bool ReadProbe()
    {
        TrialStart = double.IsNaN(probe.Values[0]) ? null : new Sample([.. probe[0]], [probe.Values[0]]);
        return TrialStart is not null;
    }
}
