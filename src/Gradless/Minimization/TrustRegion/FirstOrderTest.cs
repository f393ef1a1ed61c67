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

    private int retries;

    private StoppingTests Tests => state.Tests;

    private Surrogate Surrogate => state.Surrogate;

    /// <summary>Call it when the centre has made progress.</summary>
    public void Reset() => retries = 0;

    /// <summary>What to evaluate before the test can be decided. If nothing, <paramref name="end"/> holds its outcome.</summary>
    public IEnumerable<PointSet> Next(double rounding, out (MinimizeStatus, double)? end)
    {
        end = null;
        double value = state.Problem.Roles.Objective(state.Centre.Values);
        if (state.Problem.Roles.HasResiduals && state.Radius.WasGood && value <= StoppingTests.Substantial * rounding
            && double.IsFinite(rounding))
        {
            end = (MinimizeStatus.Converged, value);
            return [];
        }

        if (Surrogate.GradientError > Math.Max(MostGradientError * Tests.Accuracy, Surrogate.NoiseLimitedError) && stepper.MayProbe)
        {
            return stepper.Probe(Tests.ProbeDistance);
        }

        double near = Tests.Neighbourhood, significant = Tests.Significant, gain = 0;
        bool hasFailed = false;
        foreach (double radius in (double[])[LongRadius, MiddleRadius, near])
        {
            TrialStep step = state.Finder.Find(Math.Max(radius, near), avoidsFailures: false);
            (gain, hasFailed) = (state.Finder.Gain(step), state.Finder.HasFailed);

            // A step far within the accuracy only refines digits that were not asked for.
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

        bool mayBeRough = !Surrogate.Noise.Exists || gain > (NoisyGain * Tests.Scale) + (StoppingTests.Substantial * Tests.MeritNoise);
        bool isStalled = hasFailed || !double.IsFinite(significant) || (mayBeRough && IsRough());
        end = (isStalled ? MinimizeStatus.Stalled : MinimizeStatus.Converged, gain);
        return [];
    }

    /// <summary>Whether the models bend so sharply that their gradients mean nothing, as at a kink or a jump.</summary>
    private bool IsRough()
    {
        double accuracy = Tests.Accuracy;
        double[] centre = state.Centre.Values, far = Secants(NearFactor * accuracy, double.PositiveInfinity);
        if (state.Problem.Roles.HasResiduals && far.Length > 0 && Vectors.Norm(centre.AsSpan(0, state.Merit.Terms)) <= accuracy * far[0])
        {
            // Residuals that vanish to this accuracy cannot be lower, whatever their shape.
            return false;
        }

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
