namespace Gradless;

/// <summary>A point that the models recommend.</summary>
/// <param name="Point">Where it is.</param>
/// <param name="Length">The largest change in a variable, in sizes.</param>
/// <param name="Values">What the models expect there.</param>
internal sealed record TrialStep(double[] Point, double Length, double[] Values);

/// <summary>Finds the models' best point within a radius, and steers the penalty so that steps lead towards feasibility.</summary>
internal sealed class StepFinder(Domain domain, SampleSet samples, Surrogate surrogate, Merit merit)
{
    /// <summary>At this penalty, in units of the objective's slope, a step serves feasibility alone.</summary>
    private const double OverridingPenalty = 1e4;

    private readonly Subproblem subproblem = new(surrogate, merit, domain.Dimension);
    private readonly FailureBoundary boundary = new(domain, samples);
    private readonly double[] lower = new double[domain.Dimension], upper = new double[domain.Dimension], scratch = new double[merit.Outputs];

    /// <inheritdoc cref="Subproblem.Multipliers"/>
    public double[] Multipliers => subproblem.Multipliers;

    /// <summary>The length of the objective's gradient, in sizes.</summary>
    public double ObjectiveSlope { get; private set; }

    /// <summary>A factor on the least margin, which is raised while steps that aim inside the limits land outside.</summary>
    public double MarginFactor { get; set; } = 1;

    /// <inheritdoc cref="Subproblem.HasFailed"/>
    public bool HasFailed => subproblem.HasFailed;

    /// <summary>The fall in merit that the models expect of a step.</summary>
    public double Gain(TrialStep step) => merit.Of(Models.Centre) - merit.Of(step.Values);

    private OutputModels Models => surrogate.Models;

    /// <summary>Takes the constraints' scales and margins from freshly fitted models.</summary>
    public void Calibrate()
    {
        double[] slopes = new double[domain.Dimension];
        for (int j = 0; j < merit.Limits.Length; j++)
        {
            int output = merit.Terms + j;
            double value = samples.Centre.Values[output], rounding = 4 * Rounding.Ulp(value);
            for (int k = 0; k < slopes.Length; k++)
            {
                slopes[k] = Models.Gradients[k, output];
                rounding += Math.Abs(slopes[k]) * domain.Spacing(k, samples.Centre.Point[k]) / domain.Sizes[k] / 2;
            }

            // The violation keeps a scale from vanishing where the gradient does. A scale falls slowly, so that the merit does not cycle.
            double scale = Math.Max(Vectors.Norm(slopes), 0.01 * Math.Abs(merit.Limits[j].Excess(value)));
            scale = double.IsFinite(scale) ? scale : 0;
            merit.Scales[j] = Math.Max(scale > 0 ? Math.Clamp(0.7 * merit.Scales[j], scale, 100 * scale) : merit.Scales[j], 1e-150);
            merit.Precisions[j] = rounding + (2 * surrogate.Noise.Levels[output]);
            merit.Margins[j] = MarginFactor * (merit.Precisions[j] + (1e-12 * scale));
        }

        merit.Publish();
        for (int k = 0; k < slopes.Length && (merit.Limits.Length > 0 || !merit.Roles.HasResiduals); k++)
        {
            Vectors.Combine(scratch, Models.Centre, 1e-3, Models.Gradients[k]);
            slopes[k] = merit.Terms == 1 && !merit.Roles.HasResiduals
                ? Models.Gradients[k, 0]
                : (merit.Roles.Objective(scratch) - merit.Roles.Objective(Models.Centre)) / 1e-3;
        }

        ObjectiveSlope = Vectors.Norm(slopes);
        if (merit.Penalty == 0)
        {
            merit.Penalty = ObjectiveSlope > 0 ? ObjectiveSlope : 1;
        }
    }

    /// <param name="radius">The most that any variable may change, in sizes.</param>
    /// <param name="avoidsFailures">Whether to keep clear of a region where evaluations seem to fail.</param>
    public TrialStep Find(double radius, bool avoidsFailures = true)
    {
        domain.WriteBox(samples.Centre.Point, radius, lower, upper);
        subproblem.Cut = avoidsFailures ? boundary.Find(radius) : null;
        double[] step = subproblem.Solve(lower, upper);
        if (merit.Limits.Length > 0)
        {
            step = Steer(step);
            UpdatePenalty();
            surrogate.Weights.Update(Multipliers);
            step = KeepInside(step);
        }

        double[] point = domain.PointAt(samples.Centre.Point, step), values = new double[merit.Outputs];
        step = domain.StepBetween(samples.Centre.Point, point);
        surrogate.Predict(step, values);
        return new TrialStep(point, Vectors.MaxAbs(step), values);
    }

