namespace Gradless;

/// <summary>Adds to a line's reading what a polynomial fit cannot know: the warning that is due, and the errors that go with it.</summary>
internal readonly struct Scrutiny(Ladder ladder, int output)
{
    private Trace Trace => ladder.Trace;

    public LineReading Conclude(StepOutcome outcome)
    {
        var reading = LineReading.Climb(ladder, output, outcome == StepOutcome.Flat, out Window narrowest);
        if (double.IsNaN(reading.Slope.Value))
        {
            return reading with
            {
                Doubt = outcome == StepOutcome.Unfinished ? DerivativeWarningKind.OutOfBudget : Trace.Count == 0 ? DerivativeWarningKind.Fixed : DerivativeWarningKind.Failed,
            };
        }

        if (Break.Find(ladder, output) is { } found)
        {
            return reading.Widened(found.Effect(1, narrowest.Reach), found.Effect(2, narrowest.Reach), DerivativeWarningKind.NotSmooth);
        }

        return outcome switch
        {
            StepOutcome.Unfinished => AsUnfinished(reading, narrowest) with { Doubt = DerivativeWarningKind.OutOfBudget },
            StepOutcome.Failed => reading with { Doubt = DerivativeWarningKind.Failed },
            StepOutcome.Flat => AsFlat(reading),

            // At a cusp the fit runs between the slopes on its two sides. Three times the error reaches both.
            StepOutcome.Rough when IsNotSmooth(narrowest) => reading.Widened(2 * reading.Slope.Error, 2 * reading.Curvature.Error, DerivativeWarningKind.NotSmooth),
            _ when IsCoarseStaircase(reading.Basis) => reading.Widened(Math.Abs(reading.Slope.Value), 0, DerivativeWarningKind.NotSmooth),
            _ => CoveringBumps(CoveringTrend(reading)),
        };
    }

    /// <summary>A function such as |x|³ fits no polynomial either, but its curvature's error falls with the reach.</summary>
    private bool IsNotSmooth(in Window narrowest) =>
        !narrowest.IsClean
        && narrowest.Curvature.Error > Math.Abs(narrowest.Curvature.Value) / 4
        && !(narrowest.Curvature.Error < ladder.Fit(ladder.Visited[^1], output).Curvature.Error / 64);

    /// <summary>Rounding is looked through, but a function of only a few levels, as floor is near 0, may be meant as it stands.</summary>
    private bool IsCoarseStaircase(in Window basis) =>
        basis.Noise > basis.Size / 256
        && Math.Abs(basis.Slope.Value) > basis.Slope.Error
        && Math.Abs(basis.Slope.Value) * ladder.OrdinarySize < 64 * basis.Noise
        && ladder.Fit(ladder.Ordinary, output) is { IsConstant: true, Points: > 0 } or { SmallestStair: > 0 };

    /// <summary>A narrower window that was left too thin to check itself may still be the one that is right.</summary>
    private LineReading AsUnfinished(LineReading reading, in Window narrowest)
    {
        if ((narrowest.IsChecked && !narrowest.IsResolved) || reading.Basis.IsConstant)
        {
            return reading.Widened(double.PositiveInfinity, double.PositiveInfinity, null);
        }

        foreach (int rung in ladder.Visited)
        {
            if (ladder.Fit(rung, output) is { Points: > 0, IsConstant: false } thin && thin.Reach < narrowest.Reach && Math.Abs(thin.Slope.Value - reading.Slope.Value) > thin.Slope.Error + reading.Slope.Error)
            {
                reading = reading with { Slope = reading.Slope.Covering(thin.Slope), Curvature = reading.Curvature.Covering(thin.Curvature) };
            }
        }

        return reading;
    }

    /// <summary>
    /// Standing still far away does not show that a function is level here, so the error is at least what noise hides over an ordinary distance.
    /// If it moves further out on every side, that slope may be the true one behind hidden rounding.
    /// </summary>
    private LineReading AsFlat(in LineReading reading)
    {
        // What was measured as noise may be the function itself, and then a large point says nothing of its scale.
        double distance = Trace.Noise(output) > 0 ? 1 : ladder.OrdinarySize, slope = Significance.Significant * reading.Basis.Noise / distance;
        double beyond = reading.Basis.IsConstant ? 2 * Trace.SlopeOnBothSides(output) : 0;
        return reading.Widened(slope + beyond, (4 * slope / distance) + (beyond / reading.Basis.Reach), DerivativeWarningKind.Flat);
    }

    /// <summary>
    /// An interpolated table or an adaptive solver is smooth only in short pieces, and a piece's derivatives are not quite those
    /// of the trend that it stands for. A wider window that is slightly rough shows the trend, and the error then covers both.
    /// </summary>
    private LineReading CoveringTrend(in LineReading reading)
    {
        foreach (int rung in ladder.Visited)
        {
            if (rung <= ladder.Ordinary + 2 && ladder.Reach(rung) > reading.Basis.Reach && ladder.Fit(rung, output) is { Points: >= 6, IsClean: false, IsFalling: false } rough)
            {
                Measured slope = reading.Slope.Covering(rough.Slope);
                return slope.Error < Math.Abs(slope.Value) / 64 ? reading with { Slope = slope, Curvature = reading.Curvature.Covering(rough.Curvature) } : reading;
            }
        }

        return reading;
    }

    /// <summary>A long window that is straight has found no scale, and may have stepped over a bump of ordinary width no higher than the noise.</summary>
    private LineReading CoveringBumps(in LineReading reading)
    {
        double distance = ladder.OrdinarySize, slope = 2 * Math.Max(Trace.Noise(output), Trace.LeastNoise(output, reading.Basis.Size)) / distance;
        return reading.Basis.Reach > distance && Math.Abs(reading.Curvature.Value) <= reading.Curvature.Error ? reading.Widened(slope, 4 * slope / distance, null) : reading;
    }
}
