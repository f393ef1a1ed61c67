namespace Gradless;

/// <summary>
/// Tells noise from shape, by four points on a short line from the centre. They give two second differences that do not overlap,
/// and a fourth difference. A cubic has no fourth, a kink or a jump spoils only one second, and noise makes all three alike in size.
/// </summary>
internal sealed class NoiseCheck(LocalModel model)
{
    /// <summary>The points' spacing as a share of the step that raised the suspicion, and its most in sizes.</summary>
    private const double ShareOfStep = 1.0 / 64, MostSpacing = 1e-5;

    /// <summary>Two differences are alike if the smaller is above this share of the larger.</summary>
    private const double Likeness = 0.1;

    /// <summary>The least of the three differences may fall by chance to this share of the noise that is sought.</summary>
    private const double Chance = 0.3;

    /// <summary>
    /// An output is rounded only if its least gap is below this share of its range. Otherwise it takes a few exact values.
    /// </summary>
    private const double MostStair = 1e-2;

    /// <summary>Each output's deviation, or null if the last check found no noise.</summary>
    public double[]? Levels { get; private set; }

    /// <summary>Whether that noise scatters, and is no rounding.</summary>
    public bool IsRandom { get; private set; }

    private double[] Centre => model.Centre.Values;

    /// <param name="suspect">The sample towards which the line runs.</param>
    /// <param name="least">The noise that would explain the suspicion. The check ends as soon as it sees less.</param>
    public IEnumerable<PointSet> Steps(Sample suspect, double least)
    {
        Levels = null;
        double[] step = model.Domain.StepBetween(model.Centre.Point, suspect.Point);
        double length = Vectors.MaxAbs(step);
        double spacing = Math.Max(Math.Min(ShareOfStep * length, MostSpacing), 2 * model.Domain.Resolution(model.Centre.Point));
        List<double[]> line = [Centre];
        for (int k = 1; k <= 4 && spacing < length; k++)
        {
            double[] point = model.Domain.PointAt(model.Centre.Point, [.. step.Select(entry => k * spacing / length * entry)]);
            foreach (PointSet points in model.Samples.Evaluate([point]))
            {
                yield return points;
            }

            if (model.Samples.Answers[0] is not { } probe)
            {
                yield break;
            }

            line.Add(probe.Values);
            bool isDecided = k switch
            {
                1 => (IsMostlyUnchanged(probe, suspect) && FindStairs()) || !(ErrorOfChange(probe) > least),
                2 => !(model.Surrogate.Weights.Norm(SecondDifference(line, 1)) > least),
                _ => false,
            };
            if (isDecided)
            {
                yield break;
            }
        }

        (Levels, IsRandom) = (line.Count > 1 ? Compare(line, least) : null, true);
    }

    /// <summary>Outputs that stay exactly the same where they should change are rounded, to steps no larger than their least gap.</summary>
    public bool FindStairs()
    {
        double[] levels = new double[Centre.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            double[] values = [.. model.Samples.All.Select(sample => sample.Values[i])];
            double gap = Rounding.SmallestGap(values);
            levels[i] = gap < MostStair * (values.Max() - values.Min()) ? Rounding.DeviationOf(gap) : 0;
        }

        (Levels, IsRandom) = (model.Surrogate.Weights.Norm(levels) > 0 ? levels : null, false);
        return Levels is not null;
    }

    private static double[] SecondDifference(List<double[]> line, int middle) =>
        [.. line[middle].Select((value, i) => line[middle - 1][i] - value + (line[middle + 1][i] - value))];

    /// <summary>Neighbouring second differences of noise have a correlation of -2/3, and those of an exponential have one sign.</summary>
    private bool BendAlike(double[] first, double[] second) =>
        model.Surrogate.Weights.Distance(first, second) < double.Hypot(model.Surrogate.Weights.Norm(first), model.Surrogate.Weights.Norm(second));

    /// <summary>A second difference has 6 times the variance of the noise, and a fourth 70 times, so half of that is compared.</summary>
    private double[]? Compare(List<double[]> line, double least)
    {
        double[] first = SecondDifference(line, 1), middle = SecondDifference(line, 2), second = SecondDifference(line, 3);
        if (BendAlike(first, middle) && BendAlike(middle, second))
        {
            return null;
        }

        double[] halfFourth = [.. middle.Select((value, i) => ((first[i] + second[i]) / 2) - value)];
        double[] sizes = [model.Surrogate.Weights.Norm(first), model.Surrogate.Weights.Norm(second), model.Surrogate.Weights.Norm(halfFourth)];
        return sizes.Min() > Math.Max(Chance * least, Likeness * sizes.Max())
            ? [.. first.Zip(second, (a, b) => Math.Sqrt(((a * a) + (b * b)) / 12))]
            : null;
    }

    /// <summary>How far the change from the centre is from the models' change.</summary>
    private double ErrorOfChange(Sample probe)
    {
        double[] expected = new double[Centre.Length];
        model.Surrogate.Models.Predict(model.Domain.StepBetween(model.Centre.Point, probe.Point), expected);
        Vectors.AddScaled(expected, -1, model.Surrogate.Models.Centre);
        Vectors.AddScaled(expected, 1, Centre);
        return model.Surrogate.Weights.Distance(probe.Values, expected);
    }

    /// <summary>Whether the outputs that make up most of the suspect's change are exactly as at the centre. A 0 is more often a floor.</summary>
    private bool IsMostlyUnchanged(Sample probe, Sample suspect) =>
        model.Surrogate.Weights.Norm([.. Centre.Select((value, i) => probe.Values[i] == value && value != 0 ? suspect.Values[i] - value : 0)])
        > model.Surrogate.Weights.Distance(suspect.Values, Centre) / 2;
}
