namespace Gradless.Problems;

/// <summary>An estimated vector, and the error claimed for it, against the truth.</summary>
/// <param name="Error">The largest relative error of a component. Where the truth is 0, the absolute error.</param>
/// <param name="Claimed">The largest claimed error, on the same terms.</param>
/// <param name="IsCovered">Whether every component lies within its claimed error.</param>
/// <param name="Caution">The largest ratio of a claimed error to the true one, or to the rounding unit where that is larger.</param>
public sealed record DerivativeScore(double Error, double Claimed, bool IsCovered, double Caution)
{
    public static DerivativeScore Of(IReadOnlyList<double> truth, IReadOnlyList<double> estimate, IReadOnlyList<double> claimed)
    {
        var score = new DerivativeScore(0, 0, true, 0);
        for (int i = 0; i < truth.Count; i++)
        {
            double size = truth[i] == 0 ? 1 : Math.Abs(truth[i]);
            double error = double.MinNumber(Math.Abs(estimate[i] - truth[i]), double.PositiveInfinity);
            score = new(
                Math.Max(score.Error, error / size),
                Math.Max(score.Claimed, claimed[i] / size),
                score.IsCovered && error <= claimed[i],
                Math.Max(score.Caution, claimed[i] / Math.Max(error, Math.BitIncrement(size) - size)));
        }

        return score;
    }
}

/// <summary>One run of <see cref="Derivatives"/> on a case, scored.</summary>
public sealed record DerivativeTrial(DerivativeCase Case, DerivativeEstimate Estimate)
{
    public DerivativeScore Gradient => DerivativeScore.Of(Case.Gradient, Estimate.Gradient, Estimate.GradientError);

    public DerivativeScore Diagonal => DerivativeScore.Of(Case.Diagonal, Estimate.HessianDiagonal, Estimate.HessianDiagonalError);

    public DerivativeScore Hessian => DerivativeScore.Of(
        [.. Case.Hessian.SelectMany(row => row)],
        [.. Estimate.Hessian.SelectMany(row => row)],
        [.. Estimate.HessianError.SelectMany(row => row)]);

    public double EvaluationsPerVariable => (double)Estimate.Evaluations / Case.At.Length;

    public static DerivativeTrial Run(DerivativeCase problem, DerivativeOptions? options = null) =>
        new(problem, Derivatives.Estimate(problem.Function, problem.At, options));
}
