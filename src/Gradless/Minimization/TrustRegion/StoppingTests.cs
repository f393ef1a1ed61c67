namespace Gradless;

/// <summary>What counts as a gain at the centre. Every measure is taken there, so none depends on the start or on units.</summary>
internal sealed class StoppingTests(
    DescentProblem problem, Domain domain, SampleSet samples, Surrogate surrogate, Merit merit, StepFinder finder)
{
    /// <summary>A step of this length changes the eighth digit of a variable, which is all that values can usually locate.</summary>
    public const double TinyStep = 1e-7;

    /// <summary>The gain that is left at convergence, as a share of <see cref="Scale"/>.</summary>
    private const double ValueTolerance = 1e-10;

    /// <summary>A gain of this many tolerances, or deviations of noise, is beyond all doubt.</summary>
    public const double Substantial = 100;

    /// <summary>A gain is significant above these multiples of the tolerance and of the rounding error.</summary>
    private const double Tolerances = 30, Roundings = 10;

    /// <summary>Outside the limits a violation counts this many times, since its least value needs fewer digits.</summary>
    private const double ViolationWeight = 100;

    /// <summary>A noisy fit's tolerance as a share of its <see cref="Variance"/>: a move by a thousandth of a standard error.</summary>
    private const double VarianceTolerance = 1e-6;

    /// <summary>Noise is quiet below this share of the scale, where it leaves five digits.</summary>
    private const double QuietShare = 1e-5;

    /// <summary>However loose the tolerances, the gradients are measured within this many sizes.</summary>
    private const double LeastAccuracy = 1e-2;

    /// <summary>No fit has converged while its models expect a change by this share of the misfit, unless the residuals vanish.</summary>
    private const double TellingShare = 1e-6;

    private readonly double[] errors = new double[merit.Outputs], effects = new double[merit.Outputs];

    /// <summary>What a gain is compared with: the objective's change as the variables change by their sizes, or a misfit if less.</summary>
    public double Scale
    {
        get
        {
            double slope = Vectors.Norm(surrogate.Slopes);
            double change = merit.Roles.IsQuadratic ? slope * slope : slope * Math.Sqrt(merit.Terms);
            return (merit.Roles.HasResiduals ? Math.Min(merit.Roles.Objective(samples.Centre.Values), change) : finder.ObjectiveSlope)
                + (ViolationWeight * merit.Penalty * merit.Violation(samples.Centre.Values));
        }
    }

    /// <summary>The gain that is not worth an evaluation. In a noisy fit it is that of a small share of a standard error.</summary>
    public double Tolerance =>
        problem.ValueTolerance ?? Math.Max(ValueTolerance * Scale, surrogate.Noise.Exists ? VarianceTolerance * Variance : 0);

    /// <summary>
    /// The residuals' variance in a fit with data to spare, and otherwise 0. A gain of this much is a move by one standard error.
    /// </summary>
    public double Variance => merit.Roles.IsQuadratic && merit.Terms > domain.Dimension
        ? Math.Min(Scale, merit.Roles.Objective(samples.Centre.Values) / (merit.Terms - domain.Dimension))
        : 0;

    /// <summary>Whether the noise leaves five digits of the objective, or of every variable in a fit.</summary>
    public bool IsQuiet => MeritNoise <= QuietShare * Scale
        || (merit.Roles.HasResiduals && surrogate.Weights.Norm(surrogate.Noise.Levels) <= QuietShare * surrogate.Slopes.Min());

    /// <summary>A change in merit that is beyond the tolerance, rounding and noise.</summary>
    public double Significant => (Tolerances * Tolerance) + (Roundings * RoundingError()) + (Significance.AboveNoise * MeritNoise);

    /// <summary>A change in a misfit that counts however short its step is, and that the models' slopes cannot excuse.</summary>
    public double Telling => merit.Roles.HasResiduals && problem.PointTolerance is null
        ? (Tolerances * Tolerance) + (Significance.AboveNoise * MeritNoise) + (TellingShare * merit.Of(samples.Centre.Values))
        : double.PositiveInfinity;

    /// <summary>
    /// The distance within which the gradients must be known. The gain that an error hides grows as its square,
    /// so this is the root of the relative tolerance, unless a grid or noise allows less.
    /// </summary>
    public double Accuracy
    {
        get
        {
            double wanted = problem.PointTolerance ?? Math.Sqrt(problem.ValueTolerance / Scale ?? ValueTolerance);
            wanted = Math.Clamp(double.IsNaN(wanted) ? 1 : wanted, TinyStep, LeastAccuracy);
            return Math.Max(wanted, 10 * domain.Resolution(samples.Centre.Point));
        }
    }

    /// <summary>The distance of the probes that measure the gradients for the verdict.</summary>
    public double ProbeDistance => Accuracy / 2;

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

    /// <summary>The effect on the merit of independent errors in the outputs.</summary>
    private double MeritError(ReadOnlySpan<double> deviations)
    {
        for (int i = 0; i < deviations.Length; i++)
        {
            bool isSquared = i < merit.Terms && merit.Roles.Aggregate == Aggregate.Squares;
            effects[i] = deviations[i] * (isSquared ? 2 * samples.Centre.Values[i] : finder.Multipliers[i]);
        }

        // Where the residuals vanish, their errors are all that is left of the objective.
        double ofTerm = merit.Roles.HasResiduals ? merit.NormOfTerms(deviations) / Math.Sqrt(merit.Terms) : 0;
        return Vectors.Norm(effects) + (merit.Roles.IsQuadratic ? ofTerm * ofTerm * Math.Sqrt(merit.Terms) : ofTerm);
    }
}
