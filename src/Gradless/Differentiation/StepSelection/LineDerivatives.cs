namespace Gradless;

/// <summary>The conclusion from all the fits of one output on one line.</summary>
/// <param name="Slope">The first derivative with respect to t.</param>
/// <param name="Curvature">The second.</param>
/// <param name="Fit">The fit that gave the curvature, whose terms tell the function's scale and noise.</param>
/// <param name="Warning">What to warn of, if anything.</param>
internal readonly record struct LineDerivatives(Measured Slope, Measured Curvature, LocalFit Fit, DerivativeWarningKind? Warning)
{
    /// <summary>
    /// Goes from the shortest step to longer ones for as long as their fits hold and agree, since a long step can miss what
    /// a short one saw, but not the reverse. Slope and curvature each come from the fit that is surest of them.
    /// </summary>
    public static LineDerivatives Combine(StepSequence steps, int output, bool isFlat, out LocalFit shortest)
    {
        var best = new LineDerivatives(Measured.Unknown, Measured.Unknown, default, null);
        shortest = default;
        LocalFit previous = default;
        foreach (int level in steps.Visited)
        {
            LocalFit fit = steps.Fit(level, output);
            if (fit.Points == 0 || (shortest.HasSpareTerms && !fit.HasSpareTerms && !isFlat))
            {
                continue;
            }

            if (shortest.HasSpareTerms || (isFlat && shortest.Points > 0))
            {
                if (!Continues(fit, previous) || !fit.Slope.Overlaps(best.Slope) || steps.Samples.SpansSingularity(fit, output))
                {
                    break;
                }

                best = best.With(fit);
            }
            else if (fit.HasSpareTerms || shortest.Points < 2 || (fit.Points >= 2 && fit.Slope.Error < best.Slope.Error))
            {
                // A fit that cannot check itself only stands in until there is a better one.
                (best, shortest) = (new(fit.Slope, fit.Curvature, fit, null), fit);
            }

            previous = fit;
        }

        return best;
    }

    /// <summary>The same derivatives, with so much added to their errors.</summary>
    public LineDerivatives Widened(double slope, double curvature, DerivativeWarningKind? warning) =>
        new(Slope.Widened(slope), Curvature.Widened(curvature), Fit, warning);

    /// <summary>A residual that noise does not explain is acceptable if it is truncation, or no more than the shorter step had.</summary>
    private static bool Continues(in LocalFit fit, in LocalFit shorter) => fit.IsWithinNoise
        ? fit.Outgrows(shorter) || !Significance.IsSignificant(shorter.Signal, Math.Max(fit.Noise, fit.Residual))
        : fit.Outgrows(shorter) && fit.HasSpareTerms && fit.IsResolved
            && (fit.IsConverging || (shorter.HasSpareTerms && !Significance.IsSignificant(fit.Residual, shorter.Residual)));

    private LineDerivatives With(in LocalFit longer) => longer.Curvature.Overlaps(Curvature) && longer.Curvature.Error < Curvature.Error
        ? new(Slope.OrSurer(longer.Slope), longer.Curvature, longer, Warning)
        : this with { Slope = Slope.OrSurer(longer.Slope) };
}
