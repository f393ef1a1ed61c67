using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>The trust-region loop: it steps until the models confirm the centre, or cannot. docs/trust-region.md sets it out.</summary>
internal sealed class TrustRegionIteration(OwnedLocalModel model)
{
    /// <summary>Gradients are poorly known for a step if their error is more than this many times its length.</summary>
    private const double Unsure = 3;

    /// <summary>A probe's distance, as a share of the step that it serves.</summary>
    private const double ProbeShare = 0.1;

    /// <summary>Outputs are just as modelled if their error is below this share of their change.</summary>
    private const double ExactShare = 0.003;

    /// <summary>The deviations of noise that are added to both gains in ρ, so that noise alone fails no step (Sun and Nocedal, 2023).</summary>
    private const double NoiseAllowance = 2;

    /// <summary>The evaluations for each variable that averaging may take without a significant gain, where noise is slight or rounding.</summary>
    private const double QuietPatience = 2;

    /// <summary>The same under loud noise that scatters.</summary>
    private const double LoudPatience = 10;

    /// <summary>How often a step that the confirmation asks for may fail at one place, before the models are given up.</summary>
    private const int MostRetries = 3;

    private readonly ModelErrors errors = new(model);
    private readonly Vanishing zero = new(model);
    private readonly TrustRadius radius = new();
    private readonly SpareWorkers spare = new(model);
    private Sample? progressFrom, succeededFrom, lastProbe;
    private double probeFactor = 1;
    private int probes, confirmingProbes, retries, progressAt, side = 1;
    private bool wasTiny;

    public int Count { get; private set; }

    /// <summary>What searches along weak variables have found, since the last significant gain.</summary>
    public Dictionary<int, Cause> Searched { get; } = [];

    /// <summary>A minimum or a doubt, once the models have nothing more to ask.</summary>
    public Finding? End { get; private set; }

    /// <summary>Whether the last step could not lessen a violation.</summary>
    public bool IsStuck { get; private set; }

    public double Radius => radius.Value;

    private Thresholds Thresholds => model.Thresholds;

    private Surrogate Surrogate => model.Surrogate;

    /// <summary>Failures and narrow constraints can keep the gradients from improving, so the probes at one place are limited.</summary>
    private bool MayProbe => probes <= 2 * (model.Dimension + 1);

    /// <summary>Whether a direction has no sample at all, or poorly known gradients may have failed the last step.</summary>
    private bool NeedsProbe =>
        (radius.HasFailed ? Math.Max(Unsure * radius.Value, Surrogate.NoiseLimitedError) : Math.Sqrt(OutputModels.UnknownSlope)) is var most
        && MayProbe && Surrogate.GradientError > most
        && (model.Problem.VariableConstraints is null || Surrogate.LeastKnown().FirstOrDefault().Error * model.Dimension > most);

    /// <summary>Begins with the first radius, and with no errors remembered.</summary>
    public void Begin()
    {
        model.Reset();
        radius.Reset();
        errors.Reset();
        (probes, wasTiny, progressFrom) = (0, false, null);
    }

    /// <summary>One iteration. Each stage must be run to its end before the next is taken.</summary>
    public IEnumerable<Stage> Iterate()
    {
        (End, IsStuck) = (null, false);
        Count++;

        // Across a narrow valley a probe is so steep that it passes for an outlier, unless it is close.
        (probeFactor, lastProbe) = (lastProbe is null || Surrogate.Uses(lastProbe) ? 1 : probeFactor * ProbeShare, null);
        NoteProgress();
        yield return NeedsProbe ? ProbeSlopes(ProbeShare * Math.Min(radius.Value, TrustRadius.First)) : Choose();

        // Noise that has gone unnoticed is the commonest cause of a doubt.
        bool wasKnown = Surrogate.Noise.IsMeasured;
        if (End is null ? errors.SuspectsNoise : End is Finding.Doubt && !wasKnown)
        {
            yield return errors.Check(ofAnySize: End is not null);
            AdoptNoise();
        }

        if (!wasKnown && Surrogate.Noise.IsMeasured)
        {
            // Noise has shrunk the radius, which returns to where steps can be told from it.
            model.Fit();
            (radius.Value, progressFrom, End) = (Math.Max(radius.Value, Surrogate.NoiseDistance), null, null);
        }
    }

