namespace Gradless;

/// <summary>
/// Decides, for one output on one line, when a misfit calls for a noise table, and what to believe of the answer.
/// Noise is whatever stays rough over a length far below the window's. What it believes, it writes to the trace.
/// </summary>
internal sealed class NoiseInquiry(Ladder ladder, int output, bool mayAsk, bool isStated)
{
    private const int MostTables = 3;

    /// <summary>A misfit can be this many times below or above a reading of the same noise, since each rests on few values.</summary>
    private const double Scatter = 24;

    /// <summary>The most that the noise can be, for all that the tables have said.</summary>
    private double ceiling = double.PositiveInfinity;
    private double misfit;
    private double suspicious;
    private double lastSpan;
    private double lastReach;
    private bool shouldMove;
    private bool isSlight;
    private bool wasConstant;
    private bool hasLookedCloser;

    public int Tables { get; private set; }

    /// <summary>The length of the table that is waited for, or 0.</summary>
    public double Span { get; private set; }

    /// <summary>The length over which the noise now believed was seen.</summary>
    public double RoughOver { get; private set; }

    private double Level
    {
        get => ladder.Trace.Noise(output);
        set => ladder.Trace.SetNoise(output, value);
    }

    /// <summary>Tries to explain a window's misfit as noise. Returns false if that has been ruled out.</summary>
    /// <param name="window">The window that no polynomial fits.</param>
    /// <param name="persists">Whether the misfit has stayed as it was on a wider rung, which is what noise does.</param>
    public bool TryExplain(in Window window, bool persists)
    {
        if (window.SmallestStair > 0 && !hasLookedCloser && Level < window.SmallestStair / 4)
        {
            // So few different values are the stairs of some rounding, unless a closer look says otherwise.
            (Level, RoughOver) = (window.SmallestStair / Math.Sqrt(12), window.Reach);
            return true;
        }

        // Stated noise, and a table that may be low by chance, are believed until a misfit outlasts a narrowing by far.
        bool isDue = (Tables == 0 && !isStated) || persists || (wasConstant && window.Reach == lastReach) || (isSlight && ceiling > 0 && window.Reach < lastSpan);
        bool isPossible = window.Misfit < Scatter * ceiling || (persists && !wasConstant && window.Misfit > 16 * window.Tolerance && window.Reach <= lastReach / 8);
        if (!mayAsk || !isDue || !isPossible || Tables >= MostTables || ladder.Trace.SlopeOnBothSides(output) == 0)
        {
            return false;
        }

        // A large point says nothing of the function's scale, so the table stays short beside 1, if the values can still move over it.
        double toMove = window.Reach * (1024 * window.Noise / window.Signal);
        double span = wasConstant ? window.Reach / 2 : Math.Max(Math.Min(window.Reach / 256, 1.0 / 64), Math.Min(toMove, window.Reach / 16));
        span = Math.Min(Math.Max(Tables > 0 && !wasConstant ? Math.Min(span, lastSpan / 5) : span, ladder.ShortestTable), window.Reach);
        if (span == lastSpan)
        {
            return false;
        }

        (Span, lastSpan, lastReach, misfit, shouldMove) = (span, span, window.Reach, window.Misfit, span > toMove / 32);
        isSlight = window.Misfit < Math.Max(window.Size, window.Signal) / 256;

        // Near 0, where the scale is a guess, noise that rivals the value is suspect. So is any noise in a window whose values dwarf it.
        suspicious = window.Signal > 4096 * window.Size ? 0 : window.Size / 256;
        return true;
    }

    /// <summary>Asks, once, for a far shorter table: noise that hides everything may be the function itself, at a scale too small to guess.</summary>
    public bool TryLookCloser()
    {
        if (hasLookedCloser || RoughOver == 0)
        {
            return false;
        }

        hasLookedCloser = true;
        Span = Math.Min(Math.Max(Math.ScaleB(RoughOver, -30), ladder.ShortestTable), RoughOver);
        misfit = double.NaN;
        return true;
    }

    /// <summary>Takes the table that was waited for. Returns true if it shows that what was believed to be noise is not.</summary>
    public bool Refutes(NoiseReading reading)
    {
        double span = Span;
        Span = 0;
        Tables++;
        if (double.IsNaN(misfit))
        {
            bool isSmooth = reading.Level < Level / 1024;
            (Level, ceiling) = isSmooth ? (0, double.PositiveInfinity) : (reading.Verdict == NoiseVerdict.Found ? Math.Max(Level, reading.Level) : Level, ceiling);
            Tables = isSmooth ? MostTables - 1 : Tables;
            return isSmooth;
        }

        if (reading.Verdict == NoiseVerdict.SpacingTooSmall)
        {
            ceiling = shouldMove && !wasConstant ? ceiling : 0;
            wasConstant = true;
        }
        else if (reading.Level < Scatter * misfit && (reading.Verdict == NoiseVerdict.Found || (!wasConstant && reading.Level > misfit / Scatter)))
        {
            (Level, ceiling, RoughOver) = (Math.Max(Level, reading.Level), 0, reading.Level > 0 ? span : 0);
            if (Level > suspicious && 256 * span > ladder.Trace.Line.Size)
            {
                TryLookCloser();
            }
        }
        else if (!double.IsNaN(reading.Level))
        {
            // The table was too long, or another variable in it made it rough.
            ceiling = reading.Level;
        }
        else if (isSlight)
        {
            // No table could be had. Noise is the likeliest cause of a slight misfit, and narrowing would only magnify it.
            Level = Math.Max(Level, misfit);
        }

        return false;
    }
}
