namespace Gradless;

/// <summary>
/// Gauss–Newton leaves Σ rᵢ∇²rᵢ out of the Hessian, so with large residuals it gains only a share of a digit with each step.
/// Symmetric rank-one updates of C = (JᵀJ)⁻¹, from the gradients at successive points, put that term back.
/// </summary>
internal sealed class SecantCorrection
{
    /// <summary>
    /// An update whose denominator cancels to this share of its terms would magnify the gradients' errors, and is skipped.
    /// </summary>
    private const double LeastDenominator = 1e-3;

    private readonly List<(double[] Direction, double Denominator)> updates = [];
    private (double[] Point, double[] Gradient)? last;

    /// <summary>The step −Hg, where H has learnt from the points that were given before.</summary>
    public double[] Step(Covariance covariance, double[] point, double[] gradient)
    {
        if (last is var (from, gradientThere))
        {
            // H += uuᵀ/(uᵀy), with u = s − Hy.
            double[] change = [.. gradient.Zip(gradientThere, (now, before) => now - before)];
            double[] move = [.. point.Zip(from, (now, before) => now - before)], miss = Downhill(covariance, change);
            Vectors.AddScaled(miss, 1, move);
            double denominator = Vectors.Dot(miss, change);
            if (Math.Abs(denominator) > LeastDenominator * Math.Abs(Vectors.Dot(move, change)))
            {
                updates.Add((miss, denominator));
            }
        }

        last = (point, gradient);
        return Downhill(covariance, gradient);
    }

    private double[] Downhill(Covariance covariance, double[] gradient)
    {
        double[] step = covariance.NewtonStep(gradient).Step;
        foreach ((double[] direction, double denominator) in updates)
        {
            Vectors.AddScaled(step, -Vectors.Dot(direction, gradient) / denominator, direction);
        }

        return step;
    }
}
