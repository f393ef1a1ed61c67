using Gradless.Problems;
using static Gradless.Tests.Minimization.TrustRegion.Solutions;

namespace Gradless.Tests.Minimization.TrustRegion;

/// <summary>Problems with constraints on which solvers often go wrong. Each answer is known in closed form.</summary>
public class ConstraintTrapTests
{
    private static readonly double Root = Math.Sqrt(0.5);
    private static readonly Limit[] UnitDisk = [Limit.AtMost(1)];

    [Theory]
    [InlineData(3, 4)]
    [InlineData(-300, 4000)]
    [InlineData(0, 0)]
    public void AnyStartLeadsToTheEdgeOfTheDisk(double x, double y)
    {
        MinimizeResult result = Minimize(TiltedDisk, UnitDisk, [x, y]);

        AssertSolved([Root, Root], result);
        Assert.True(TiltedDisk([.. result.Point])[1] <= 1);
        Assert.True(result.Constraints[0].Active);

        // The optimum is −√(2·limit).
        Assert.Equal(-Root, result.Constraints[0].Multiplier, 1e-3);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(double.PositiveInfinity)]
    public void AViolatedConstraintWithNoSlopeAtTheStartIsMet(double upper)
    {
        MinimizeResult result = Minimize(x => [(x[0] * x[0]) + (4 * x[1] * x[1]), x[0] * x[1]], [Limit.Between(1, upper)], [0, 0]);

        Assert.Equal(MinimizeStatus.Converged, result.Status);
        Assert.Equal(4, result.Value, 1e-5);
    }

    [Fact]
    public void ConstraintsThatExcludeEachOtherAreNamedPromptly()
    {
        MinimizeResult result = Minimize(
            x => [.. TiltedDisk(x), x[0], x[1]], [Limit.AtMost(1), Limit.AtLeast(2), Limit.Between(-5, 5)], [0.5, 0.5]);

        Assert.Equal(MinimizeStatus.Infeasible, result.Status);
        Assert.False(result.Feasible);
        Assert.Equal([false, false, true], result.Constraints.Select(constraint => constraint.Satisfied));
        Assert.Equal(0, result.Point[1], 0.05);
        Assert.InRange(result.Evaluations, 1, 150);
    }

    [Fact]
    public void AConstraintThatCannotBeMetEndsAtItsLeastViolation()
    {
        MinimizeResult result = Minimize(x => [x[0], 3 + Math.Pow(x[0] - 1, 2) + Math.Pow(x[1] - 2, 2)], [Limit.AtMost(1)], [4, 4]);

        Assert.Equal(MinimizeStatus.Infeasible, result.Status);
        Assert.Equal(3, result.Constraints[0].Value, 1e-3);
        Assert.InRange(result.Evaluations, 1, 150);
    }

    [Fact]
    public void AConstraintMayBeGivenTwice()
    {
        MinimizeResult result = Minimize(x => [.. TiltedDisk(x), TiltedDisk(x)[1]], [.. UnitDisk, .. UnitDisk], [2, 0.5]);

        AssertSolved([Root, Root], result);
        Assert.Equal(-Root, result.Constraints.Sum(constraint => constraint.Multiplier), 1e-3);
    }

    [Fact]
    public void ConsistentEqualitiesMayOutnumberTheVariables() => AssertSolved(
        [2, 3],
        Minimize(
            x => [x[0], x[0] + x[1], x[0] * x[1], x[1] - x[0], x[1] * x[1]],
            [Limit.EqualTo(5), Limit.EqualTo(6), Limit.EqualTo(1), Limit.EqualTo(9)],
            [1, 1.5]));

    /// <summary>The factors are powers of two, which round nothing.</summary>
    [Fact]
    public void TheUnitsOfTheOutputsDoNotChangeThePath()
    {
        Assert.Equal(Path(1, 1, 1), Path(1 << 10, 1 << 27, 1.0 / (1 << 13)));

        static List<double[]> Path(double mass, double stress, double deflection)
        {
            List<double[]> path = [];
            MinimizeResult result = Minimize(
                x =>
                {
                    path.Add([.. x]);
                    return [mass * x[0] * x[1], stress / (x[0] * x[1] * x[1]), deflection * 2 / (x[0] * x[1] * x[1] * x[1])];
                },
                [Limit.AtMost(stress), Limit.AtMost(deflection)],
                [2, 3],
                new() { Lower = [0.5, 0.1] });
            AssertSolved([0.5, Math.Cbrt(4)], result);
            return path;
        }
    }

    [Fact]
    public void AnyBudgetGivesTheBestFeasiblePointThatWasSeen()
    {
        for (int budget = 1; budget <= 30; budget++)
        {
            List<double[]> seen = [];
            MinimizeResult result = Minimize(
                x =>
                {
                    seen.Add(TiltedDisk(x));
                    return seen[^1];
                },
                UnitDisk,
                [0.6, -0.7],
                new() { MaxEvaluations = budget });

            Assert.True(result.Feasible);
            Assert.Equal(seen.Where(values => values[1] <= 1).Min(values => values[0]), result.Value);
        }
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-6)]
    [InlineData(0)]
    public void ASimulatorThatFailsBeyondTheLimitIsApproachedFromInside(double margin)
    {
        MinimizeResult result = Minimize(
            x => TiltedDisk(x)[1] > 1 + margin ? [double.NaN, double.NaN] : TiltedDisk(x), UnitDisk, [0.3, -0.4]);

        Assert.True(result.Feasible);
        Assert.Equal(-2 * Root, result.Value, 1e-5);
    }

    [Fact]
    public void NoPointBreaksAConstraintOnTheVariablesThatTheStartMeets()
    {
        double farthest = 0;
        MinimizeResult result = Minimizer.Minimize(
            x =>
            {
                farthest = Math.Max(farthest, Algebra.Dot(x, x));
                return Math.Pow(x[0] - 3, 2) + Math.Pow(x[1] - 4, 2);
            },
            [-1, 0],
            new() { VariableConstraints = [new(x => Algebra.Dot(x, x), Limit.AtMost(1))] });

        AssertSolved([0.6, 0.8], result);
        Assert.InRange(farthest, 0, 1);
    }

    private static double[] TiltedDisk(double[] x) => [-x[0] - x[1], Algebra.Dot(x, x)];

    private static MinimizeResult Minimize(
        Func<double[], double[]> function, Limit[] limits, double[] start, MinimizeOptions? options = null) =>
        ConstrainedMinimizer.Minimize(function, limits, start, options);
}
