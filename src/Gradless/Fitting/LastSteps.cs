namespace Gradless;

/// <summary>
/// The Gauss–Newton steps that an accurate Jacobian offers after a descent. Values alone place a minimum only to the root of their
/// precision; a gradient places it further. Usually one step gives the last digits, for one evaluation.
/// </summary>
/// <param name="end">The fit, whose sample each step replaces.</param>
/// <param name="wantsDigits">False if only a step that matters beside the standard errors is to be taken.</param>
internal sealed class LastSteps(DescentEnd end, bool wantsDigits)
{
    /// <summary>
    /// A step is worth an evaluation if it changes a parameter by this share of itself, or of its error if that is larger.
    /// </summary>
    private const double WorthAStep = 1e-7;

    /// <summary>Another Jacobian is worth its cost only if the sixth digit is at stake.</summary>
    private const double WorthAJacobian = 3e-7;

    /// <summary>
    /// A long step must gain this share of its prediction. Less shows a model that is not linear, not a point that is off.
    /// </summary>
    private const double LeastShare = 0.1;

    private readonly DescentProblem problem = end.Problem;
    private SecantCorrection secant = new();

    /// <summary>Whether the last step was taken, and the misfit's fall shows that it left digits to gain.</summary>
    public bool HasDigitsLeft { get; private set; }

    /// <summary>Takes a step, as far as the first bound, if it is worth an evaluation and does not raise the misfit.</summary>
    public IEnumerable<PointSet> Take(Linearization model, int[] variables)
    {
        double[] point = end.Sample.Point;
        var moving = new FreeVariables(new double[point.Length], variables);
        (secant, HasDigitsLeft) = (HasDigitsLeft && model.IsStationary ? secant : new(), false);
        double[] step = secant.Step(model.Covariance, moving.Reduce(point), model.Gradient), trial = Along(moving.Expand(step));
        double change = variables.Select((i, j) => Math.Abs(trial[i] - point[i]) / Size(point[i], j)).Append(0).Max();
        bool isWorthIt = model.IsStepReal && (!model.IsStationary || (wantsDigits && change > WorthAStep));
        if (!isWorthIt || end.Remaining == 0 || !problem.Allows(trial))
        {
            yield break;
        }

        double misfit = problem.Roles.Objective(end.Sample.Values), noise = model.LossNoise(misfit);
        double predicted = -Vectors.Dot([.. variables.Select(i => trial[i] - point[i])], model.Gradient);
        PointList points = new PointList(trial.Length).Only(trial);
        yield return points;

        // A linear model would fall by just the prediction, and leave nothing to gain.
        double surprise = Fall() - predicted;
        bool isSlow = wantsDigits && model.IsStationary && Significance.IsClear(surprise, noise)
            && change * Math.Min(1, model.Contraction) > WorthAJacobian;
        if (isSlow && Fall() < 0 && predicted > 0 && end.Remaining > 0)
        {
            // It overshot. This is the lowest point of the parabola through the slope and the two values.
            trial = problem.Moved(point, predicted / (predicted - surprise), [.. trial.Zip(point, (to, from) => to - from)]);
            yield return points.Only(trial);
        }

        if (Fall() + (Significance.AboveNoise * noise) > (model.IsStationary ? 0 : LeastShare * predicted))
        {
            (end.Sample, HasDigitsLeft) = (new Sample(trial, points.Values.ToArray()), isSlow);
        }

        double Fall() => problem.Roles.RankOf(points.Values) is { Violation: 0 } rank ? misfit - rank.Objective : double.NaN;

        double Size(double value, int column) =>
            Math.Max(Math.Abs(value), model.Variance > 0 ? model.Covariance.Deviation(column) * Math.Sqrt(model.Variance) : 0);
    }

    private double[] Along(double[] step)
    {
        double[] point = end.Sample.Point;
        double share = step.Select((move, i) => move == 0 ? 1 : ((move > 0 ? problem.Upper[i] : problem.Lower[i]) - point[i]) / move)
            .Append(1).Min();

        // A step that is cut goes a little further, so that rounding cannot leave it short of the bound.
        return problem.Moved(point, Math.Min(1, share * (1 + WorthAStep)), step);
    }
}