    private Stage Choose()
    {
        TrialStep step = model.Finder.Find(radius.Value);
        model.Adopt(step);
        if (IsStuck = step.Steered.IsStuck && model.Merit.Violation(model.Centre.Values) > Thresholds.NearlyFeasible && !Thresholds.IsNoisy)
        {
            return [];
        }

        double gain = step.Gain, noise = Thresholds.MeritNoise, tolerance = Thresholds.Tolerance;
        bool isSettled = !(gain > Thresholds.RoundingError()) || (gain <= tolerance && (step.Length <= Thresholds.Neighbourhood || !model.Merit.HasObjective))
            || step.Length <= (wasTiny ? Thresholds.TinyStep : 0) + (model.Problem.PointTolerance ?? 0) || radius.Value < TrustRadius.Least
            || (model.Merit.Violation(model.Centre.Values) < Thresholds.TinyStep && zero.Examine(Vanishing.Rounding) is not null);
        OutputRoles roles = model.Problem.Roles;
        if (model.Merit.HasObjective && HuberThreshold.Next(roles, model.Centre.Values, model.Dimension, isSettled ? 0 : gain - noise) is { } k)
        {
            // A new loss moves the minimum.
            roles.HuberThreshold = k;
            model.ChangeLoss(roles.Loss, penalty: 0);
            (radius.Value, progressFrom) = (Math.Max(radius.Value, ProbeShare), null);
            return [];
        }

        if (gain < noise && (gain > tolerance || (!Thresholds.IsQuiet && Thresholds.Variance == 0)))
        {
            double patience = Thresholds.IsQuiet || !Surrogate.Noise.IsRandom ? QuietPatience : LoudPatience;
            return model.Samples.Evaluations - progressAt < patience * (model.Dimension + 1) ? Average(step) : Confirm();
        }

        return isSettled || (noise > 0 && gain <= tolerance) ? Confirm() : Take(step);
    }

    private Stage Confirm()
    {
        // The slopes take n probes and the curvatures n(n + 1)/2, but no more than the models can hold.
        int n = model.Dimension, most = Thresholds.IsNoisy ? n + 2 : Math.Min((n + 2) * (n + 3) / 2, Surrogate.Window);
        switch (new Confirmation(model, Searched).Examine(mayProbe: confirmingProbes < most, mayStep: retries < MostRetries))
        {
            case Finding.Probe probe:
                confirmingProbes++;
                return Probe([.. probe.Steps.Take(model.BatchSize).Select(step => spare.ProbeAt(model.Centre.Point, step, side * probeFactor))]);
            case Finding.Gain gain:
                (radius.Value, wasTiny, retries) = (gain.Radius, false, retries + 1);
                model.Adopt(gain.Step);
                return Take(gain.Step);
            case var end:
                End = end;
                return [];
        }
    }

    private void NoteProgress()
    {
        if (progressFrom is null || model.Merit.Of(progressFrom.Values) - model.Merit.Of(model.Centre.Values) > Math.Min(Thresholds.Significant, Thresholds.Visible + (Math.Abs(model.Merit.Of(progressFrom.Values)) / 2)))
        {
            (progressFrom, progressAt, retries, confirmingProbes) = (model.Centre, model.Samples.Evaluations, 0, 0);
        }
    }

    /// <summary>Samples around the centre, in the directions in which the gradients are least known.</summary>
    private Stage ProbeSlopes(double distance)
    {
        probes++;
        return Probe([.. spare.Probes(model.Centre.Point, distance, side * probeFactor).Take(model.BatchSize)]);
    }

    private Stage Probe(List<double[]> points)
    {
        radius.HasFailed = false;
        foreach (PointSet set in Evaluate(points))
        {
            yield return set;
        }

        lastProbe = model.Samples.Answers.ElementAtOrDefault(0);
        if (lastProbe is null)
        {
            radius.Value *= side < 0 ? 0.5 : 1;
            side = -side;
        }
    }

