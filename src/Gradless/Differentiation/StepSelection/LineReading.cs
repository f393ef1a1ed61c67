namespace Gradless;

/// <summary>The conclusion from all the windows of one output on one line.</summary>
/// <param name="Slope">The first derivative with respect to t.</param>
/// <param name="Curvature">The second.</param>
/// <param name="Basis">The window that gave the curvature, whose terms tell the function's scale and noise.</param>
/// <param name="Doubt">What to warn of, if anything.</param>
internal readonly record struct LineReading(Measured Slope, Measured Curvature, Window Basis, DerivativeWarningKind? Doubt)
{
    /// <summary>
    /// Goes from the narrowest window to wider ones for as long as they fit and agree, since a wide window can miss
    /// what a narrow one saw, but not the reverse. Slope and curvature each come from the window that is surest of them.
    /// </summary>
    public static LineReading Climb(Ladder ladder, int output, bool isFlat, out Window narrowest)
    {
        var best = new LineReading(Measured.Unknown, Measured.Unknown, default, null);
        narrowest = default;
        Window previous = default;
        foreach (int rung in ladder.Visited)
        {
            Window window = ladder.Fit(rung, output);
            if (window.Points == 0 || (narrowest.IsChecked && !window.IsChecked && !isFlat))
            {
                continue;
            }

            if (narrowest.IsChecked || (isFlat && narrowest.Points > 0))
            {
                if (!Continues(window, previous) || !window.Slope.Overlaps(best.Slope) || ladder.Trace.SpansSingularity(window, output))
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

    public LineReading Widened(double slope, double curvature, DerivativeWarningKind? doubt) => new(Slope.Widened(slope), Curvature.Widened(curvature), Basis, doubt);

    /// <summary>A misfit that noise does not explain is acceptable if it is truncation, or no more than the narrower window had.</summary>
    private static bool Continues(in Window window, in Window narrower) => window.IsClean
        ? window.Outgrows(narrower) || narrower.Signal <= Significance.Significant * Math.Max(window.Noise, window.Misfit)
        : window.Outgrows(narrower) && window.IsChecked && window.IsResolved && (window.IsFalling || (narrower.IsChecked && window.Misfit <= Significance.Significant * narrower.Misfit));

    private LineReading With(in Window wider) => wider.Curvature.Overlaps(Curvature) && wider.Curvature.Error < Curvature.Error
        ? new(Slope.OrSurer(wider.Slope), wider.Curvature, wider, Doubt)
        : this with { Slope = Slope.OrSurer(wider.Slope) };
}
