namespace Gradless;

/// <summary>A point that the models recommend.</summary>
/// <param name="Point">Where it is, as the function will see it.</param>
/// <param name="Length">The largest change in a variable, in sizes.</param>
/// <param name="Values">What the models expect there.</param>
/// <param name="Gain">The fall in merit that they expect.</param>
/// <param name="Steered">The subproblem's solution, from which it comes.</param>
internal sealed record TrialStep(double[] Point, double Length, double[] Values, double Gain, SteeredStep Steered)
{
    public Merit Merit => Steered.Merit;

    public ModelStep Solution => Steered.Step;
}

/// <summary>Finds the models' best point within a radius. It changes nothing.</summary>
internal sealed class StepFinder(LocalModel model)
{
    /// <summary>Once evaluations have failed, steps keep inside the constraints by this many deviations of the models' error.</summary>
    private const double Caution = 2;

    private readonly Subproblem subproblem = new(model.Surrogate, model.Dimension, model.Merit.Outputs);
    private readonly FailureBoundary boundary = new(model.Domain, model.Samples);

    private OutputModels Models => model.Surrogate.Models;

    /// <param name="radius">The most that any variable may change, in sizes.</param>
    /// <param name="avoidsFailures">Whether to keep clear of a region where evaluations seem to fail.</param>
    /// <param name="merit">What to minimise, if not the model's own merit.</param>
    public TrialStep Find(double radius, bool avoidsFailures = true, Merit? merit = null)
    {
        double[] centre = model.Centre.Point;
        StepBox box = model.Domain.Box(centre, radius) with { Cut = avoidsFailures ? boundary.Find(centre, radius) : null };
        SteeredStep steered = PenaltySteering.Solve(
            subproblem, merit ?? model.Merit, box, Models.Centre, model.ObjectiveSlope, merit is null ? model.LastStep : null);
        merit = steered.Merit;
        bool isCautious = model.Samples.Failures.Count > 0 && merit.Limits.Length > 0
            && merit.Violation(steered.Step.Values) <= Thresholds.NearlyFeasible;
        double[] point = model.Domain.PointAt(centre, isCautious ? KeepInside(merit, box, steered.Step) : steered.Step.Step);
        double[] step = model.Domain.StepBetween(centre, point), values = new double[merit.Outputs];
        model.Surrogate.Predict(step, values);
        return new TrialStep(point, Vectors.MaxAbs(step), values, merit.Of(Models.Centre) - merit.Of(values), steered);
    }

    /// <summary>
    /// Solves again with each inequality tightened by the error that its model expects at the step, since the function may fail
    /// just beyond it. That may cost half the step's length, and half its gain.
    /// </summary>
    private double[] KeepInside(Merit merit, StepBox box, ModelStep plain)
    {
        double error = Caution * Models.ErrorAt(plain.Step), length = Vectors.MaxAbs(plain.Step), reached = merit.Of(plain.Values);
        double[] margins =
            [.. merit.Margins.Select((margin, j) => margin + Math.Min(error * Models.Amplitudes[merit.Terms + j], length * merit.Scales[j] / 2))];
        ModelStep inside = subproblem.Solve(merit with { Margins = margins }, box, plain);
        double gain = merit.Of(Models.Centre) - reached, cost = Math.Max(merit.Of(inside.Values) - reached, double.Epsilon);
        double share = Math.Clamp(gain / 2 / cost, 0, 1);
        return [.. plain.Step.Select((entry, k) => entry + (share * (inside.Step[k] - entry)))];
    }
}
