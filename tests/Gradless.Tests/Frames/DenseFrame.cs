using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Frames;

/// <summary>The frame from its definition, with dense matrices and a general least-squares solver.</summary>
internal static class DenseFrame
{
    /// <summary>One direction a row.</summary>
    public static Matrix<double> Directions(Basis basis, int n)
    {
        Matrix<double> first = Matrix<double>.Build.DenseIdentity(n);
        if (basis is Basis.Regular or Basis.RegularMinimal)
        {
            first = Math.Sqrt((n + 1.0) / n) * (first - ((1 - (1 / Math.Sqrt(n + 1))) / n));
        }

        return basis is Basis.Coordinate or Basis.Regular ? first : first.Stack(-first.ColumnSums().ToRowMatrix());
    }

    /// <summary>Puts a parabola y·t + z·t² through the values of each direction, then fits gᵀs = y and Σ d_i·s_i²/2 = z.</summary>
    public static double[] Fit(Frame frame, double centreValue, double[] values)
    {
        Matrix<double> steps = frame.Step * Directions(frame.Basis, frame.Dimension);
        Matrix<double> rises = Matrix<double>.Build.DenseOfRowMajor(frame.Count / frame.Directions, frame.Directions, values) - centreValue;
        if (frame.Model == Model.Linear)
        {
            return [.. steps.QR().Solve(rises.Row(0))];
        }

        Matrix<double> parabolas = Matrix<double>.Build.DenseOfRowArrays([1, 1], [frame.Ratio, frame.Ratio * frame.Ratio]).Solve(rises);
        return [.. steps.QR().Solve(parabolas.Row(0)), .. (steps.PointwisePower(2) / 2).QR().Solve(parabolas.Row(1))];
    }
}
