namespace Gradless;

/// <summary>The parts of a trust-region descent that describe the centre and its surroundings, and keep in step with one another.</summary>
internal sealed class DescentState
{
    /// <summary>
    /// A size is too large if a change by it moves the outputs this many times as far as anything else at the point does.
    /// </summary>
    private const double Dominance = 30;

    /// <summary>Under noise a sample must beat the centre by this many deviations, since the lowest of many is a lucky draw.</summary>
    private const double LuckyDraw = 4;

    /// <summary>A size shrinks to this share or less. A smaller change is not worth a new fit.</summary>
    private const double MostShare = 0.5;

    public DescentState(DescentProblem problem)
    {
        Problem = problem;
        Domain = new Domain(problem);
        Samples = new SampleSet(problem, Domain);
        Surrogate = new Surrogate(problem, Domain, Samples);
        Merit = new Merit(problem.Roles, [.. problem.Roles.Limits, .. problem.VariableConstraints?.Limits ?? []]);
        Finder = new StepFinder(Domain, Samples, Surrogate, Merit);
        Tests = new StoppingTests(problem, Domain, Samples, Surrogate, Merit, Finder);
        Errors = new ModelErrors(Domain, Samples, Surrogate);
    }

    public DescentProblem Problem { get; }

    public Domain Domain { get; }

    public SampleSet Samples { get; }

    public Surrogate Surrogate { get; }

    public Merit Merit { get; }

    public StepFinder Finder { get; }

    public StoppingTests Tests { get; }

    public ModelErrors Errors { get; }

    public TrustRadius Radius { get; } = new();

    public Sample Centre => Samples.Centre;

    /// <summary>The best centre so far that met every limit, if any did.</summary>
    public Sample? Feasible { get; private set; }

    /// <summary>Whether a centre has met every limit with a margin, which shows that they leave room.</summary>
    public bool HasBeenInside { get; private set; }

    /// <summary>Begins from a new frame, with nothing learnt.</summary>
    public void Reset()
    {
        foreach (Sample sample in Samples.All)
        {
            Surrogate.Noise.See(sample);
        }

        Radius.Reset();
        Errors.Reset();
        Surrogate.Metric.Reset();
        Refit();
    }

    /// <summary>Moves the centre to the best sample, and fits the sizes, the models and the merit there.</summary>
    public void Recentre()
    {
        double noise = Surrogate.Noise.IsMeasured ? Tests.MeritNoise : 0, lowest = Merit.Of(Centre.Values);
        lowest = noise > 0 ? Math.Min(lowest, Merit.Of(Surrogate.Models.Centre)) - (LuckyDraw * noise) : lowest;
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

        Samples.Centre = sample;
        HasBeenInside |= Merit.Violation(sample.Values) == 0;
        if (Merit.Limits.Length > 0 && Merit.IsFeasible(sample.Values)
            && (Feasible is null || Problem.Roles.RankOf(sample.Values).IsBetterThan(Problem.Roles.RankOf(Feasible.Values))))
        {
            Feasible = sample;
        }
    }

    public void Refit()
    {
        Domain.Follow(Centre.Point);
        Surrogate.Fit();
        if (ShrinkSizes())
        {
            Surrogate.Fit();
        }

        Finder.Calibrate();
    }

    /// <summary>
    /// Lets a size follow its variable towards zero, if that is positive or the outputs are far more sensitive to it than to the rest.
    /// That tells a variable which falls through decades from one which merely passes zero.
    /// </summary>
    private bool ShrinkSizes()
    {
        double[] slopes = Surrogate.Slopes, bends = Surrogate.Metric.Bends;
        double reference = Surrogate.Weights.Norm(Centre.Values), bendsCount = Problem.Roles.HasResiduals ? 0 : 1;
        for (int j = 0; j < slopes.Length; j++)
        {
            double share = Math.Min(1, Math.Abs(Centre.Point[j]) / Domain.Sizes[j]);
            reference = Math.Max(reference, share * (slopes[j] + (share * bendsCount * bends[j])));
        }

        reference *= Dominance;
        bool shrunk = false;
        for (int j = 0; j < slopes.Length; j++)
        {
            // A cost that starts at zero is no measure of a variable there, which the limits may need to move far.
            bool isMeasured = reference > 0 && Surrogate.GradientError < 1 && (Centre.Point[j] != 0 || Merit.Limits.Length == 0);
            double share = Domain.IsPositive(j) ? 0
                : isMeasured ? Math.Min(reference / slopes[j], Math.Sqrt(reference / (bendsCount * bends[j])))
                : 1;
            share = Math.Max(share, Math.Abs(Centre.Point[j]) / Domain.Sizes[j]);
            if (share < MostShare)
            {
                Domain.Resize(j, share * Domain.Sizes[j], Centre.Point[j]);
                bends[j] *= share * share;
                shrunk = true;
            }
        }

        return shrunk;
    }
}
