using Gradless.Problems;

namespace Gradless.Tests.Minimization.TrustRegion;

/// <summary>The subproblem and its steering alone, on exact functions, against answers in closed form.</summary>
public class StepTests
{
    [Theory]
    [InlineData(nameof(Aggregate.Squares), 0.2)]
    [InlineData(nameof(Aggregate.Absolute), 0.1)]
    [InlineData(nameof(Aggregate.LargestAbsolute), 0.25)]
    public void EachLossFindsItsOwnCentreOfThreeData(string aggregate, double centre)
    {
        var merit = new Merit(LossFunction.For(Enum.Parse<Aggregate>(aggregate)), 3, []);

        Assert.Equal(centre, On(x => [x[0], x[0] - 0.1, x[0] - 0.5], 1).Solve(merit, Cube(0.5, 1)).Step[0], 1e-6);
    }

    [Fact]
    public void HubersLossLetsAWildDatumPullOnlyAsHardAsItsThreshold()
    {
        var merit = new Merit(LossFunction.For(Aggregate.Huber, 0.1), 3, []);

        Assert.Equal(0.05, On(x => [x[0] + 0.01, x[0] - 0.01, x[0] - 9], 1).Solve(merit, Cube(0.5, 1)).Step[0], 1e-3);
    }

    [Fact]
    public void TheStepStopsAtTheRadius() => Near.All([0.25, 0.1], On(Bowl, 2).Solve(Single(), Cube(0.25, 2)).Step, 1e-4);

    [Fact]
    public void ABoxMayFixAVariableAndLeaveOutTheOrigin() =>
        Near.All([2, 0.5], On(Bowl, 2).Solve(Single(), new([2, 0.5], [2, 4])).Step, 1e-9);

    [Fact]
    public void ASolveDoesNotDependOnThoseBeforeIt()
    {
        Subproblem used = On(Disc, 2);
        Merit merit = Single(Limit.AtMost(0.04)) with { Penalty = 100 };
        used.Solve(merit with { Penalty = 1 }, new([0.3, -1], [1, -0.2]));

        Assert.Equal(On(Disc, 2).Solve(merit, Cube(0.5, 2)).Step, used.Solve(merit, Cube(0.5, 2)).Step);
    }

    [Fact]
    public void TheStepFollowsACurvedConstraintAndGivesItsMultiplier()
    {
        ModelStep step = Steer(Disc, Single(Limit.AtMost(0.04)) with { Penalty = 20 }, 2).Step;

        Near.All([0.12, 0.16], step.Step, 2e-3);
        Assert.Equal(12.5, step.Multipliers[1], 0.5);
    }

    [Fact]
    public void ThePenaltyRisesUntilTheStepMeetsAConstraintThatTheObjectiveOpposes()
    {
        SteeredStep steered = Steer(x => [x[0], x[0]], Single(Limit.AtLeast(0.3)) with { Penalty = 0.01 }, 1);

        Assert.Equal(0.3, steered.Step.Step[0], 1e-6);
        Assert.InRange(steered.Merit.Penalty, 1, 10);
        Assert.False(steered.IsStuck);
    }

    [Fact]
    public void ConstraintsThatContradictEachOtherLeaveTheStepStuck() =>
        Assert.True(Steer(x => [x[0], x[0], x[0]], Single(Limit.AtLeast(1), Limit.AtMost(-1)) with { Penalty = 1 }, 1).IsStuck);

    [Theory]
    [InlineData(0.9, false, false, 0.5)]
    [InlineData(0.5, false, false, 0.25)]
    [InlineData(0.0, false, false, 0.1)]
    [InlineData(0.0, true, false, 0.16)]
    [InlineData(double.NaN, false, false, 0.1)]
    public void TheRadiusFollowsTheRatio(double ratio, bool isUnsure, bool isExact, double expected)
    {
        var radius = new TrustRadius();

        radius.Update(ratio, 0.2, isUnsure, isExact);

        Assert.Equal(expected, radius.Value, 1e-12);
    }

    private static double[] Bowl(double[] x) => [Math.Pow(x[0] - 3, 2) + Math.Pow(x[1] - 0.1, 2)];

    private static double[] Disc(double[] x) => [(-3 * x[0]) - (4 * x[1]), Algebra.Dot(x, x)];

    private static Merit Single(params Limit[] limits) => new(LossFunction.Single, 1, limits);

    private static StepBox Cube(double radius, int n) => new([.. Enumerable.Repeat(-radius, n)], [.. Enumerable.Repeat(radius, n)]);

    private static Subproblem On(Func<double[], double[]> function, int n) => new(new Exact(function), n, function(new double[n]).Length);

    private static SteeredStep Steer(Func<double[], double[]> function, Merit merit, int n) =>
        PenaltySteering.Solve(On(function, n), merit, Cube(0.5, n), function(new double[n]), slope: 1, similar: null);

    /// <summary>Central differences, which are exact for the separable quadratics above.</summary>
    private sealed class Exact(Func<double[], double[]> function) : IStepModels
    {
        public void Predict(ReadOnlySpan<double> step, Span<double> values) => function([.. step]).CopyTo(values);

        public void Differentiate(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
        {
            jacobian.Reset(step.Length, values.Length);
            for (int j = 0; j < step.Length; j++)
            {
                Moved(step, j, 1).Zip(Moved(step, j, -1), (ahead, behind) => (ahead - behind) / 2).ToArray().CopyTo(jacobian[j]);
            }
        }

        public void AddHessian(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers, Matrix hessian)
        {
            for (int j = 0; j < step.Length; j++)
            {
                hessian[j, j] += Algebra.Dot(multipliers, Moved(step, j, 1)) + Algebra.Dot(multipliers, Moved(step, j, -1))
                    - (2 * Algebra.Dot(multipliers, Moved(step, j, 0)));
            }
        }

        private double[] Moved(ReadOnlySpan<double> step, int j, double by) => function([.. step.ToArray().Select((x, k) => k == j ? x + by : x)]);
    }
}
