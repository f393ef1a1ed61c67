namespace Gradless;

/// <summary>
/// The search for one column's step at one point. A step far too narrow shows only noise, and one far too wide jumps over a peak,
/// so it first leaps until a difference is resolved. <see cref="JacobianColumn"/> then balances noise and truncation.
/// </summary>
/// <param name="size">The variable's size, which is the widest step to try.</param>
/// <param name="residualLength">The length of the residuals on the column's rows.</param>
internal sealed class ColumnSearch(double size, double residualLength)
{
    /// <summary>The factor between the steps that are tried while none is resolved.</summary>
    private const double Leap = 128;

    /// <summary>With a bend above this share of its slope, a difference does not show the slope.</summary>
    private const double Unresolved = 0.25;

    /// <summary>A bend above this share of the residuals is more likely the model's shape than its noise.</summary>
    private const double Loud = 0.01;

    /// <summary>Enough to leap across all the digits of a double, and then to refine.</summary>
    private const int MostAttempts = 12;

    /// <summary>A step whose points fail on both sides is divided by this, up to so many times.</summary>
    private const int Retreat = 8, MostFailures = 4;

    private readonly JacobianColumn column = new(size);
    private readonly List<(Difference Difference, Probe First, Probe Second)> resolved = [];
    private (double Step, double Bend) narrowest = (double.PositiveInfinity, 0), widest;
    private double? retry;
    private int attempts, failures;
    private bool bendIsNoise, isExhausted;

    public Difference? Best => column.Best;

    /// <summary>The length of the error of <see cref="Best"/>'s slopes.</summary>
    public double Error => column.Error;

    /// <summary>An upper limit on the length of the residuals' noise.</summary>
    public double Noise => column.Noise;

    /// <summary>Whether two steps have told the noise from the curvature.</summary>
    public bool HasMeasuredNoise => resolved.Count > 1;

    /// <summary>Whether any step has changed a residual.</summary>
    public bool HasEffect { get; private set; }

    /// <summary>Whether the last step could not be evaluated.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>The sign of the only side on which the function can be evaluated; 0 if it can on both.</summary>
    public int OnlySide { get; private set; }

    public int Attempts => attempts;

    public (Probe First, Probe Second) BestProbes =>
        resolved.Where(each => each.Difference == Best).Select(each => (each.First, each.Second)).First();

    /// <summary>Takes the probes of a step. Returns their difference if it is resolved and new.</summary>
    public Difference? Add(double step, Probe? first, Probe? second)
    {
        (retry, attempts) = (null, attempts + 1);
        HasFailed = first?.Change is null || second?.Change is null || first.Offset == second.Offset;
        if (HasFailed)
        {
            double worked = first?.Change is not null ? first.Offset : second?.Change is not null ? second.Offset : 0;
            (retry, OnlySide) = (worked != 0 && OnlySide == 0 ? step : step / Retreat, Math.Sign(worked));
            isExhausted = ++failures > MostFailures;
            return null;
        }

        int count = first!.Change!.Length;
        var difference = new Difference(new double[count], count, first.Offset, first.Change, second!.Offset, second.Change);
        HasEffect |= difference.Bend > 0 || difference.Length > 0;
        narrowest = step < narrowest.Step ? (step, difference.Bend) : narrowest;
        widest = step > widest.Step ? (step, difference.Bend) : widest;
        if (!(difference.ErrorBound < Unresolved * difference.Length))
        {
            // A narrower step than a resolved one can only have met noise. A wider one has met the model's shape.
            isExhausted = Best is not null && (bendIsNoise || step > Best.Step);
            bendIsNoise = Best is not null;
            return null;
        }

        isExhausted = !column.Add(difference);
        resolved.Add((difference, first with { Change = null }, second with { Change = null }));
        return difference;
    }

    /// <summary>
    /// Chooses <see cref="Best"/>. A difference's error is at least the slopes that wider ones found on the rows it left unchanged.
    /// </summary>
    /// <param name="noiseFloor">The least that the length of the noise in a difference can be.</param>
    public void Choose(Func<Difference, double> noiseFloor)
    {
        column.Choose(own => resolved.Where(each => each.Difference.Step > own.Step)
            .Select(each => Missed(own, each.Difference) / own.SlopeGain).Append(noiseFloor(own)).Max());

        static double Missed(Difference own, Difference wider) => Vectors.Norm([.. wider.Slopes.Where((_, k) => own.Slopes[k] == 0)]);
    }

    /// <summary>The next wider step, or null if the widest has been tried.</summary>
    public double? Wider() => widest.Step < size && !HasFailed ? Math.Min(Leap * widest.Step, size) : null;

    /// <summary>The step to try next, or null if none promises more.</summary>
    /// <param name="tolerance">The relative error that is good enough.</param>
    /// <param name="commonNoise">Gives the length of the noise, as the other columns suggest it.</param>
    /// <param name="least">The narrowest step that the variable's digits allow.</param>
    public double? Next(double tolerance, Func<double> commonNoise, double least)
    {
        if (isExhausted || attempts >= MostAttempts || (Best is not null && Error <= tolerance * Best.Length))
        {
            return null;
        }

        double? narrower = narrowest.Bend > 0 && narrowest.Step > least ? Math.Max(narrowest.Step / Leap, least) : null;
        return retry ?? (Best is not null ? column.NextStep(bendIsNoise ? double.PositiveInfinity : commonNoise())
            : widest.Bend > Loud * residualLength ? narrower ?? Wider()
            : Wider() ?? narrower);
    }
}
