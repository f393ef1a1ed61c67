namespace Gradless;

/// <summary>
/// Tells noise from shape. A model's error shrinks with the step where the outputs are smooth, in proportion to it at a kink,
/// and on one side only at a jump. Only noise leaves it as large at a thirtieth of the distance, on both sides.
/// </summary>
internal sealed class ModelErrors(Domain domain, SampleSet samples, Surrogate surrogate)
{
    /// <summary>Noise is suspected when an error is no less than a third of one at this many times the distance.</summary>
    private const double Shortening = 8;

    private const double ProbeShare = 1.0 / 64;

    /// <summary>The probes show noise if both their errors are above this share of the suspicious one.</summary>
    private const double LeastShare = 0.15;

    private const int Remembered = 8;

    private readonly List<(double Distance, double Error)> history = [];
    private readonly double[] predicted = new double[samples.Centre.Values.Length];
    private double[] smoothAmplitudes = new double[samples.Centre.Values.Length];
    private double[] lastStep = [], lastValues = [];
    private int suspicions, unchanged;

    private readonly List<double> slopeErrors = [];

    /// <summary>The largest error per unit of length in the last few short steps that the models should have foreseen, if there were any.</summary>
    public double? SlopeError => slopeErrors.Count > 0 ? slopeErrors.Max() : null;

    /// <summary>Whether the last sample was suspicious, and one of the two before it. Steps and probes take turns, and either may be.</summary>
    public bool SuspectsNoise => (suspicions & 1) != 0 && (suspicions & 6) != 0;

    /// <summary>The outputs' curvature as it looked from further away.</summary>
    public double SmoothAmplitude => surrogate.Weights.Norm(smoothAmplitudes);

    public void Reset()
    {
        history.Clear();
        slopeErrors.Clear();
        suspicions = 0;
    }

    /// <summary>Compares a new sample with what the models, fitted without it, expected.</summary>
    public void Observe(Sample sample)
    {
        OutputWeights weights = surrogate.Weights;
        lastStep = domain.StepBetween(samples.Centre.Point, sample.Point);
        lastValues = sample.Values;
        surrogate.Models.Predict(lastStep, predicted);
        double distance = Vectors.Norm(lastStep), error = weights.Distance(sample.Values, predicted);
        double explained = Math.Max(1e3 * Rounding.Ulp(weights.Norm(sample.Values)), 10 * weights.Norm(surrogate.Noise.Levels));
        bool suspicious = error > explained && history.Exists(earlier => earlier.Distance >= Shortening * distance && earlier.Error <= 3 * error);
        suspicions = (suspicions << 1) | (suspicious ? 1 : 0);
        history.Add((distance, error));
        if (distance is > 1e-6 and < 1e-3 && surrogate.Models.ErrorAt(lastStep) < 1e-2 * distance)
        {
            slopeErrors.Add(error / distance);
            slopeErrors.RemoveRange(0, Math.Max(0, slopeErrors.Count - 4));
        }
        else if (distance > 1e-2)
        {
            slopeErrors.Clear();
        }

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

    /// <summary>
    /// Probes four points close to the centre, along the last step, and gives the noise to the models if they show it.
    /// It must show in two second differences that do not overlap, since a jump spoils only one.
    /// </summary>
    public IEnumerable<PointSet> Confirm()
    {
        suspicions = 0;
        double least = LeastShare * Math.Max(0.1 * history[^1].Error, Math.Min(history[^1].Error, history[^2].Error));
        List<(double[] Values, double[] Errors)> line = [WithErrors(samples.Centre)];
        double[] levels = new double[predicted.Length];
        double length = Vectors.MaxAbs(lastStep);
        double share = Math.Max(Math.Min(ProbeShare * length, 1e-5), 2 * domain.Resolution(samples.Centre.Point)) / length;
        for (int k = 1; k <= 4 && share < 1; k++)
        {
            foreach (PointSet points in samples.Evaluate([domain.PointAt(samples.Centre.Point, [.. lastStep.Select(entry => k * share * entry)])]))
            {
                yield return points;
            }

            if (samples.Answers[0] is not { } probe)
            {
                yield break;
            }

            line.Add(WithErrors(probe));
            if (k == 1 && IsMostlyUnchanged(probe) && MeasureStairs())
            {
                yield break;
            }

            if (k == 1 && !(surrogate.Weights.Distance(line[1].Errors, line[0].Errors) > least))
            {
                yield break;
            }

            if (k % 2 == 0)
            {
                // The values' own curvature spoils one of these, and a wrong model the other.
                double[] ofValues = SecondDifference([.. line[^3..].Select(each => each.Values)]);
                double[] ofErrors = SecondDifference([.. line[^3..].Select(each => each.Errors)]);
                double[] smaller = surrogate.Weights.Norm(ofValues) < surrogate.Weights.Norm(ofErrors) ? ofValues : ofErrors;
                if (!(surrogate.Weights.Norm(smaller) > least))
                {
                    yield break;
                }

                // A second difference has six times the variance of the noise, and there are two.
                levels = [.. levels.Zip(smaller, (level, difference) => Math.Sqrt((level * level) + (difference * difference / 12)))];
            }
        }

        // Curvature gives both second differences alike, and noise does not.
        double[][] values = [.. line.Select(each => each.Values)];
        if (values.Length > 1 && surrogate.Weights.Distance(SecondDifference(values[..3]), SecondDifference(values[^3..])) > least)
        {
            Adopt(levels);
        }
    }

    /// <summary>Whether the outputs that made up most of the last step's change are exactly as at the centre.</summary>
    private bool IsMostlyUnchanged(Sample probe)
    {
        double[] centre = samples.Centre.Values, change = [.. lastValues.Zip(centre, (value, atCentre) => value - atCentre)];
        double whole = surrogate.Weights.Norm(change);
        return surrogate.Weights.Norm([.. change.Select((entry, i) => probe.Values[i] == centre[i] ? entry : 0)]) > whole / 2;
    }

    private static double[] SecondDifference(double[][] values) => [.. values[1].Select((middle, i) => values[0][i] - middle + (values[2][i] - middle))];

    private (double[] Values, double[] Errors) WithErrors(Sample sample)
    {
        surrogate.Models.Predict(domain.StepBetween(samples.Centre.Point, sample.Point), predicted);
        return (sample.Values, [.. sample.Values.Zip(predicted, (value, expected) => value - expected)]);
    }

    /// <summary>Outputs that stay exactly the same where they should have changed are rounded, to steps no larger than their least gap.</summary>
    private bool MeasureStairs()
    {
        double[] levels = new double[predicted.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            double[] values = [.. samples.All.Select(sample => sample.Values[i])];
            double gap = Rounding.SmallestGap(values);
            levels[i] = gap < 1e-2 * (values.Max() - values.Min()) ? Rounding.DeviationOf(gap) : 0;
        }

        unchanged = 0;
        bool areStairs = surrogate.Weights.Norm(levels) > 0;
        if (areStairs)
        {
            Adopt(levels);
        }

        return areStairs;
    }

    private void Adopt(double[] levels)
    {
        surrogate.Noise.Adopt(levels, smoothAmplitudes);
        Reset();
    }
}
