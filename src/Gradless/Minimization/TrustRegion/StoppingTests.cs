namespace Gradless;

/// <summary>What counts as a gain at the centre. Every measure is taken there, so none depends on the start or on units.</summary>
internal sealed class StoppingTests(DescentProblem problem, Domain domain, SampleSet samples, Surrogate surrogate, Merit merit, StepFinder finder)
{
    /// <summary>The gain that is left at convergence, as a share of <see cref="Scale"/>.</summary>
    private const double ValueTolerance = 1e-10;

    /// <summary>A variable is weak if changing it by its size changes no output by more than this share of what the others do.</summary>
    private const double WeakShare = 1e-4;

    private readonly double[] errors = new double[merit.Outputs];

    /// <summary>What a gain is compared with: a misfit itself, or else the objective's change when the variables change by their sizes.</summary>
    public double Scale => (merit.Roles.HasResiduals ? merit.Roles.Objective(samples.Centre.Values) : finder.ObjectiveSlope)
        + (100 * merit.Penalty * merit.Violation(samples.Centre.Values));

    public double Tolerance => problem.ValueTolerance ?? (ValueTolerance * Scale);

    /// <summary>
    /// The distance within which the gradients must be known. The gain that an error hides grows as its square,
    /// so this is the root of the relative tolerance, unless a grid or noise allows less.
    /// </summary>
    public double Accuracy
    {
        get
        {
            double wanted = problem.PointTolerance ?? Math.Sqrt(problem.ValueTolerance / Scale ?? ValueTolerance);
            return Math.Max(Math.Clamp(wanted, 1e-7, 1e-2), 10 * domain.Resolution(samples.Centre.Point));
        }
    }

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
    public bool IsRough(double? measuredError)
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
        slope = Math.Max(slope, far.Count > 0 ? far[far.Count / 2] : 0);
        double error = Math.Min(surrogate.Weights.Norm(surrogate.Models.Amplitudes) * Math.Min(surrogate.GradientError, accuracy), measuredError ?? double.PositiveInfinity);
        return !(error <= Math.Max(Math.Max(0.01, 100 * accuracy) * slope, 1e3 * Rounding.Ulp(surrogate.Weights.Norm(samples.Centre.Values)) / accuracy));
    }

    /// <summary>The variables that hardly change any output.</summary>
    public IEnumerable<int> WeakVariables()
    {
        bool[] matters = new bool[domain.Dimension];
        double[] zero = new double[merit.Outputs];
        foreach (Range group in merit.Groups)
        {
            bool isObjective = group.Start.Value == 0;
            double[] effects = [.. matters.Select((_, j) => Merit.Distance(surrogate.Models.Gradients[j], zero, group))];
            for (int j = 0; j < effects.Length && isObjective && !merit.Roles.HasResiduals; j++)
            {
                effects[j] += 1e-2 * surrogate.Metric.Bends[j];
            }

            double reference = isObjective && merit.Roles.HasResiduals ? Merit.Distance(samples.Centre.Values, zero, group) : effects.Max();
            double error = Merit.Distance(surrogate.Models.Amplitudes, zero, group) * surrogate.GradientError;
            double least = Math.Max(Math.Max(WeakShare * reference, isObjective && !merit.Roles.HasResiduals ? 0 : 3 * error), 1e3 * Rounding.Ulp(Merit.Distance(samples.Centre.Values, zero, group)));
            for (int j = 0; j < effects.Length; j++)
            {
                matters[j] |= effects[j] > least;
            }
        }

        return Enumerable.Range(0, matters.Length).Where(j => !matters[j]);
    }

    /// <summary>The effect on the merit of independent errors in the outputs.</summary>
    private double MeritError(ReadOnlySpan<double> deviations)
    {
        double first = 0, second = 0;
        for (int i = 0; i < deviations.Length; i++)
        {
            bool isTerm = i < merit.Terms;
            double slope = isTerm && merit.Roles.Aggregate == Aggregate.Squares ? 2 * samples.Centre.Values[i] : finder.Multipliers[i];
            first += slope * deviations[i] * slope * deviations[i];
            second += isTerm && merit.Roles.HasResiduals ? deviations[i] * deviations[i] : 0;
        }

        return Math.Sqrt(first) + (merit.Roles.IsQuadratic ? second / Math.Sqrt(merit.Terms) : Math.Sqrt(second / merit.Terms));
    }
}
