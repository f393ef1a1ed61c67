using static System.FormattableString;

namespace Gradless;

/// <summary>
/// The errors of a fit of residuals. It measures the Jacobian, refines the columns that limit the errors' accuracy,
/// takes the Gauss–Newton step that this Jacobian offers, and checks that the point is a minimum before it quotes anything.
/// </summary>
internal sealed class ResidualAnalysis(DescentEnd end, Uncertainty found, FitOptions options) : ErrorAnalysis(end, found)
{
    /// <summary>Columns are refined until this bounds the standard errors' relative error. The true one is about a tenth of it.</summary>
    private const double WantedAccuracy = 0.03;

    /// <summary>After a step of at most this share of each difference's own, the Jacobian is still within its error.</summary>
    private const double SameJacobian = 0.25;

    /// <summary>A descent that has converged leaves one step to take, and a few if it meets a bound or the residuals are large.</summary>
    private const int MostSteps = 6;

    /// <summary>A reduced χ² that is significantly above 1 is worth a warning if it is above this too.</summary>
    private const double PoorFit = 2;

    /// <summary>
    /// Exact values give derivatives to 10 digits. With fewer than 6, it may be the model and not the data that falls short.
    /// </summary>
    private const double CoarseJacobian = 1e-6;

    private FitJacobian? jacobian;
    private Linearization? model;

    /// <summary>Why the linear model gives no errors, though it may still start a profile.</summary>
    private string? nonlinearity;

    private OutputRoles Roles => Problem.Roles;

    /// <summary>The length of the residuals' noise, as the descent measured it or the user stated it; otherwise 0.</summary>
    private double ClaimedNoise => End.Descent.NoiseLevels is { } levels
        ? Difference.LengthOf(levels.AsSpan(0, Roles.Terms))
        : (Problem.Noise ?? 0) * Math.Sqrt(Roles.Terms);

    /// <summary>Huber's loss always takes the variance from the scatter.</summary>
    private bool IsAbsolute => options is { Sigma: not null, Loss: Loss.Squares };

    public override IEnumerable<PointSet> Steps()
    {
        if (Problem.Dimension == 0)
        {
            yield break;
        }

        if (Obstacle() is { } obstacle)
        {
            Found.Withhold(obstacle);
            yield break;
        }

        foreach (PointSet points in Polish().Concat(CheckConstraints()))
        {
            yield return points;
        }

        if (model is null)
        {
            yield break;
        }

        Found.DegreesOfFreedom = model.DegreesOfFreedom;
        if (double.IsNaN(model.Variance))
        {
            Found.Withhold("the residuals do not show the data's scatter");
            yield break;
        }

        if (nonlinearity is null)
        {
            Record(model.Covariance, jacobian!.Variables, model.Variance, model.Quantile);
        }
        else
        {
            Found.Withhold(options.Profile ? nonlinearity : $"{nonlinearity}; a profile would still give intervals");
        }

        Warn(model);
        foreach (PointSet points in options.Profile ? new Profiles(End, Found, Sizes, model, jacobian!.Variables).Steps() : [])
        {
            yield return points;
        }
    }

    private string? Obstacle()
    {
        int unknowns = Moving.Length - ActiveLimits.Length;
        return options.Loss is Loss.Absolute or Loss.Largest ? "only squares and Huber's loss give them"
            : options.Loss == Loss.Huber && !(Roles.HuberThreshold > 0) ? "the residuals have no scatter to set Huber's threshold"
            : !IsAbsolute && Roles.Terms <= unknowns ? "there are no more data than parameters to show the scatter, and no sigma is given"
            : null;
    }

    /// <summary>Ends with a model at a stationary point, or else with the reason why not.</summary>
    private IEnumerable<PointSet> Polish()
    {
        var last = new LastSteps(End, wantsDigits: ActiveLimits.Length == 0 && Problem is { ValueTolerance: null, PointTolerance: null });
        for (int steps = 0; ; steps++)
        {
            foreach (PointSet points in Linearize())
            {
                yield return points;
            }

            if (model is null)
            {
                yield break;
            }

            Sample before = End.Sample;
            foreach (PointSet points in steps < MostSteps ? last.Take(model, jacobian!.Variables) : [])
            {
                yield return points;
            }

            // The errors at hand are never staked on a Jacobian that the budget may not cover.
            bool wantsJacobian = last.HasDigitsLeft && steps < MostSteps && End.Remaining > jacobian!.Evaluations;
            if (model.IsStationary && !wantsJacobian && Moving.Length == jacobian!.Variables.Length)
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

            jacobian = !wantsJacobian && Moving.SequenceEqual(jacobian!.Variables) && IsWithinDifferences(before.Point) ? jacobian : null;
        }
    }