    /// <summary>
    /// Raises the penalty until the step meets the modelled limits if any step can, and otherwise makes half the best
    /// progress towards them (Byrd, Nocedal and Waltz, 2008).
    /// </summary>
    private double[] Steer(double[] step)
    {
        double before = merit.Violation(Models.Centre), length = Vectors.MaxAbs(step);
        double met = (1e-3 * (before + (length * length))) + 1e-13;
        if (merit.Violation(subproblem.Values) <= met)
        {
            return step;
        }

        double penalty = merit.Penalty, most = OverridingPenalty * Math.Max(ObjectiveSlope, ObjectiveSlope > 0 ? 1e-3 * penalty : penalty / OverridingPenalty);
        double reached = merit.Violation(subproblem.Values);
        double[] multipliers = [.. Multipliers];
        merit.Penalty = Math.Max(most, penalty);
        subproblem.Solve(lower, upper);
        double best = merit.Violation(subproblem.Values), goal = best <= met ? met : before - ((before - best) / 2);
        do
        {
            merit.Penalty = penalty *= reached > goal && penalty < most ? 3 : 1;
            multipliers.CopyTo(Multipliers, 0);
            step = subproblem.Solve(lower, upper);
            reached = merit.Violation(subproblem.Values);
        }
        while (reached > goal && penalty < most);
        return step;
    }

    /// <summary>The penalty stays above the multipliers, and high enough that a step towards feasibility lowers the merit. Else it decays.</summary>
    private void UpdatePenalty()
    {
        double mended = merit.Violation(Models.Centre) - merit.Violation(subproblem.Values);
        double rise = merit.Roles.Objective(subproblem.Values) - merit.Roles.Objective(Models.Centre), largest = 0;
        for (int j = 0; j < merit.Limits.Length; j++)
        {
            largest = Math.Max(largest, Math.Abs(Multipliers[merit.Terms + j]) * merit.Scales[j]);
        }

        // A multiplier that equals the penalty belongs to a limit that stays violated, and says nothing.
        double needed = Math.Max(mended > 1e-13 ? 2 * rise / mended : 0, largest < 0.999 * merit.Penalty ? 1.5 * largest : merit.Penalty);
        merit.Penalty = Math.Max(needed, Math.Max(ObjectiveSlope > 0 ? Math.Min(0.7 * merit.Penalty, OverridingPenalty * ObjectiveSlope) : merit.Penalty, 1e-3 * ObjectiveSlope));

        // Limits that leave no room for their margins would raise it without end, until the margins were all that the merit saw.
        if (ObjectiveSlope > 0 && merit.Violation(Models.Centre) < 1e-9)
        {
            merit.Penalty = Math.Min(merit.Penalty, OverridingPenalty * ObjectiveSlope);
        }
    }

    /// <summary>Solves again with each inequality tightened by the error that its model expects at the step, so that the point is feasible.</summary>
    private double[] KeepInside(double[] step)
    {
        double caution = samples.Failures.Count > 0 ? 2 : 0;
        if (caution == 0 || merit.Violation(subproblem.Values) > 1e-6)
        {
            return step;
        }

        double error = caution * Models.ErrorAt(step), length = Vectors.MaxAbs(step), plain = merit.Of(subproblem.Values);
        double[] margins = [.. merit.Margins], multipliers = [.. Multipliers];
        for (int j = 0; j < margins.Length; j++)
        {
            merit.Margins[j] += Math.Min(error * Models.Amplitudes[merit.Terms + j], 0.5 * length * merit.Scales[j]);
        }

        double[] inside = subproblem.Solve(lower, upper);
        margins.CopyTo(merit.Margins, 0);
        multipliers.CopyTo(Multipliers, 0);
        double now = merit.Of(Models.Centre);
        double share = Math.Min(1, 0.5 * (now - plain) / Math.Max(merit.Of(subproblem.Values) - plain, double.Epsilon));

        // The margins may cost only a share of the gain.
        return [.. step.Select((entry, k) => entry + (Math.Max(share, 0) * (inside[k] - entry)))];
    }
}
