using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>Keeps the models fitted to the samples nearest the centre, and says where they most need another.</summary>
internal sealed class Surrogate
{
    /// <summary>The window holds this many times n + 1 points beyond a quadratic's second derivatives, and more under noise.</summary>
    private const int LeastFrames = 3, NoiseFrames = 8;

    /// <summary>The window's limit unless there are very many variables. The work of a fit grows as its cube.</summary>
    private const int MostPoints = 150;

    /// <summary>However loud the noise, samples stay within this many sizes.</summary>
    private const double MostNoiseDistance = 0.3;

    /// <summary>Noise that grows with the residuals is taken to be at most this share of them.</summary>
    private const double MostRelativeNoise = 0.01;

    /// <summary>
    /// A sample is an outlier if its secant is this many times the upper quartile. Within the given distance the factor grows
    /// as the inverse square, since a steep secant there is the truth about the centre.
    /// </summary>
    private const double OutlierFactor = 10, OutlierDistance = 0.1;

    /// <summary>The most probes in one direction, in one batch.</summary>
    private const int ProbePasses = 8;

    private readonly Domain domain;
    private readonly SampleSet samples;
    private readonly OutputRoles roles;
    private readonly Matrix covariance = new();
    private readonly Eigensystem eigensystem;
    private readonly List<Sample> kept = [];
    private readonly List<double> secants = [], sorted = [];
    private double[] pointNoise = [];

    public Surrogate(DescentProblem problem, Domain domain, SampleSet samples)
    {
        (this.domain, this.samples, roles) = (domain, samples, problem.Roles);
        int dimension = problem.Dimension, outputs = samples.Centre.Values.Length;
        Models = new OutputModels(dimension, outputs);
        Metric = new CurvatureMetric(dimension, outputs);
        Weights = new OutputWeights(roles.Terms, outputs);
        Noise = new OutputNoise(problem, outputs);
        eigensystem = new Eigensystem(dimension);
        Slopes = new double[dimension];
    }

    public OutputModels Models { get; }

    public CurvatureMetric Metric { get; }

    public OutputWeights Weights { get; }

    public OutputNoise Noise { get; }

    /// <summary>The noise in units of the curvature, as the last fit assumed it.</summary>
    public double NoiseRatio { get; private set; }

    /// <summary>
    /// The distance at which samples tell most under noise, or 0 without it. Noise ν over a distance h spoils a slope by ν/h,
    /// and the cubic term by h², so it is the cube root of ν.
    /// </summary>
    public double NoiseDistance => Noise.Exists ? Math.Min(Binary.Exp2(Binary.Log2(NoiseRatio) / 3), MostNoiseDistance) : 0;

    /// <summary>The <see cref="GradientError"/> that a few samples can reach despite noise; 0 without it.</summary>
    public double NoiseLimitedError => Noise.Exists ? Significance.AboveNoise * Math.Sqrt(NoiseRatio) : 0;

    /// <summary>
    /// The largest error of the gradients in any direction, as the length of a one-sided difference that would be as wrong.
    /// </summary>
    public double GradientError { get; private set; }

    /// <summary>For each variable, the norm of the outputs' slopes by it.</summary>
    public double[] Slopes { get; }

    /// <summary>
    /// Enough points for a whole quadratic and some cubic terms, up to a number that keeps the factorisation quick. Noise wants more.
    /// </summary>
    public int Window
    {
        get
        {
            int n = domain.Dimension;
            int window = (n * (n + 1) / 2) + ((LeastFrames + (Noise.IsMeasured ? NoiseFrames : 0)) * (n + 1));
            return Math.Min(window, Math.Max(MostPoints, LeastFrames * (n + 1)));
        }
    }

