namespace Gradless;

/// <summary>What counts as a gain at the centre. Every measure is taken there, so none depends on the start or on units.</summary>
internal sealed class StoppingTests(DescentProblem problem, Domain domain, SampleSet samples, Surrogate surrogate, Merit merit, StepFinder finder)
{
    /// <summary>A step of this length changes the eighth digit of a variable, which is all that values can usually locate.</summary>
    public const double TinyStep = 1e-7;

    /// <summary>The gain that is left at convergence, as a share of <see cref="Scale"/>.</summary>
    private const double ValueTolerance = 1e-10;

    /// <summary>A variable is weak if changing it by its size changes no output by more than this share of what the others do.</summary>
    private const double WeakShare = 1e-4;

    private readonly double[] errors = new double[merit.Outputs], effects = new double[merit.Outputs];

    /// <summary>
    /// What a gain is compared with: the objective's change when the variables change by their sizes, or a misfit itself if that is less.
    /// Outside the limits a violation counts a hundredfold, since its least value needs fewer digits.
    /// </summary>
    public double Scale
    {
        get
        {
            double slope = Vectors.Norm(surrogate.Slopes), change = merit.Roles.IsQuadratic ? slope * slope : slope * Math.Sqrt(merit.Terms);
            return (merit.Roles.HasResiduals ? Math.Min(merit.Roles.Objective(samples.Centre.Values), change) : finder.ObjectiveSlope)
                + (100 * merit.Penalty * merit.Violation(samples.Centre.Values));
        }
    }

    /// <summary>The gain that is not worth an evaluation. In a noisy fit it is that of a small share of a standard error.</summary>
    public double Tolerance => problem.ValueTolerance ?? Math.Max(ValueTolerance * Scale, surrogate.Noise.Exists ? 1e-6 * Variance : 0);

    /// <summary>The residuals' variance in a fit with data to spare, and otherwise 0. A gain of this much is a move by one standard error.</summary>
    public double Variance =>
        merit.Roles.IsQuadratic && merit.Terms > domain.Dimension ? Math.Min(Scale, merit.Roles.Objective(samples.Centre.Values) / (merit.Terms - domain.Dimension)) : 0;

    /// <summary>Whether the noise leaves five digits of the objective, or of every variable in a fit.</summary>
    public bool IsQuiet => MeritNoise <= 1e-5 * Scale
        || (merit.Roles.HasResiduals && surrogate.Weights.Norm(surrogate.Noise.Levels) <= 1e-5 * surrogate.Slopes.Min());

    /// <summary>A change in merit that is beyond the tolerance, rounding and noise.</summary>
    public double Significant => (30 * Tolerance) + (10 * RoundingError()) + (Significance.AboveNoise * MeritNoise);

    /// <summary>
    /// The distance within which the gradients must be known. The gain that an error hides grows as its square,
    /// so this is the root of the relative tolerance, unless a grid or noise allows less.
    /// </summary>
    public double Accuracy
    {
        get
        {
            double wanted = problem.PointTolerance ?? Math.Sqrt(problem.ValueTolerance / Scale ?? ValueTolerance);
            return Math.Max(Math.Clamp(double.IsNaN(wanted) ? 1 : wanted, TinyStep, 1e-2), 10 * domain.Resolution(samples.Centre.Point));
        }
    }

    /// <summary>The distance of the probes that measure the gradients for the verdict.</summary>
    public double ProbeDistance => 0.5 * Accuracy;

    /// <summary>The radius of the first-order test: a step this short sees slopes, and hardly any curvature.</summary>
    public double Neighbourhood => 10 * Accuracy;

    /// <summary>The deviation of the merit that the outputs' noise causes.</summary>
    public double MeritNoise => surrogate.Noise.Exists ? MeritError(surrogate.Noise.Levels) : 0;

    /// <summary>The deviation of the merit that the models predict at a point.</summary>
    public double ModelError(double[] point)
    {
        surrogate.Models.Amplitudes.CopyTo(errors, 0);
        Vectors.Scale(errors, surrogate.Models.ErrorAt(domain.StepBetween(samples.Centre.Point, point)));
        return MeritError(errors);
    }

