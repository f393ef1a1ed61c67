namespace Gradless;

/// <summary>
/// Looks for the step at which one output's derivatives along one line are best measured. It adds two points at a time
/// to a fit, and moves to a longer step while the signal is weak, or to a shorter one while no polynomial fits.
/// </summary>
internal sealed class StepSearch(StepSequence steps, int output, NoiseFloor floor, AccuracyTarget target)
{
    /// <summary>Bounds the cost of a line. Since the moves grow, these still cross the whole range of doubles that matters.</summary>
    private const int MostMoves = 14;

    /// <summary>A function that no polynomial fits after so many shorter steps in a row is not smooth.</summary>
    private const int MostShrinks = 5;

    /// <summary>The level of a last look at a function that is flat at 0, where nothing hints at its scale.</summary>
    private const int CloseLook = -32;

    /// <summary>The levels to go down, at first, when the function fails all round: about two decades.</summary>
    private const int AwayFromFailure = 7;

    /// <summary>The fewest levels to go down when a fit has missed the function's shape altogether: about a decade.</summary>
    private const int AwayFromUnresolved = 3;

    /// <summary>A move of fewer levels gains less than the new points cost.</summary>
    private const int LeastMove = 2;

    /// <summary>Near the edge of a domain a residual falls slowly, so it must outlast this many levels to be called noise.</summary>
    private const int LevelsNearEdge = 6;

    private int level;
    private int wantedPoints = 2;
    private int moves;
    private int shrinks;
    private int flatMoves;
    private bool suspectsJump;

    /// <summary>The levels that bracket the search, once they are known.</summary>
    private int? tooShort;
    private (int Level, double Residual)? tooLong;

    public int Output => output;

    public StepOutcome Outcome { get; private set; }

    /// <summary>Whether a noise table was refused for its price, so that the search went on without one.</summary>
    public bool IsShortOfBudget { get; set; }

    public NoiseDetector Noise { get; } = new(steps, output, mayMeasure: target.Explores, isStated: floor.Stated is not null);

    public bool AwaitsTable => Noise.TableLength > 0;

    private SampledLine Samples => steps.Samples;

    /// <summary>Writes the offsets that the search needs next, and returns their number: 0 if it has ended or awaits a table.</summary>
    /// <param name="offsets">Room for <see cref="LocalFit.MostDegree"/> offsets.</param>
    /// <param name="budget">This line's share of the evaluations that are left.</param>
    /// <param name="othersMoved">Whether another output has changed along this line.</param>
    public int Advance(Span<double> offsets, int budget, bool othersMoved)
    {
        while (Outcome == StepOutcome.Unfinished && !AwaitsTable)
        {
            double step = steps.Visit(level);
            int missing = Samples.Missing(step, wantedPoints, output, offsets);
            if (missing > 0)
            {
                return missing;
            }

            Judge(Samples.Fit(step, output), budget, othersMoved);
        }

        return 0;
    }

    /// <summary>Ends the search at no cost if the samples that other outputs paid for will do.</summary>
    public void Reuse()
    {
        foreach (int visited in steps.Visited)
        {
            LocalFit fit = steps.Fit(visited, output);
            if (fit.Points >= target.Points && !fit.IsFlat && IsAccurate(fit) && StepPrediction.ToGrow(fit, target.Curvature) < LeastMove)
            {
                Outcome = StepOutcome.Settled;
            }
        }
    }

    /// <summary>
    /// If the table shows that the noise was shape after all, the search starts again between the smooth and the rough length.
    /// </summary>
    public void TakeTable(NoiseReading reading)
    {
        int smooth = steps.LevelOf(Noise.TableLength), rough = steps.LevelOf(Noise.RoughOver);
        if (Noise.Refutes(reading))
        {
            (tooShort, tooLong, moves, shrinks) = (null, (rough, double.NaN), 0, 1);
            MoveTo(Math.Max((smooth + rough) / 2, steps.Lowest));
        }
    }

    private bool IsAccurate(in LocalFit fit) =>
        fit.IsWithinNoise || (fit.IsConverging && Binary.Log2(fit.Signal / fit.Residual) >= target.Bits);

