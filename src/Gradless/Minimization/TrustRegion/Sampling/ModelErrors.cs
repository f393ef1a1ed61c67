namespace Gradless;

/// <summary>
/// Compares each new sample with what the models expected. Their error shrinks with the step where the outputs are smooth,
/// so one that does not raises the suspicion of noise.
/// </summary>
internal sealed class ModelErrors(LocalModel model)
{
    /// <summary>An error is suspicious if it has fallen by less than the second factor while the distance fell by the first.</summary>
    private const double Shortening = 8, LeastFall = 3;

    /// <summary>Noise explains a suspicious error if it is above this share of it.</summary>
    private const double LeastShare = 0.15;

    /// <summary>Beyond this many sizes, a step shows the curvature and not the noise.</summary>
    private const double Far = 1e-2;

    /// <summary>
    /// The curvature seen from afar may jump by the first factor. A larger jump is likely noise, and counts as the second.
    /// </summary>
    private const double MostJump = 3, CappedJump = 1.5;

    /// <summary>How many errors are kept.</summary>
    private const int Remembered = 8;

    private readonly NoiseCheck check = new(model);
    private readonly List<(double Distance, double Error, bool IsSuspicious)> history = [];
    private readonly double[] predicted = new double[model.Centre.Values.Length];
    private Sample? last;
    private int unchanged;

    /// <summary>The outputs' curvature as it looked from afar, before noise could pass for it.</summary>
    public double[] SmoothAmplitudes { get; private set; } = new double[model.Centre.Values.Length];

    /// <summary>Each output's deviation, if the last call has found noise.</summary>
    public (double[] Levels, bool IsRandom)? Found { get; private set; }

    /// <summary>Whether the last sample was suspicious, and one of the two before it. Steps and probes take turns.</summary>
    public bool SuspectsNoise => history is [.., { IsSuspicious: true }] && history.TakeLast(3).Count(each => each.IsSuspicious) > 1;

    private OutputWeights Weights => model.Surrogate.Weights;

    public void Reset() => history.Clear();

    /// <summary>Takes in a sample that the models were fitted without.</summary>
    public void Observe(Sample sample)
    {
        double[] step = model.Domain.StepBetween(model.Centre.Point, sample.Point);
        model.Surrogate.Models.Predict(step, predicted);
        double distance = Vectors.Norm(step), error = Weights.Distance(sample.Values, predicted);
        bool isUnexplained = error > model.Surrogate.Resolution(sample);
        bool hasNotFallen = history.Exists(earlier => earlier.Distance >= Shortening * distance && earlier.Error <= LeastFall * error);
        history.Add((distance, error, isUnexplained && hasNotFallen));
        history.RemoveRange(0, Math.Max(0, history.Count - Remembered));
        (last, Found) = (sample, null);
        if (distance > Far)
        {
            NoteCurvature();
        }

        unchanged += isUnexplained && distance > 0 && Weights.Distance(sample.Values, model.Centre.Values) == 0 && !sample.Values.Contains(0) ? 1 : 0;
        if (unchanged > 1 && !model.Surrogate.Noise.IsMeasured)
        {
            (unchanged, Found) = (0, check.FindStairs() ? (check.Levels!, false) : null);
        }
    }

    /// <summary>Looks for noise along the last step.</summary>
    /// <param name="ofAnySize">Whether any noise above rounding counts, and not only one that explains the last errors.</param>
    public IEnumerable<PointSet> Check(bool ofAnySize)
    {
        Found = null;
        if (last is null)
        {
            yield break;
        }

        double least = ofAnySize ? model.Surrogate.Resolution(model.Centre)
            : LeastShare * history.TakeLast(3).Where(each => each.IsSuspicious).Min(each => each.Error);
        foreach (PointSet points in check.Steps(last, least))
        {
            yield return points;
        }

        for (int k = 0; k < history.Count; k++)
        {
            history[k] = history[k] with { IsSuspicious = false };
        }

        Found = check.Levels is { } levels ? (levels, check.IsRandom) : null;
    }

    private void NoteCurvature()
    {
        if (!model.Surrogate.Noise.IsMeasured)
        {
            double now = Weights.Norm(model.Surrogate.Models.Amplitudes), before = Weights.Norm(SmoothAmplitudes);
            SmoothAmplitudes = now < MostJump * before || before == 0
                ? [.. model.Surrogate.Models.Amplitudes]
                : [.. SmoothAmplitudes.Select(amplitude => CappedJump * amplitude)];
        }
    }
}
