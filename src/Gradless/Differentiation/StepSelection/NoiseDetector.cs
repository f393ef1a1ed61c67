namespace Gradless;

/// <summary>
/// Decides, for one output on one line, when a residual calls for a noise table, and what to believe of the answer.
/// Noise is whatever stays rough over a length far below the step. What it believes, it writes to the line's samples.
/// </summary>
internal sealed class NoiseDetector(StepSequence steps, int output, bool mayMeasure, bool isStated)
{
    private const int MostTables = 3;

    /// <summary>A residual and a table can differ by this factor on the same noise, since each rests on few values.</summary>
    private const double Spread = 24;

    /// <summary>A table is this many times shorter than the step, so that the function's shape has left its higher differences.</summary>
    private const double Shorter = 256;

    /// <summary>A large point says nothing of the function's scale, so a table also stays short beside 1.</summary>
    private const double LongestUsual = 1.0 / 64;

    /// <summary>But it is long enough for the values to move by so many deviations of their rounding.</summary>
    private const double LeastMove = 1024;

    /// <summary>Even then it is this many times shorter than the step.</summary>
    private const double LeastShorter = 16;

    /// <summary>Each further table is at least this many times shorter than the last.</summary>
    private const double Shortening = 5;

    /// <summary>A table's limit on the noise is doubted once a residual has outlasted a step this many times shorter.</summary>
    private const double Outlasting = 8;

    /// <summary>
    /// A second look is 2³⁰ times shorter than the table, which is enough for a wave of any usual frequency to be smooth.
    /// </summary>
    private const int CloseLook = -30;

    /// <summary>If that look finds this many times less, the roughness was the function's shape.</summary>
    private const double Smoother = 1024;

    /// <summary>The most that the noise can be, for all that the tables have said.</summary>
    private double ceiling = double.PositiveInfinity;

    /// <summary>The fit that the last table was to explain, and that table's length.</summary>
    private (double Step, double Residual, bool IsSlight, double SuspectAbove, double Length) last;
    private int tables;
    private bool wasConstant;
    private bool hasLookedCloser;
    private bool isLookingCloser;

    /// <summary>The length of the table that is waited for, or 0.</summary>
    public double TableLength { get; private set; }

    /// <summary>The length over which the noise now believed was seen.</summary>
    public double RoughOver { get; private set; }

    private double Deviation
    {
        get => steps.Samples.Noise(output);
        set => steps.Samples.SetNoise(output, value);
    }

    /// <summary>Tries to explain a fit's residual as noise. Returns false if that has been ruled out.</summary>
    /// <param name="fit">The fit whose residual is too large.</param>
    /// <param name="persists">Whether the residual is much as it was at a longer step, which is what noise does.</param>
    public bool TryExplain(in LocalFit fit, bool persists)
    {
        if (!hasLookedCloser && Deviation < fit.SmallestStair / 4)
        {
            // So few different values are the stairs of some rounding, unless a closer look says otherwise.
            (Deviation, RoughOver) = (Rounding.DeviationOf(fit.SmallestStair), fit.Step);
            return true;
        }

        // A function that is constant on one side has a wall or a hinge, and no noise.
        if (!mayMeasure || !IsTableDue(fit, persists) || steps.Samples.SlopeOnBothSides(output) == 0 || LengthFor(fit) == last.Length)
        {
            return false;
        }

        // Near 0, where the scale is a guess, noise that rivals the value is suspect. So is any noise, if the samples dwarf the value.
        double suspectAbove = fit.DwarfsCentre ? 0 : LocalFit.Slight * fit.Size;
        TableLength = LengthFor(fit);
        last = (fit.Step, fit.Residual, fit.Residual < LocalFit.Slight * Math.Max(fit.Size, fit.Signal), suspectAbove, TableLength);
        return true;
    }

    /// <summary>Asks, once, for a far shorter table: noise that hides everything may be the function itself, at a tiny scale.</summary>
    public bool TryLookCloser()
    {
        if (hasLookedCloser || RoughOver == 0)
        {
            return false;
        }

        hasLookedCloser = isLookingCloser = true;
        TableLength = Math.Min(Math.Max(Math.ScaleB(RoughOver, CloseLook), steps.ShortestTable), RoughOver);
        return true;
    }

    /// <summary>Takes the table that was waited for. Returns true if it shows that what was believed to be noise is not.</summary>
    public bool Refutes(NoiseReading reading)
    {
        double length = TableLength;
        TableLength = 0;
        tables++;
        if (isLookingCloser)
        {
            isLookingCloser = false;
            return CloseLookRefutes(reading);
        }

        bool isFound = reading.Verdict == NoiseVerdict.Found || (!wasConstant && reading.Level > last.Residual / Spread);
        if (reading.Verdict == NoiseVerdict.SpacingTooSmall)
        {
            // The values did not move. One long table will look for their stairs.
            (ceiling, wasConstant) = (wasConstant ? 0 : ceiling, true);
        }
        else if (isFound && reading.Level < Spread * last.Residual)
        {
            (Deviation, ceiling, RoughOver) = (Math.Max(Deviation, reading.Level), 0, reading.Level > 0 ? length : 0);
            if (Deviation > last.SuspectAbove && Shorter * length > steps.Samples.Line.Size)
            {
                TryLookCloser();
            }
        }
        else if (!double.IsNaN(reading.Level))
        {
            // The table was too long, or another variable in it made it rough.
            ceiling = reading.Level;
        }

        return false;
    }

    private bool CloseLookRefutes(NoiseReading reading)
    {
        if (reading.Level < Deviation / Smoother)
        {
            // One more table is allowed, for the true noise at the true scale.
            (Deviation, ceiling, tables) = (0, double.PositiveInfinity, MostTables - 1);
            return true;
        }

        Deviation = reading.Verdict == NoiseVerdict.Found ? Math.Max(Deviation, reading.Level) : Deviation;
        return false;
    }

    /// <summary>Stated noise, and a table that may be low by chance, are believed until a residual outlasts a far shorter step.</summary>
    private bool IsTableDue(in LocalFit fit, bool persists)
    {
        bool hasNewEvidence = (tables == 0 && !isStated) || persists
            || (wasConstant && fit.Step == last.Step) || (last.IsSlight && ceiling > 0 && fit.Step < last.Length);
        bool hasOutlasted =
            persists && !wasConstant && fit.Residual > LocalFit.FarAbove * fit.Tolerance && fit.Step <= last.Step / Outlasting;
        return tables < MostTables && hasNewEvidence && (fit.Residual < Spread * ceiling || hasOutlasted);
    }

    private double LengthFor(in LocalFit fit)
    {
        double toMove = fit.Step * (LeastMove * fit.Noise / fit.Signal);
        double length = Math.Max(Math.Min(fit.Step / Shorter, LongestUsual), Math.Min(toMove, fit.Step / LeastShorter));
        length = wasConstant ? fit.Step / 2 : tables > 0 ? Math.Min(length, last.Length / Shortening) : length;
        return Math.Min(Math.Max(length, steps.ShortestTable), fit.Step);
    }
}
