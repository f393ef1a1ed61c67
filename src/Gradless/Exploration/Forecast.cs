namespace Gradless;

/// <summary>
/// What the results so far predict of an objective, its constraints, and whether a trial fails at all.
/// Points are given as coordinates, and the objective is minimised.
/// </summary>
internal sealed class Forecast
{
    /// <summary>A trial's success is regressed as 1 and its failure as 0, so it is expected to succeed above this.</summary>
    private static readonly Limit Succeeds = Limit.AtLeast(0.5);

    private readonly List<(Belief Belief, Limit Limit)> conditions = [];
    private readonly Belief objective;
    private readonly ValueWarp warp;

    /// <summary>The lowest mean of the objective at a point that was tried or is pending, and is likely to be feasible.</summary>
    private double incumbent = double.PositiveInfinity;

    /// <param name="axes">The variables.</param>
    /// <param name="results">Each has the objective and then a value for each limit, or NaN. Every output has some finite value.</param>
    /// <param name="limits">The constraints.</param>
    public Forecast(Axis[] axes, IReadOnlyList<Sample> results, Limit[] limits)
    {
        Sample[] valued = [.. results.Where(result => double.IsFinite(result.Values[0]))];
        warp = ValueWarp.For(new Sites(axes, [.. valued.Select(result => result.Point)]), [.. valued.Select(result => result.Values[0])]);
        objective = BeliefIn(values => double.IsFinite(values[0]) ? warp.Apply(values[0]) : double.NaN);
        conditions.AddRange(limits.Select((limit, j) => (BeliefIn(values => values[j + 1]), limit)));
        Sample[] failures = [.. results.Where(result => !result.Values.All(double.IsFinite))];
        if (failures.Length > 0)
        {
            conditions.Add((BeliefIn(values => values.All(double.IsFinite) ? 1 : 0), Succeeds));
        }

        foreach (Sample result in results.Where(result => result.Values.All(double.IsFinite)))
        {
            Consider(result.Point);
        }

        // A failed trial tells nothing of the objective, whose doubt there would draw one trial after another.
        objective.Assume([.. failures.Select(failure => failure.Point)]);

        Belief BeliefIn(Func<double[], double> value)
        {
            Sample[] usable = [.. results.Where(result => double.IsFinite(value(result.Values)))];
            return new Belief(
                new BoxRegression(axes, [.. usable.Select(each => each.Point)], [.. usable.Select(each => value(each.Values))]));
        }
    }

    /// <summary>The share of the warped objective's variance that is predicted at left-out results.</summary>
    public double Explained => Math.Max(0, 1 - BoxRegression.MeanSquare(objective.Regression.Residuals));

    /// <summary>The objective, and the likely error of that as a prediction of one more trial.</summary>
    public (double Value, double Error) Predict(double[] point)
    {
        double value = warp.Undo(objective.Regression.Mean(point));
        return (value, objective.Regression.Error(point) * warp.Slope(value));
    }

    /// <summary>
    /// Takes a pending trial's results to be as predicted, so that the next suggestion looks elsewhere (Ginsbourger, 2010).
    /// </summary>
    public void Assume(double[][] pending)
    {
        Array.ForEach(pending, Consider);
        objective.Assume(pending);
        conditions.ForEach(condition => condition.Belief.Assume(pending));
    }

    /// <summary>
    /// ln(expected improvement × the chance of meeting every constraint). Until some point meets them, that chance alone.
    /// </summary>
    public double Promise(double[] point)
    {
        (double mean, double deviation) = objective.At(point);
        return LogChance(point)
            + (double.IsFinite(incumbent) ? Elementary.Log(deviation) + StandardNormal.LogImprovement((incumbent - mean) / deviation) : 0);
    }

    /// <summary>
    /// The objective plus one standard deviation, which keeps a choice near the evidence; infinite where a constraint is in doubt.
    /// </summary>
    public double CautiousValue(double[] point)
    {
        (double mean, double deviation) = objective.At(point);
        return IsLikelyFeasible(point) ? mean + deviation : double.PositiveInfinity;
    }

    private bool IsLikelyFeasible(double[] point) =>
        conditions.All(condition => YieldEstimate.Margin(condition.Limit, condition.Belief.Regression.Mean(point)) >= 0);

    private void Consider(double[] point) =>
        incumbent = IsLikelyFeasible(point) ? Math.Min(incumbent, objective.Regression.Mean(point)) : incumbent;

    private double LogChance(double[] point)
    {
        double sum = 0;
        foreach ((Belief belief, Limit limit) in conditions)
        {
            (double mean, double deviation) = belief.At(point);
            double slack = limit.Tolerance ?? 0;
            sum += (double.IsFinite(limit.Lower) ? StandardNormal.LogBelow((mean - limit.Lower + slack) / deviation) : 0)
                + (double.IsFinite(limit.Upper) ? StandardNormal.LogBelow((limit.Upper + slack - mean) / deviation) : 0);
        }

        return sum;
    }

    /// <summary>A regression whose doubt shrinks round the points that are taken as known.</summary>
    private sealed class Belief(BoxRegression regression)
    {
        private Kriging model = regression.Model;

        public BoxRegression Regression => regression;

        public void Assume(double[][] points) => model = model.With(points, points.Select(model.Mean));

        public (double Mean, double Deviation) At(double[] point)
        {
            (double mean, double variance) = model.Predict(point);
            return (regression.Unscale(mean), regression.Scale * Math.Sqrt(variance * regression.Model.Variance / model.Variance));
        }
    }
}
