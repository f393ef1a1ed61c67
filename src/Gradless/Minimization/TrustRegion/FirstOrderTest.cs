namespace Gradless;

/// <summary>
/// The test of convergence. The gradients are measured close to the centre, and then no step may promise a significant gain:
/// neither a short one, where the models are all but linear, nor a long one, beyond the error that they expect there.
/// </summary>
internal sealed class FirstOrderTest(DescentState state, Stepper stepper)
{
    /// <summary>The gradients' error may be this many times the accuracy, which is about what probes at half of it leave.</summary>
    private const double MostGradientError = 3;

    /// <summary>The radii of the long steps, and the deviations of the models' error that their gain must exceed.</summary>
    private const double LongRadius = 0.3, MiddleRadius = 0.01, Deviations = 2;

    /// <summary>How often a promising step may fail at one place before the models are given up.</summary>
    private const int MostRetries = 3;

    /// <summary>Samples are near within this factor of the accuracy, far beyond it, and say nothing below it.</summary>
    private const double NearFactor = 30;

    /// <summary>Gradients mean nothing if their error is above this share of the slope, or this many times the accuracy if more.</summary>
    private const double RoughShare = 0.01, RoughAccuracies = 100;

    /// <summary>At a smooth point, curvature from nearby is within this factor of that from afar.</summary>
    private const double SmoothFactor = 10;

    /// <summary>Noise makes any models rough. That counts only if they promise more than this share of the scale.</summary>
    private const double NoisyGain = 1e-3;

    private readonly VanishingResiduals residuals = new(state);
    private int retries;
    private bool hasProbedResiduals;

    private StoppingTests Tests => state.Tests;

    private Surrogate Surrogate => state.Surrogate;

    /// <summary>Call it when the centre has made progress.</summary>
    public void Reset() => (retries, hasProbedResiduals) = (0, false);

    /// <summary>What to evaluate before the test can be decided. If nothing, <paramref name="end"/> holds its outcome.</summary>
    public IEnumerable<PointSet> Next(out (MinimizeStatus, double)? end)
    {
        end = null;
        bool isUnmeasured = Surrogate.GradientError > Math.Max(MostGradientError * Tests.Accuracy, Surrogate.NoiseLimitedError);
        if (isUnmeasured && stepper.MayProbe)
        {
            return stepper.Probe(Tests.ProbeDistance);
        }

        (double near, double significant, double telling) = (Tests.Neighbourhood, Tests.Significant, Tests.Telling);
        bool hasFailed = false, vanish = residuals.AreShown;
        double gain = 0;
        foreach (double radius in (double[])[LongRadius, MiddleRadius, near])
        {
            TrialStep step = state.Finder.Find(Math.Max(radius, near), avoidsFailures: false);
            (gain, hasFailed) = (state.Finder.Gain(step), state.Finder.HasFailed && !vanish);
            bool isTelling = !vanish && Math.Max(Math.Abs(gain), Tests.RoundingError()) > telling;
            if (isTelling && radius == near && !hasProbedResiduals)
            {
                hasProbedResiduals = true;
                return residuals.Probe();
            }

            // A step far within the accuracy only refines digits that were not asked for.
            hasFailed |= isTelling;
            if (step.Length > Tests.Accuracy / 10 && gain > significant + (radius > near ? Deviations * Tests.ModelError(step.Point) : 0))
            {
                if (retries++ < MostRetries)
                {
                    (state.Radius.Value, stepper.WasTiny) = (Math.Max(radius, near), false);
                    return stepper.Take(step);
                }

                hasFailed = true;
            }
        }

        // Limits on the variables may leave directions that no probe can take, and noise may keep the gradients from improving.
        bool isNoisy = Tests.MeritNoise > Tests.RoundingError();
        hasFailed |= isUnmeasured && !vanish && state.Problem.VariableConstraints is null && !isNoisy;
        bool mayBeRough = !isNoisy || gain > (NoisyGain * Tests.Scale) + (StoppingTests.Substantial * Tests.MeritNoise);
        bool isStalled = hasFailed || !double.IsFinite(significant) || (mayBeRough && !vanish && IsRough());
        end = (isStalled ? MinimizeStatus.Stalled : MinimizeStatus.Converged, gain);
        return [];
    }

    /// <summary>Whether the models bend so sharply that their gradients mean nothing, as at a kink or a jump.</summary>
    private bool IsRough()
    {
        double accuracy = Tests.Accuracy;
        double[] centre = state.Centre.Values, far = Secants(NearFactor * accuracy, double.PositiveInfinity);
        double slope = Secants(accuracy / NearFactor, NearFactor * accuracy).Append(far.Length > 0 ? far[far.Length / 2] : 0).Max();
        double error = Surrogate.Weights.Norm(Surrogate.Models.Amplitudes) * Math.Min(Surrogate.GradientError, accuracy);
        error = Math.Min(error, state.Errors.SlopeError ?? double.PositiveInfinity);
        return !(error <= Math.Max(RoughShare, RoughAccuracies * accuracy) * slope
            || error <= SmoothFactor * state.Errors.SmoothAmplitude * accuracy
            || error <= OutputNoise.BeyondRounding(Surrogate.Weights.Norm(centre)) / accuracy);
    }

    /// <summary>The outputs' change per unit of distance, for the samples within a range of distances, in rising order.</summary>
    private double[] Secants(double beyond, double within) =>
    [
        .. from sample in state.Samples.All
           let distance = state.Domain.Distance(state.Centre.Point, sample.Point)
           where distance > beyond && distance <= within
           let secant = Surrogate.Weights.Distance(sample.Values, state.Centre.Values) / distance
           orderby secant
           select secant,
    ];
}