    private void Judge(in LocalFit fit, int budget, bool othersMoved)
    {
        bool lacksPoints = fit.Points < wantedPoints;
        if (lacksPoints && !fit.HasSpareTerms && Samples.Count > fit.Points)
        {
            // The function fails all round at this step.
            Outcome = TryShrink(fit, AwayFromFailure * (shrinks + 1)) ? StepOutcome.Unfinished : StepOutcome.Failed;
        }
        else if (fit.IsFlat && target.Explores)
        {
            LeaveFlat(fit, othersMoved);
        }
        else if (!(target.Explores && (TryShrinkAgainstRounding(fit) || TryReturnToDomain(fit) || TryStrengthenSignal(fit, budget))))
        {
            FillOrShrink(fit, isFull: lacksPoints || wantedPoints >= LocalFit.MostDegree);
        }
    }

    private bool TryStrengthenSignal(in LocalFit fit, int budget)
    {
        // A move is wasted unless the budget can fill the new fit as well as it could this one, or this one says almost nothing.
        if (budget < Math.Min(fit.Points + 2, LocalFit.PointsToJudge) && LocalFit.Slight * fit.Signal > fit.Noise)
        {
            return false;
        }

        bool curvatureMatters = target.Curvature && (tooShort is not { } shorter || fit.CurvesBeyond(steps.Fit(shorter, output)));
        double levels = Math.Round(StepPrediction.ToGrow(fit, curvatureMatters));
        return levels >= LeastMove && (!fit.HasTail || fit.IsWithinNoise || fit.IsConverging) && TryGrow((int)levels, steps.Highest);
    }

    /// <summary>A polynomial fits itself at any step, but far out its values are large, and their rounding hides its slope.</summary>
    private bool TryShrinkAgainstRounding(in LocalFit fit) =>
        fit.HasSpareTerms && fit.IsWithinNoise && fit.IsLimitedByRounding && TryShrink(fit, Binary.Log2(fit.Signal / fit.Size) / 2);

    /// <summary>Goes back inside the domain, whose edge is most often at zero.</summary>
    private bool TryReturnToDomain(in LocalFit fit) =>
        fit.IsWithinNoise && Samples.SpansSingularity(fit, output)
        && TryShrink(fit, Math.Max(LeastMove, level - steps.LevelOf(Samples.Line.Size)));

    private void FillOrShrink(in LocalFit fit, bool isFull)
    {
        if ((isFull || wantedPoints >= target.Points) && IsAccurate(fit))
        {
            Outcome = StepOutcome.Settled;
            return;
        }

        // After one shrink, a fit that still misses the shape altogether is dropped as soon as it can show that.
        bool mayJudge = wantedPoints >= (shrinks > 0 && !fit.IsResolved && !suspectsJump ? LocalFit.PointsToCheck : LocalFit.PointsToJudge);
        if (!isFull && (!mayJudge || fit.IsWithinNoise || (fit.IsConverging && StepPrediction.WillFit(fit, target.Bits))))
        {
            wantedPoints += 2;
        }
        else if (!TryBlameNoise(fit) && !TryShrinkAgainstTruncation(fit))
        {
            (wantedPoints, Outcome) = (LocalFit.MostDegree, isFull ? StepOutcome.Rough : StepOutcome.Unfinished);
        }
    }

    /// <summary>
    /// A residual with the pattern of a jump is not noise. One stair of a rounding has that pattern too, but not at two steps.
    /// </summary>
    private bool TryBlameNoise(in LocalFit fit)
    {
        bool hasJump = Discontinuity.Find(steps, output) is not null;
        suspectsJump = (hasJump || fit.SmallestStair == 0) && Discontinuity.IsSuspected(Samples, fit.Step, output);
        return !suspectsJump && ((!fit.IsConverging && Noise.TryExplain(fit, Persists(fit))) || (!hasJump && TryRaiseNoise(fit)));
    }

    /// <summary>
    /// Whether the residual has fallen less than 4 times, or than the fourth root of the step has. A kink's falls as the step.
    /// </summary>
    private bool Persists(in LocalFit fit) =>
        tooLong is { } longer && fit.Residual > Math.ScaleB(longer.Residual, -Math.Max(2, (longer.Level - level) / 4));

