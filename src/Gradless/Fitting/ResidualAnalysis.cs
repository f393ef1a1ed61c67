using static System.FormattableString;

namespace Gradless;

/// <summary>
/// The errors of a fit of residuals. It measures the Jacobian, refines the columns that limit the errors' accuracy,
/// takes the Gauss–Newton step that this Jacobian offers, and checks that the point is a minimum before it quotes anything.
/// </summary>
internal sealed class ResidualAnalysis : ErrorAnalysis
{
    /// <summary>Columns are refined until this bounds the standard errors' relative error. The true one is about a tenth of it.</summary>
    private const double WantedAccuracy = 0.03;

    /// <summary>After a step of at most this share of each difference's own, the Jacobian is still within its error.</summary>
    private const double SameJacobian = 0.25;

    /// <summary>A descent that has converged leaves one step to take, and a few if it meets a bound or the residuals are large.</summary>
    private const int MostSteps = 6;

    /// <summary>After new weights, up to this many Gauss–Newton steps are tried, since they are cheaper than a descent.</summary>
    private const int StepsBeforeDescent = 3;

    /// <summary>A descent's verdict stands for weights that differ from its own by less than this share.</summary>
    private const double SameWeights = 0.02;

    private const int MostDescents = 8;

    /// <summary>
    /// Exact values give derivatives to 10 digits. With fewer than 6, it may be the model and not the data that falls short.
    /// </summary>
    private const double CoarseJacobian = 1e-6;

    private readonly DescentEnd ofRun;
    private readonly FitRows rows;
    private readonly FitOptions options;
    private readonly BlockBalance? balance;

    /// <summary>The variables of the Jacobian. One on a bound is left out if the function fails beside it.</summary>
    private int[] variables;

    /// <summary>Each residual's noise, as the descent measured it or the user stated it; otherwise 0.</summary>
    private double[] noise;

    /// <summary>By what share the blocks' weights have changed since the last descent.</summary>
    private double reweighted;
    private bool isPolished;
    private FitJacobian? jacobian;
    private Linearization? model;

    /// <summary>Why the linear model gives no errors, though it may still start a profile.</summary>
    private string? nonlinearity;

    /// <summary>If blocks are weighted by their scatter, the analysis works on a copy of the end, with the weighted values.</summary>
    public ResidualAnalysis(DescentEnd end, AnalysisContext context, FitRows rows, FitOptions options)
        : base(rows.NeedsBalance ? CopyOf(end) : end, context)
    {
        (ofRun, this.rows, this.options, balance) = (end, rows, options, rows.NeedsBalance ? new(rows) : null);
        variables = [.. Enumerable.Range(0, Problem.Dimension)];
        noise = Descent.NoiseLevels?[..rows.Terms] ?? [.. Enumerable.Repeat(Problem.Noise ?? 0, rows.Terms)];
    }

    public override bool HasAnswer => balance is null || isPolished;

    public override IEnumerable<PointSet> Steps()
    {
        foreach (PointSet points in balance?.Around(Analyse(), Problem.Roles.Count) ?? Analyse())
        {
            Publish();
            yield return points;
        }

        Publish();

        void Publish() => (ofRun.Sample, ofRun.Verdict) = (balance?.Unweighted(End.Sample) ?? End.Sample, End.Verdict);
    }

    private static DescentEnd CopyOf(DescentEnd end) =>
        new(end.Problem, end.Descent, () => end.Remaining) { Sample = end.Sample, Verdict = end.Verdict };

