namespace Gradless;

/// <summary>
/// Looks for the reach at which one output's derivatives along one line are best measured. It adds two points at a time
/// to a window, and moves to a wider rung while the signal is weak, or to a narrower one while no polynomial fits.
/// </summary>
internal sealed class StepSearch(Ladder ladder, int output, NoiseFloor known, Ambition ambition)
{
    /// <summary>Fewer points cannot tell a plateau from a fall, nor x⁴ from a kink.</summary>
    private const int PointsToJudge = 6;
    private const int MostMoves = 14;
    private const int MostShrinks = 5;

    /// <summary>The rung of a last look at a function that is flat at 0, where nothing hints at its scale.</summary>
    private const int CloseLook = -32;

    private int rung;
    private int wanted = 2;
    private int moves;
    private int shrinks;
    private int quietMoves;
    private bool suspectsBreak;
    private int? tooNarrow;
    private (int Rung, double Misfit)? tooWide;

    public int Output => output;

    public StepOutcome StepOutcome { get; private set; }

    /// <summary>Whether a noise table was refused for its price, so that the search went on by a guess.</summary>
    public bool IsShortOfBudget { get; set; }

    public NoiseInquiry Noise { get; } = new(ladder, output, mayAsk: ambition.Explores, isStated: known.Stated is not null);

    private Trace Trace => ladder.Trace;

    /// <summary>Writes the offsets that the search needs next and returns their number: 0 if it has ended or waits for a noise table.</summary>
    /// <param name="offsets">Room for <see cref="Spectrum.MostDegree"/> offsets.</param>
    /// <param name="budget">This line's share of the evaluations that are left.</param>
    /// <param name="othersMoved">Whether another output has answered to this line.</param>
    public int Advance(Span<double> offsets, int budget, bool othersMoved)
    {
        while (StepOutcome == StepOutcome.Unfinished && Noise.Span == 0)
        {
            double reach = ladder.Visit(rung);
            int missing = Trace.Missing(reach, wanted, output, offsets);
            if (missing > 0)
            {
                return missing;
            }

            Judge(Trace.Fit(reach, output), budget, othersMoved);
        }

        return 0;
    }

    /// <summary>Ends the search at no cost if the samples that other outputs paid for will do.</summary>
    public void Reuse()
    {
        foreach (int visited in ladder.Visited)
        {
            Window window = ladder.Fit(visited, output);
            if (window.Points >= ambition.Points && !window.IsQuiet && Fits(window) && Octaves.ToGrow(window, ambition.Curvature) < 2)
            {
                StepOutcome = StepOutcome.Settled;
            }
        }
    }

    public void TakeTable(NoiseReading reading)
    {
        int closeUp = ladder.RungOf(Noise.Span), rough = ladder.RungOf(Noise.RoughOver);
        if (Noise.Refutes(reading))
        {
            (tooNarrow, tooWide, moves, shrinks) = (null, (rough, double.NaN), 0, 1);
            MoveTo(Math.Max((closeUp + rough) / 2, ladder.Lowest));
        }
    }

    private bool Fits(in Window window) => window.IsClean || (window.IsFalling && Binary.Log2(window.Signal / window.Misfit) >= ambition.Precision);

    private void Judge(in Window window, int budget, bool othersMoved)
    {
        bool starved = window.Points < wanted;
        if (starved && !window.IsChecked && Trace.Count > window.Points)
        {
            // The function fails all round at this reach.
            StepOutcome = TryShrink(window, 7 * (shrinks + 1)) ? StepOutcome.Unfinished : StepOutcome.Failed;
        }
        else if (window.IsQuiet && ambition.Explores)
        {
            LeaveQuiet(window, othersMoved);
        }
        else if (!(ambition.Explores && (TryUndrown(window) || TryRetreat(window) || TryStrengthen(window, budget))))
        {
            FillOrShrink(window, isFull: starved || wanted >= Spectrum.MostDegree);
        }
    }

    private bool TryStrengthen(in Window window, int budget)
    {
        // A move is wasted unless the budget can fill the new window as well as it could this one, or this one says almost nothing.
        if (budget < Math.Min(window.Points + 2, PointsToJudge) && window.Signal > 256 * window.Noise)
        {
            return false;
        }

        Window? narrower = tooNarrow is { } narrow ? ladder.Fit(narrow, output) : null;
        double octaves = Octaves.ToGrow(window, ambition.Curvature && (narrower is null || window.Outbends(narrower.Value)));
        return octaves >= 1.5 && (window.Degree <= 4 || window.IsClean || window.IsFalling)
            && (narrower is null || window.Outgrows(narrower.Value))
            && TryWiden((int)Math.Round(octaves), ladder.Highest);
    }

    /// <summary>A polynomial fits itself at any reach, but far out the rounding of its large values drowns its slope.</summary>
    private bool TryUndrown(in Window window) =>
        window.IsChecked && window.IsClean && window.IsDrowned && TryShrink(window, Binary.Log2(window.Signal / window.Size) / 2);

    /// <summary>Goes back inside the domain, whose edge is most often at zero.</summary>
    private bool TryRetreat(in Window window) =>
        window.IsClean && Trace.SpansSingularity(window, output) && TryShrink(window, Math.Max(2, rung - ladder.RungOf(Trace.Line.Size)));

    private void FillOrShrink(in Window window, bool isFull)
    {
        if ((isFull || wanted >= ambition.Points) && Fits(window))
        {
            StepOutcome = StepOutcome.Settled;
            return;
        }

        bool mayJudge = wanted >= (shrinks > 0 && !window.IsResolved && !suspectsBreak ? 4 : PointsToJudge);
        if (!isFull && (!mayJudge || window.IsClean || (window.IsFalling && Octaves.WillFit(window, ambition.Precision))))
        {
            wanted += 2;
        }
        else if (!TryBlameNoise(window) && !TryNarrow(window))
        {
            (wanted, StepOutcome) = (Spectrum.MostDegree, isFull ? StepOutcome.Rough : StepOutcome.Unfinished);
        }
    }

