using Gradless.Problems;
using static System.Math;

namespace Gradless.Tests.Differentiation;

public class AutomaticStepTests
{
    /// <summary>
    /// A function, a point, its slope and curvature there, and the largest relative error that may be claimed for the slope.
    /// </summary>
    private static readonly Dictionary<string, (Func<double, double>, double, double, double, double)> Smooth = new()
    {
        ["a line"] = (x => (3 * x) + 1, 2, 3, 0, 1e-11),
        ["a stationary point"] = (Cos, 0, 0, -1, 1e-11),
        ["a zero of fourth order"] = (x => Pow(x, 4), 0, 0, 0, 1e-11),
        ["a zero of tenth order"] = (x => Pow(x, 10), 0, 0, 0, 1e-11),
        ["a huge point"] = (Sin, 1e9, Cos(1e9), -Sin(1e9), 1e-6),
        ["a ripple on a trend"] = (x => x + Sin(x), 1e6, 1 + Cos(1e6), -Sin(1e6), 1e-7),
        ["a period that divides powers of two"] = (x => Sin(2048 * PI * x), 1, 2048 * PI, 0, 1e-9),
        ["a fast wave at 0"] = (x => Sin(1e9 * x), 0, 1e9, 0, 1e-11),
        ["a fast wave at 1"] = (x => Sin(1e7 * x), 1, 1e7 * Cos(1e7), -1e14 * Sin(1e7), 1e-6),
        ["a sharp rise at 0"] = (x => Tanh(1e9 * x), 0, 1e9, 0, 1e-11),
        ["a narrow blip at 0"] = (x => x * Exp(-1e12 * x * x), 0, 1, 0, 1e-11),
        ["a polynomial in tiny units"] = (x => Pow((x * 1e12) - 1, 4), 0, -4e12, 12e24, 1e-9),
        ["a tiny point"] = (Exp, 1e-300, 1, 1, 1e-11),
        ["values near overflow"] = (Exp, 709.7, Exp(709.7), Exp(709.7), 1e-9),
        ["values near underflow"] = (Exp, -700, Exp(-700), Exp(-700), 1e-9),
        ["a large offset"] = (x => 1e12 + Sin(x), 1, Cos(1), -Sin(1), 1e-2),
        ["cancellation"] = (x => (Exp(x) - 1) / x, 1e-6, 0.5 + (1e-6 / 3), (1.0 / 3) + 0.25e-6, 1e-6),
        ["a kink close by"] = (x => Abs(x - 1), 1 + 1e-7, 1, 0, 1e-5),
        ["a weak kink close by"] = (x => Exp(x) + Max(0, x - 1.00001), 1, E, E, 1e-3),
        ["a narrow bump on a line"] = (x => x + (1e-3 * Exp(-Pow(((x - 5) * 1e5) - 1, 2))), 5, 1 + (200 / E), 2e7 / E, 1e-7),
        ["a narrow peak far from 0"] = (x => Exp(-Pow(x - 1.7e9, 2)), 1.7e9 + 1, -2 / E, 2 / E, 1e-5),
        ["the edge of one stair"] = (x => Log(1 + x), 1e-15, 1, -1, 1e-10),
        ["a pole close by"] = (x => 1 / (x - 1), 1 + ScaleB(1, -24), -ScaleB(1, 48), ScaleB(1, 73), 1e-6),
        ["a penalty close by"] = (x => x > 1.001 ? 1e30 : Exp(x), 1, E, E, 1e-10),
        ["an island of definition"] = (x => Abs(x - 1) < 1e-7 ? Exp(x) : double.NaN, 1, E, E, 1e-6),
        ["the edge of a domain"] = (x => x < 1 ? double.NaN : Exp(x), 1, E, E, 1e-9),
        ["four decimals"] = (x => Round(Exp(x), 4), 1, E, E, 1e-2),
        ["three digits"] = (x => Spoil.Digits(Exp(x), 3), 1, E, E, 1e-1),
        ["hidden rounding"] = (x => Round(Exp(x), 4) * PI, 1, E * PI, E * PI, 1e-2),
        ["a rounded part"] = (x => Round(Exp(x), 6) + Sin(x), 1, E + Cos(1), E - Sin(1), 1e-3),
        ["a rounded argument"] = (x => Exp((float)x), 1, E, E, 1e-4),
        ["noise at a zero"] = (x => Sin(x) + (1e-6 * Spoil.Normal([x], 1)), 0, 1, 0, 1e-3),
        ["a likelihood near its edge, in single precision"] =
            (p => (float)-((999990 * Log(p)) + (11 * Log(1 - p))), 999990.0 / 1000001, 0, Pow(1000001, 3) / (999990 * 11), 1e6),
        ["heavy noise"] = (x => Exp(x) + (1e-2 * Spoil.Normal([x], 1)), 1, E, E, 0.2),
        ["a wave fine enough to be noise"] = (x => Exp(x) + (1e-8 * Sin(1e9 * x)), 1, E, E, 1e-5),
    };