    /// <summary>
    /// Truncation falls with the step. A small residual that has not fallen is noise, somewhat more of it than was thought.
    /// </summary>
    private bool TryRaiseNoise(in LocalFit fit)
    {
        if (tooLong is not { } longer || !Persists(fit) || !(fit.Residual < LocalFit.FarAbove * fit.Tolerance))
        {
            return false;
        }

        // Noise that no table has seen needs firmer evidence.
        if (Samples.Noise(output) == 0
            && (!fit.IsResolved || longer.Level - level < (Samples.IsCutShort(fit.Step, output) ? LevelsNearEdge : LeastMove)))
        {
            return false;
        }

        Samples.SetNoise(output, Math.Max(fit.Residual, Math.Min(longer.Residual, Significance.AboveNoise * fit.Residual)));
        (tooLong, shrinks) = (null, 0);
        return true;
    }

    /// <summary>
    /// Goes as far as the terms predict while they fall. If they do not, further each time that shrinking has not helped.
    /// </summary>
    private bool TryShrinkAgainstTruncation(in LocalFit fit)
    {
        double levels = Math.Max(fit.IsResolved ? 1 : AwayFromUnresolved, 0.5 - StepPrediction.ToBalance(fit));
        return TryShrink(fit, fit.IsResolved && fit.IsConverging ? levels : levels * (shrinks + 1));
    }

    private void LeaveFlat(in LocalFit fit, bool othersMoved)
    {
        // Most entries of a Jacobian are often zero. One is taken to be so once an ordinary step has not moved it.
        bool isSparse = othersMoved && floor.HasVaried;
        int levels = (int)StepPrediction.FromFlat(fit) + (LeastMove * flatMoves);
        levels = flatMoves > 0 ? Math.Max(levels, steps.Ordinary - level) : levels;
        if (level == CloseLook && tooLong is null)
        {
            Outcome = StepOutcome.Flat;
        }
        else if (TryGrow(levels, isSparse ? steps.Ordinary : steps.HighestWhenFlat, fit.IsConstant ? LeastMove + 1 : LeastMove))
        {
            flatMoves++;
        }
        else if (Samples.Line.Size == 0 && !isSparse && tooLong is null && Samples.Noise(output) == 0)
        {
            tooShort = null;
            MoveTo(CloseLook);
        }
        else if (isSparse || !Noise.TryLookCloser())
        {
            Outcome = StepOutcome.Flat;
        }
    }

    /// <param name="levels">How far to go. If that comes near a level that was too long, it goes halfway there instead.</param>
    /// <param name="limit">The highest level allowed.</param>
    /// <param name="closeEnough">A level this near one that was too long is not left.</param>
    private bool TryGrow(int levels, int limit, int closeEnough = LeastMove)
    {
        // A step that seemed too long may be explained by noise that has been found since.
        if (tooLong is { } earlier
            && steps.Fit(earlier.Level, output) is { HasSpareTerms: true, IsWithinNoise: true, IsLimitedByRounding: false } fit
            && !Samples.SpansSingularity(fit, output))
        {
            tooLong = null;
        }

        int next = Math.Min(steps.ShortOfZero(level, level + levels), limit);
        if (tooLong is { Level: int longer } && next > longer - LeastMove)
        {
            next = longer - level <= closeEnough ? level : (level + longer) >> 1;
        }

        if (next <= level || moves >= MostMoves)
        {
            return false;
        }

        tooShort = level;
        MoveTo(next);
        return true;
    }

    private bool TryShrink(in LocalFit fit, double levels)
    {
        int next = Math.Max(level - (int)levels, steps.Lowest);
        if (tooShort is { } shorter && (next <= shorter || moves >= MostMoves))
        {
            next = moves >= MostMoves ? shorter : (shorter + level) >> 1;
        }

        if (next >= level || (tooShort is null && shrinks >= MostShrinks))
        {
            return false;
        }

        tooLong = (level, fit.HasSpareTerms ? fit.Residual : double.NaN);
        shrinks = tooShort is null ? shrinks + 1 : 1;
        tooShort = next <= tooShort ? null : tooShort;
        MoveTo(next);
        return true;
    }

    private void MoveTo(int next) => (level, wantedPoints, moves) = (next, 2, moves + 1);
}