    /// <summary>A misfit with the pattern of a break is not noise. One stair of a rounding has that pattern too, but not at two reaches.</summary>
    private bool TryBlameNoise(in Window window)
    {
        bool isBroken = Break.Find(ladder, output) is not null;
        suspectsBreak = (isBroken || window.SmallestStair == 0) && Break.IsSuspected(Trace, window.Reach, output);
        return !suspectsBreak && ((!window.IsFalling && Noise.TryExplain(window, Persists(window))) || (!isBroken && TryRaiseNoise(window)));
    }

    /// <summary>Whether the misfit has fallen far less than the reach has.</summary>
    private bool Persists(in Window window) => tooWide is { } wide && window.Misfit > Math.ScaleB(wide.Misfit, -Math.Max(2, (wide.Rung - rung) / 4));

    /// <summary>Truncation falls with the reach. A small misfit that has not fallen is noise, somewhat more of it than was thought.</summary>
    private bool TryRaiseNoise(in Window window)
    {
        if (tooWide is not { } wide || !(Persists(window) && window.Misfit < 16 * window.Tolerance)
            || (Trace.Noise(output) == 0 && (wide.Rung - rung < 2 || !window.IsResolved || (Trace.IsCutShort(window.Reach, output) && wide.Rung - rung < 6))))
        {
            return false;
        }

        Trace.SetNoise(output, Math.Max(window.Misfit, Math.Min(wide.Misfit, 3 * window.Misfit)));
        (tooWide, shrinks) = (null, 0);
        return true;
    }

    /// <summary>Goes as far as the terms predict while they fall. If they do not, further each time that shrinking has not helped.</summary>
    private bool TryNarrow(in Window window)
    {
        if (tooNarrow is null && tooWide is { } wide && wide.Rung - rung >= 3 && Math.Abs(Binary.Log2(wide.Misfit / window.Misfit) - (wide.Rung - rung)) < 1.5)
        {
            // A misfit in proportion to the reach is a kink's. Go straight to the last rung at which noise would not hide it, and judge there.
            double visible = Binary.Log2(window.Misfit / window.Tolerance) - 5;
            bool moved = visible >= 3 && shrinks < 3 && TryShrink(window, visible);
            wanted = moved ? PointsToJudge : wanted;
            return moved;
        }

        double octaves = Math.Max(window.IsResolved ? 1 : 3, 0.5 - Octaves.ToBalance(window));
        return TryShrink(window, window.IsResolved && window.IsFalling ? octaves : octaves * (shrinks + 1));
    }

    private void LeaveQuiet(in Window window, bool othersMoved)
    {
        // Most entries of a Jacobian are often zero. One is taken to be so once an ordinary step has not moved it.
        bool isSparse = othersMoved && known.HasVaried;
        int octaves = (int)Octaves.FromQuiet(window) + (2 * quietMoves);
        octaves = quietMoves > 0 ? Math.Max(octaves, ladder.Ordinary - rung) : octaves;
        if (rung == CloseLook && tooWide is null)
        {
            StepOutcome = StepOutcome.Flat;
        }
        else if (TryWiden(octaves, isSparse ? ladder.Ordinary : ladder.HighestWhenQuiet, window.IsConstant ? 3 : 2))
        {
            quietMoves++;
        }
        else if (Trace.Line.Size == 0 && !isSparse && tooWide is null && Trace.Noise(output) == 0)
        {
            tooNarrow = null;
            MoveTo(CloseLook);
        }
        else if (isSparse || !Noise.TryLookCloser())
        {
            StepOutcome = StepOutcome.Flat;
        }
    }

    /// <param name="octaves">How far to go, if nothing is in the way.</param>
    /// <param name="limit">The highest rung allowed.</param>
    /// <param name="closeEnough">A rung this near one that was too wide is not left.</param>
    private bool TryWiden(int octaves, int limit, int closeEnough = 2)
    {
        // A rung that seemed too wide may be explained by noise that has been found since.
        if (tooWide is { } earlier && ladder.Fit(earlier.Rung, output) is { IsChecked: true, IsClean: true, IsDrowned: false } fit && !Trace.SpansSingularity(fit, output))
        {
            tooWide = null;
        }

        int target = Math.Min(ladder.ShortOfZero(rung, rung + octaves), limit);
        if (tooWide is { Rung: int wide } && target > wide - 2)
        {
            target = wide - rung <= closeEnough ? rung : (rung + wide) >> 1;
        }

        if (target <= rung || moves >= MostMoves)
        {
            return false;
        }

        tooNarrow = rung;
        MoveTo(target);
        return true;
    }

    private bool TryShrink(in Window window, double octaves)
    {
        int target = Math.Max(rung - (int)octaves, ladder.Lowest);
        if (tooNarrow is { } narrow && (target <= narrow || moves >= MostMoves))
        {
            target = moves >= MostMoves ? narrow : (narrow + rung) >> 1;
        }

        if (target >= rung || (tooNarrow is null && shrinks >= MostShrinks))
        {
            return false;
        }

        tooWide = (rung, window.IsChecked ? window.Misfit : double.NaN);
        shrinks = tooNarrow is null ? shrinks + 1 : 1;
        tooNarrow = target <= tooNarrow ? null : tooNarrow;
        MoveTo(target);
        return true;
    }

    private void MoveTo(int target) => (rung, wanted, moves) = (target, 2, moves + 1);
}
