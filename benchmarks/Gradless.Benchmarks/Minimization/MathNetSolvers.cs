using MathNet.Numerics.Differentiation;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Gradless.Benchmarks;

/// <summary>Math.NET's minimisers, with stopping tests so tight that they do not quit early. Each returns its costs on a trial.</summary>
internal static class MathNetSolvers
{
    private const double Tight = 1e-300;

    public static double[] NelderMead(Trial trial) =>
        Run(trial, (function, start) =>
            NelderMeadSimplex.Minimum(ObjectiveFunction.Value(point => function(point.ToArray())), start, Tight, int.MaxValue));

    /// <summary>
    /// With the library's <see cref="NumericalJacobian"/> as its gradient. The first step is in proportion to the gradient tolerance, so a
    /// tight one ruins it.
    /// </summary>
    public static double[] Bfgs(Trial trial) => Run(trial, (function, start) =>
    {
        var differences = new NumericalJacobian();
        IObjectiveFunction withGradient = ObjectiveFunction.Gradient(
            point => function(point.ToArray()),
            point => Vector<double>.Build.DenseOfArray(differences.Evaluate(function, point.ToArray())));
        new BfgsMinimizer(1e-5, Tight, Tight, int.MaxValue).FindMinimum(withGradient, start);
    });

    private static double[] Run(Trial trial, Action<Func<double[], double>, Vector<double>> minimise)
    {
        var scorer = new Scorer(trial);
        try
        {
            minimise(
                point => scorer.IsSpent ? throw new OperationCanceledException() : scorer.Evaluate(point),
                Vector<double>.Build.DenseOfArray(trial.Problem.Start));
        }
        catch (Exception ending)
            when (ending is OperationCanceledException or OptimizationException or ArgumentException or ArithmeticException)
        {
            // These solvers end by throwing when the budget is spent or a search fails. What they reached still counts.
        }

        return scorer.Costs;
    }
}
