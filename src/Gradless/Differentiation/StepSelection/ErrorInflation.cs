namespace Gradless;

/// <summary>
/// Adds to a line's derivatives what a polynomial fit cannot know: the warning that is due, and the errors that go with it.
/// </summary>
internal readonly struct ErrorInflation(StepSequence steps, int output)
{
    /// <summary>A curvature whose error is more than this share of it, at the shortest step, has not converged.</summary>
    private const double Unconverged = 0.25;

    /// <summary>An error that has fallen this many times from the longest step to the shortest is on its way to 0.</summary>
    private const double ErrorFall = 64;

    /// <summary>
    /// A staircase is coarse if it climbs fewer deviations of its rounding than this, about 18 stairs, over the variable's size.
    /// </summary>
    private const double FewDeviations = 64;

    /// <summary>A trend counts if it is seen at no more than this many levels above the ordinary one.</summary>
    private const int TrendLevels = 2;

    /// <summary>And if its slope is within this share of the slope at the point. Otherwise it is another feature of the function.</summary>
    private const double TrendAgreement = 1.0 / 64;

    private SampledLine Samples => steps.Samples;

    public LineDerivatives Conclude(StepOutcome outcome)
    {
        var found = LineDerivatives.Combine(steps, output, outcome == StepOutcome.Flat, out LocalFit shortest);
        if (double.IsNaN(found.Slope.Value))
        {
            DerivativeWarningKind cause = Samples.Count == 0 ? DerivativeWarningKind.Fixed : DerivativeWarningKind.Failed;
            return found with { Warning = outcome == StepOutcome.Unfinished ? DerivativeWarningKind.OutOfBudget : cause };
        }

        if (Discontinuity.Find(steps, output) is { } jump)
        {
            return found.Widened(jump.Effect(1, shortest.Step), jump.Effect(2, shortest.Step), DerivativeWarningKind.NotSmooth);
        }

        return outcome switch
        {
            StepOutcome.Unfinished => AsUnfinished(found, shortest) with { Warning = DerivativeWarningKind.OutOfBudget },
            StepOutcome.Failed => found with { Warning = DerivativeWarningKind.Failed },
            StepOutcome.Flat => AsFlat(found),

            // At a cusp the fit runs between the slopes on its two sides. Three times the error reaches both.
            StepOutcome.Rough when IsNotSmooth(shortest) =>
                found.Widened(2 * found.Slope.Error, 2 * found.Curvature.Error, DerivativeWarningKind.NotSmooth),
            _ when IsCoarseStaircase(found.Fit) => found.Widened(Math.Abs(found.Slope.Value), 0, DerivativeWarningKind.NotSmooth),
            _ => CoveringBumps(CoveringTrend(found)),
        };
    }

    /// <summary>Adds the derivatives of a feature of this slope and width: its slope can reverse twice within the width.</summary>
    private static (double Slope, double Curvature) Hidden(double slope, double width) => (slope, 4 * slope / width);

    /// <summary>A function such as |x|³ fits no polynomial either, but its curvature's error falls with the step.</summary>
    private bool IsNotSmooth(in LocalFit shortest) =>
        !shortest.IsWithinNoise
        && shortest.Curvature.Error > Unconverged * Math.Abs(shortest.Curvature.Value)
        && !(shortest.Curvature.Error < steps.Fit(steps.Visited[^1], output).Curvature.Error / ErrorFall);

    /// <summary>Rounding is looked through, but a function of only a few values, as floor is near 0, may be meant as it stands.</summary>
    private bool IsCoarseStaircase(in LocalFit fit) =>
        fit.Noise > LocalFit.Slight * fit.Size
        && Math.Abs(fit.Slope.Value) > fit.Slope.Error
        && Math.Abs(fit.Slope.Value) * steps.OrdinarySize < FewDeviations * fit.Noise
        && steps.Fit(steps.Ordinary, output) is { IsConstant: true, Points: > 0 } or { SmallestStair: > 0 };

    /// <summary>A shorter step that got too few points to check itself may still be the one that is right.</summary>
    private LineDerivatives AsUnfinished(LineDerivatives found, in LocalFit shortest)
    {
        if ((shortest.HasSpareTerms && !shortest.IsResolved) || found.Fit.IsConstant)
        {
            return found.Widened(double.PositiveInfinity, double.PositiveInfinity, null);
        }

        foreach (int level in steps.Visited)
        {
            if (steps.Fit(level, output) is { Points: > 0, IsConstant: false } fit && fit.Step < shortest.Step
                && Math.Abs(fit.Slope.Value - found.Slope.Value) > fit.Slope.Error + found.Slope.Error)
            {
                found = found with { Slope = found.Slope.Covering(fit.Slope), Curvature = found.Curvature.Covering(fit.Curvature) };
            }
        }

        return found;
    }

    /// <summary>
    /// Equal values far away do not show that a function is level here, so the error is at least the slope that noise hides over
    /// an ordinary distance. If it moves further out on every side, that slope may be the true one behind hidden rounding.
    /// </summary>
    private LineDerivatives AsFlat(in LineDerivatives found)
    {
        // What was measured as noise may be the function itself, and then a large point says nothing of its scale.
        double distance = Samples.Noise(output) > 0 ? 1 : steps.OrdinarySize;
        (double slope, double curvature) = Hidden(Significance.Significant * found.Fit.Noise / distance, distance);
        double beyond = found.Fit.IsConstant ? 2 * Samples.SlopeOnBothSides(output) : 0;
        return found.Widened(slope + beyond, curvature + (beyond / found.Fit.Step), DerivativeWarningKind.Flat);
    }

    /// <summary>
    /// An interpolated table or an adaptive solver is smooth only in short pieces, and a piece's derivatives are not quite those
    /// of the trend that it stands for. A longer step whose fit is slightly rough shows the trend, and the error then covers both.
    /// </summary>
    private LineDerivatives CoveringTrend(in LineDerivatives found)
    {
        foreach (int level in steps.Visited)
        {
            if (level <= steps.Ordinary + TrendLevels && steps[level] > found.Fit.Step
                && steps.Fit(level, output) is { Points: >= LocalFit.PointsToJudge, IsWithinNoise: false, IsConverging: false } rough)
            {
                Measured slope = found.Slope.Covering(rough.Slope);
                return slope.Error < TrendAgreement * Math.Abs(slope.Value)
                    ? found with { Slope = slope, Curvature = found.Curvature.Covering(rough.Curvature) }
                    : found;
            }
        }

        return found;
    }

    /// <summary>A long step whose fit is straight has found no scale, and may have passed over a bump no higher than the noise.</summary>
    private LineDerivatives CoveringBumps(in LineDerivatives found)
    {
        double distance = steps.OrdinarySize, noise = Math.Max(Samples.Noise(output), Samples.LeastNoise(output, found.Fit.Size));
        (double slope, double curvature) = Hidden(2 * noise / distance, distance);
        bool isStraight = Math.Abs(found.Curvature.Value) <= found.Curvature.Error;
        return found.Fit.Step > distance && isStraight ? found.Widened(slope, curvature, null) : found;
    }
}
