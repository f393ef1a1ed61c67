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

    /// <summary>A variable changes a residual if by this share of the most that it changes any, or by less in a close fit.</summary>
    private const double ReachShare = 0.1;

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

    /// <summary>Whether every output that counts is a plane, on which the subproblem's answer is exact.</summary>
    public bool AreAllStraight => model.Surrogate.GradientError < 1
        && model.Surrogate.Weights.Norm(model.Surrogate.Models.Amplitudes) < Thresholds.NearlyFeasible * Vectors.Norm(model.Surrogate.Slopes);

    /// <summary>Whether a constraint may be missed a little, so that the lowest evaluation may owe its value to that.</summary>
    public bool HasTolerances => model.Problem.Roles.Tolerances.Concat(model.Problem.VariableConstraints?.Tolerances ?? []).Any(each => each > 0);

    /// <summary>The largest factor by which a variable exceeds its start and its first size.</summary>
    public double Growth =>
        Centre.Point.Select((x, j) => Math.Abs(x) / Math.Max(1, Math.Max(model.Problem.Sizes[j], Math.Abs(model.Problem.Start.Point[j])))).Max();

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
        firstSlope = firstSlope > 0 ? firstSlope : model.ObjectiveSlope;
        return !(Growth > Runaway && fall > RunawayGain * firstSlope && Merit.HasObjective) ? null : new(Cause.Unbounded, fall);
    }

    /// <summary>The verdict on a centre that the models have confirmed, apart from some variables that were searched along.</summary>
    public Verdict AtMinimum(IReadOnlyDictionary<int, Cause> searched)
    {
        double variance = model.Thresholds.Variance, noise = Merit.NormOfTerms(model.Surrogate.Noise.Levels) / Math.Sqrt(Merit.Terms);
        int[] With(Cause cause) => [.. searched.Keys.Where(j => searched[j] == cause).Order()];
        return With(Cause.Plateau) is [_, ..] stranded ? model.Problem.About(new(Cause.Plateau), stranded)
            : SharingTooFewResiduals() is [_, ..] sharing ? model.Problem.About(new(Cause.FewResiduals), sharing)
            : model.Problem.About(
                model.Thresholds.IsQuiet || noise < NoiseShare * Math.Sqrt(variance) ? new(Cause.Minimum) : new(Cause.Noise, model.Thresholds.MeritNoise),
                With(Cause.Constant));
    }

    /// <summary>Whether an evaluation that meets the constraints beats the centre, by more than noise and their tolerances explain.</summary>
    /// <param name="withMargins">Whether the margins that steps keep may explain it too.</param>
    public bool IsBeaten(bool withMargins)
    {
        double[] tolerances = [.. model.Problem.Roles.Tolerances, .. model.Problem.VariableConstraints?.Tolerances ?? []];
        double slack = tolerances.Select((tolerance, j) => Math.Min(Merit.Weight(j), 2 * Math.Abs(model.LastStep.Multipliers[Merit.Terms + j])) * (tolerance + (withMargins ? Math.Abs(Merit.Margins[j]) : 0))).Sum();
        double value = Merit.Objective(Centre.Values), negligible = Math.Min(model.Thresholds.Significant, Thresholds.TinyStep * Math.Abs(value));
        return model.Samples.Best is { } best && model.Samples.IsFeasible(best)
            && value - Merit.Objective(best.Values) > (2 * (slack + model.Thresholds.Visible)) + negligible;
    }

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
        double[] curvatures = model.Surrogate.Models.HessianDiagonal(slopes);
        for (int j = 0; j < model.Dimension; j++)
        {
            ReadOnlySpan<double> column = model.Surrogate.Models.Gradients[j][..Merit.Terms];
            double size = model.Domain.Sizes[j];
            gradient[j] = Vectors.Dot(column, slopes) / size;
            diagonal[j] = (curvatures[j] + (Merit.Loss.Curvature(0) * Vectors.Dot(column, column))) / size / size;
        }
    }

    /// <summary>
    /// Variables that between them change fewer residuals than they number, in a fit with data to spare. The rest of the data
    /// are then out of the model's reach, as when a narrow peak or a steep exponential passes through one point.
    /// </summary>
    private int[] SharingTooFewResiduals()
    {
        Matrix gradients = model.Surrogate.Models.Gradients;
        double share = ReachShare * Math.Min(1, Merit.NormOfTerms(Centre.Values) / model.Surrogate.Slopes.Min());
        (HashSet<int> reached, List<int> sharing) = ([], []);
        foreach ((int j, int[] rows) in
            from j in Enumerable.Range(0, Merit.Loss.HasResiduals && Merit.Terms > model.Dimension ? model.Dimension : 0)
            let least = share * Vectors.MaxAbs(gradients[j][..Merit.Terms])
            let rows = Enumerable.Range(0, Merit.Terms).Where(i => Math.Abs(gradients[j, i]) > least).Take(model.Dimension).ToArray()
            where rows.Length > 0 && !model.Domain.IsNearBound(j, Centre.Point[j], 0)
            orderby rows.Length
            select (j, rows))
        {
            reached.UnionWith(rows);
            sharing.Add(j);
            if (reached.Count < sharing.Count)
            {
                return [.. sharing.Order()];
            }
        }

        return [];
    }
}
