using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Differentiation;

public class FixedStepTests
{
    public static TheoryData<Basis> Bases => [.. Enum.GetValues<Basis>()];

    [Theory]
    [InlineData(Basis.Coordinate, 0.196040000, 0.002000000, 969.996200, 200.000000)]
    [InlineData(Basis.Regular, 0.196090000, 0.002110000, 1189.996188, 419.999988)]
    [InlineData(Basis.CoordinateMinimal, 0.195973333, 0.001933333, 676.662867, -93.333333)]
    [InlineData(Basis.RegularMinimal, 0.195930000, 0.001950000, 969.996175, 199.999975)]
    public void GivesThePapersTableNearTheValleyFloor(Basis basis, double g1, double g2, double d1, double d2)
    {
        DerivativeEstimate e = Derivatives.Estimate(Rosenbrock, [1.1, 1.21001], new() { Basis = basis, Step = 1e-3 });
        Near.All([g1, g2], e.Gradient, 1e-9);
        Near.All([d1, d2], e.HessianDiagonal, 1e-6);
    }

    [Theory]
    [InlineData(Basis.Coordinate, 650, 200, false)]
    [InlineData(Basis.Regular, 830, 380, true)]
    [InlineData(Basis.CoordinateMinimal, 410, -40, true)]
    [InlineData(Basis.RegularMinimal, 650, 200, false)]
    public void GivesThePapersTableNearTheSolutionAndOwnsUpToBias(Basis basis, double d1, double d2, bool biased)
    {
        DerivativeEstimate e = Derivatives.Estimate(Rosenbrock, [0.9, 0.81], new() { Basis = basis, Step = 1e-6 });
        Near.All([-0.2, 0], e.Gradient, 1e-9);
        Near.All([d1, d2], e.HessianDiagonal, 1e-4);
        Assert.Equal(biased, e.IsDiagonalBiased);
    }

    [Theory]
    [InlineData(Basis.Coordinate, Model.Quadratic, 10)]
    [InlineData(Basis.Regular, Model.Linear, 5)]
    [InlineData(Basis.CoordinateMinimal, Model.Linear, 6)]
    [InlineData(Basis.RegularMinimal, Model.Quadratic, 12)]
    public void SpendsWhatThePaperCounts(Basis basis, Model model, int count)
    {
        int calls = 0;
        var options = new DerivativeOptions { Basis = basis, Model = model, Step = -0.01 };
        DerivativeEstimate told =
            Derivatives.Estimate(x => Smooth(x) + (0 * calls++), new double[5], options with { KnownValue = Smooth(new double[5]) });
        DerivativeEstimate untold = Derivatives.Estimate(Smooth, new double[5], options);
        Assert.Equal((count, count, count + 1), (calls, told.Evaluations, untold.Evaluations));
        Assert.Equal<double>(untold.Gradient, told.Gradient);
    }

    [Theory]
    [MemberData(nameof(Bases))]
    public void ErrorsFallAsTheModelsOrderInsideTheirBounds(Basis basis)
    {
        foreach ((Model model, double ratio, double fall) in new[] { (Model.Quadratic, -1, 100), (Model.Quadratic, 2.5, 100),
            (Model.Linear, -1.0, 10.0) })
        {
            // Every derivative of sin(aᵀx) of order k has a norm of at most |a|^k, and here |a| < 1.
            double[] steps = [1e-2, 1e-3];
            double[] errors = [.. steps.Select(step =>
            {
                var options = new DerivativeOptions { Basis = basis, Model = model, Ratio = ratio, Step = step, LipschitzConstant = 1 };
                DerivativeEstimate e = Derivatives.Estimate(Smooth, new double[4], options);
                double error = Math.Sqrt(e.Gradient.Select((g, i) => Math.Pow(g - (Math.Cos(0.7) / (i + 2)), 2)).Sum());
                Assert.InRange(error, 0, e.GradientError[0]);
                Assert.Equal(basis == Basis.Coordinate && model == Model.Quadratic,
                    Math.Abs(e.HessianDiagonal[0] + (Math.Sin(0.7) / 4)) <= e.HessianDiagonalError[0]);
                return error;
            })];
            Assert.InRange(errors[0] / errors[1], 0.9 * fall, 1.1 * fall);
        }
    }

    [Theory]
    [InlineData(10, 2.7)]
    [InlineData(100, 9.9)]
    public void TheCoordinateMinimalBasisBreaksThePrintedBoundButNotOurs(int n, double excess)
    {
        var options = new DerivativeOptions { Basis = Basis.CoordinateMinimal, Step = 0.1, LipschitzConstant = 1 };
        DerivativeEstimate e = Derivatives.Estimate(x => Math.Pow(x.Sum() / Math.Sqrt(n), 3) / 6, new double[n], options);
        double error = Math.Sqrt(e.Gradient.Sum(g => g * g));
        Assert.Equal(excess, error / (Math.Sqrt(n + 1) * 0.01 / 6), 0.05);
        Assert.InRange(error, 0, e.GradientError[0]);
    }

    [Theory]
    [MemberData(nameof(Bases))]
    public void TheWholeHessianOfAQuadraticIsExact(Basis basis)
    {
        for (int n = 1; n <= 6; n++)
        {
            Matrix<double> hessian = Matrix<double>.Build.RandomPositiveDefinite(n, seed: n);
            bool free = n == 2 && basis is Basis.CoordinateMinimal or Basis.RegularMinimal;
            var options = new DerivativeOptions { Basis = basis, Step = 0.5, Ratio = n % 2 == 0 ? 3 : -1, FullHessian = !free };
            DerivativeEstimate e =
                Derivatives.Estimate(x => x[0] + (CreateVector.Dense(x) * hessian * CreateVector.Dense(x) / 2), new double[n], options);
            Near.All(hessian.ToRowMajorArray(), e.Hessian.SelectMany(row => row), 1e-11);
            Assert.Equal(1 + new Frame(basis, n, 1).Count + (free ? 0 : n * (n - 1)), e.Evaluations);
        }
    }

    [Fact]
    public void AFailedPointSpoilsOnlyItsOwnComponent()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => (3 * x[0]) + Math.Sqrt(x[1]), [1, 0], new() { Step = 0.5 });
        Assert.Equal<double>([3, double.NaN], e.Gradient);
        Assert.Equal((DerivativeWarningKind.Failed, 1), (Assert.Single(e.Warnings).Kind, e.Warnings[0].Variable));
        Assert.Equal(1, e.FailedEvaluations);
    }

    [Fact]
    public void ACentralGradientNeedsNoValueAtTheCentre()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => (Math.Exp(x[0]) - 1) / x[0], [0], new() { Step = 1e-3 });
        Assert.Equal(0.5, e.Gradient[0], 1e-6);
        Assert.Equal(double.NaN, e.HessianDiagonal[0]);
    }

    private static double Rosenbrock(ReadOnlySpan<double> x) => Math.Pow(1 - x[0], 2) + (100 * Math.Pow(x[1] - (x[0] * x[0]), 2));

    private static double Smooth(ReadOnlySpan<double> x) => Math.Sin(0.7 + x.ToArray().Select((value, i) => value / (i + 2)).Sum());
}
