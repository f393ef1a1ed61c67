using Stage = System.Collections.Generic.IEnumerable<Gradless.PointSet>;

namespace Gradless;

/// <summary>
/// The method for fits, constraints and worst cases: model every output, solve the user's problem on the models within a radius,
/// and evaluate that point. docs/trust-region.md explains it.
/// </summary>
internal sealed class TrustRegionDescent : Descent
{
    /// <summary>
    /// The evaluations for each variable that averaging may take without a significant gain: under slight noise, and under loud.
    /// </summary>
    private const double QuietPatience = 1.5, LoudPatience = 10;

    /// <summary>A new loss moves the minimum, so the radius returns to at least this.</summary>
    private const double RadiusForNewLoss = 0.1;

    private readonly DescentState state;
    private readonly Stepper stepper;
    private readonly AxisSampler axes;
    private readonly UnconstrainedPhase unconstrained;
    private readonly FirstOrderTest test;
    private readonly TrustRegionVerdicts verdicts;
    private readonly Ending ending;
    private Sample? progressFrom;
    private int progressAt;

    public TrustRegionDescent(DescentProblem problem)
    {
        state = new DescentState(problem);
        stepper = new Stepper(state);
        axes = new AxisSampler(state.Domain, state.Samples, state.Surrogate.Noise, state.Merit);
        unconstrained = new UnconstrainedPhase(state);
        test = new FirstOrderTest(state, stepper);
        verdicts = new TrustRegionVerdicts(state);
        ending = new Ending(state, unconstrained, axes, verdicts);
    }

    public override double Noise => unconstrained.Noise ?? (Surrogate.Noise.Exists ? Tests.MeritNoise : double.NaN);

    public override double[]? NoiseLevels => Surrogate.Noise.Exists ? Surrogate.Noise.Levels[..Roles.Count] : null;

    public override double[]? LearntSizes => state.Domain.Sizes;

    public override double[]? Multipliers =>
        Iterations > 0 ? [.. state.Finder.Multipliers.Skip(Roles.Terms).Select(slope => 0 - slope)] : null;

    /// <summary>
    /// The best of the evaluations may be a lucky draw, or owe its value to an equality's tolerance. The verdict is on the centre.
    /// </summary>
    public override Sample? Estimate => Surrogate.Noise.IsMeasured || (Verdict is not null && state.Merit.Limits.Length > 0)
        ? new(state.Centre.Point, state.Centre.Values[..Roles.Count])
        : null;

    private Surrogate Surrogate => state.Surrogate;

    private StoppingTests Tests => state.Tests;

    private OutputRoles Roles => state.Problem.Roles;

    private int Dimension => state.Problem.Dimension;

