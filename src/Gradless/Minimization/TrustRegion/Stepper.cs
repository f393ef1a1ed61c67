namespace Gradless;

/// <summary>Spends evaluations: on a step, or on probes that improve the gradients. Spare workers try other radii, and probe.</summary>
internal sealed class Stepper(DescentState state)
{
    /// <summary>Gradients are poorly known for a step if their error is more than this many times its length.</summary>
    private const double Unsure = 3;

    /// <summary>A probe's distance, as a share of the step that it serves.</summary>
    private const double ProbeShare = 0.1;

    /// <summary>The least distance of any probe, as a share of <see cref="Surrogate.NoiseDistance"/>.</summary>
    private const double NoiseShare = 0.3;

    /// <summary>Outputs are just as modelled if their error is below this share of their change.</summary>
    private const double ExactShare = 0.003;

    /// <summary>
    /// The deviations of noise that are added to both gains in their ratio, so that noise alone fails no step (Sun and Nocedal, 2023).
    /// </summary>
    private const double NoiseAllowance = 2;

    /// <summary>
    /// Once every variable is below this share of its first size, the origin is tried. No relative test is ever met on the way there.
    /// </summary>
    private const double NearOrigin = 1e-5;

    /// <summary>With so many workers, a step is also tried at these multiples of its length. With fewer, probes serve better.</summary>
    private const int WorkersForShorter = 4, WorkersForLonger = 6;
    private const double Shorter = 0.3, Longer = 3;

    /// <summary>A gradient error above this means a direction with no usable sample.</summary>
    private const double Unsampled = OutputModels.UnknownSlope / 1e3;

    /// <summary>A misfit that falls by this factor is heading for zero, where even a tiny step matters.</summary>
    private const double SteepFall = 10;

    /// <summary>The most by which a failure changes the probes' distance, so that a point which failed is not asked for again.</summary>
    private const double Jitter = 0.1;

    private int probes, side = 1;
    private bool triedOrigin;
    private Sample? succeededFrom;

    /// <summary>Whether the last step was too short to matter, and gained too little to suggest that the next one would.</summary>
    public bool WasTiny { get; set; }

    /// <summary>Failures and narrow limits can keep the gradients from improving, so the probes at one place are limited.</summary>
    public bool MayProbe => probes <= (2 * state.Problem.Dimension) + 2;

    /// <summary>Whether a direction has no sample at all, or poorly known gradients may have failed the last step.</summary>
    public bool NeedsProbe => MayProbe && Surrogate.GradientError >
        (state.Radius.HasFailed ? Math.Max(Unsure * state.Radius.Value, Surrogate.NoiseLimitedError) : Unsampled);

    private Surrogate Surrogate => state.Surrogate;

    private SampleSet Samples => state.Samples;

    public void Reset() => (probes, WasTiny) = (0, false);

    public IEnumerable<PointSet> Probe() => Probe(ProbeShare * Math.Min(state.Radius.Value, TrustRadius.First));

    /// <summary>Samples around the centre, in the direction in which the gradients are least known.</summary>
    public IEnumerable<PointSet> Probe(double distance)
    {
        probes++;
        state.Radius.HasFailed = false;
        foreach (PointSet points in Evaluate([], state.Centre.Point, distance))
        {
            yield return points;
        }

        if (Samples.Answers[0] is null)
        {
            state.Radius.Value *= side < 0 ? 0.5 : 1;
            side = -side;
        }
    }

    /// <summary>Where noise hides the gain of a step: takes it all the same, and adds a sample at the distance that tells most.</summary>
    public IEnumerable<PointSet> Average(TrialStep step)
    {
        if (state.Finder.Gain(step) > 0)
        {
            foreach (PointSet points in Take(step))
            {
                yield return points;
            }

            Surrogate.Fit();
        }

        state.Radius.Value = Math.Max(state.Radius.Value, NoiseShare * Surrogate.NoiseDistance);
        side = Math.Sign(Scatter.Signed(Samples.Evaluations));
        foreach (PointSet points in Probe(Surrogate.NoiseDistance))
        {
            yield return points;
        }

        probes = 0;
    }

