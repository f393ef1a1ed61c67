namespace Gradless;

/// <summary>A fit's residuals as a linear function of its parameters: their covariance, and the Gauss–Newton step that is left.</summary>
internal sealed class Linearization
{
    /// <summary>The relative error to which constraints' gradients are taken to be known, at best.</summary>
    private const double LeastNormalError = 1e-7;

    private readonly FitJacobian jacobian;
    private readonly double[][] slopes;
    private readonly int terms;

    /// <param name="jacobian">The Jacobian, with a difference in every column.</param>
    /// <param name="sample">The answer.</param>
    /// <param name="roles">The loss, squares or Huber's.</param>
    /// <param name="active">The outputs that are held at a limit.</param>
    /// <param name="knownVariance">The variance of each residual, or null to take it from their scatter.</param>
    public Linearization(FitJacobian jacobian, Sample sample, OutputRoles roles, int[] active, double? knownVariance)
    {
        (this.jacobian, terms) = (jacobian, roles.Terms);
        slopes = [.. jacobian.Columns.Select(column => column.Best!.Slopes)];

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
            Math.Clamp(Significance.AboveNoise * jacobian.RelativeError, LeastNormalError, Covariance.Tolerance));
        DegreesOfFreedom = terms - Covariance.Rank;
        (Step, Decrease) = Covariance.NewtonStep([.. slopes.Select(column => Vectors.Dot(pulls.AsSpan(0, terms), column))]);

        double scatter = Vectors.Dot(pulls.AsSpan(0, terms), pulls) / DegreesOfFreedom * HuberFactor(weights);
        Variance = knownVariance ?? (DegreesOfFreedom > 0 ? Math.Max(scatter, RowVariance(jacobian.NoiseFloor)) : double.NaN);
        Quantile = knownVariance is not null ? StudentT.Normal : DegreesOfFreedom > 0 ? StudentT.Quantile(DegreesOfFreedom) : double.NaN;
    }

    /// <summary>The covariance for residuals of variance 1.</summary>
    public Covariance Covariance { get; }

    public int DegreesOfFreedom { get; }

    /// <summary>The factor of <see cref="Covariance"/>; NaN if no data are left over to show it.</summary>
    public double Variance { get; }

    /// <summary>The half-width of a 95% interval, in standard errors.</summary>
    public double Quantile { get; }

    /// <summary>The Gauss–Newton step, for each column.</summary>
    public double[] Step { get; }

    /// <summary>By how much the step should lower the loss.</summary>
    public double Decrease { get; }

    /// <summary>Whether the step is more than the model's noise alone would ask for, which is one variance for each direction.</summary>
    public bool IsStepReal => Significance.IsAboveNoise(Math.Sqrt(Decrease), Math.Sqrt(Covariance.Rank * RowVariance(jacobian.Noise)));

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
