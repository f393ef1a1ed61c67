namespace Gradless;

/// <summary>A <see cref="LocalModel"/> as the loop that owns it holds it. These are all the ways in which it changes.</summary>
internal sealed class OwnedLocalModel : LocalModel
{
    /// <summary>Under noise a sample must beat the centre by this many deviations, since the lowest of many is a lucky draw.</summary>
    private const double LuckyDraw = 4;

    /// <summary>The step, in sizes, of the differences that give the slope of a loss.</summary>
    private const double DifferenceStep = 1e-3;

    private readonly Sizing sizing;
    private readonly ConstraintUnits units;

    public OwnedLocalModel(DescentProblem problem)
        : this(problem, new Sizing(problem))
    {
    }

    private OwnedLocalModel(DescentProblem problem, Sizing sizing)
        : base(problem, sizing.Sizes) => (this.sizing, units) = (sizing, new ConstraintUnits(this));

    /// <summary>Fits the models alone, with the sizes and the merit as they are.</summary>
    public void Fit()
    {
        Samples.KeepNearest(Centre, 2 * Surrogate.Window, Surrogate.Metric.Matrix);
        Surrogate.Fit(Centre, Samples.Nearest(Surrogate.Window));
    }

    /// <summary>Fits the sizes, the models and the merit's units at the centre.</summary>
    public void Refit()
    {
        sizing.Follow(Centre.Point);
        Fit();
        if (sizing.Shrink(Centre, Surrogate))
        {
            Fit();
        }

        ObjectiveSlope = Vectors.Norm([.. Enumerable.Range(0, Dimension).Select(SlopeOfLoss)]);
        Merit = units.Calibrate(Merit);
        Merit = Merit.Penalty > 0 ? Merit : Merit with { Penalty = ObjectiveSlope > 0 ? ObjectiveSlope : 1 };
    }

    /// <summary>Forgets the metric, for a fresh start, and reads the samples' digits.</summary>
    public void Reset()
    {
        foreach (Sample sample in Samples.All)
        {
            Surrogate.Noise.See(sample);
        }

        Surrogate.Metric.Reset();
        Refit();
    }

    /// <summary>Moves the centre to the sample of least merit, and refits.</summary>
    public void Recentre()
    {
        double noise = Surrogate.Noise.IsMeasured ? Thresholds.MeritNoise : 0, lowest = Merit.Of(Centre.Values);
        lowest = noise > 0 ? Math.Min(lowest, Merit.Of(Surrogate.Models.Centre)) - (LuckyDraw * noise) : lowest;

        // A violation is often level along whole planes, where rounding would move the centre for ever.
        lowest -= Merit.HasObjective ? 0 : Thresholds.Tolerance / 10;
        Sample best = Centre;
        foreach (Sample sample in Samples.All)
        {
            double value = Merit.Of(sample.Values);
            (best, lowest) = value < lowest ? (sample, value) : (best, lowest);
        }

        MoveTo(best);
        Refit();
    }

    public void MoveTo(Sample sample)
    {
        if (Surrogate.Noise.IsMeasured && Problem.Roles.HasResiduals)
        {
            double fall = Merit.NormOfTerms(sample.Values) / Merit.NormOfTerms(Centre.Values);
            Surrogate.Noise.Shrink(fall < 1 ? fall : 1);
        }

        Centre = Samples.Include(sample);
    }

    /// <summary>Goes on with the penalty and the multipliers of a step.</summary>
    public void Adopt(TrialStep step)
    {
        (Merit, LastStep) = (step.Merit, step.Solution);
        Surrogate.Weights.Update(LastStep.Multipliers, Merit.HasObjective);
    }

    /// <summary>Goes on with another loss. A penalty of 0 is found afresh.</summary>
    public void ChangeLoss(LossFunction loss, double penalty) =>
        (Merit, LastStep) = (Merit with { Loss = loss, Penalty = penalty }, LastStep with { Multipliers = new double[Merit.Outputs] });

    public void Resize(int j, double size) => sizing.Resize(j, size, Centre.Point[j]);

    /// <inheritdoc cref="Sizing.ShrinkByFormulas"/>
    public void ShrinkByFormulas() => sizing.ShrinkByFormulas(Centre.Point);

    /// <inheritdoc cref="Sizing.Widen"/>
    public void Widen(double[] to) => sizing.Widen(Centre.Point, to);

    /// <inheritdoc cref="ConstraintUnits.WidenMargins"/>
    public void WidenMargins(bool fellShort) => units.WidenMargins(fellShort);

    /// <inheritdoc cref="ConstraintUnits.TryAllowNoRoom"/>
    public bool TryAllowNoRoom() => units.TryAllowNoRoom();

    private double SlopeOfLoss(int j)
    {
        ReadOnlySpan<double> centre = Surrogate.Models.Centre.AsSpan(0, Merit.Terms), slopes = Surrogate.Models.Gradients[j][..Merit.Terms];
        if (Merit.Loss == LossFunction.Single || (Merit.Limits.Length == 0 && Merit.Loss.HasResiduals))
        {
            // A fit without constraints has no use for it.
            return Merit.Loss.HasResiduals ? 0 : slopes[0];
        }

        double[] moved = new double[Merit.Terms];
        Vectors.Combine(moved, centre, DifferenceStep, slopes);
        return (Merit.Loss.Of(moved) - Merit.Loss.Of(centre)) / DifferenceStep;
    }
}
