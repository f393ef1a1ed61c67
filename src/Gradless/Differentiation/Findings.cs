using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>
/// What a method has found for one output. Everything is NaN until it is known. A result takes the arrays over, so nothing writes them
/// afterwards.
/// </summary>
internal sealed class Findings
{
    /// <summary>Stands for every row of a Hessian that has no entry yet, so that memory follows what is found.</summary>
    private readonly double[] unknownRow;

    /// <param name="dimension">The number of variables.</param>
    /// <param name="hessian">Whether there is a whole Hessian.</param>
    /// <param name="errors">False if the errors will stay unknown, and so can share one array.</param>
    public Findings(int dimension, bool hessian, bool errors = true)
    {
        Gradient = Unknown(dimension);
        Diagonal = Unknown(dimension);
        GradientError = Unknown(dimension);
        DiagonalError = errors ? Unknown(dimension) : GradientError;
        unknownRow = hessian ? Unknown(dimension) : [];
        Hessian = hessian ? [.. Enumerable.Repeat(unknownRow, dimension)] : [];
        HessianError = hessian ? [.. Hessian] : [];
    }

    public double Value { get; set; } = double.NaN;

    public double Noise { get; set; } = double.NaN;

    public double[] Gradient { get; }

    public double[] GradientError { get; }

    public double[] Diagonal { get; }

    public double[] DiagonalError { get; }

    public double[][] Hessian { get; }

    public double[][] HessianError { get; }

    public List<DerivativeWarning> Warnings { get; } = [];

    public static ImmutableArray<ImmutableArray<double>> Freeze(IEnumerable<double[]> rows) =>
        [.. rows.Select(ImmutableCollectionsMarshal.AsImmutableArray)];

    public void Warn(DerivativeWarningKind kind, int? variable = null) => Warnings.Add(new DerivativeWarning(kind, variable));

    public void WarnOnce(DerivativeWarningKind kind, int variable)
    {
        if (!Warnings.Exists(warning => warning.Kind == kind && warning.Variable == variable))
        {
            Warn(kind, variable);
        }
    }

    public void SetHessian(int i, int j, double value, double error)
    {
        Row(Hessian, i)[j] = Row(Hessian, j)[i] = value;
        Row(HessianError, i)[j] = Row(HessianError, j)[i] = error;
    }

    /// <summary>The Hessian, with rows of its own for the caller to fill.</summary>
    public double[][] WritableHessian() => [.. Enumerable.Range(0, Hessian.Length).Select(i => Row(Hessian, i))];

    private static double[] Unknown(int length)
    {
        double[] numbers = GC.AllocateUninitializedArray<double>(length);
        numbers.AsSpan().Fill(double.NaN);
        return numbers;
    }

    private double[] Row(double[][] matrix, int i) => matrix[i] = matrix[i] == unknownRow ? [.. unknownRow] : matrix[i];
}
