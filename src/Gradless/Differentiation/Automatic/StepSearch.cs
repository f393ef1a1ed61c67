namespace Gradless;

/// <summary>How the search for a step ended.</summary>
internal enum Outcome : byte
{
    /// <summary>The budget ended it.</summary>
    Unfinished,
    Settled,
    Flat,

    /// <summary>No reach was narrow enough for a polynomial to fit.</summary>
    Rough,
    Failed,
}

/// <summary>What a line's derivatives are wanted for, which sets how much is spent on them.</summary>
/// <param name="Points">The samples of a finished window.</param>
/// <param name="Precision">A truncation this many octaves below the signal is not worth removing.</param>
/// <param name="Curvature">Whether the second derivative is wanted.</param>
/// <param name="Explores">Whether to look for a wider reach than the first, and to measure noise. A line of two variables is told both.</param>
internal sealed record Ambition(int Points, int Precision, bool Curvature, bool Explores)
{
    public static Ambition Quadratic { get; } = new(8, 37, Curvature: true, Explores: true);

    public static Ambition SlopeAlone { get; } = Quadratic with { Curvature = false };

    public static Ambition Linear { get; } = new(4, 24, Curvature: false, Explores: true);

    public static Ambition Mixed { get; } = new(6, 30, Curvature: true, Explores: false);
}

/// <summary>
/// Looks for the reach at which one output's derivatives along one line are best measured. It adds two points at a time
/// to a window, and moves to a wider rung while the signal is weak, or to a narrower one while no polynomial fits.
/// </summary>
internal sealed class StepSearch(Ladder ladder, int output, Output known, Ambition ambition)
{
    /// <summary>Fewer points cannot tell a plateau from a fall, nor x⁴ from a kink.</summary>
    private const int PointsToJudge = 6;
    private const int MostMoves = 14;
    private const int MostShrinks = 6;

    private int rung;
    private int wanted = 2;
    private int moves;
    private int shrinks;
    private int quietMoves;
    private int? tooNarrow;
    private int? tooWide;
    private int? peek;
    private double wideMisfit;
    private bool hasLookedPastStep;

    public int Output => output;

    public Outcome Outcome { get; private set; }

    /// <summary>The length over which the search needs the noise measured before it can go on, or 0.</summary>
    public double NoiseSpan { get; private set; }

    private Trace Trace => ladder.Trace;

    /// <summary>Writes the offsets that the search needs next and returns their number: 0 if it has ended or waits for the noise.</summary>
    /// <param name="offsets">Room for <see cref="Spectrum.MostDegree"/> offsets.</param>
    /// <param name="othersMoved">Whether another output has answered to this line.</param>
    public int Advance(Span<double> offsets, bool othersMoved)
    {
        while (Outcome == Outcome.Unfinished && NoiseSpan == 0)
        {
            double reach = ladder.Visit(rung);
            int missing = peek is { } far ? Trace.Missing(ladder.Reach(far), 2, output, offsets) : Trace.Missing(reach, wanted, output, offsets);
            peek = null;
            if (missing > 0)
            {
                return missing;
            }

            Judge(Trace.Fit(reach, output), othersMoved);
        }

        return 0;
    }

    /// <summary>Ends the search at no cost if the samples that another output paid for will do.</summary>
    public void Reuse()
    {
        foreach (int visited in ladder.Visited)
        {
            Window window = Trace.Fit(ladder.Reach(visited), output);
            if (window.Points >= ambition.Points && !window.IsQuiet && Fits(window) && Octaves.ToGrow(window, ambition.Curvature) < 1.5)
            {
                Outcome = Outcome.Settled;
            }
        }
    }

    /// <summary>Takes the noise that was asked for. <see cref="Ladder.Tables"/> has counted it, and the trace holds its level.</summary>
    public void NoiseMeasured(NoiseReading reading)
    {
        double span = NoiseSpan;
        NoiseSpan = 0;
        if (ladder.Tables == 1)
        {
            Window window = Trace.Fit(ladder.Reach(rung), output);
            if (reading.Verdict == NoiseVerdict.SpacingTooSmall && window.IsResolved && IsStaircase)
            {
                AdoptNoise(window.Misfit);
            }
        }
        else if (reading.Verdict != NoiseVerdict.SpacingTooSmall && reading.Level < Trace.Noise(output) / 1024)
        {
            // What looked like noise is smooth close up: it is the function.
            Trace.SetNoise(output, reading.Level);
            (tooNarrow, tooWide, moves) = (null, -8, 0);
            MoveTo((ladder.RungOf(span) - 8) / 2);
        }
    }

    /// <summary>Whether a function that is constant close up has moved on both sides, as one with hidden rounding does.</summary>
    private bool IsStaircase => Trace.SlopeOnBothSides(output) > 0 && Trace.Farthest(1, output) > 0 && Trace.Farthest(-1, output) > 0;

    private bool Fits(in Window window) => window.IsClean || (window.IsFalling && Octaves.Of(window.Signal / window.Misfit) >= ambition.Precision);