    private IEnumerable<PointSet> Analyse()
    {
        if (Obstacle() is { } obstacle)
        {
            isPolished = true;
            GiveUp(obstacle);
            yield break;
        }

        Found.Factors = balance?.Factors;
        foreach (PointSet points in Polish())
        {
            yield return points;
        }

        isPolished = model is not null;
        if (model is null)
        {
            yield break;
        }

        (Covariance covariance, ErrorScale scale, Edge[] held) = model.Released();
        Found.DegreesOfFreedom = model.DegreesOfFreedom;
        Found.Determined = covariance.Rank + held.Count(edge => !edge.IsEquality) - model.LeverageOfPriors(covariance);
        int starved = balance is null ? -1 : Array.FindIndex(scale.Degrees, degrees => degrees < BlockBalance.LeastDegrees);
        if (starved >= 0)
        {
            string data = rows.Blocks.Length > 1 ? Invariant($"{options.Words.Block} {starved + 1}") : "the fit";
            Found.Warnings.Add($"There are too few data in {data} to show their scatter, which sets their weight. Give them a sigma.");
        }

        if (double.IsNaN(scale.Variance) || starved >= 0 || !options.Errors)
        {
            GiveUp("the residuals do not show the data's scatter");
            yield break;
        }

        foreach (PointSet points in CheckConstraints([.. held.Select(edge => edge.Limit).Where(limit => limit >= 0).Order()]))
        {
            yield return points;
        }

        AxisPair[] pairs = [.. jacobian!.Columns.Select(column => column.Best!.AxisPair!)];
        Propagation propagation = PropagationOf(covariance, scale, jacobian.Point, jacobian.Outputs, pairs);
        if (nonlinearity is null)
        {
            Record(covariance, variables, scale);
            Found.Propagation = propagation;
        }
        else
        {
            Found.Withhold(options.Profile ? nonlinearity : $"{nonlinearity}; a profile would still give intervals");
        }

        if (Found.Statuses.Contains(ParameterStatus.Undetermined) && jacobian.RelativeError > CoarseJacobian)
        {
            Found.Warnings.Add("The model's values are noisy or rounded. With more digits, more parameters might be determined.");
        }

        Found.Warnings.AddRange(FitWarnings.Of(rows, jacobian, model, Found, options.Words));
        if (rows.Loss == Loss.Poisson && !options.Profile)
        {
            Found.Warnings.AddRange(FitWarnings.OfFewCounts(model, Array.ConvertAll(variables, ParameterOf), Found));
        }

        var profiles = new Profiles(End, Context, Sizes, model, variables);
        foreach (PointSet points in options.Profile ? profiles.Steps(options.Derived ?? [], propagation) : [])
        {
            yield return points;
        }
    }

    private string? Obstacle()
    {
        int unknowns = Moving.Length - ActiveLimits.Length;
        return options.Loss is Loss.Absolute or Loss.Largest ? "only squares, Huber's loss and Poisson's give them"
            : options.Loss == Loss.Huber && !(Problem.Roles.HuberThreshold > 0) ? "the residuals have no scatter to set Huber's threshold"
            : !rows.IsAbsolute && rows.Counted <= unknowns
                ? "there are no more data than parameters to show the scatter, and no sigma is given"
            : null;
    }

    /// <summary>Ends with a model at a stationary point, or else with the reason why not.</summary>
    private IEnumerable<PointSet> Polish()
    {
        var last = new LastSteps(End, wantsDigits: ActiveLimits.Length == 0 && Problem is { ValueTolerance: null, PointTolerance: null });
        for (int steps = 0, descents = 0; ; steps++)
        {
            foreach (PointSet points in Linearize())
            {
                yield return points;
            }

            if (model is null)
            {
                yield break;
            }

            // With new weights the answer may have to leave a bound or a constraint, which only a descent can see.
            (Sample before, int moving) = (End.Sample, Moving.Length);
            bool hasNewWeights = reweighted > SameWeights;
            bool descends = !End.Verdict.ClaimsMinimum
                || (hasNewWeights && (model.Held.Length > 0 || (!model.IsStationary && steps >= StepsBeforeDescent)));
            foreach (PointSet points in steps < MostSteps && !descends ? last.Take(model, variables) : [])
            {
                yield return points;
            }

            if (descends || (hasNewWeights && !model.IsStationary && End.Sample == before))
            {
                foreach (PointSet points in Descend(++descents))
                {
                    yield return points;
                }

                if (model is null)
                {
                    yield break;
                }

                (steps, jacobian) = (-1, Moving.Length == moving && IsWithinDifferences() ? jacobian : null);
                continue;
            }

            // The errors at hand are never staked on a Jacobian that the budget may not cover.
            bool wantsJacobian = last.HasDigitsLeft && steps < MostSteps && End.Remaining > jacobian!.Evaluations;
            if (model.IsStationary && !wantsJacobian && Moving.Length == moving)
            {
                // The variance belongs to the residuals that are returned.
                model = End.Sample == before ? model : Linearized();
                yield break;
            }

            if (End.Sample == before)
            {
                nonlinearity = "the linear model sees a lower misfit nearby, so the model is far from linear or this is not its minimum";
                if (steps == MostSteps)
                {
                    End.Verdict = new Verdict(Cause.LowerPoint) { Note = "Gauss–Newton steps still lower the misfit." };
                }

                if (steps == MostSteps || End.Remaining == 0)
                {
                    GiveUp("the budget ran out before they were found");
                }

                yield break;
            }

            jacobian = !wantsJacobian && IsWithinDifferences() ? jacobian : null;
        }
    }

    /// <summary>Fits again with the present weights. It leaves no model if that fails.</summary>
    private IEnumerable<PointSet> Descend(int descents)
    {
        var refit = new Refit(Problem with { Sizes = Sizes, Noise = null, ValueTolerance = null });
        foreach (PointSet points in descents <= MostDescents ? refit.Steps(End.Sample.Point) : [])
        {
            End.Sample = refit.Best ?? End.Sample;
            yield return points;
        }

        if (refit is { Best: { } best, Descent: { Verdict.ClaimsMinimum: true } descent })
        {
            (End.Sample, Descent, ofRun.Multipliers, reweighted) = (best, descent, descent.Multipliers, 0);
            End.Verdict = End.Verdict.ClaimsMinimum ? End.Verdict : descent.Verdict;
            noise = descent.NoiseLevels?[..rows.Terms] ?? noise;
        }
        else
        {
            (End.Sample, End.Verdict, model) = (refit.Best ?? End.Sample, refit.Descent?.Verdict ?? End.Verdict, null);
        }
    }