    /// <summary>The change in merit that rounding the outputs and the variables to doubles can cause.</summary>
    public double RoundingError()
    {
        Sample centre = samples.Centre;
        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] = Math.Abs(centre.Values[i]);
        }

        for (int j = 0; j < domain.Dimension; j++)
        {
            double magnitude = Math.Abs(centre.Point[j]) / domain.Sizes[j];
            ReadOnlySpan<double> slopes = surrogate.Models.Gradients[j];
            for (int i = 0; i < errors.Length; i++)
            {
                errors[i] += Math.Abs(slopes[i]) * magnitude;
            }
        }

        Vectors.Scale(errors, Math.ScaleB(1, -51));
        return MeritError(errors) + (4 * Rounding.Ulp(merit.Of(centre.Values)));
    }

    /// <summary>Whether the models bend so sharply that their gradients mean nothing, as at a kink or a jump.</summary>
    public bool IsRough(ModelErrors observed)
    {
        double slope = 0, accuracy = Accuracy;
        var far = new List<double>();
        foreach (Sample sample in samples.All)
        {
            double distance = domain.Distance(samples.Centre.Point, sample.Point);
            double secant = surrogate.Weights.Distance(sample.Values, samples.Centre.Values) / distance;
            if (distance > 30 * accuracy)
            {
                far.Add(secant);
            }
            else if (distance > 0.03 * accuracy)
            {
                slope = Math.Max(slope, secant);
            }
        }

        far.Sort();
        if (merit.Roles.HasResiduals && far.Count > 0 && Vectors.Norm(samples.Centre.Values.AsSpan(0, merit.Terms)) <= accuracy * far[0])
        {
            return false;
        }

        slope = Math.Max(slope, far.Count > 0 ? far[far.Count / 2] : 0);
        double error = Math.Min(surrogate.Weights.Norm(surrogate.Models.Amplitudes) * Math.Min(surrogate.GradientError, accuracy), observed.SlopeError ?? double.PositiveInfinity);
        return !(error <= 10 * observed.SmoothAmplitude * accuracy) && !(error <= Math.Max(Math.Max(0.01, 100 * accuracy) * slope, 1e3 * Rounding.Ulp(surrogate.Weights.Norm(samples.Centre.Values)) / accuracy));
    }

    /// <summary>The variables that hardly change any output.</summary>
    public IEnumerable<int> WeakVariables()
    {
        bool[] matters = new bool[domain.Dimension];
        double[] zero = new double[merit.Outputs];
        foreach (Range group in merit.Groups.Skip(merit.IsFeasible(samples.Centre.Values) ? 0 : 1))
        {
            bool isObjective = group.Start.Value == 0;
            double[] changes = [.. matters.Select((_, j) => Merit.Distance(surrogate.Models.Gradients[j], zero, group))];
            for (int j = 0; j < changes.Length && isObjective && !merit.Roles.HasResiduals; j++)
            {
                changes[j] += 1e-2 * surrogate.Metric.Bends[j];
            }

            double reference = isObjective && merit.Roles.HasResiduals ? Merit.Distance(samples.Centre.Values, zero, group) : changes.Max();
            double error = Merit.Distance(surrogate.Models.Amplitudes, zero, group) * surrogate.GradientError;
            double least = Math.Max(Math.Max(WeakShare * reference, isObjective && !merit.Roles.HasResiduals ? 0 : 3 * error), 1e3 * Rounding.Ulp(Merit.Distance(samples.Centre.Values, zero, group)));
            for (int j = 0; j < changes.Length; j++)
            {
                matters[j] |= changes[j] > least;
            }
        }

        return Enumerable.Range(0, matters.Length).Where(j => !matters[j]);
    }

    /// <summary>The effect on the merit of independent errors in the outputs.</summary>
    private double MeritError(ReadOnlySpan<double> deviations)
    {
        for (int i = 0; i < deviations.Length; i++)
        {
            bool isSquared = i < merit.Terms && merit.Roles.Aggregate == Aggregate.Squares;
            effects[i] = deviations[i] * (isSquared ? 2 * samples.Centre.Values[i] : finder.Multipliers[i]);
        }

        // Where the residuals vanish, their errors are all that is left of the objective.
        double ofTerm = merit.Roles.HasResiduals ? Vectors.Norm(deviations[..merit.Terms]) / Math.Sqrt(merit.Terms) : 0;
        return Vectors.Norm(effects) + (merit.Roles.IsQuadratic ? ofTerm * ofTerm * Math.Sqrt(merit.Terms) : ofTerm);
    }
}