    /// <summary>A function, a point, the warning due, and a slope that it has on one side, which the error must reach.</summary>
    private static readonly Dictionary<string, (Func<double, double>, double, DerivativeWarningKind, double)> Doubtful = new()
    {
        ["a kink at 0"] = (Abs, 0, DerivativeWarningKind.NotSmooth, 1),
        ["a weak kink"] = (x => (100 * x) + Abs(x - 1), 1, DerivativeWarningKind.NotSmooth, 101),
        ["a noisy kink"] = (x => Abs(x) + (1e-6 * Spoil.Normal([x], 1)), 0, DerivativeWarningKind.NotSmooth, -1),
        ["a kink in six digits"] = (x => Spoil.Digits(Abs(x - 3) + (x * x), 6), 3, DerivativeWarningKind.NotSmooth, 7),
        ["a tiny kink"] = (x => (1e-6 * Abs(x - 3)) + (x * x), 3, DerivativeWarningKind.NotSmooth, 6 + 1e-6),
        ["a jump in curvature"] = (x => x < 1 ? x * x / 2 : x - 0.5, 1, DerivativeWarningKind.NotSmooth, 1),
        ["a noisy jump"] = (x => x + (x > 1 ? 1e-2 : 0) + (1e-7 * Spoil.Normal([x], 1)), 1, DerivativeWarningKind.NotSmooth, 1),
        ["a wave finer than the point's precision"] = (Sin, 1e18, DerivativeWarningKind.Flat, Cos(1e18)),
        ["a hinge"] = (x => Max(0, x), 0, DerivativeWarningKind.NotSmooth, 0),
        ["a sign"] = (x => Sign(x), 0, DerivativeWarningKind.NotSmooth, 0),
        ["a small jump"] = (x => x + (x > 1 ? 1e-3 : 0), 1, DerivativeWarningKind.NotSmooth, 1),
        ["a root at 0"] = (Sqrt, 0, DerivativeWarningKind.NotSmooth, 1e6),
        ["a coarse staircase"] = (Floor, 0.5, DerivativeWarningKind.NotSmooth, 0),
        ["a constant"] = (_ => 5, 1, DerivativeWarningKind.Flat, 0),
        ["the level side of a hinge"] = (x => Max(0, x - 1), 0.999, DerivativeWarningKind.Flat, 0),
        ["a wave lost in rounding"] = (x => 1e20 + Sin(x), 1, DerivativeWarningKind.Flat, Cos(1)),
        ["noise alone"] = (x => Spoil.Normal([x], 1), 1, DerivativeWarningKind.Flat, 0),
    };

    public static TheoryData<string> SmoothNames => [.. Smooth.Keys];

    public static TheoryData<string> DoubtfulNames => [.. Doubtful.Keys];

