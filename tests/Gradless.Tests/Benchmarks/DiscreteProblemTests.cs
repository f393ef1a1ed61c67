using Gradless.Problems;

namespace Gradless.Tests.Benchmarks;

public class DiscreteProblemTests
{
    private static readonly DiscreteProblem[] All = DiscreteProblem.All();

    [Fact]
    public void EachSolutionIsAllowedAndReachesItsBestValue()
    {
        Assert.Equal(36, All.Length);
        Assert.All(All, each =>
        {
            VectorProblem problem = each.Problem;
            Assert.Equal(0, each.Shortfall(problem.Solution!, problem.Values(problem.Solution)), 1e-9);
            Assert.True(each.Allows(problem.Start), problem.Name);
            Assert.Equal(problem.Limits.Length, problem.Scales.Length);
            Assert.Equal(2, problem.Peers["nomad"].Length);
        });
    }

    [Fact]
    public void ATwoBarTrussAgreesWithStatics()
    {
        // A load of 12 hangs from a level bar of length 4 and a tie of length 5, which carry −16 and 20.
        var truss = new Truss([[0, 0], [0, 3], [4, 0]], [[0, 2], [2, 1]], [0, 1], [[0, 0, 0, 0, 0, -12]], 100, 0.5, 10, 2);
        double[] values = truss.AsProblem("", [1, 1]).Values([2, 4]);

        // By virtual work, the node moves −16·4/200 along x, and −(16²·4/200 + 20²·5/400)/12 along y.
        double[] shares = [-8.0 / 10, 5.0 / 10, -0.32 / 2, -10.12 / 12 / 2];
        Near.All([14, .. shares.SelectMany(share => (double[])[share - 1, -share - 1])], values, 1e-12);
    }

    [Fact]
    public void NoBarOfTheBestTenBarTrussCanBeOneSizeSmaller()
    {
        (VectorProblem truss, Choices[] sizes) = All.Single(each => each.Problem.Name == "ten-bar-truss");
        double[] best = truss.Solution!;
        Assert.Equal(5490.74, truss.Values(best)[0], 0.005);
        Assert.InRange(truss.Values(best).Skip(1).Max(), -1e-3, 0);
        foreach (int i in Enumerable.Range(0, best.Length).Where(i => best[i] > truss.Lower![i]))
        {
            double smaller = sizes[i].Listed!.Last(size => size < best[i]);
            Assert.True(truss.Violation(truss.Values([.. best[..i], smaller, .. best[(i + 1)..]])) > 0);
        }
    }

    [Fact]
    public void TheSeriesIsCutToTheBounds()
    {
        Choices series = All.Single(each => each.Problem.Name == "hs64-mixed").Values[1];
        Assert.Equal((1e-5, 390, true), (series.Listed![0], series.Listed[^1], series.IsE24));
        Assert.Equal([true, true, false, false], ((double[])[0.047, 82, 80, 430]).Select(series.Allows));
    }

    [Fact]
    public void OnlyAllowedFeasiblePointsSolveAndRepeatsCostNothing()
    {
        var scorer = new DiscreteScorer(Line());
        foreach (double x in (double[])[0, -0.0, 1.00005, 0.999, 1.005, 1.005, 1])
        {
            scorer.Evaluate([x], new double[2]);
        }

        Assert.Equal([4, 5], scorer.Costs);
        Assert.Equal((5, 2, 1), (scorer.DistinctPoints, scorer.Repeats, scorer.Disallowed));
    }

    [Fact]
    public void NothingSolvesBeyondTheBudget()
    {
        var scorer = new DiscreteScorer(Line());
        foreach (double x in Enumerable.Range(2, 199).Select(whole => (double)whole).Append(1.005).Append(1))
        {
            scorer.Evaluate([x], new double[2]);
        }

        Assert.Equal([200, double.PositiveInfinity], scorer.Costs);
    }

    private static DiscreteProblem Line() =>
        new(VectorSets.FromFormulas("line", [3], "x1", ["1 - x1"], []) with { Best = 1, ValueScale = 1, Scales = [1] }, [new(Step: 0.001)]);
}
