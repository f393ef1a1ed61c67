using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Fitting;

/// <summary>Linear regressions solved by Math.NET, and the data that the tests of fits share.</summary>
internal static class ExactErrors
{
    /// <summary>Twenty times, from 0.25 to 5.</summary>
    public static double[] Times => [.. Enumerable.Range(1, 20).Select(i => i / 4.0)];

    public static double[] Draw(double[] x, Func<double, double> truth, double sigma, int seed = 1)
    {
        var random = new Random(seed);
        return [.. x.Select(t => truth(t) + (sigma * random.NextNormal()))];
    }

    /// <summary>The coefficients of the given columns, and their errors: absolute with a sigma, and otherwise from the scatter.</summary>
    public static (double[] Values, double[] Errors) Regress(double[] x, double[] y, Func<double, double[]> row, double? sigma = null)
    {
        Matrix<double> design = CreateMatrix.DenseOfRowArrays(x.Select(row));
        Vector<double> data = CreateVector.Dense(y), solution = design.QR().Solve(data);
        double scatter = sigma ?? ((data - (design * solution)).L2Norm() / Math.Sqrt(design.RowCount - design.ColumnCount));
        return ([.. solution], [.. scatter * design.QR().R.Inverse().RowNorms(2)]);
    }

    /// <summary>The errors of a nonlinear fit, from the exact derivatives at its answer.</summary>
    public static double[] At(FitResult fit, double[] x, Func<double, double[]> derivatives) =>
        Regress(x, x, derivatives, Math.Sqrt(fit.Value / (x.Length - derivatives(x[0]).Length))).Errors;

    public static void AssertRelative(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => a.Equals(b) || Math.Abs(a - b) <= tolerance * Math.Abs(a));
}
