namespace Gradless;

/// <summary>Measures each constraint at the centre: the unit of its violation, the margin that steps keep, and its tolerance.</summary>
internal sealed class ConstraintUnits(LocalModel model)
{
    /// <summary>An equality is met within this share of its terms, Σⱼ |xⱼ·∂c/∂xⱼ|, unless the user says otherwise.</summary>
    private const double EqualityTolerance = 1e-9;

    /// <summary>Once a step has failed to meet it, a variable counts for this share of its size there, since steps seldom land on zero.</summary>
    private const double LeastMagnitude = 1e-6;

    /// <summary>A step aims inside an inequality by this share of its terms, beyond its rounding and two deviations of its noise.</summary>
    private const double LeastMargin = 1e-12;

    /// <summary>A scale is at least this share of the violation, so that it does not vanish where the gradient does.</summary>
    private const double ShareOfViolation = 0.01;

    /// <summary>A scale falls to no less than this share at each iteration, or the merit could cycle.</summary>
    private const double Decay = 0.7;

    /// <summary>Yet it stays within this factor of the slope.</summary>
    private const double MostLag = 100;

    private double marginFactor = 1;
    private bool hasBeenInside;
    private readonly bool[] hasNoRoom = new bool[model.Merit.Limits.Length];
    private readonly double[] slopes = new double[model.Dimension];
    private double leastMagnitude;

    /// <summary>Returns the merit in the new units, and gives the run's ranking the same scales and tolerances.</summary>
    public Merit Calibrate(Merit merit)
    {
        OutputRoles roles = model.Problem.Roles;
        double[] scales = new double[merit.Limits.Length], margins = new double[scales.Length];
        bool isInside = true;
        FindOpposites(merit);
        double[] point = model.Centre.Point;
        double[] magnitudes = [.. point.Select((x, k) => Math.Clamp(Math.Abs(x) / model.Domain.Sizes[k], leastMagnitude, 1))];
        double[] spacings = [.. point.Select((x, k) => model.Domain.Spacing(k, x))];
        for (int j = 0; j < scales.Length; j++)
        {
            (double slope, double terms, double precision) = Measure(merit.Terms + j, magnitudes, spacings);
            double scale = Math.Max(slope, ShareOfViolation * Math.Abs(merit.Limits[j].Excess(model.Centre.Values[merit.Terms + j])));
            double last = merit.Penalty > 0 ? merit.Scales[j] : 0, tolerance = (EqualityTolerance * terms) + (2 * precision);
            scales[j] = Math.Max(scale is > 0 and <= double.MaxValue ? Math.Clamp(Decay * last, scale, MostLag * scale) : last, 1e-150);
            bool isTight = hasNoRoom[j];
            margins[j] = isTight ? -tolerance / 4 : marginFactor * (precision + (LeastMargin * terms));
            isInside &= merit.Limits[j].IsEquality || Slack(j) > EqualityTolerance * slope;
            tolerance = merit.Limits[j].Tolerance ?? (merit.Limits[j].IsEquality || isTight ? tolerance : 0);
            if (j < roles.Limits.Length)
            {
                (roles.Scales[j], roles.Tolerances[j]) = (scales[j], tolerance);
            }
            else
            {
                model.Problem.VariableConstraints!.Tolerances[j - roles.Limits.Length] = tolerance;
            }
        }

        hasBeenInside |= isInside && model.IsFeasible;
        return merit with { Scales = scales, Margins = margins };
    }

    /// <summary>Call it when a step that aimed to meet the constraints has not. If it fell far short, the margins double.</summary>
    public void WidenMargins(bool fellShort) => (marginFactor, leastMagnitude) = (marginFactor * (fellShort ? 2 : 1), LeastMagnitude);

    /// <summary>Takes the inequalities that are at their limits to leave no room, so that they are met as equalities are.</summary>
    /// <returns>False if that was done before, or if they have shown room.</returns>
    public bool TryAllowNoRoom()
    {
        int[] tight = [.. Enumerable.Range(0, hasNoRoom.Length).Where(j => !hasBeenInside && !hasNoRoom[j] && !model.Merit.Limits[j].IsEquality
            && Math.Abs(Slack(j)) < (Thresholds.NearlyFeasible * model.Merit.Scales[j]) + model.Merit.Margins[j])];
        Array.ForEach(tight, j => hasNoRoom[j] = true);
        return tight.Length > 0;
    }

    /// <summary>Two inequalities that hold a step back from opposite sides, with no gap between their limits, are an equality.</summary>
    private void FindOpposites(Merit merit)
    {
        int[] held = [.. Enumerable.Range(0, hasNoRoom.Length).Where(j => !hasBeenInside && !hasNoRoom[j] && Multiplier(j) != 0).Take(2 * model.Dimension)];
        foreach ((int j, int k) in from j in held from k in held where j < k select (j, k))
        {
            Effort.Spend(20L * model.Dimension);
            (double[] one, double oneBeyond) = Side(j);
            (double[] other, double otherBeyond) = Side(k);
            Vectors.AddScaled(one, 1, other);
            bool areOpposite = Vectors.Norm(one) < Thresholds.NearlyFeasible && Math.Abs(oneBeyond + otherBeyond) < EqualityTolerance * (1 + Math.Abs(oneBeyond));
            (hasNoRoom[j], hasNoRoom[k]) = (hasNoRoom[j] || areOpposite, hasNoRoom[k] || areOpposite);
        }

        double Multiplier(int j) => model.LastStep.Multipliers[merit.Terms + j];

        (double[] Normal, double Beyond) Side(int j)
        {
            double[] normal = [.. Enumerable.Range(0, model.Dimension).Select(k => model.Surrogate.Models.Gradients[k, merit.Terms + j])];
            double factor = Math.Sign(Multiplier(j)) / Vectors.Norm(normal);
            return (Vectors.Times(factor, normal), factor * (model.Centre.Values[merit.Terms + j] - (factor > 0 ? merit.Limits[j].Upper : merit.Limits[j].Lower)));
        }
    }

    private double Slack(int j)
    {
        (Limit limit, double value) = (model.Merit.Limits[j], model.Centre.Values[model.Merit.Terms + j]);
        return Math.Min(limit.Upper - value, value - limit.Lower);
    }

    private (double Slope, double Terms, double Precision) Measure(int output, double[] magnitudes, double[] spacings)
    {
        Matrix gradients = model.Surrogate.Models.Gradients;
        ReadOnlySpan<double> sizes = model.Domain.Sizes;
        double terms = 0, precision = (4 * Rounding.Ulp(model.Centre.Values[output])) + (2 * model.Surrogate.Noise.Levels[output]);
        for (int k = 0; k < slopes.Length; k++)
        {
            slopes[k] = Math.Abs(gradients[k, output]);
            terms += slopes[k] * magnitudes[k];
            precision += slopes[k] * spacings[k] / sizes[k] / 2;
        }

        return double.IsFinite(terms) ? (Vectors.Norm(slopes), terms, precision) : (0, 0, 0);
    }
}