    [Fact]
    public void TheHardCasesMeetTheirFigures() =>
        Assert.All(DerivativeFigures.OfHardCases([.. HardDerivatives.All.Select(problem => DerivativeTrial.Run(problem))]), figure =>
            Assert.True(figure.IsMet));

    [Fact]
    public void GeneratedFunctionsMeetTheirFigures() =>
        Assert.All(DerivativeFigures.OfFamily([.. GeneratedDerivatives.Family(1000).Select(problem => DerivativeTrial.Run(problem))]),
            figure => Assert.True(figure.IsMet));

    [Fact]
    public void NoPointIsPaidForTwice() => Assert.All(GeneratedDerivatives.Family(1000), problem =>
    {
        var seen = new HashSet<string>();
        DerivativeEstimate e = Derivatives.Estimate((double[] x) =>
            seen.Add(string.Join(' ', x)) ? problem.Function(x) : 0, problem.At, new() { FullHessian = true });
        Assert.Equal(seen.Count, e.Evaluations);
    });

    [Theory]
    [MemberData(nameof(SmoothNames))]
    public void IsRightAndKnowsIt(string name)
    {
        (Func<double, double> f, double at, double slope, double curvature, double tolerance) = Smooth[name];
        DerivativeEstimate e = Derivatives.Estimate(x => f(x[0]), [at]);
        Near.Honestly(slope, e.Gradient[0], e.GradientError[0], tolerance * (slope == 0 ? 1 : Abs(slope)));
        Near.Honestly(curvature, e.HessianDiagonal[0], e.HessianDiagonalError[0], curvature == 0 ? double.MaxValue : 2 * Abs(curvature));
        Assert.Empty(e.Warnings);
    }

    [Theory]
    [MemberData(nameof(DoubtfulNames))]
    public void WarnsAndClaimsNoFalsePrecision(string name)
    {
        (Func<double, double> f, double at, DerivativeWarningKind kind, double slope) = Doubtful[name];
        DerivativeEstimate e = Derivatives.Estimate(x => f(x[0]), [at]);
        Assert.Equal((kind, 0), (Assert.Single(e.Warnings).Kind, e.Warnings[0].Variable));
        Near.Honestly(slope, e.Gradient[0], e.GradientError[0], double.MaxValue);
    }

