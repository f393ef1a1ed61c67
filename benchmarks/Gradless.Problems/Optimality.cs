using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Problems;

/// <summary>Judges a claimed minimum by accurate derivatives at that point. How far the run has come plays no part.</summary>
public static class Optimality
{
    private const double ShareThatMayBeLeft = 1e-6, GradientTolerance = 1e-3, ComplementarityTolerance = 1e-5, ViolationTolerance = 1e-6;

    /// <summary>A gain counts for nothing if moving the variables by this share of their size changes the value as much.</summary>
    private const double PointTolerance = 1e-7;

    /// <summary>What is wrong with the point, or null if it is a minimum.</summary>
    public static string? Fault(VectorProblem problem, double[] x)
    {
        double[] values = problem.Values(x);
        if (!(problem.Violation(values) <= ViolationTolerance))
        {
            return $"a limit is missed by {problem.Violation(values):G2} of its scale";
        }

        if (problem is { Combination: Combination.Squares, Limits: [] })
        {
            return SquaresFault(problem, x, problem.Objective(values));
        }

        // At the known optimum, multipliers need not exist.
        bool isKnown = problem.Solution is not null && problem.Shortfall(x, values) <= 1e-8;
        double residual = isKnown ? 0 : KktResidual(problem, x, values);
        return residual <= 1 ? null : $"the KKT residual is {residual:G2} times its tolerance";
    }

    /// <summary>A gradient says little in a narrow valley, so this looks for a lower point by Levenberg–Marquardt steps.</summary>
    private static string? SquaresFault(VectorProblem problem, double[] x, double value)
    {
        double floor = Math.Pow(PointTolerance * ScaledJacobian(problem, x).FrobeniusNorm(), 2);
        double[] lowest = x;
        for (int step = 0; step < 5; step++)
        {
            lowest = DampedSteps(problem, lowest).Prepend(lowest).MinBy(Value)!;
        }

        return value - Value(lowest) > (ShareThatMayBeLeft * value) + floor ? $"{value:G8} can be lowered to {Value(lowest):G8}" : null;

        double Value(double[] point) => problem.Objective(problem.Values(point)) is var sum && double.IsNaN(sum) ? double.MaxValue : sum;
    }

    private static IEnumerable<double[]> DampedSteps(VectorProblem problem, double[] x)
    {
        Matrix<double> jacobian = ScaledJacobian(problem, x);
        Vector<double> residuals = Vector<double>.Build.Dense(problem.Values(x)), gradient = jacobian.TransposeThisAndMultiply(residuals);
        jacobian.ClearColumns(
            [.. Enumerable.Range(0, x.Length).Where(i => gradient[i] > 0 ? x[i] <= problem.Lower?[i] : x[i] >= problem.Upper?[i])]);
        Vector<double> right = Vector<double>.Build.Dense([.. residuals, .. new double[x.Length]]);
        for (double damping = jacobian.FrobeniusNorm(), least = 1e-12 * damping; damping > least; damping /= 4)
        {
            Vector<double> step = jacobian.Stack(Matrix<double>.Build.DenseDiagonal(x.Length, damping)).QR().Solve(right);

            // Only a point close by disproves a local minimum.
            if (step.InfinityNorm() <= 0.1)
            {
                yield return [.. x.Select((value, i) => problem.Clamp(i, value - (step[i] * Size(problem, x, i))))];
            }
        }
    }

