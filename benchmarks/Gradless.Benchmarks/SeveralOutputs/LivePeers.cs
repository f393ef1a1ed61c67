using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Gradless.Benchmarks;

/// <summary>Runs other solvers on sets that have no recorded counts. They get variables divided by the size of their start.</summary>
internal static class LivePeers
{
    public static VectorSet WithMarquardt(VectorSet set) => With(set, "mathnet-lm-rescaled", Marquardt);

    /// <summary>Without libnlopt0 the set has no yardstick.</summary>
    public static VectorSet WithSlsqp(VectorSet set) => With(set, "nlopt-slsqp-rescaled", problem =>
    {
        if (Nlopt.IsInstalled && problem.Terms == 1)
        {
            double first = Math.Abs(problem.Values(problem.Start)[0]);
            Nlopt.Slsqp(Disguises.InUnits(problem, first > 0 ? 1 / first : 1, [.. problem.Limits.Select(_ => 1.0)]), problem.Budget);
        }
    });

    private static VectorSet With(VectorSet set, string peer, Action<VectorProblem> solve)
    {
        return set with { Yardstick = peer, Problems = [.. set.Problems.AsParallel().AsOrdered().Select(Scored)] };

        VectorProblem Scored(VectorProblem problem)
        {
            var scorer = new VectorScorer(problem, set.Tolerances);
            double[] stretch = [.. problem.Start.Select(value => value == 0 ? 1 : 1 / Math.Abs(value))];
            solve(Disguises.Mapped(problem with { Function = scorer.Evaluate }, stretch, new double[stretch.Length]));
            return problem with { Peers = new Dictionary<string, double[]> { [peer] = scorer.Costs } };
        }
    }

    /// <summary>Math.NET's Levenberg–Marquardt, with forward differences and no bounds.</summary>
    private static void Marquardt(VectorProblem problem)
    {
        (double[] Point, double[] Values) last = ([], []);
        Vector<double> zeros = Vector<double>.Build.Dense(problem.Terms);
        IObjectiveModel model = ObjectiveFunction.NonlinearModel(
            (Vector<double> x, Vector<double> _) => Vector<double>.Build.DenseOfArray(Values(x)),
            (x, _) => Matrix<double>.Build.DenseOfColumnArrays(Jacobians.Forward(problem, [.. x], Values(x))),
            zeros,
            zeros);
        try
        {
            new LevenbergMarquardtMinimizer(gradientTolerance: 0, stepTolerance: 1e-13, functionTolerance: 0, maximumIterations: 100)
                .FindMinimum(model, Vector<double>.Build.DenseOfArray(problem.Start));
        }
        catch (Exception ending) when (ending is MathNet.Numerics.NonConvergenceException or ArgumentException or ArithmeticException)
        {
            // It ends by throwing when its matrices are not finite. What it reached still counts.
        }

        double[] Values(Vector<double> x) => (last = x.SequenceEqual(last.Point) ? last : ([.. x], problem.Values([.. x]))).Values;
    }
}
