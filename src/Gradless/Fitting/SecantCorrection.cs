namespace Gradless;

/// <summary>
/// Gauss–Newton leaves Σ rᵢ∇²rᵢ out of the Hessian, so with large residuals it gains only a share of a digit with each step.
/// BFGS updates of C = (JᵀJ)⁻¹, from the gradients at successive points, put that term back.
/// </summary>
internal sealed class SecantCorrection
{
    /// <summary>Each move s, and the gradient's change y along it, oldest first.</summary>
    private readonly List<(double[] Move, double[] Change)> pairs = [];
    private (double[] Point, double[] Gradient)? last;

    /// <summary>The step −Hg, where H has learnt from the points that were given before.</summary>
    public double[] Step(Covariance covariance, double[] point, double[] gradient)
    {
        if (last is var (from, gradientThere))
        {
            pairs.Add((Sum(point, -1, from), Sum(gradient, -1, gradientThere)));
            pairs.RemoveAll(pair => !(Vectors.Dot(pair.Move, pair.Change) > 0));
        }

        last = (point, gradient);
        return Downhill(covariance, gradient, pairs.Count);
    }

    private static double[] Sum(double[] a, double factor, double[] b) => [.. a.Zip(b, (first, second) => first + (factor * second))];

    /// <summary>−Hₖg, where H₀ = C and Hₖ = (I − syᵀ/sᵀy)·Hₖ₋₁·(I − ysᵀ/sᵀy) + ssᵀ/sᵀy.</summary>
    private double[] Downhill(Covariance covariance, double[] gradient, int k)
    {
        if (k == 0)
        {
            return covariance.NewtonStep(gradient).Step;
        }

        (double[] s, double[] y) = pairs[k - 1];
        double curvature = Vectors.Dot(s, y), along = Vectors.Dot(s, gradient) / curvature;
        double[] step = Downhill(covariance, Sum(gradient, -along, y), k - 1);
        return Sum(step, -along - (Vectors.Dot(y, step) / curvature), s);
    }
}