    /// <summary>
    /// The least norm of Σ λⱼ·(∇cⱼ, slackⱼ) over λ ≥ 0, in units of its tolerance. The sum is over the limits, the bounds and the
    /// objective's smooth pieces, whose λ sum to 1. It is 0 just where the Karush–Kuhn–Tucker conditions hold.
    /// </summary>
    private static double KktResidual(VectorProblem problem, double[] x, double[] values)
    {
        const double Emphasis = 1e6;
        Matrix<double> jacobian = ScaledJacobian(problem, x);
        double objective = problem.Objective(values);
        IEnumerable<int> terms = Enumerable.Range(0, problem.Terms);
        (Vector<double> Gradient, double Slack)[] pieces = problem.Combination switch
        {
            Combination.Squares => [(terms.Select(k => 2 * values[k] * jacobian.Row(k)).Aggregate((sum, next) => sum + next), 0)],
            Combination.Largest => [.. terms.Select(k => (jacobian.Row(k), objective - values[k]))],
            _ => [.. from k in terms from sign in (int[])[1, -1] select (sign * jacobian.Row(k), objective - (sign * values[k]))],
        };
        double unit = problem.Combination == Combination.Largest ? problem.ValueScale : objective;
        double floor = PointTolerance * pieces.Max(piece => piece.Gradient.L2Norm());
        List<double[]> columns = [.. pieces.Select(piece => Column(piece.Gradient, piece.Slack, Emphasis))];
        foreach ((Limit limit, int j) in problem.Limits.Select((limit, j) => (limit, j)))
        {
            AddSides(jacobian.Row(problem.Terms + j), values[problem.Terms + j], limit.Lower, limit.Upper);
        }

        for (int i = 0; i < x.Length; i++)
        {
            Vector<double> axis = Vector<double>.Build.Dense(x.Length);
            axis[i] = Size(problem, x, i);
            AddSides(axis, x[i], problem.Lower?[i] ?? double.NegativeInfinity, problem.Upper?[i] ?? double.PositiveInfinity);
        }

        Matrix<double> matrix = Matrix<double>.Build.DenseOfColumnArrays(columns.Where(column => column.Any(entry => entry != 0)));
        return LeastResidual(matrix.NormalizeColumns(2), Vector<double>.Build.Dense([.. new double[x.Length + 1], Emphasis]));

        double[] Column(Vector<double> gradient, double slack, double last) =>
            [.. gradient / ((GradientTolerance * unit) + floor), Math.Max(0, slack) / ((ComplementarityTolerance * unit) + floor), last];

        void AddSides(Vector<double> gradient, double value, double lower, double upper) => columns.AddRange(
            ((double[][])[Column(gradient, upper - value, 0), Column(-gradient, value - lower, 0)])
                .Where(side => side.All(double.IsFinite)));
    }

    /// <summary>The least ‖Aλ − b‖ over λ ≥ 0, by Lawson and Hanson's method. The columns have unit length.</summary>
    private static double LeastResidual(Matrix<double> a, Vector<double> b)
    {
        Vector<double> weights = Vector<double>.Build.Dense(a.ColumnCount), residual = b;
        List<int> used = [];
        for (int round = 0; round < 10 * a.RowCount && used.Count < a.RowCount && residual.L2Norm() > 1e-3; round++)
        {
            Vector<double> pull = a.TransposeThisAndMultiply(residual);
            used.ForEach(j => pull[j] = 0);
            if (pull.Maximum() <= 1e-14 * b.L2Norm())
            {
                break;
            }

            used.Add(pull.MaximumIndex());
            while (used.Count > 0)
            {
                Vector<double> free = Matrix<double>.Build.DenseOfColumnVectors(used.Select(a.Column)).QR().Solve(b);
                (double share, int blocking) = used.Select((j, k) => (free[k] < 0 ? weights[j] / (weights[j] - free[k]) : 1, j)).Min();
                foreach ((int j, int k) in used.Select((j, k) => (j, k)))
                {
                    weights[j] = share < 1 && j == blocking ? 0 : weights[j] + (share * (free[k] - weights[j]));
                }

                if (!(share < 1 && used.Remove(blocking)))
                {
                    break;
                }
            }

            residual = b - (a * weights);
        }

        return residual.L2Norm();
    }

    private static double Size(VectorProblem problem, double[] x, int i) => Math.Max(Math.Abs(x[i]), problem.Sizes[i] / 10);

    private static Matrix<double> ScaledJacobian(VectorProblem problem, double[] x) =>
        Matrix<double>.Build.DenseOfColumnArrays(Jacobians.Accurate(problem, x)).MapIndexed((_, i, slope) => slope * Size(problem, x, i));
}
