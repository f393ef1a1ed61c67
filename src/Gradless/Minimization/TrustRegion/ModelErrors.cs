namespace Gradless;

/// <summary>
/// Tells noise from shape. A model's error shrinks with the step where the outputs are smooth, in proportion to it at a kink,
/// and on one side only at a jump. Only noise leaves it as large at a thirtieth of the distance, on both sides.
/// </summary>
internal sealed class ModelErrors(Domain domain, SampleSet samples, Surrogate surrogate)
{
    /// <summary>Noise is suspected when an error is no less than a third of one at this many times the distance.</summary>
    private const double Shortening = 8;

    private const double ProbeShare = 1.0 / 30;

    /// <summary>The probes show noise if both their errors are above this share of the suspicious one.</summary>
    private const double LeastShare = 0.15;

    private const int Remembered = 8;

    private readonly List<(double Distance, double Error)> history = [];
    private readonly double[] predicted = new double[samples.Centre.Values.Length];
    private double[] smoothAmplitudes = new double[samples.Centre.Values.Length];
    private double[] lastStep = [];
    private int suspicions, unchanged;

    public bool SuspectsNoise => suspicions >= 2;

    /// <summary>Compares a new sample with what the models, fitted without it, expected.</summary>
    public void Observe(Sample sample)
    {
        OutputWeights weights = surrogate.Weights;
        lastStep = domain.StepBetween(samples.Centre.Point, sample.Point);
        surrogate.Models.Predict(lastStep, predicted);
        double distance = Vectors.Norm(lastStep), error = weights.Distance(sample.Values, predicted);
        double explained = Math.Max(1e3 * Rounding.Ulp(weights.Norm(sample.Values)), 10 * weights.Norm(surrogate.Noise.Levels));
        bool suspicious = error > explained && history.Exists(earlier => earlier.Distance >= Shortening * distance && earlier.Error <= 3 * error);
        suspicions = suspicious ? suspicions + 1 : 0;
        history.Add((distance, error));
        history.RemoveRange(0, Math.Max(0, history.Count - Remembered));
        if (distance > 0.01 && !surrogate.Noise.IsMeasured)
        {
            double now = weights.Norm(surrogate.Models.Amplitudes), before = weights.Norm(smoothAmplitudes);
            smoothAmplitudes = now < 3 * before || before == 0 ? [.. surrogate.Models.Amplitudes] : [.. smoothAmplitudes.Select(amplitude => 1.5 * amplitude)];
        }

        unchanged = error > explained && distance > 0 && weights.Distance(sample.Values, samples.Centre.Values) == 0 ? unchanged + 1 : unchanged;
        if (unchanged >= 2 && !surrogate.Noise.IsMeasured)
        {
            MeasureStairs();
        }
    }

    /// <summary>Probes close to the centre, and gives the noise to the models if the probes show it.</summary>
    public IEnumerable<PointSet> Confirm()
    {
        suspicions = 0;
        double least = LeastShare * Math.Min(history[^1].Error, history[^2].Error);
        Sample centre = samples.Centre;
        var probes = new List<Sample> { centre };
        foreach (double share in (double[])[ProbeShare, -ProbeShare * 0.7])
        {
            double[] step = [.. lastStep.Select(entry => share * entry)];
            double[] point = domain.PointAt(centre.Point, step);
            point = point.AsSpan().SequenceEqual(centre.Point) ? domain.PointAt(centre.Point, [.. step.Select(entry => -2 * entry)]) : point;
            foreach (PointSet points in samples.Evaluate([point]))
            {
                yield return points;
            }

            if (samples.Answers[0] is not { } probe)
            {
                yield break;
            }

            surrogate.Models.Predict(domain.StepBetween(centre.Point, point), predicted);
            if (!(surrogate.Weights.Distance(probe.Values, predicted) > least))
            {
                yield break;
            }

            Vectors.Combine(predicted, probe.Values, -1, predicted);
            probes.Add(new Sample(point, [.. predicted]));
        }

        Adopt([.. probes[1].Values.Zip(probes[2].Values, (first, second) => Math.Sqrt(((first * first) + (second * second)) / 4))]);
    }

    /// <summary>Outputs that stay exactly the same where they should have changed are rounded, to steps no larger than their least gap.</summary>
    private void MeasureStairs()
    {
        double[] levels = new double[predicted.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            double[] values = [.. samples.All.Select(sample => sample.Values[i])];
            double gap = Rounding.SmallestGap(values);
            levels[i] = gap < 1e-2 * (values.Max() - values.Min()) ? Rounding.DeviationOf(gap) : 0;
        }

        unchanged = 0;
        if (surrogate.Weights.Norm(levels) > 0)
        {
            Adopt(levels);
        }
    }

    private void Adopt(double[] levels)
    {
        surrogate.Noise.Adopt(levels, smoothAmplitudes);
        history.Clear();
    }
}