    public override IEnumerable<PointSet> Steps() => Stages().SelectMany(stage => stage);

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        double[] slopes = [.. state.Finder.Multipliers.Select((slope, i) => i < Roles.Terms ? slope : 0)];
        var hessian = new Matrix(Dimension, Dimension);
        for (int j = 0; j < Dimension && Iterations > 0; j++)
        {
            if (j == 0)
            {
                Surrogate.Models.AddHessian(new double[Dimension], slopes, hessian);
            }

            ReadOnlySpan<double> column = Surrogate.Models.Gradients[j][..Roles.Terms];
            double size = state.Domain.Sizes[j];
            gradient[j] = Vectors.Dot(column, slopes) / size;
            diagonal[j] = (hessian[j, j] + (Roles.IsQuadratic ? 2 * Vectors.Dot(column, column) : 0)) / size / size;
        }
    }

    /// <summary>Each stage is run to its end before the next is taken.</summary>
    private IEnumerable<Stage> Stages()
    {
        Verdict = verdicts.Immediate();
        Surrogate.Fit();
        if (Verdict is null && Surrogate.GradientError > 1)
        {
            yield return axes.Frame();
        }

        while (Verdict is null)
        {
            state.Reset();
            stepper.Reset();
            progressFrom = null;
            foreach (Stage stage in Descend())
            {
                yield return stage;
            }

            if (Verdict is null)
            {
                state.Samples.ForgetAllButCentre();
                yield return axes.FindSizes(Enumerable.Range(0, Dimension));
            }
        }
    }

    /// <summary>Ends with a verdict, or without one if the method should start afresh.</summary>
    private IEnumerable<Stage> Descend()
    {
        (MinimizeStatus Status, double Gain)? end = null;
        while (end is null)
        {
            state.Recentre();
            if ((Verdict = verdicts.Immediate()) is not null)
            {
                yield break;
            }

            Iterations++;
            NoteProgress();
            yield return stepper.NeedsProbe ? stepper.Probe() : Choose(state.Finder.Find(state.Radius.Value), out end);
            if (end is null && state.Errors.SuspectsNoise)
            {
                yield return MeasureNoise(ofAnySize: false);
            }
            else if (end?.Status == MinimizeStatus.Stalled && !Surrogate.Noise.IsMeasured && !unconstrained.Applies)
            {
                // Noise that has gone unnoticed is the commonest cause.
                yield return MeasureNoise(ofAnySize: true);
                end = Surrogate.Noise.IsMeasured ? null : end;
            }
        }

        foreach (Stage stage in ending.Stages(end.Value.Status, end.Value.Gain))
        {
            yield return stage;
        }

        Verdict = ending.Verdict;
    }

    /// <summary>Decides what to evaluate, given the models' best step. If nothing is worth it, <paramref name="end"/> says why.</summary>
    private Stage Choose(TrialStep step, out (MinimizeStatus, double)? end)
    {
        end = null;
        double gain = state.Finder.Gain(step), noise = Tests.MeritNoise, rounding = Tests.RoundingError();
        bool isSettled = !(gain > rounding) || (gain <= Tests.Tolerance && step.Length <= Tests.Neighbourhood)
            || step.Length <= (stepper.WasTiny ? StoppingTests.TinyStep : 0) + (state.Problem.PointTolerance ?? 0)
            || state.Radius.Value < TrustRadius.Least;
        if (HuberThreshold.Refine(Roles, state.Centre.Values, Dimension, isSettled ? 0 : gain - noise))
        {
            (state.Radius.Value, state.Merit.Penalty, progressFrom) = (Math.Max(state.Radius.Value, RadiusForNewLoss), 0, null);
            return [];
        }

        if (unconstrained.IsDue())
        {
            end = (MinimizeStatus.Stalled, gain);
            return [];
        }

        if (gain < noise && (gain > Tests.Tolerance || (!Tests.IsQuiet && Tests.Variance == 0)))
        {
            if (state.Samples.Evaluations - progressAt < (Tests.IsQuiet ? QuietPatience : LoudPatience) * (Dimension + 1))
            {
                return stepper.Average(step);
            }

            end = (Tests.IsQuiet ? MinimizeStatus.Converged : MinimizeStatus.NoiseLimited, gain);
            return [];
        }

        return isSettled || (noise > 0 && gain <= Tests.Tolerance) ? test.Next(out end) : stepper.Take(step);
    }

    private void NoteProgress()
    {
        if (progressFrom is null || state.Merit.Of(progressFrom.Values) - state.Merit.Of(state.Centre.Values) > Tests.Significant)
        {
            (progressFrom, progressAt) = (state.Centre, state.Samples.Evaluations);
            test.Reset();
        }
    }

    private Stage MeasureNoise(bool ofAnySize)
    {
        bool wasKnown = Surrogate.Noise.IsMeasured;
        foreach (PointSet points in state.Errors.Check(ofAnySize))
        {
            yield return points;
        }

        if (!wasKnown && Surrogate.Noise.IsMeasured)
        {
            // Noise has shrunk the radius, which returns to where steps can be told from it.
            Surrogate.Fit();
            (state.Radius.Value, progressAt) = (Math.Max(state.Radius.Value, Surrogate.NoiseDistance), state.Samples.Evaluations);
        }
    }
}
