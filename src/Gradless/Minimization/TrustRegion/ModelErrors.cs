namespace Gradless;

/// <summary>
/// Compares each new sample with what the models expected. Their error shrinks with the step where the outputs are smooth,
/// so one that does not raises the suspicion of noise.
/// </summary>
internal sealed class ModelErrors(Domain domain, SampleSet samples, Surrogate surrogate)
{
    /// <summary>An error is suspicious if it has fallen by less than the second factor while the distance fell by the first.</summary>
    private const double Shortening = 8, LeastFall = 3;

    /// <summary>Noise explains a suspicious error if it is above this share of it.</summary>
    private const double LeastShare = 0.15;

    /// <summary>The lengths, in sizes, between which a step's error tests the gradients, and beyond which it shows the curvature.</summary>
    private const double ShortestTest = 1e-6, LongestTest = 1e-3, Far = 1e-2;

    /// <summary>
    /// The curvature seen from afar may jump by the first factor. A larger jump is likely noise, and counts as the second.
    /// </summary>
    private const double MostJump = 3, CappedJump = 1.5;

    /// <summary>How many errors are kept, and how many of them that test the gradients.</summary>
    private const int Remembered = 8, RememberedTests = 4;

    private readonly NoiseCheck check = new(domain, samples, surrogate);
    private readonly List<(double Distance, double Error, bool IsSuspicious)> history = [];
    private readonly List<double> slopeErrors = [];
    private readonly double[] predicted = new double[samples.Centre.Values.Length];
    private double[] smoothAmplitudes = new double[samples.Centre.Values.Length];
    private Sample? last;
    private int unchanged;

    /// <summary>The largest error per unit of length in the last few short steps that the models should have foreseen, if any.</summary>
    public double? SlopeError => slopeErrors.Count > 0 ? slopeErrors.Max() : null;

    /// <summary>The outputs' curvature as it looked from afar.</summary>
    public double SmoothAmplitude => Weights.Norm(smoothAmplitudes);

    /// <summary>Whether the last sample was suspicious, and one of the two before it. Steps and probes take turns.</summary>
    public bool SuspectsNoise => history is [.., { IsSuspicious: true }] && history.TakeLast(3).Count(each => each.IsSuspicious) > 1;

    private OutputWeights Weights => surrogate.Weights;

    public void Reset()
    {
        history.Clear();
        slopeErrors.Clear();
    }

    /// <summary>Takes in a sample that the models were fitted without.</summary>
    public void Observe(Sample sample)
    {
        double[] step = domain.StepBetween(samples.Centre.Point, sample.Point);
        surrogate.Models.Predict(step, predicted);
        double distance = Vectors.Norm(step), error = Weights.Distance(sample.Values, predicted);
        bool isUnexplained = error > surrogate.Resolution(sample);
        bool hasNotFallen = history.Exists(earlier => earlier.Distance >= Shortening * distance && earlier.Error <= LeastFall * error);
        history.Add((distance, error, isUnexplained && hasNotFallen));
        history.RemoveRange(0, Math.Max(0, history.Count - Remembered));
        last = sample;
        if (distance > Far)
        {
            slopeErrors.Clear();
            NoteCurvature();
        }
        else if (distance is > ShortestTest and < LongestTest && surrogate.Models.ErrorAt(step) < Far * distance)
        {
            slopeErrors.Add(error / distance);
            slopeErrors.RemoveRange(0, Math.Max(0, slopeErrors.Count - RememberedTests));
        }

        unchanged += isUnexplained && distance > 0 && Weights.Distance(sample.Values, samples.Centre.Values) == 0 ? 1 : 0;
        if (unchanged > 1 && !surrogate.Noise.IsMeasured)
        {
            unchanged = 0;
            check.FindStairs();
            Adopt();
        }
    }

    /// <summary>Looks for noise along the last step, and gives it to the models if it is there.</summary>
    /// <param name="ofAnySize">Whether any noise above rounding counts, and not only one that explains the last errors.</param>
    public IEnumerable<PointSet> Check(bool ofAnySize)
    {
        if (last is null)
        {
            yield break;
        }

        double least = ofAnySize ? surrogate.Resolution(samples.Centre)
            : LeastShare * history.TakeLast(3).Where(each => each.IsSuspicious).Min(each => each.Error);
        foreach (PointSet points in check.Steps(last, least))
        {
            yield return points;
        }

        for (int k = 0; k < history.Count; k++)
        {
            history[k] = history[k] with { IsSuspicious = false };
        }

        Adopt();
    }

    private void NoteCurvature()
    {
        if (!surrogate.Noise.IsMeasured)
        {
            double now = Weights.Norm(surrogate.Models.Amplitudes), before = SmoothAmplitude;
            smoothAmplitudes = now < MostJump * before || before == 0
                ? [.. surrogate.Models.Amplitudes]
                : [.. smoothAmplitudes.Select(amplitude => CappedJump * amplitude)];
        }
    }

    private void Adopt()
    {
        if (check.Levels is { } levels)
        {
            surrogate.Noise.Adopt(levels, smoothAmplitudes);
            Reset();
        }
    }
}
