namespace Gradless;

/// <summary>A fit's residuals as a linear function of its parameters: their covariance, and the Gauss–Newton step that is left.</summary>
internal sealed class Linearization
{
    /// <summary>The relative error to which constraints' gradients are taken to be known, at best.</summary>
    private const double LeastNormalError = 1e-7;

    /// <summary>However coarse they are, constraints whose gradients differ by more than this are distinct.</summary>
    private const double MostNormalError = 0.1;

    private readonly FitJacobian jacobian;
    private readonly int terms;

    /// <param name="jacobian">The Jacobian, with a difference in every column.</param>
    /// <param name="sample">The answer.</param>
    /// <param name="roles">The loss, squares or Huber's.</param>
    /// <param name="active">The outputs that are held at a limit.</param>
    /// <param name="isAbsolute">Whether the data's variance is 1, to which the model's noise adds. If not, the scatter shows it.</param>
    public Linearization(FitJacobian jacobian, Sample sample, OutputRoles roles, int[] active, bool isAbsolute)
    {
        (this.jacobian, terms) = (jacobian, roles.Terms);
        double[][] slopes = [.. jacobian.Columns.Select(column => column.Best!.Slopes)];

        // Huber's loss is straight beyond k: such a row pulls with ψ = ±k, and adds no curvature.
        bool isHuber = roles.Aggregate == Aggregate.Huber;
        double k = roles.HuberThreshold;
        double[] pulls = isHuber ? [.. sample.Values.Take(terms).Select(residual => Math.Clamp(residual, -k, k))] : sample.Values;
        double[]? weights = isHuber ? [.. sample.Values.Take(terms).Select(residual => Math.Abs(residual) <= k ? 1.0 : 0)] : null;

        double[] errors = [.. jacobian.Columns.Select(column => column.Error)];
        Covariance = Covariance.OfJacobian(
            TriangularFactor.Of(slopes, errors, terms, weights),
            errors,
            active.Select(output => slopes.Select(column => column[output]).ToArray()),
            Math.Clamp(Significance.AboveNoise * jacobian.RelativeError, LeastNormalError, MostNormalError));
        DegreesOfFreedom = terms - Covariance.Rank;
        Gradient = [.. slopes.Select(column => Vectors.Dot(pulls.AsSpan(0, terms), column))];
        Decrease = Covariance.NewtonStep(Gradient).SquaredLength;

        Contraction = jacobian.Columns.Select((column, j) => Omitted(column.Best!, Covariance.Deviation(j))).Append(0).Max();

        double scatter = Vectors.Dot(pulls.AsSpan(0, terms), pulls) / DegreesOfFreedom * HuberFactor(weights);
        Variance = isAbsolute ? 1 + RowVariance(jacobian.KnownNoise)
            : DegreesOfFreedom > 0 ? Math.Max(scatter, RowVariance(jacobian.NoiseFloor))
            : double.NaN;
        Quantile = isAbsolute ? StudentT.Normal : DegreesOfFreedom > 0 ? StudentT.Quantile(DegreesOfFreedom) : double.NaN;

        double Omitted(Difference along, double deviation) =>
            2 * Math.Abs(Vectors.Dot(pulls.AsSpan(0, terms), along.Bends)) * (deviation / along.Step) * (deviation / along.Step);
    }

    /// <summary>The covariance for residuals of variance 1.</summary>
    public Covariance Covariance { get; }

    public int DegreesOfFreedom { get; }

    /// <summary>The factor of <see cref="Covariance"/>; NaN if no data are left over to show it.</summary>
    public double Variance { get; }

    /// <summary>The half-width of a 95% interval, in standard errors.</summary>
    public double Quantile { get; }

    /// <summary>Jᵀψ, which is half the loss's gradient.</summary>
    public double[] Gradient { get; }

    /// <summary>By how much the Gauss–Newton step should lower the loss.</summary>
    public double Decrease { get; }

    /// <summary>
    /// About the share of a Gauss–Newton step that is left for the next. That is the size of CS, where S = Σ ψᵢ∇²rᵢ is the part of
    /// the Hessian that the step omits. The differences give only the diagonal of S, so this is the largest |CⱼⱼSⱼⱼ|.
    /// </summary>
    public double Contraction { get; }

    /// <summary>Whether the step is longer than the model's noise alone would make it: √p ± √½ deviations of that noise.</summary>
    public bool IsStepReal =>
        Math.Sqrt(Decrease / RowVariance(jacobian.Noise)) > Math.Sqrt(Covariance.Rank) + (Significance.AboveNoise * Math.Sqrt(0.5));

    /// <summary>Whether the point is at the minimum, as far as its errors are concerned.</summary>
    public bool IsStationary => !IsStepReal || !(Math.Sqrt(Decrease / Variance) > ErrorAnalysis.NegligibleStep);

    /// <summary>The deviation that noise gives to the difference of two losses near this one.</summary>
    public double LossNoise(double loss) => 2 * Math.Sqrt(2 * loss * RowVariance(jacobian.NoiseFloor));

    private double RowVariance(double noiseLength) => noiseLength * noiseLength / terms;

    /// <summary>Huber's correction K/μ, where μ is the share of rows within the threshold and K = 1 + (p/m)(1 − μ)/μ.</summary>
    private double HuberFactor(double[]? weights)
    {
        double share = weights?.Average() ?? 1;
        return share > 0 ? (1 + ((double)Covariance.Rank / terms * (1 - share) / share)) / share : double.NaN;
    }
}