    /// <summary>Where noise hides the gain of a step: takes it all the same, and adds a sample at the distance that tells most.</summary>
    private Stage Average(TrialStep step)
    {
        bool isWorthTaking = step.Gain > 0 && step.Length > Thresholds.TinyStep / 100;
        foreach (PointSet points in isWorthTaking ? Take(step) : [])
        {
            yield return points;
        }

        if (isWorthTaking)
        {
            model.Fit();
        }

        radius.Value = Math.Max(radius.Value, Surrogate.LeastProbe);
        side = Math.Sign(Scatter.Signed(model.Samples.Evaluations));
        foreach (PointSet points in ProbeSlopes(Surrogate.NoiseDistance))
        {
            yield return points;
        }

        probes = 0;
    }

    /// <summary>Evaluates a step, and lets the radius and the metric learn from it.</summary>
    private Stage Take(TrialStep step)
    {
        List<TrialStep> steps = [step, .. spare.OtherSteps(step, radius.Value)];
        List<double[]> points = [.. steps.Select(each => each.Point)];
        double distance = Math.Max(ProbeShare * step.Length, Thresholds.Accuracy / 2);
        points.AddRange(spare.Probes(step.Point, distance, side).Take(model.BatchSize - points.Count));
        foreach (PointSet set in Evaluate(points))
        {
            yield return set;
        }

        int best = Enumerable.Range(0, steps.Count).MinBy(k => MeritOf(model.Samples.Answers[k]));
        Judge(steps[best], model.Samples.Answers[best]);
        Surrogate.LearnMetric();
    }

    private void Judge(TrialStep step, Sample? answer)
    {
        double before = model.Merit.Of(Surrogate.Models.Centre), gain = before - model.Merit.Of(step.Values);
        double allowance = NoiseAllowance * Thresholds.MeritNoise, ratio = (before - MeritOf(answer) + allowance) / (gain + allowance);

        // A success that leaves the centre where it is changes nothing, so the same step would follow for ever.
        bool isRepeated = model.Samples.Repeats > 0 && MeritOf(answer) >= MeritOf(model.Centre);
        radius.Update(
            isRepeated || (allowance == 0 && ReferenceEquals(model.Centre, succeededFrom)) ? 0 : ratio,
            step.Length,
            isUnsure: answer is not null && Surrogate.GradientError > Unsure * step.Length,
            isExact: answer is not null && IsAsModelled(step, answer));
        succeededFrom = radius.HasFailed ? null : model.Centre;
        if (radius.WasGood)
        {
            model.Widen(step.Point);
        }

        radius.Value = radius.HasFailed && gain <= Thresholds.Tolerance ? Math.Min(radius.Value, Thresholds.Neighbourhood) : radius.Value;

        // A misfit that falls tenfold is heading for zero, where even a tiny step matters.
        wasTiny = step.Length <= Thresholds.TinyStep && !(model.Merit.Loss.HasResiduals && MeritOf(answer) < before / 10);
        probes = !radius.HasFailed && (step.Length > Thresholds.Neighbourhood || gain > Thresholds.Significant) ? 0 : probes;
        if (!radius.HasFailed && allowance > 0)
        {
            model.MoveTo(answer!);
        }
    }

    /// <summary>Each constraint counts alone, since one that is far from its limit has no weight, yet may explode further on.</summary>
    private bool IsAsModelled(TrialStep step, Sample answer) => model.Merit.Groups.All(group =>
        Merit.Distance(answer.Values, step.Values, group) <= (ExactShare * Merit.Distance(answer.Values, model.Centre.Values, group))
            + OutputNoise.BeyondRounding(Vectors.Norm(answer.Values.AsSpan(group))));

    private double MeritOf(Sample? sample) => sample is null ? double.PositiveInfinity : model.Merit.Of(sample.Values);

    private Stage Evaluate(List<double[]> points)
    {
        foreach (PointSet set in model.Samples.Evaluate(points))
        {
            yield return set;
        }

        if (model.Samples.Answers is [{ } first, ..])
        {
            Surrogate.Noise.See(first);
            errors.Observe(first);
            AdoptNoise();
        }
    }

    private void AdoptNoise()
    {
        if (errors.Found is var (levels, isRandom))
        {
            Surrogate.Noise.Adopt(levels, errors.SmoothAmplitudes, isRandom);
            errors.Reset();
        }
    }
}