    /// <summary>Evaluates a step, and lets the radius and the metric learn from it.</summary>
    public IEnumerable<PointSet> Take(TrialStep step)
    {
        List<TrialStep> steps = [step, .. OtherRadii(step)];
        List<double[]> points = [.. steps.Select(each => each.Point)];
        if (!triedOrigin && IsNearOrigin(step.Point))
        {
            triedOrigin = true;
            points.Add(state.Domain.PointAt(step.Point, state.Domain.StepBetween(step.Point, new double[step.Point.Length])));
        }

        foreach (PointSet set in Evaluate(points, step.Point, Math.Max(ProbeShare * step.Length, state.Tests.ProbeDistance)))
        {
            yield return set;
        }

        int best = 0;
        for (int k = 1; k < steps.Count; k++)
        {
            best = MeritOf(Samples.Answers[k]) < MeritOf(Samples.Answers[best]) ? k : best;
        }

        Judge(steps[best], Samples.Answers[best]);
        Surrogate.LearnMetric();
    }

    private IEnumerable<TrialStep> OtherRadii(TrialStep step)
    {
        double penalty = state.Merit.Penalty;
        if (state.Problem.BatchSize >= WorkersForShorter)
        {
            yield return state.Finder.Find(Shorter * step.Length);
        }

        if (state.Problem.BatchSize >= WorkersForLonger && TrustRadius.Reaches(step.Length, state.Radius.Value))
        {
            yield return state.Finder.Find(Longer * step.Length);
        }

        state.Merit.Penalty = penalty;
    }

    private void Judge(TrialStep step, Sample? answer)
    {
        (StoppingTests tests, TrustRadius radius) = (state.Tests, state.Radius);
        double before = state.Merit.Of(Surrogate.Models.Centre), gain = state.Finder.Gain(step);
        double allowance = NoiseAllowance * tests.MeritNoise;
        double ratio = (before - MeritOf(answer) + allowance) / (gain + allowance);

        // A success that leaves the centre where it is changes nothing, so the same step would follow for ever.
        bool isRepeated = Samples.Repeats > 0 && MeritOf(answer) >= MeritOf(state.Centre);
        ratio = isRepeated || (allowance == 0 && ReferenceEquals(state.Centre, succeededFrom)) ? 0 : ratio;
        radius.Update(
            ratio,
            step.Length,
            isUnsure: answer is not null && Surrogate.GradientError > Unsure * step.Length,
            isExact: answer is not null && IsAsModelled(step, answer));
        succeededFrom = radius.HasFailed ? null : state.Centre;
        if (radius.WasGood)
        {
            state.Domain.Widen(state.Centre.Point, step.Point);
        }

        radius.Value = radius.HasFailed && gain <= tests.Tolerance ? Math.Min(radius.Value, tests.Neighbourhood) : radius.Value;
        WasTiny = step.Length <= StoppingTests.TinyStep && !(state.Problem.Roles.HasResiduals && MeritOf(answer) < before / SteepFall);
        bool isProgress = step.Length > tests.Neighbourhood || gain > StoppingTests.Substantial * tests.Tolerance;
        probes = !radius.HasFailed && isProgress ? 0 : probes;
        if (!radius.HasFailed && allowance > 0)
        {
            state.MoveTo(answer!);
        }
    }

    /// <summary>Each limited value counts alone, since one that is far from its limit has no weight, yet may explode further on.</summary>
    private bool IsAsModelled(TrialStep step, Sample answer) => state.Merit.Groups.All(group =>
        Merit.Distance(answer.Values, step.Values, group) <= (ExactShare * Merit.Distance(answer.Values, state.Centre.Values, group))
            + OutputNoise.BeyondRounding(Vectors.Norm(answer.Values.AsSpan(group))));

    private double MeritOf(Sample? sample) => sample is null ? double.PositiveInfinity : state.Merit.Of(sample.Values);

    /// <summary>Fills the batch with probes around a point, and evaluates it.</summary>
    private IEnumerable<PointSet> Evaluate(List<double[]> points, double[] around, double distance)
    {
        if (points.Count < state.Problem.BatchSize)
        {
            distance *= 1 + (Samples.Failures.Count > 0 ? Jitter * Scatter.Signed(Samples.Failures.Count) : 0);
            distance = Math.Max(distance, NoiseShare * Surrogate.NoiseDistance);
            distance = Math.Max(distance, Domain.LeastSpacings * state.Domain.Resolution(around));
            points.AddRange(Surrogate.Probes(around, distance, side).Take(state.Problem.BatchSize - points.Count));
        }

        foreach (PointSet set in Samples.Evaluate(points))
        {
            yield return set;
        }

        if (Samples.Answers[0] is { } first)
        {
            Surrogate.Noise.See(first);
            state.Errors.Observe(first);
        }
    }

    private bool IsNearOrigin(double[] point)
    {
        for (int j = 0; j < point.Length; j++)
        {
            if (Math.Abs(point[j]) > NearOrigin * state.Problem.Sizes[j])
            {
                return false;
            }
        }

        return true;
    }
}
