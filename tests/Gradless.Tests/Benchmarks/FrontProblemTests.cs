using Gradless.Problems;

namespace Gradless.Tests.Benchmarks;

public class FrontProblemTests
{
    private static readonly FrontProblem[] All = FrontProblem.All();

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void TheHypervolumeOfWholePointsIsTheCountOfTheCellsThatTheyDominate(int dimension)
    {
        int[] sides = ((int[])[4, 6, 5])[..dimension];
        int[][] cells = sides.Aggregate(
            (int[][])[[]], (shorter, side) => [.. from cell in shorter from k in Enumerable.Range(0, side) select (int[])[.. cell, k]]);
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            double[][] points = [.. Enumerable.Range(0, random.Next(12)).Select(_ => sides.Select(_ => (double)random.Next(7)).ToArray())];
            int dominated = cells.Count(cell => points.Any(point => point.Zip(cell).All(pair => pair.First <= pair.Second)));
            Assert.Equal(dominated, Hypervolume.Of(points, [.. sides.Select(side => (double)side)]));
        }
    }

    [Fact]
    public void EachProblemHasItsOutputsAndItsPeers()
    {
        Assert.Equal(15, All.Length);
        Assert.All(All, front =>
        {
            Assert.Equal(front.Ideal.Length, front.Problem.Terms);
            Assert.All(front.Problem.Values(front.Problem.Start), value => Assert.True(double.IsFinite(value)));
            Assert.All(front.Problem.Peers.Values, scores => Assert.Equal(3, scores.Length));
            Assert.All(front.Problem.Peers["dmulti-mads"], score => Assert.InRange(score, 0, 1.05));
        });
    }

    [Theory]
    [InlineData("zdt1", 170, 1, 0)]
    [InlineData("zdt2", 170, 1, 0)]
    [InlineData("dtlz2", 14, 14, 0.5)]
    public void AKnownFrontScoresAboutOne(string name, int along, int across, double rest)
    {
        var scorer = new FrontScorer(Named(name));
        foreach ((int i, int j) in from i in Enumerable.Range(0, along) from j in Enumerable.Range(0, across) select (i, j))
        {
            scorer.Evaluate([i / (along - 1.0), j / Math.Max(1.0, across - 1), rest, rest, rest], new double[3]);
        }

        double[] scores = scorer.Scores();
        Assert.Equal(1, scores[2], 0.01);
        Assert.True(scores[0] < scores[1] && scores[1] < scores[2]);
    }

    [Fact]
    public void OnlyFeasiblePointsWithinTheBoundsCount()
    {
        FrontProblem front = Named("binh-korn");
        var scorer = new FrontScorer(front);
        scorer.Evaluate([0, 0.1], new double[4]);
        scorer.Evaluate([3.1, 3.1], new double[4]);
        Assert.Equal([0, 0, 0], scorer.Scores());

        scorer.Evaluate([1, 1], new double[4]);
        double box = (1.1 - (8 / 134.2826)) * (1.1 - (28 / 45.99949));
        Assert.Equal(box / front.Volume, scorer.Scores()[0], 1e-9);
    }

    private static FrontProblem Named(string name) => All.Single(front => front.Problem.Name == name);
}
