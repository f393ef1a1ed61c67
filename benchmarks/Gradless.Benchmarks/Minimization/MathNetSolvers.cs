using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using MathNet.Numerics.Optimization.ObjectiveFunctions;

namespace Gradless.Benchmarks;

/// <summary>Math.NET's minimisers, with stopping tests so tight that they do not quit early. Each returns its costs on a trial.</summary>
internal static class MathNetSolvers
{
    private const double Tight = 1e-300;

    public static double[] NelderMead(Trial trial) =>
        Run(trial, (function, start) => NelderMeadSimplex.Minimum(function, start, Tight, int.MaxValue));

    /// <summary>With the library's own forward differences.</summary>
    public static double[] Bfgs(Trial trial) => Run(trial, (function, start) =>
    {
        Vector<double> unbounded = Vector<double>.Build.Dense(start.Count, double.PositiveInfinity);
        new BfgsMinimizer(Tight, Tight, Tight, int.MaxValue).FindMinimum(new ForwardDifferenceGradientObjectiveFunction(function, -unbounded, unbounded), start);
    });

    private static double[] Run(Trial trial, Action<IObjectiveFunction, Vector<double>> minimise)
    {
        var scorer = new Scorer(trial);
        try
        {
            minimise(
                ObjectiveFunction.Value(point => scorer.IsSpent ? throw new OperationCanceledException() : scorer.Evaluate(point.ToArray())),
                Vector<double>.Build.DenseOfArray(trial.Problem.Start));
        }
        catch (Exception ending) when (ending is OperationCanceledException or OptimizationException or ArgumentException or ArithmeticException)
        {
            // These solvers end by throwing when the budget is spent or a search fails. What they reached still counts.
        }

        return scorer.Costs;
    }
}
