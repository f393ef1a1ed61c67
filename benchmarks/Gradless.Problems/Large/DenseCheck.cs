using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Problems;

/// <summary>A least-squares fit judged without the library: by central differences of every parameter, and Math.NET's dense QR.</summary>
/// <param name="Distance">The longest Gauss–Newton step that is left for any parameter, in its standard errors.</param>
/// <param name="ErrorRatio">The largest relative difference between a standard error and the dense one.</param>
/// <param name="Covariance">The dense covariance of the parameters that have errors.</param>
public sealed record DenseCheck(double Distance, double ErrorRatio, Matrix<double> Covariance)
{
    /// <summary>Each difference's step, in standard errors.</summary>
    private const double Step = 0.01;

    /// <summary>Whether the answer is within so many standard errors, and its errors within 5%.</summary>
    public bool IsRight(double distance) => Distance <= distance && ErrorRatio <= 0.05;

    /// <summary>Judges a fit without sigmas. Parameters that have no standard error are held.</summary>
    public static DenseCheck Of(FitResult fit, Func<IReadOnlyList<double>, double[]> model, double[] data)
    {
        int[] free = [.. Enumerable.Range(0, fit.Point.Length).Where(j => fit.StandardErrors[j] > 0)];
        Vector<double> residuals = CreateVector.Dense(data) - CreateVector.Dense(model(fit.Point));
        var qr = CreateMatrix.DenseOfColumnVectors(free.Select(Column)).QR();
        Matrix<double> inverse = qr.R.Inverse(), units = CreateMatrix.Diagonal([.. free.Select(j => fit.StandardErrors[j])]);
        Matrix<double> scaled = inverse.TransposeAndMultiply(inverse) * (residuals * residuals / (data.Length - free.Length));
        return new(
            qr.Solve(residuals).AbsoluteMaximum(), (scaled.Diagonal().PointwiseSqrt() - 1).AbsoluteMaximum(), units * scaled * units);

        // In units of the parameter's standard error.
        Vector<double> Column(int j)
        {
            double above = fit.Point[j] + (Step * fit.StandardErrors[j]), below = fit.Point[j] - (Step * fit.StandardErrors[j]);
            return (CreateVector.Dense(model(fit.Point.SetItem(j, above))) - CreateVector.Dense(model(fit.Point.SetItem(j, below))))
                * (fit.StandardErrors[j] / (above - below));
        }
    }
}
