using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Minimization.QuasiNewton;

/// <summary>Sets up the parts of the quasi-Newton method, and answers their points, with no run around them.</summary>
internal static class Parts
{
    public static DescentProblem Problem(double[] point, double value = 0, double[] lower = null, double[] upper = null) => new(
        new Sample(point, [value]),
        lower ?? [.. point.Select(_ => double.NegativeInfinity)],
        upper ?? [.. point.Select(_ => double.PositiveInfinity)],
        Ones(point.Length),
        new MinimizeOptions().RolesWith([]));

    public static OwnedIterate At(double[] point, Objective function, double[] lower = null, double[] upper = null) =>
        new(Problem(point, function(point), lower, upper));

    /// <summary>A model on unit axes, with these slopes.</summary>
    public static DenseBfgs Model(Iterate iterate, params double[] gradient)
    {
        var model = new DenseBfgs(iterate);
        gradient.CopyTo(model.Gradient, 0);
        model.Reset(Ones(iterate.Dimension));
        return model;
    }

    /// <summary>Returns the points that were asked for.</summary>
    public static List<double[]> Answer(IEnumerable<PointSet> steps, int dimension, Objective function)
    {
        var asked = new List<double[]>();
        foreach (PointSet points in steps)
        {
            points.ReserveValues(1);
            for (int index = 0; index < points.Count; index++)
            {
                asked.Add(new double[dimension]);
                points.Write(index, asked[^1]);
                points.Values[index] = function(asked[^1]);
            }
        }

        return asked;
    }

    public static double[] Ones(int n) => [.. Enumerable.Repeat(1.0, n)];

    public static Vector<double> Column(ReadOnlySpan<double> entries) => Vector<double>.Build.Dense(entries.ToArray());

    public static Matrix<double> Z(InverseHessianFactor factor, int n) => Matrix<double>.Build.Dense(n, n, (i, j) => factor[i, j]);

    public static Matrix<double> PositiveDefinite(int n, Random random)
    {
        Matrix<double> tall = Matrix<double>.Build.Random(n + 3, n, new Normal(random));
        return tall.TransposeThisAndMultiply(tall) / n;
    }

    /// <summary>The textbook BFGS update of an inverse Hessian: (I − ρsyᵀ)W(I − ρysᵀ) + ρssᵀ, with ρ = 1/sᵀy.</summary>
    public static Matrix<double> Bfgs(Matrix<double> inverse, Vector<double> s, Vector<double> y)
    {
        Matrix<double> left = Matrix<double>.Build.DenseIdentity(s.Count) - (s.OuterProduct(y) / (s * y));
        return (left * inverse * left.Transpose()) + (s.OuterProduct(s) / (s * y));
    }
}
