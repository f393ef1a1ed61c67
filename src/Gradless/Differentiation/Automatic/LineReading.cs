namespace Gradless;

/// <summary>The conclusion from all the windows of one output on one line.</summary>
/// <param name="Slope">The first derivative with respect to t.</param>
/// <param name="Curvature">The second.</param>
/// <param name="Basis">The window that gave the curvature, whose terms tell the function's scale and noise.</param>
/// <param name="Doubt">What to warn of, if anything.</param>
internal readonly record struct LineReading(Measured Slope, Measured Curvature, Window Basis, DerivativeWarningKind? Doubt)
{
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
            Outcome.Rough when !narrowest.IsClean && IsNotSmooth(ladder, output, narrowest) => reading.AsNotSmooth(),
            _ when IsCoarseStaircase(ladder, output, reading.Basis) => reading with { Doubt = DerivativeWarningKind.NotSmooth },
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
        Window previous = default;
        foreach (int rung in ladder.Visited)
        {
            Window window = ladder.Trace.Fit(ladder.Reach(rung), output);
            if (window.Points == 0 || (narrowest.IsChecked && !window.IsChecked && !isFlat))
            {
                continue;
            }

            if (narrowest.IsChecked || (isFlat && narrowest.Points > 0))
            {
                if (!Continues(window, previous) || !window.Slope.Overlaps(best.Slope))
                {
                    break;
                }

                best = best.With(window);
            }
            else if (window.IsChecked || narrowest.Points < 2 || (window.Points >= 2 && window.Slope.Error < best.Slope.Error))
            {
                // A window too thin to check itself only stands in until there is a better one.
                (best, narrowest) = (new(window.Slope, window.Curvature, window, null), window);
            }

            previous = window;
        }

        return best;
    }

    /// <summary>A misfit that noise does not explain is acceptable if it is truncation, or no more than the narrower window had.</summary>
    private static bool Continues(in Window window, in Window narrower) =>
        window.Outgrows(narrower)
        && (window.IsClean || (window.IsChecked && window.IsResolved && (window.IsFalling || (narrower.IsChecked && window.Misfit <= Window.Visible * narrower.Misfit))));

    /// <summary>A function such as |x|³ fits no polynomial either, but its curvature's error falls with the reach.</summary>
    private static bool IsNotSmooth(Ladder ladder, int output, in Window narrowest) =>
        narrowest.Curvature.Error > Math.Abs(narrowest.Curvature.Value) / 4
        && !(narrowest.Curvature.Error < ladder.Trace.Fit(ladder.Reach(ladder.Visited[^1]), output).Curvature.Error / 64);

    /// <summary>Rounding is looked through, but a function of only a few levels, as floor is near 0, may be meant as it stands.</summary>
    private static bool IsCoarseStaircase(Ladder ladder, int output, in Window basis) =>
        basis.Noise > basis.Size / 256
        && Math.Abs(basis.Slope.Value) > basis.Slope.Error
        && Math.Abs(basis.Slope.Value) * ladder.OrdinarySize < 64 * basis.Noise
        && ladder.Trace.Fit(ladder.Reach(ladder.Ordinary), output) is { IsConstant: true, Points: > 0 } or { SmallestStair: > 0 };

    private LineReading With(in Window wider) => wider.Curvature.Overlaps(Curvature) && wider.Curvature.Error < Curvature.Error
        ? new(Slope.OrSurer(wider.Slope), wider.Curvature, wider, Doubt)
        : this with { Slope = Slope.OrSurer(wider.Slope) };

    /// <summary>At a kink the fit runs between the slopes on its two sides. Three times the error reaches both.</summary>
    private LineReading AsNotSmooth() => Widened(2 * Slope.Error, 2 * Curvature.Error, DerivativeWarningKind.NotSmooth);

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