    private void Judge(in Window window, bool othersMoved)
    {
        bool starved = window.Points < wanted;
        if (starved && !window.IsChecked && Trace.Count > window.Points)
        {
            // The function fails all round at this reach.
            Shrink(window, 6, Outcome.Failed);
        }
        else if (window.IsQuiet && ambition.Explores)
        {
            LeaveQuiet(window, othersMoved);
        }
        else if (!(ambition.Explores && TryGrow(window)))
        {
            FillOrShrink(window, isFull: starved || wanted >= Spectrum.MostDegree);
        }
    }

    private bool TryGrow(in Window window)
    {
        double octaves = Octaves.ToGrow(window, ambition.Curvature);
        return octaves >= 1.25 && (window.Degree <= 4 || window.IsClean || window.IsFalling) && TryWiden((int)Math.Round(octaves), ladder.Highest);
    }

    private void FillOrShrink(in Window window, bool isFull)
    {
        if ((isFull || wanted >= ambition.Points) && Fits(window))
        {
            Outcome = Outcome.Settled;
            return;
        }

        double balance = Octaves.ToBalance(window);
        bool mayJudge = wanted >= (shrinks > 0 && !window.IsResolved ? 4 : PointsToJudge);
        if (!isFull && (!mayJudge || window.IsClean || (window.IsFalling && balance > -1)))
        {
            wanted += 2;
        }
        else if (ladder.Tables == 0 && ambition.Explores && known.StatedNoise is null && !window.IsFalling)
        {
            NoiseSpan = ladder.TableSpan(window.Reach, closeUp: !window.IsResolved && Trace.Line.Size == 0);
        }
        else if (tooWide is not null && window.Misfit > wideMisfit / 3 && window.Misfit < 16 * window.Tolerance && window.IsResolved)
        {
            // Truncation would have fallen with the reach. So the noise is somewhat more than was thought.
            AdoptNoise(Math.Max(window.Misfit, Math.Min(wideMisfit, 3 * window.Misfit)));
        }
        else
        {
            Shrink(window, Math.Max(window.IsResolved ? 1 : 3, -balance + 0.5), Outcome.Rough);
        }
    }

    private void LeaveQuiet(in Window window, bool othersMoved)
    {
        // Most entries of a Jacobian are often zero. One is taken to be so once an ordinary step has not moved it.
        int limit = othersMoved && known.HasMoved ? ladder.Ordinary : ladder.HighestWhenQuiet;
        int octaves = (int)Octaves.FromQuiet(window) + (2 * quietMoves);
        bool isStep = window.IsConstant && tooWide is not null;
        if (isStep && IsStaircase && (tooWide - rung <= 3 || Trace.Fit(ladder.Reach(tooWide.GetValueOrDefault()), output).IsResolved) && wideMisfit > window.Noise)
        {
            int wide = tooWide.GetValueOrDefault();
            AdoptNoise(wideMisfit);
            MoveTo(wide);
        }
        else if (TryWiden(quietMoves > 0 ? Math.Max(octaves, ladder.Ordinary - rung) : octaves, limit, gap: 3))
        {
            quietMoves++;
        }
        else if (isStep && !hasLookedPastStep && tooWide + 4 <= ladder.Highest)
        {
            hasLookedPastStep = true;
            peek = tooWide + 4;
        }
        else if (ladder.Tables == 1 && Trace.Noise(output) > 0 && tooWide is null)
        {
            NoiseSpan = ladder.TableSpan(ladder.Reach(0), closeUp: true);
        }
        else
        {
            Outcome = Outcome.Flat;
        }
    }

    private bool TryWiden(int octaves, int limit, int gap = 1)
    {
        int target = Math.Min(rung + octaves, limit);
        if (tooWide is { } wide && target > wide - 2)
        {
            target = wide - rung <= gap ? rung : (rung + wide) >> 1;
        }

        if (target <= rung || moves >= MostMoves)
        {
            return false;
        }

        tooNarrow = rung;
        MoveTo(target);
        return true;
    }

    /// <summary>Moves to a narrower rung, further each time that it fails to help.</summary>
    private void Shrink(in Window window, double octaves, Outcome otherwise)
    {
        int target = Math.Max(rung - (int)(octaves * (window.IsResolved && window.IsFalling && window.IsChecked ? 1 : shrinks + 1)), ladder.Lowest);
        if (tooNarrow is { } narrow && target <= narrow)
        {
            target = (narrow + rung) >> 1;
        }

        if (target < rung && shrinks < MostShrinks && moves < MostMoves)
        {
            (tooWide, wideMisfit) = (rung, window.IsChecked ? window.Misfit : 0);
            tooNarrow = target <= tooNarrow ? null : tooNarrow;
            shrinks++;
            MoveTo(target);
        }
        else if (wanted < Spectrum.MostDegree && otherwise == Outcome.Rough)
        {
            wanted = Spectrum.MostDegree;
        }
        else
        {
            Outcome = otherwise;
        }
    }

    private void AdoptNoise(double level)
    {
        Trace.SetNoise(output, Math.Max(level, Trace.Noise(output)));
        (tooWide, wideMisfit, shrinks) = (null, 0, 0);
    }

    private void MoveTo(int target) => (rung, wanted, moves) = (target, 2, moves + 1);
}
