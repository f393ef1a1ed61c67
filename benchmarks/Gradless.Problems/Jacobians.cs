namespace Gradless.Problems;

/// <summary>A problem's derivatives, as one column of all outputs for each variable. They owe nothing to the library.</summary>
public static class Jacobians
{
    /// <summary>The usual forward differences, for peers, of variables whose size is about 1. They stay below the upper bounds.</summary>
    public static double[][] Forward(VectorProblem problem, double[] x, double[] values) => Columns(x, i =>
    {
        double step = 1.5e-8 * Math.Max(1, Math.Abs(x[i]));
        step = x[i] + step > problem.Upper?[i] ? -step : step;
        return [.. Moved(problem, x, i, step).Zip(values, (moved, value) => (moved - value) / step)];
    });

    /// <summary>The exact derivatives where the problem has them, and else differences of the fourth order.</summary>
    public static double[][] Accurate(VectorProblem problem, double[] x) => Columns(x, i =>
    {
        if (problem.Derivatives is { } exact)
        {
            double[] slopes = new double[problem.Outputs];
            exact(x, i, slopes);
            return slopes;
        }

        double step = 1e-5 * Math.Max(Math.Abs(x[i]) / 10, problem.Sizes[i]);
        return [.. Central(step).Zip(Central(2 * step), (near, far) => ((4 * near) - far) / 3)];

        IEnumerable<double> Central(double h) => Moved(problem, x, i, h).Zip(Moved(problem, x, i, -h), (up, down) => (up - down) / (2 * h));
    });

    private static double[][] Columns(double[] x, Func<int, double[]> column) => [.. Enumerable.Range(0, x.Length).Select(column)];

    private static double[] Moved(VectorProblem problem, double[] x, int i, double step) =>
        problem.Values([.. x[..i], x[i] + step, .. x[(i + 1)..]]);
}
