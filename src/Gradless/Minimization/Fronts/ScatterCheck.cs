namespace Gradless;

/// <summary>
/// Measures noise so close to a point that nothing else can surprise the models. One evaluation is enough to rule it out.
/// </summary>
internal sealed class ScatterCheck
{
    /// <summary>The distance, in sizes.</summary>
    private const double Step = 1e-5;

    private const int Samples = 4;

    private readonly Archive archive;
    private readonly Patch patch;

    public ScatterCheck(Archive archive, Patch patch)
    {
        (this.archive, this.patch) = (archive, patch);
        (DescentProblem problem, double[] centre) = (archive.Space.Problem, patch.Centre.Point);
        Points = [.. Enumerable.Range(0, Samples).Select(sample => patch.Admit([.. centre.Select((x, i) => x + Move(sample, i))]))
            .OfType<double[]>()];

        double Move(int sample, int i) => archive.Space.Allowed[i] is not null ? 0
            : (centre[i] == problem.Upper[i] ? -1 : 1) * Math.Abs(Scatter.Signed((sample * centre.Length) + i))
                * Math.Max(Step * patch.Region.Sizes[i], 2 * (problem.Grid?.Spacing(i, centre[i]) ?? 0));
    }

    /// <summary>What to evaluate: the first, and the others if that shows noise.</summary>
    public double[][] Points { get; }

    public bool FindsNoise() => Surprises().Any(each => each.Where((surprise, i) => Math.Abs(surprise) > Explained(i)).Any());

    /// <summary>Each output's standard deviation; 0 where wrong slopes or rounding explain it.</summary>
    public double[] Deviations()
    {
        double[][] surprises = [new double[patch.Noise.Length], .. Surprises()];
        return [.. patch.Noise.Select((_, i) =>
        {
            double mean = surprises.Average(each => each[i]);
            double deviation = Math.Sqrt(surprises.Sum(each => (each[i] - mean) * (each[i] - mean)) / (surprises.Length - 1));
            return surprises.Any(each => Math.Abs(each[i]) > Explained(i)) ? deviation : 0;
        })];
    }

    /// <summary>Each evaluation's change from the centre, less the change that was expected.</summary>
    private IEnumerable<double[]> Surprises()
    {
        double[] here = patch.At(patch.Centre.Point).Values;
        return
            from sample in Points.Select(archive.At).OfType<Sample>()
            let there = patch.At(sample.Point).Values
            select sample.Values.Select((value, i) => value - patch.Centre.Values[i] - (there[i] - here[i])).ToArray();
    }

    private double Explained(int i) => (Significance.Significant * patch.Noise[i])
        + (Significance.AboveNoise * Vectors.Norm(patch.Region.StepTo(Points[0])) * Math.Max(patch.Scales[i], archive.FirstScales[i]));
}
