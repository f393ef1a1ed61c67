namespace Gradless;

/// <summary>What counts as a gain at the centre. Every measure is taken there, so none depends on the start or on units.</summary>
/// <remarks>These only say when to stop stepping. They are norms over all the variables, so no verdict rests on them alone.</remarks>
internal sealed class Thresholds(LocalModel model)
{
    /// <summary>A step of this length changes the eighth digit of a variable, which is all that values can usually locate.</summary>
    public const double TinyStep = 1e-7;

    /// <summary>A violation of this many sizes takes only a small correction.</summary>
    public const double NearlyFeasible = 1e-6;

    /// <summary>The gain that is not worth an evaluation, as a share of <see cref="Scale"/>.</summary>
    private const double ValueTolerance = 1e-10;

    /// <summary>A gain is significant above this many tolerances.</summary>
    private const double Tolerances = 30;

    /// <summary>A noisy fit's tolerance as a share of its <see cref="Variance"/>: a move by a thousandth of a standard error.</summary>
    private const double VarianceTolerance = 1e-6;

    /// <summary>Noise is quiet below this share of the scale, where it leaves five digits.</summary>
    private const double QuietShare = 1e-5;

    /// <summary>However loose the tolerances, the gradients are measured within this many sizes.</summary>
    public const double LeastAccuracy = 1e-2;

    private readonly double[] errors = new double[model.Merit.Outputs], effects = new double[model.Merit.Outputs];

    /// <summary>What a gain is compared with: the merit's change as the variables change by their sizes, or a misfit if less.</summary>
    public double Scale
    {
        get
        {
            double slope = Vectors.Norm(Surrogate.Slopes);
            double change = Merit.Loss.IsQuadratic ? slope * slope : slope * Math.Sqrt(Merit.Terms);
            return Merit.Loss.HasResiduals ? Math.Min(Merit.Objective(Centre.Values), change) : Merit.HasObjective ? model.ObjectiveSlope : slope;
        }
    }

    /// <summary>The gain that is not worth an evaluation. In a noisy fit it is that of a small share of a standard error.</summary>
    public double Tolerance => (Merit.HasObjective ? model.Problem.ValueTolerance : TinyStep / 10 * Scale)
        ?? Math.Max(ValueTolerance * Scale, IsNoisy ? VarianceTolerance * Variance : 0);

    /// <summary>
    /// The residuals' variance in a fit with data to spare, and otherwise 0. A gain of this much is a move by one standard error.
    /// </summary>
    public double Variance => Merit.Loss.IsQuadratic && Merit.Terms > model.Dimension
        ? Math.Min(Scale, Merit.Objective(Centre.Values) / (Merit.Terms - model.Dimension))
        : 0;

    public bool IsNoisy => Surrogate.Noise.Exists && MeritNoise > RoundingError();

    /// <summary>Whether the noise leaves five digits of the objective, or of every variable in a fit.</summary>
    public bool IsQuiet => MeritNoise <= QuietShare * Scale
        || (Merit.Loss.HasResiduals && Surrogate.Weights.Norm(Surrogate.Noise.Levels) <= QuietShare * Surrogate.Slopes.Min());

    /// <summary>A change in merit that rounding and noise cannot make.</summary>
    public double Visible => (Significance.Clear * RoundingError()) + (Significance.AboveNoise * MeritNoise);

    /// <summary>A change in merit that is beyond the tolerance too.</summary>
    public double Significant => (Tolerances * Tolerance) + Visible;

    /// <summary>
    /// The distance within which the gradients must be known. The gain that an error hides grows as its square,
    /// so this is the root of the relative tolerance, unless a grid allows less.
    /// </summary>
    public double Accuracy
    {
        get
        {
            double wanted = model.Problem.PointTolerance ?? Math.Sqrt(model.Problem.ValueTolerance / Scale ?? ValueTolerance);
            wanted = Math.Clamp(double.IsNaN(wanted) ? 1 : wanted, TinyStep, LeastAccuracy);
            return Math.Max(wanted, 10 * model.Domain.Resolution(Centre.Point));
        }
    }

    /// <summary>A step this short sees slopes, and hardly any curvature.</summary>
    public double Neighbourhood => 10 * Accuracy;

    /// <summary>The deviation of the merit that the outputs' noise causes.</summary>
    public double MeritNoise => Surrogate.Noise.Exists ? MeritError(Surrogate.Noise.Levels, model.LastStep.Multipliers) : 0;

    private Merit Merit => model.Merit;

    private Surrogate Surrogate => model.Surrogate;

    private Sample Centre => model.Centre;

    /// <summary>The deviation that the models expect at a step, in the Lagrangian with these multipliers.</summary>
    public double ModelError(ReadOnlySpan<double> step, double[] multipliers)
    {
        Surrogate.Models.Amplitudes.CopyTo(errors, 0);
        Vectors.Scale(errors, Surrogate.Models.ErrorAt(step));
        return MeritError(errors, multipliers);
    }

    /// <summary>The change in merit that rounding the outputs and the variables to doubles can cause.</summary>
    public double RoundingError()
    {
        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] = Math.Abs(Centre.Values[i]);
        }

        for (int j = 0; j < model.Dimension; j++)
        {
            double magnitude = Math.Abs(Centre.Point[j]) / model.Domain.Sizes[j];
            ReadOnlySpan<double> slopes = Surrogate.Models.Gradients[j];
            for (int i = 0; i < errors.Length; i++)
            {
                errors[i] += Math.Abs(slopes[i]) * magnitude;
            }
        }

        Vectors.Scale(errors, Math.ScaleB(1, -51));
        return MeritError(errors, model.LastStep.Multipliers) + (4 * Rounding.Ulp(Merit.Of(Centre.Values)));
    }

    /// <summary>The effect on the merit of independent errors in the outputs.</summary>
    private double MeritError(ReadOnlySpan<double> deviations, double[] multipliers)
    {
        (LossFunction loss, double[] values, int terms) = (Merit.Loss, Centre.Values, Merit.Loss.IsQuadratic ? Merit.Terms : 0);
        for (int i = 0; i < deviations.Length; i++)
        {
            effects[i] = deviations[i] * (i < terms ? loss.Slope(values[i]) : multipliers[i]);
        }

        // Where the residuals vanish, their errors are all that is left of the objective.
        double ofTerm = loss.HasResiduals ? Merit.NormOfTerms(deviations) / Math.Sqrt(Merit.Terms) : 0;
        return Vectors.Norm(effects) + (loss.IsQuadratic ? ofTerm * ofTerm * Math.Sqrt(Merit.Terms) : ofTerm);
    }
}
