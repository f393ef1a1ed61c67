using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>Keeps the models fitted to the samples nearest the centre, and says where they most need another.</summary>
internal sealed class Surrogate : IStepModels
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

    private readonly Domain domain;
    private readonly OutputRoles roles;
    private readonly Matrix covariance = new();
    private readonly List<Sample> kept = [];
    private readonly List<double> secants = [], sorted = [];
    private double[] pointNoise = [];
    private Sample centre;

    public Surrogate(DescentProblem problem, Domain domain, Sample start)
    {
        (this.domain, centre, roles) = (domain, start, problem.Roles);
        int dimension = problem.Dimension, outputs = start.Values.Length;
        Models = new OutputModels(dimension, outputs);
        Metric = new CurvatureMetric(dimension, outputs);
        Weights = new OutputWeights(roles.Terms, outputs);
        Noise = new OutputNoise(problem, outputs);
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

    /// <summary>The least distance at which a sample tells anything.</summary>
    public double LeastProbe => NoiseDistance / 3;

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

    public void Fit(Sample around, ReadOnlySpan<Sample> near)
    {
        centre = around;
        near = WithoutOutliers(near);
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
        domain.WriteVariableLimits(centre.Point, new double[Slopes.Length], centre.Values, Models.Gradients);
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

    public void Predict(ReadOnlySpan<double> step, Span<double> values)
    {
        Models.Predict(step, values);
        domain.WriteVariableLimits(centre.Point, step, values);
    }

    public void Differentiate(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
    {
        Models.Differentiate(step, jacobian);
        domain.WriteVariableLimits(centre.Point, step, values, jacobian);
    }

    public void AddHessian(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers, Matrix hessian) =>
        Models.AddHessian(step, multipliers, hessian);

    /// <summary>A value that has exploded, as an exponential does, would swamp the others however little weight it had.</summary>
    private ReadOnlySpan<Sample> WithoutOutliers(ReadOnlySpan<Sample> near)
    {
        secants.Clear();
        kept.Clear();
        foreach (Sample sample in near)
        {
            secants.Add(Weights.Distance(sample.Values, centre.Values) / domain.Distance(centre.Point, sample.Point));
        }

        sorted.Clear();
        sorted.AddRange(secants);
        sorted.Sort();

        // Where most samples lie along a valley, the slope across it is known only from the last fit.
        double known = Models.Count > domain.Dimension + 1 ? Vectors.MaxAbs(Slopes) - (OutlierFactor * Weights.Norm(Models.Amplitudes)) : 0;
        double most = near.Length > domain.Dimension ? OutlierFactor * Math.Max(sorted[3 * (sorted.Count - 1) / 4], known) : double.PositiveInfinity;
        for (int k = 0; k < near.Length; k++)
        {
            double nearness = Math.Max(1, OutlierDistance / domain.Distance(centre.Point, near[k].Point));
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

    /// <summary>Whether the last fit has used a sample, and not left it out as too far or too steep.</summary>
    public bool Uses(Sample sample) => ReferenceEquals(sample, centre) || kept.Contains(sample);

    /// <summary>The error of the slope along a direction, in units of an output's curvature.</summary>
    public double SlopeError(double[] direction) => Math.Sqrt(Math.Abs(Vectors.Dot(direction, covariance.Combination(direction))));

    /// <summary>
    /// The principal directions of the gradients' errors, least known first, each with its error as <see cref="GradientError"/> has it.
    /// </summary>
    /// <remarks>Constraints on the variables may leave a direction no room for a sample, and then no step can take it either.</remarks>
    /// <param name="basis">Orthonormal rows that span the directions of interest; null for all.</param>
    public IEnumerable<(double[] Direction, double Error)> LeastKnown(Matrix? basis = null) =>
        from pair in Eigensystem.Within(covariance, basis)
        orderby pair.Value descending
        where domain.HasRoomAlong(centre.Point, pair.Vector)
        select (pair.Vector, Math.Sqrt(Math.Max(pair.Value, 0)));
}
