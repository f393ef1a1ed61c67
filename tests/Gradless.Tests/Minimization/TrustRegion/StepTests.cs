using Gradless.Problems;

namespace Gradless.Tests.Minimization.TrustRegion;

/// <summary>One step from the origin, on models that are exact, against answers in closed form.</summary>
public class StepTests
{
    [Theory]
    [InlineData(nameof(Aggregate.Squares), 0.2)]
    [InlineData(nameof(Aggregate.Absolute), 0.1)]
    [InlineData(nameof(Aggregate.LargestAbsolute), 0.25)]
    public void EachLossFindsItsOwnCentreOfThreeData(string aggregate, double centre)
    {
        DescentState state = Around(x => [x[0], x[0] - 0.1, x[0] - 0.5], new(Enum.Parse<Aggregate>(aggregate), 3, []), 1);

        Assert.Equal(centre, state.Finder.Find(0.5).Point[0], 1e-6);
    }

    [Fact]
    public void HubersLossLetsAWildDatumPullOnlyAsHardAsItsThreshold()
    {
        DescentState state = Around(x => [x[0] + 0.01, x[0] - 0.01, x[0] - 9], new(Aggregate.Huber, 3, []) { HuberThreshold = 0.1 }, 1);

        Assert.Equal(0.05, state.Finder.Find(0.5).Point[0], 1e-3);
    }

    [Fact]
    public void TheStepStopsAtTheRadius()
    {
        DescentState state = Around(x => [Math.Pow(x[0] - 3, 2) + Math.Pow(x[1] - 0.1, 2)], new(Aggregate.Single, 1, []), 2);

        Near.All([0.25, 0.1], state.Finder.Find(0.25).Point, 1e-4);
    }

    [Fact]
    public void TheStepFollowsACurvedLimitAndGivesItsMultiplier()
    {
        DescentState state = Around(x => [(-3 * x[0]) - (4 * x[1]), Algebra.Dot(x, x)], new(Aggregate.Single, 1, [Limit.AtMost(0.04)]), 2);

        Near.All([0.12, 0.16], state.Finder.Find(0.5).Point, 2e-3);
        Assert.Equal(12.5, state.Finder.Multipliers[1], 0.5);
    }

    [Fact]
    public void ThePenaltyRisesUntilTheStepMeetsALimitThatTheObjectiveOpposes()
    {
        DescentState state = Around(x => [x[0], x[0]], new(Aggregate.Single, 1, [Limit.AtLeast(0.3)]), 1);
        state.Merit.Penalty = 0.01;

        Assert.Equal(0.3, state.Finder.Find(0.5).Point[0], 1e-6);
        Assert.InRange(state.Merit.Penalty, 1, 10);
    }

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

    /// <summary>A state whose models have a cloud of near points to go by.</summary>
    private static DescentState Around(Func<double[], double[]> function, OutputRoles roles, int n)
    {
        var random = new Random(1);
        double[][] cloud = [.. Enumerable.Range(0, 9).Select(_ => Algebra.Plus(new double[n], 0.003, random.NextPoint(n)))];
        var problem = new DescentProblem(
            new(new double[n], function(new double[n])), All(double.NegativeInfinity), All(double.PositiveInfinity), All(1), roles);
        var state = new DescentState(problem with { Known = [.. cloud.Select(point => new Sample(point, function(point)))] });
        state.Refit();
        return state;

        double[] All(double value) => [.. Enumerable.Repeat(value, n)];
    }
}
