namespace Gradless;

/// <summary>Reads a descent's result from its models.</summary>
internal sealed class Endings(LocalModel model)
{
    /// <summary>A variable has run off once it is this many times its first size.</summary>
    private const double Runaway = 1e40;

    /// <summary>The fall must then be this many times the first slope, or the value may only be nearing a floor.</summary>
    private const double RunawayGain = 1e6;

    /// <summary>A noisy fit has converged if the noise is under this share of the data's scatter.</summary>
    private const double NoiseShare = 0.05;

    private readonly Dictionary<int, Cause> searched = [];
    private double firstSlope = double.NaN;

    /// <summary>Whether one value is minimised, and no constraint holds it back.</summary>
    public bool IsUnconstrained => Merit.Loss == LossFunction.Single && Multipliers().All(multiplier => multiplier == 0);

    /// <summary>Whether one term gives nearly all of the Lagrangian's curvature, so that the constraints' tangents hold far.</summary>
    public bool HasStraightConstraints
    {
        get
        {
            double[] bends = [.. model.LastStep.Multipliers.Zip(model.Surrogate.Models.Amplitudes, (weight, bend) => Math.Abs(weight) * bend)];
            return bends.Take(Merit.Terms).Max() >= (1 - Thresholds.LeastAccuracy) * bends.Sum();
        }
    }

    /// <summary>Whether a constraint may be missed a little, so that the lowest evaluation may owe its value to that.</summary>
    public bool HasTolerances => model.Problem.Roles.Tolerances.Concat(model.Problem.VariableConstraints?.Tolerances ?? []).Any(each => each > 0);

    private Merit Merit => model.Merit;

    private Sample Centre => model.Centre;

    /// <summary>A verdict that needs no further evaluation, or null.</summary>
    public Verdict? Immediate()
    {
        DescentProblem problem = model.Problem;
        if (problem.Roles.HasResiduals)
        {
            return problem.Roles.Objective(Centre.Values) > 0 || !model.IsFeasible ? null
                : new(Vectors.MaxAbs(Centre.Values.AsSpan(0, Merit.Terms)) == 0 ? Cause.ZeroResiduals : Cause.Underflow);
        }

        double fall = problem.Roles.Objective(problem.Start.Values) - problem.Roles.Objective(Centre.Values);
        double growth = Centre.Point.Select((x, j) => Math.Abs(x) / Math.Max(1, Math.Max(problem.Sizes[j], Math.Abs(problem.Start.Point[j])))).Max();
        firstSlope = firstSlope > 0 ? firstSlope : model.ObjectiveSlope;
        return !(growth > Runaway && fall > RunawayGain * firstSlope && Merit.HasObjective) ? null
            : model.IsFeasible || (model.Samples.Best is not null && Merit.Violation(Centre.Values) < Thresholds.NearlyFeasible) ? new(Cause.Unbounded, fall)
            : new(Cause.LeftConstraints);
    }

    /// <summary>Keeps what a search along some weak variables has found.</summary>
    public void Note(int[] variables, Verdict? verdict) => Array.ForEach(variables, j => searched[j] = verdict?.Cause ?? Cause.Minimum);

    /// <summary>The verdict on a centre that the models have confirmed, apart from some variables that were searched along.</summary>
    public Verdict AtMinimum(IReadOnlySet<int> settled)
    {
        double variance = model.Thresholds.Variance, noise = Merit.NormOfTerms(model.Surrogate.Noise.Levels) / Math.Sqrt(Merit.Terms);
        int[] With(Cause cause) => [.. settled.Where(j => searched[j] == cause).Order()];
        return With(Cause.Plateau) is [_, ..] stranded ? model.Problem.About(new(Cause.Plateau), stranded)
            : model.Problem.About(
                model.Thresholds.IsQuiet || noise < NoiseShare * Math.Sqrt(variance) ? new(Cause.Minimum) : new(Cause.Noise, model.Thresholds.MeritNoise),
                With(Cause.Constant));
    }

    /// <summary>An evaluation that meets the constraints and beats the centre, by more than noise and the tolerances explain.</summary>
    public Sample? BetterSample() =>
        model.Samples.Best is { } best && model.Samples.IsFeasible(best)
        && Merit.Of(Centre.Values) - Merit.Of(best.Values) > model.Thresholds.Significant + (Significance.AboveNoise * model.Thresholds.MeritNoise) ? best : null;

    /// <summary>The change in the minimum for a unit rise in each limit. It is 0 unless the centre is at that limit.</summary>
    public double[] Multipliers()
    {
        double[] multipliers = new double[Merit.Limits.Length];
        for (int j = 0; j < multipliers.Length; j++)
        {
            double value = Centre.Values[Merit.Terms + j], slack = Math.Min(Merit.Limits[j].Upper - value, value - Merit.Limits[j].Lower);
            bool binds = slack <= (model.Thresholds.Neighbourhood * Merit.Scales[j]) + (Significance.AboveNoise * Math.Abs(Merit.Margins[j]));
            multipliers[j] = !Merit.HasObjective ? double.NaN : binds ? 0 - model.LastStep.Multipliers[Merit.Terms + j] : 0;
        }

        return multipliers;
    }

    /// <summary>The objective's gradient, and its Hessian's diagonal.</summary>
    public void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        double[] slopes = [.. model.LastStep.Multipliers.Select((slope, i) => i < Merit.Terms ? slope : 0)];
        var hessian = new Matrix(model.Dimension, model.Dimension);
        model.Surrogate.Models.AddHessian(new double[model.Dimension], slopes, hessian);
        for (int j = 0; j < model.Dimension; j++)
        {
            ReadOnlySpan<double> column = model.Surrogate.Models.Gradients[j][..Merit.Terms];
            double size = model.Domain.Sizes[j];
            gradient[j] = Vectors.Dot(column, slopes) / size;
            diagonal[j] = (hessian[j, j] + (Merit.Loss.Curvature(0) * Vectors.Dot(column, column))) / size / size;
        }
    }
}