    public void Fit()
    {
        Sample centre = samples.Centre;
        ReadOnlySpan<Sample> near = WithoutOutliers(samples.Nearest(Window, Metric.Matrix));
        Noise.Update(centre);
        NoiseRatio = Noise.Ratio(Weights);
        pointNoise = pointNoise.Length > near.Length ? pointNoise : new double[2 * (near.Length + 1)];
        Array.Fill(pointNoise, NoiseRatio);
        if (Noise.IsMeasured && roles.HasResiduals)
        {
            // Noise may grow in proportion to the residuals. The cap keeps its square finite.
            double reference = Math.Max(Weights.Norm(centre.Values), Weights.Norm(Noise.Levels) / MostRelativeNoise);
            for (int k = 0; k < near.Length; k++)
            {
                double growth = Math.Min(Weights.Distance(near[k].Values, centre.Values) / reference, 1e30);
                pointNoise[k + 1] *= Math.Sqrt(1 + (growth * growth));
            }
        }

        Models.Fit(centre, near, domain.Sizes, Metric.Matrix, pointNoise);
        if (Noise.Exists)
        {
            // All outputs are smoothed alike, but none may move by more than its own noise.
            for (int i = 0; i < centre.Values.Length; i++)
            {
                double most = Significance.AboveNoise * Noise.Levels[i];
                Models.Centre[i] = Math.Min(Math.Max(Models.Centre[i], centre.Values[i] - most), centre.Values[i] + most);
            }

            Noise.Learn(Models, domain.Dimension, NoiseRatio);
        }

        Models.WriteGradientCovariance(covariance);
        GradientError = Math.Sqrt(Vectors.Norm(covariance.Entries));
        for (int j = 0; j < Slopes.Length; j++)
        {
            Slopes[j] = Weights.Norm(Models.Gradients[j]);
        }
    }

    /// <summary>The least change in the outputs that neither noise explains, nor the rounding of the values and the variables.</summary>
    public double Resolution(Sample at) => Math.Max(
        Noise.Resolution(Weights, at),
        OutputNoise.BeyondRounding(Slopes.Select((slope, j) => slope * Math.Abs(at.Point[j]) / domain.Sizes[j]).Sum()));

    /// <summary>The outputs that are expected at a step from the centre.</summary>
    public void Predict(ReadOnlySpan<double> step, Span<double> values)
    {
        Models.Predict(step, values);
        domain.WriteVariableLimits(samples.Centre.Point, step, values);
    }

    /// <summary>Row j of the result holds their derivatives by variable j, given their values there.</summary>
    public void Differentiate(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
    {
        Models.Differentiate(step, jacobian);
        domain.WriteVariableLimits(samples.Centre.Point, step, values, jacobian);
    }

    /// <summary>A value that has exploded, as an exponential does, would swamp the others however little weight it had.</summary>
    private ReadOnlySpan<Sample> WithoutOutliers(ReadOnlySpan<Sample> near)
    {
        secants.Clear();
        kept.Clear();
        foreach (Sample sample in near)
        {
            secants.Add(Weights.Distance(sample.Values, samples.Centre.Values) / domain.Distance(samples.Centre.Point, sample.Point));
        }

        sorted.Clear();
        sorted.AddRange(secants);
        sorted.Sort();
        double most = near.Length > domain.Dimension ? OutlierFactor * sorted[3 * (sorted.Count - 1) / 4] : double.PositiveInfinity;
        for (int k = 0; k < near.Length; k++)
        {
            double nearness = Math.Max(1, OutlierDistance / domain.Distance(samples.Centre.Point, near[k].Point));
            if (!(secants[k] > most * nearness * nearness && most > 0))
            {
                kept.Add(near[k]);
            }
        }

        return CollectionsMarshal.AsSpan(kept);
    }

    /// <summary>Lets the metric follow the last fit's Hessians, once there are points enough to show any.</summary>
    public void LearnMetric()
    {
        if (Models.Count > domain.Dimension + 1)
        {
            Metric.Learn(Models, Weights.Values);
        }
    }

    /// <summary>
    /// Points at a distance from <paramref name="around"/>, in the directions in which the gradients are least known.
    /// After one in each direction come the opposite sides, and then longer steps.
    /// </summary>
    public IEnumerable<double[]> Probes(double[] around, double distance, int side)
    {
        Vectors.Scale(covariance.Entries, 1 / Vectors.MaxAbs(covariance.Entries));
        eigensystem.Decompose(covariance);
        int[] order = [.. Enumerable.Range(0, domain.Dimension).OrderByDescending(eigensystem.Value)];
        for (int pass = 0; pass < ProbePasses; pass++)
        {
            foreach (int k in order)
            {
                double[] step = eigensystem.Vectors[k].ToArray();
                Vectors.Scale(step, (pass % 2 == 0 ? side : -side) * distance * (1 + (pass / 2)));
                yield return domain.PointEitherSide(around, step);
            }
        }
    }
}