    private IEnumerable<PointSet> Linearize()
    {
        while (jacobian is null)
        {
            jacobian = new FitJacobian(Problem, End.Sample, variables, Sizes, Difference.LengthOf(noise), () => End.Remaining, Context);
            foreach (PointSet points in jacobian.Measure())
            {
                yield return points;
            }

            int[] missing = [.. variables.Where((_, column) => jacobian.Columns[column].Best is null)];
            if (missing.Length > 0 && (jacobian.IsOutOfBudget || !Array.TrueForAll(missing, IsOnBound)))
            {
                GiveUp(jacobian.IsOutOfBudget
                    ? Invariant($"they need {2 * missing.Length} more evaluations, and the budget leaves {End.Remaining}")
                    : $"the function fails, or may not be evaluated, on both sides of {Found.Names(missing.Select(ParameterOf))}");
                yield break;
            }

            (variables, jacobian) = ([.. variables.Except(missing)], missing.Length > 0 ? null : jacobian);
        }

        model = Balanced();
        while (jacobian.Refinements(LimitingColumns(model.Released().Covariance)) is { Count: > 0 } refinements)
        {
            foreach (PointSet points in jacobian.Take(refinements))
            {
                yield return points;
            }

            model = Balanced();
        }

        // A direction that more evaluations might have resolved must not be called undetermined.
        if (jacobian.IsOutOfBudget && model.Released().Covariance.UndeterminedSets().Count > 0)
        {
            GiveUp("the budget ran out before the derivatives were accurate enough");
        }
    }

    private Linearization Balanced()
    {
        reweighted += balance?.Settle(jacobian!, Linearized, Rescale) ?? 0;
        return Linearized();

        void Rescale(double[] changes)
        {
            End.Sample = End.Sample with { Values = [.. End.Sample.Values] };
            balance.Multiply(End.Sample.Values, changes);
            balance.Multiply(noise, changes);
            jacobian!.Rescale(values => balance.Multiply(values, changes), Difference.LengthOf(noise));
        }
    }

    private Linearization Linearized()
    {
        double[] outputs = Problem.AllOutputs(End.Sample.Point, End.Sample.Values).ToArray();
        return new(jacobian!, End.Sample, rows, Problem.Roles.HuberThreshold, [.. BoundsOf(variables), .. ActiveLimits.Select(EdgeOf)]);

        Edge EdgeOf(int k)
        {
            (Limit limit, int output) = (Limits[k], rows.Terms + k);
            double outwards = limit.Upper - outputs[output] < outputs[output] - limit.Lower ? 1 : -1;
            return new([.. jacobian!.Columns.Select(column => outwards * column.Best!.Slopes[output])], k, limit.IsEquality);
        }
    }

    /// <summary>The columns whose errors may be what leaves a parameter undetermined, or its standard error inexact.</summary>
    private IEnumerable<int> LimitingColumns(Covariance covariance)
    {
        IEnumerable<int> columns = Enumerable.Range(0, jacobian!.Columns.Length);
        bool isInexact = columns.Any(j => covariance.IsDetermined(j) && covariance.RelativeError(j) > WantedAccuracy);
        double share = WantedAccuracy / Math.Sqrt(jacobian.Columns.Length);
        return columns.Where(j => (!covariance.IsDetermined(j) && covariance.Rank < rows.Counted)
            || (isInexact && covariance.ErrorFromColumn(j) > share));
    }

    private bool IsWithinDifferences() => variables
        .Select((i, column) => Math.Abs(End.Sample.Point[i] - jacobian!.Point[i]) / jacobian.Columns[column].Best!.Step)
        .All(share => share <= SameJacobian);

    private IEnumerable<PointSet> CheckConstraints(int[] held)
    {
        if (model is not { Variance: > 0, Covariance.Rank: > 0 } || held.Length == 0 || nonlinearity is not null)
        {
            yield break;
        }

        var check = new ConstraintCurvature(End, held, Descent.Multipliers, jacobian!, model);
        foreach (PointSet points in check.Steps())
        {
            yield return points;
        }

        nonlinearity = check.IsNegligible ? null : "an active constraint is too curved for them, or cannot be evaluated along its edge";
    }

    private void GiveUp(string reason)
    {
        model = null;
        if (options.Errors)
        {
            Found.Withhold(reason);
        }
    }
}
