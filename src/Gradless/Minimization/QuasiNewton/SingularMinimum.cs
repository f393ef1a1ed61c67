using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// A point with no slope, and in some direction no curvature. It may be one of many equal minima, or lie on a plateau or in a valley
/// that falls too slowly to see. No local sample can tell, so the loose variables are set to 0 and a trial descent starts from there.
/// The point is a minimum if that ends at the same value.
/// </summary>
internal sealed class SingularMinimum(DescentProblem problem, BfgsIteration iteration, QuasiNewtonVerdicts verdicts)
{
    /// <summary>Two values are the same within this many times their errors, which are rough.</summary>
    public const double Margin = 100;

    /// <summary>Two points are the same within this share of each variable. A minimum of higher order gives no more digits.</summary>
    private const double SamePoint = 1e-3;

    /// <summary>A variable is loose if the model lets it move by this share of what the loosest may, in units of their sizes.</summary>
    private const double ShareOfLoosest = 1e-3;

    /// <summary>Unused variables need no trial, if they alone are flat and the rest are held to this share of their sizes.</summary>
    private const double WidestPinned = 1e-6;

    /// <summary>If each trial ends lower and singular again, the function is a series of plateaus.</summary>
    private const int MostTrials = 3;

    private Sample? candidate;
    private Verdict? ifSame, ifHigher;
    private double error;
    private int trials;

    /// <summary>The verdict, if <see cref="Examine"/> has reached one without a trial.</summary>
    public Verdict? Verdict { get; private set; }

    /// <summary>Where the trial is to start, if <see cref="Examine"/> has called for one.</summary>
    public Sample? TrialStart { get; private set; }

    /// <summary>Whether an earlier candidate is on trial, and the iterate is no lower.</summary>
    public bool IsOnTrial => candidate is not null && Iterate.Value >= candidate.Values[0] - Tolerance;

    private Iterate Iterate => iteration.Iterate;

    private double Tolerance => Margin * (error + iteration.Left + iteration.Noise.Level);

    /// <summary>Looks at the iterate with a fresh frame. If that finds a lower point, there is neither a verdict nor a trial.</summary>
    /// <param name="spreads">How far the model let each variable move, in units of its size.</param>
    /// <param name="atMinimum">The verdict if it is a minimum.</param>
    public IEnumerable<Stage> Examine(double[] spreads, Verdict atMinimum)
    {
        InitialScaling frame = iteration.FirstFrame;
        yield return frame.Steps();
        (Verdict, TrialStart) = (verdicts.IsZero ? atMinimum : null, null);
        int[] variables = [.. Enumerable.Range(0, spreads.Length)], stranded = [.. variables.Where(frame.IsOnPlateau)];
        foreach (int j in Verdict is null ? stranded : [])
        {
            yield return PlateauEdge.Steps(Iterate, j, problem.Start.Point[j], iteration.Noise.Level);
        }

        if (Verdict is not null || iteration.Rule.IsReal(Iterate.Value - iteration.Lowest.Value - iteration.Noise.Luck))
        {
            yield break;
        }

        int[] idle = [.. variables.Where(frame.IsIdle)];
        double loosest = variables.Except(idle).Select(j => spreads[j]).DefaultIfEmpty().Max();
        bool arePinned = stranded.Length == 0 && Math.Sqrt(2 * (iteration.Left + iteration.Noise.Level)) * loosest <= WidestPinned;
        if (idle.Length == variables.Length || (arePinned && idle.Length > 0 && idle.Length == iteration.FlatDirections))
        {
            Verdict = idle.Length == variables.Length ? QuasiNewtonVerdicts.Constant : verdicts.WithIdle(atMinimum, idle[0]);
            yield break;
        }

        (candidate, error) = (new Sample([.. Iterate.Point], [Iterate.Value]), iteration.Left + iteration.Noise.Level);
        ifHigher = stranded.Length > 0 ? verdicts.OnPlateau(stranded[0]) : QuasiNewtonVerdicts.LevelValley;
        ifSame = stranded.Length > 0 ? ifHigher : idle.Length > 0 ? verdicts.WithIdle(atMinimum, idle[0]) : atMinimum;
        yield return FindTrialStart([.. variables.Except(idle).Where(j => spreads[j] >= ShareOfLoosest * loosest).Union(stranded)]);
        Verdict = TrialStart is null ? ifHigher : null;
    }

    /// <summary>The run's verdict, given that on the point where the last descent ended.</summary>
    public Verdict Settle(Verdict last)
    {
        if (!IsOnTrial)
        {
            return last;
        }

        bool isSameValue = Iterate.Value <= candidate!.Values[0] + Tolerance;
        bool isSamePoint = !candidate.Point.Where((x, j) => Math.Abs(x - Iterate.Point[j]) > SamePoint * Math.Abs(x)).Any();
        return !isSameValue && !isSamePoint ? ifHigher! : last.Status == MinimizeStatus.Stalled ? last : ifSame!;
    }

    /// <summary>Sets the loose variables to 0, or if the function fails there, to their first values.</summary>
    public Stage FindTrialStart(int[] loose)
    {
        TrialStart = null;
        var probe = new PointList(problem.Dimension);
        double[] point = [.. Iterate.Point];
        foreach (double[] source in ++trials > MostTrials ? [] : new[] { new double[point.Length], problem.Start.Point })
        {
            Array.ForEach(loose, j => point[j] = Iterate.Region.Clamp(j, source[j]));
            yield return probe.Only(point);
            if (!double.IsNaN(probe.Values[0]))
            {
                TrialStart = new Sample(point, [probe.Values[0]]);
                yield break;
            }
        }
    }
}