    [Fact]
    public void AWellBehavedFunctionTakesEightExactStepsAVariable()
    {
        double[] at = [0.7, -1.3, 2.1];
        var points = new List<double[]>();
        Derivatives.Estimate((double[] x) => Record(x), at);
        Assert.Equal(1 + (8 * at.Length), points.Count);
        Assert.All(points, point => Assert.Equal(point, point.Select((x, i) => at[i] + (x - at[i]))));

        double Record(double[] x)
        {
            points.Add(x);
            return Exp(x[0]) * Sin(x[1]) / x[2];
        }
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e-4)]
    public void NoiseIsMeasuredUnlessItIsStated(double level)
    {
        Objective f = x => Exp(x[0]) + Sin(x[1]) + (level * Spoil.Normal(x, 2));
        DerivativeEstimate measured = Derivatives.Estimate(f, [1, 2]), stated = Derivatives.Estimate(f, [1, 2], new() { Noise = level });
        Assert.InRange(measured.Noise, level / 3, level * 3);
        Assert.Equal(level, stated.Noise);
        Assert.InRange(stated.Evaluations, 1, measured.Evaluations - 7);
        Near.Honestly(E, stated.Gradient[0], stated.GradientError[0], 1000 * level);
    }

    [Fact]
    public void StatedNoiseThatIsFarTooLowIsOverruled()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => Exp(x[0]) + (1e-5 * Spoil.Normal(x, 2)), [1], new() { Noise = 1e-12 });
        Near.Honestly(E, e.Gradient[0], e.GradientError[0], 1e-2);
        Assert.InRange(e.Noise, 1e-6, 1e-4);
    }

    [Fact]
    public void TheErrorOfAnInterpolatedTableCoversItsTrend()
    {
        DerivativeEstimate e = Derivatives.Estimate(x =>
            double.Lerp(Sin(Floor(1e3 * x[0]) / 1e3), Sin(Floor((1e3 * x[0]) + 1) / 1e3), 1e3 * x[0] % 1), [1.0003]);
        Near.Honestly(Cos(1.0003), e.Gradient[0], e.GradientError[0], 1e-2);
        Near.Honestly(-Sin(1.0003), e.HessianDiagonal[0], e.HessianDiagonalError[0], 10);
    }

    [Fact]
    public void ABumpBelowTheNoiseIsCoveredThoughUnseen()
    {
        DerivativeEstimate e = Derivatives.Estimate(x => 1e4 + x[0] + Tanh(x[0]) + Spoil.Normal(x, 4), [0]);
        Near.Honestly(2, e.Gradient[0], e.GradientError[0], 10);
    }

    [Fact]
    public void NoiseDoesNotHideTheSteepEndOfARoot() => Assert.InRange(Enumerable.Range(0, 200).Count(seed =>
    {
        DerivativeEstimate e = Derivatives.Estimate(x => 2 + Sqrt(x[0]) + (2e-3 * Spoil.Normal(x, seed)), [1e-3]);
        return Abs(e.Gradient[0] - (0.5 / Sqrt(1e-3))) <= e.GradientError[0];
    }), 190, 200);

    [Fact]
    public void TheNoiseReportedIsThatAtThePoint() =>
        Assert.InRange(Derivatives.Estimate(x => Spoil.Digits(1 + Pow(x[0] - 3e8, 2), 7), [3e8]).Noise, 1e-7, 1e-5);

    [Fact]
    public void ANoisyLineIsNotFollowedFar() => Assert.All(Enumerable.Range(0, 200), seed =>
        Derivatives.Estimate(x =>
            Abs(x[0]) < 100 ? (3 * x[0]) + (1e-6 * Spoil.Normal(x, seed)) : throw new InvalidOperationException(), [2]));

    [Theory]
    [InlineData(Basis.Regular, Model.Quadratic, 1e-7)]
    [InlineData(Basis.CoordinateMinimal, Model.Quadratic, 1e-7)]
    [InlineData(Basis.RegularMinimal, Model.Quadratic, 1e-7)]
    [InlineData(Basis.RegularMinimal, Model.Linear, 1e-5)]
    [InlineData(Basis.Coordinate, Model.Linear, 1e-6)]
    public void OtherBasesAndModelsCopeWithBadScaling(Basis basis, Model model, double tolerance)
    {
        DerivativeEstimate e =
            Derivatives.Estimate(x => Exp(x[0] * 1e9) * x[1] * x[2] / 1e6, [1e-9, 2e6, 3], new() { Basis = basis, Model = model });
        double[] gradient = [6e9 * E, 3e-6 * E, 2 * E];
        Assert.All(gradient, (g, i) => Near.Honestly(g, e.Gradient[i], e.GradientError[i], tolerance * g));
        Assert.Equal(model == Model.Quadratic, e.IsDiagonalBiased);
        Assert.Equal(model == Model.Quadratic, Abs(e.HessianDiagonal[0] - (6e18 * E)) <= e.HessianDiagonalError[0]);
    }

    [Fact]
    public void ManyVariablesShareEachBatch()
    {
        const int N = 20_000;
        Search<DerivativeEstimate> search = Derivatives.Start([.. Enumerable.Repeat(1.0, N)], new() { KnownValue = 0 });
        Assert.Equal(2 * N, search.Ask()!.Count);
        DerivativeEstimate e = Derivatives.Estimate(x => Exp(x[0]) * x[^1], [.. Enumerable.Repeat(1.0, N)]);
        Near.All([E, 0, E], [e.Gradient[0], e.Gradient[1], e.Gradient[^1]], 1e-11);
        Assert.InRange(e.Evaluations, 2 * N, 12 * N);
    }
}
