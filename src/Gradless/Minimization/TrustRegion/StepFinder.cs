namespace Gradless;

/// <summary>A point that the models recommend.</summary>
/// <param name="Point">Where it is.</param>
/// <param name="Length">The largest change in a variable, in sizes.</param>
/// <param name="Values">What the models expect there.</param>
internal sealed record TrialStep(double[] Point, double Length, double[] Values);

/// <summary>Finds the models' best point within a radius.</summary>
internal sealed class StepFinder
{
    /// <summary>The step, in sizes, of the differences that give the slope of an aggregate of terms.</summary>
    private const double DifferenceStep = 1e-3;

    /// <summary>Once evaluations have failed, steps keep inside the limits by this many deviations of the models' error.</summary>
    private const double Caution = 2;

    /// <summary>A step that the models expect to violate the limits by more than this, in sizes, cannot be kept inside.</summary>
    private const double NearlyFeasible = 1e-6;

    private readonly Domain domain;
    private readonly SampleSet samples;
    private readonly Surrogate surrogate;
    private readonly Merit merit;
    private readonly Subproblem subproblem;
    private readonly PenaltySteering steering;
    private readonly FailureBoundary boundary;
    private readonly double[] lower, upper, scratch;

    public StepFinder(Domain domain, SampleSet samples, Surrogate surrogate, Merit merit)
    {
        (this.domain, this.samples, this.surrogate, this.merit) = (domain, samples, surrogate, merit);
        subproblem = new Subproblem(surrogate, merit, domain.Dimension);
        steering = new PenaltySteering(surrogate, merit, subproblem);
        boundary = new FailureBoundary(domain, samples);
        (lower, upper, scratch) = (new double[domain.Dimension], new double[domain.Dimension], new double[merit.Outputs]);
    }

    /// <inheritdoc cref="Subproblem.Multipliers"/>
    public double[] Multipliers => subproblem.Multipliers;

    /// <summary>The length of the objective's gradient, in sizes.</summary>
    public double ObjectiveSlope { get; private set; }

    /// <inheritdoc cref="Subproblem.HasFailed"/>
    public bool HasFailed => subproblem.HasFailed;

    private OutputModels Models => surrogate.Models;

    /// <summary>The fall in merit that the models expect of a step.</summary>
    public double Gain(TrialStep step) => merit.Of(Models.Centre) - merit.Of(step.Values);

    /// <summary>Takes the merit's units from freshly fitted models.</summary>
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

            merit.Calibrate(j, value, Vectors.Norm(slopes), rounding, surrogate.Noise.Levels[output]);
        }

        merit.Publish();
        for (int k = 0; k < slopes.Length && (merit.Limits.Length > 0 || !merit.Roles.HasResiduals); k++)
        {
            Vectors.Combine(scratch, Models.Centre, DifferenceStep, Models.Gradients[k]);
            slopes[k] = merit.Terms == 1 && !merit.Roles.HasResiduals
                ? Models.Gradients[k, 0]
                : (merit.Roles.Objective(scratch) - merit.Roles.Objective(Models.Centre)) / DifferenceStep;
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
        subproblem.Confine(lower, upper, avoidsFailures ? boundary.Find(radius) : null);
        double[] step = subproblem.Solve();
        if (merit.Limits.Length > 0)
        {
            step = steering.Steer(step, ObjectiveSlope);
            surrogate.Weights.Update(Multipliers);
            step = samples.Failures.Count > 0 && merit.Violation(subproblem.Values) <= NearlyFeasible ? KeepInside(step) : step;
        }

        double[] point = domain.PointAt(samples.Centre.Point, step), values = new double[merit.Outputs];
        step = domain.StepBetween(samples.Centre.Point, point);
        surrogate.Predict(step, values);
        return new TrialStep(point, Vectors.MaxAbs(step), values);
    }

    /// <summary>
    /// Solves again with each inequality tightened by the error that its model expects at the step, since the function may fail
    /// just beyond it. That may cost half the step's length, and half its gain.
    /// </summary>
    private double[] KeepInside(double[] step)
    {
        double error = Caution * Models.ErrorAt(step), length = Vectors.MaxAbs(step), plain = merit.Of(subproblem.Values);
        double[] margins = [.. merit.Margins], multipliers = [.. Multipliers];
        for (int j = 0; j < margins.Length; j++)
        {
            merit.Margins[j] += Math.Min(error * Models.Amplitudes[merit.Terms + j], length * merit.Scales[j] / 2);
        }

        double[] inside = subproblem.Solve();
        margins.CopyTo(merit.Margins, 0);
        multipliers.CopyTo(Multipliers, 0);
        double gain = merit.Of(Models.Centre) - plain, cost = Math.Max(merit.Of(subproblem.Values) - plain, double.Epsilon);
        double share = Math.Clamp(gain / 2 / cost, 0, 1);
        return [.. step.Select((entry, k) => entry + (share * (inside[k] - entry)))];
    }
}