    private IEnumerable<PointSet> Linearize()
    {
        if (jacobian is null)
        {
            jacobian = new FitJacobian(Problem, End.Sample, Moving, Sizes, ClaimedNoise, () => End.Remaining);
            foreach (PointSet points in jacobian.Measure())
            {
                yield return points;
            }
        }

        int[] missing = [.. jacobian.Variables.Where((_, column) => jacobian.Columns[column].Best is null).Select(ParameterOf)];
        if (missing.Length > 0)
        {
            GiveUp(jacobian.IsOutOfBudget
                ? Invariant($"they need {2 * missing.Length} more evaluations, and the budget leaves {End.Remaining}")
                : $"the function fails, or may not be evaluated, on both sides of {Uncertainty.Names(missing)}");
            yield break;
        }

        model = Linearized();
        while (jacobian.Refinements(LimitingColumns(model.Covariance)) is { Count: > 0 } refinements)
        {
            foreach (PointSet points in jacobian.Take(refinements))
            {
                yield return points;
            }

            model = Linearized();
        }

        // A direction that more evaluations might have resolved must not be called undetermined.
        if (jacobian.IsOutOfBudget && model.Covariance.UndeterminedSets().Count > 0)
        {
            GiveUp("the budget ran out before the derivatives were accurate enough");
        }
    }

    private Linearization Linearized() => new(jacobian!, End.Sample, Roles, [.. ActiveLimits.Select(k => Roles.Terms + k)], IsAbsolute);

    /// <summary>The columns whose errors may be what leaves a parameter undetermined, or its standard error inexact.</summary>
    private IEnumerable<int> LimitingColumns(Covariance covariance)
    {
        IEnumerable<int> columns = Enumerable.Range(0, jacobian!.Columns.Length);
        bool isInexact = columns.Any(j => covariance.IsDetermined(j) && covariance.RelativeError(j) > WantedAccuracy);
        double share = WantedAccuracy / Math.Sqrt(jacobian.Columns.Length);
        return columns.Where(j => (!covariance.IsDetermined(j) && covariance.Rank < Roles.Terms)
            || (isInexact && covariance.ErrorFromColumn(j) > share));
    }

    private bool IsWithinDifferences(double[] before) => jacobian!.Variables
        .Select((i, column) => Math.Abs(End.Sample.Point[i] - before[i]) / jacobian.Columns[column].Best!.Step)
        .All(share => share <= SameJacobian);

    private IEnumerable<PointSet> CheckConstraints()
    {
        if (model is not { Variance: > 0, Covariance.Rank: > 0 } || ActiveLimits.Length == 0 || nonlinearity is not null)
        {
            yield break;
        }

        var check = new ConstraintCurvature(End, ActiveLimits, jacobian!, model);
        foreach (PointSet points in check.Steps())
        {
            yield return points;
        }

        nonlinearity = check.IsNegligible ? null : "an active constraint is too curved for them, or cannot be evaluated along its edge";
    }

    private void Warn(Linearization linear)
    {
        if (Found.Statuses.Contains(ParameterStatus.Undetermined) && jacobian!.RelativeError > CoarseJacobian)
        {
            Found.Warnings.Add("The model's values are noisy or rounded. With more digits, more parameters might be determined.");
        }

        int degrees = linear.DegreesOfFreedom;
        double reduced = Roles.Objective(End.Sample.Values) / degrees / linear.Variance;
        if (IsAbsolute && degrees > 0 && reduced > PoorFit && Significance.IsSignificant(reduced - 1, Math.Sqrt(2.0 / degrees)))
        {
            Found.Warnings.Add(Invariant($"The residuals are {Math.Sqrt(reduced):0.#} times their sigmas. ")
                + "Either the model is wrong, or the sigmas and the errors are too small.");
        }
    }

    private void GiveUp(string reason)
    {
        model = null;
        Found.Withhold(reason);
    }
}
