namespace Gradless;

/// <summary>The conclusion from all the windows of one output on one line.</summary>
/// <param name="Slope">The first derivative with respect to t.</param>
/// <param name="Curvature">The second.</param>
/// <param name="Basis">The window that gave the curvature, whose terms tell the function's scale and noise.</param>
/// <param name="Doubt">What to warn of, if anything.</param>
internal readonly record struct LineReading(Measured Slope, Measured Curvature, Window Basis, DerivativeWarningKind? Doubt)
{
    /// <summary>The deviation of the values: what was known, or the misfit if that is noise and more.</summary>
    public double Noise => Basis.IsChecked && Basis.IsClean ? Math.Max(Basis.Noise, Basis.Misfit) : Basis.Noise;

    public static LineReading Of(Ladder ladder, int output, Outcome outcome)
    {
        LineReading reading = Climb(ladder, output, outcome == Outcome.Flat, out Window narrowest);
        if (double.IsNaN(reading.Slope.Value))
        {
            bool isFixed = ladder.Trace.Count == 0 && outcome != Outcome.Unfinished;
            return reading with { Doubt = isFixed ? DerivativeWarningKind.Fixed : outcome == Outcome.Unfinished ? DerivativeWarningKind.OutOfBudget : DerivativeWarningKind.Failed };
        }

        return outcome switch
        {
            Outcome.Unfinished when narrowest.IsChecked && !narrowest.IsResolved => reading.Widened(double.PositiveInfinity, double.PositiveInfinity, DerivativeWarningKind.OutOfBudget),
            Outcome.Unfinished => reading with { Doubt = DerivativeWarningKind.OutOfBudget },
            Outcome.Failed => reading with { Doubt = DerivativeWarningKind.Failed },
            Outcome.Flat => reading.AsFlat(ladder, output),
            Outcome.Rough when !narrowest.IsClean && IsNotSmooth(ladder, output, narrowest) => reading with { Doubt = DerivativeWarningKind.NotSmooth },
            _ => reading,
        };
    }

    /// <summary>
    /// Goes from the narrowest window to wider ones for as long as they fit and agree, since a wide window can miss
    /// what a narrow one saw, but not the reverse. Slope and curvature each come from the window that is surest of them.
    /// </summary>
    private static LineReading Climb(Ladder ladder, int output, bool isFlat, out Window narrowest)
    {
        var best = new LineReading(Measured.Unknown, Measured.Unknown, default, null);
        narrowest = default;
        double plateau = 0;
        foreach (int rung in ladder.Visited)
        {
            Window window = ladder.Trace.Fit(ladder.Reach(rung), output);
            bool hasTrusted = narrowest.IsChecked || (isFlat && narrowest.Points > 0);
            if (window.Points == 0 || (hasTrusted && !window.IsChecked && !isFlat))
            {
                continue;
            }

            if (!hasTrusted)
            {
                // A window too thin to check itself only stands in until there is a better one.
                if (window.IsChecked || !window.IsQuiet || narrowest.Points == 0 || narrowest.IsQuiet)
                {
                    (best, narrowest) = (new(window.Slope, window.Curvature, window, null), window);
                }
            }
            else if ((window.IsClean || (window.IsChecked && window.IsResolved && (window.IsFalling || window.Misfit <= Window.Visible * plateau))) && window.Slope.Overlaps(best.Slope))
            {
                bool surer = window.Curvature.Overlaps(best.Curvature) && window.Curvature.Error < best.Curvature.Error;
                best = new(best.Slope.OrSurer(window.Slope), surer ? window.Curvature : best.Curvature, surer ? window : best.Basis, null);
            }
            else
            {
                break;
            }

            plateau = window.IsChecked ? window.Misfit : 0;
        }

        return best;
    }

    /// <summary>A function such as |x|³ fits no polynomial either, but its curvature's error falls with the reach.</summary>
    private static bool IsNotSmooth(Ladder ladder, int output, in Window narrowest) =>
        narrowest.Curvature.Error > Math.Abs(narrowest.Curvature.Value) / 4
        && !(narrowest.Curvature.Error < ladder.Trace.Fit(ladder.Reach(ladder.Visited[^1]), output).Curvature.Error / 64);

    /// <summary>
    /// Standing still far away does not show that a function is level here, so the error is at least what noise hides over an ordinary distance.
    /// If it moves further out on every side, that slope may be the true one behind hidden rounding.
    /// </summary>
    private LineReading AsFlat(Ladder ladder, int output)
    {
        double slope = Window.Visible * Basis.Noise / ladder.OrdinarySize;
        double beyond = Basis.IsConstant ? 2 * ladder.Trace.SlopeOnBothSides(output) : 0;
        return Widened(slope + beyond, (4 * slope / ladder.OrdinarySize) + (beyond / Basis.Reach), DerivativeWarningKind.Flat);
    }

    private LineReading Widened(double slope, double curvature, DerivativeWarningKind doubt) => new(Slope.Widened(slope), Curvature.Widened(curvature), Basis, doubt);
}
