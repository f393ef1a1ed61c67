namespace Gradless.Tests.Minimization.Multistart;

public class SamplingTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(30)]
    public void EveryVariableIsSampledEvenly(int n)
    {
        var roles = new OutputRoles(Aggregate.Single, 1, []);
        double[] ones = [.. Enumerable.Repeat(1.0, n)];
        var sampler = new BoxSampler(new DescentProblem(new Sample(new double[n], [0]), new double[n], ones, ones, roles));
        double[][] samples = [.. Enumerable.Range(0, 4000).Select(_ => sampler.Next())];
        Assert.All(samples[0], x => Assert.Equal(0.5, x));
        Assert.All(Enumerable.Range(0, n), i =>
        {
            Assert.All(samples.GroupBy(x => (int)(4 * x[i])), quarter => Assert.InRange(quarter.Count(), 940, 1060));
            Assert.InRange(samples.Min(x => x[i]), 0, 0.015);
        });
    }

    [Fact]
    public void WideRangesOfOneSignAreMappedByTheirLogarithm()
    {
        var box = new UnitBox([-2, 1, 1.0 / 256, -1024], [6, 9, 256, -1]);
        Assert.Equal([2, 5, 1, -32], box.FromUnit([0.5, 0.5, 0.5, 0.5]));
        Near.All([0.1, 0.3, 0.8, 1], box.ToUnit(box.FromUnit([0.1, 0.3, 0.8, 1])), 1e-14);
        Near.All([0.08, 0.08, 0.16 * Math.Log(2), 3.2 * Math.Log(2)], box.Sizes([2, 5, 1, -32], 0.01), 1e-14);
    }

    [Fact]
    public void AStartIsTheBestSampleWithNothingBetterNearIt()
    {
        var pool = new StartPool(1, 1);
        (double At, double Value)[] seen = [(0.1, 1), (0.11, 2), (0.5, 3), (0.9, 4), (0.3, 8), (0.7, 9), (0.2, 9), (0.8, double.NaN)];
        Array.ForEach(seen, each => pool.Add(new Sample([each.At], [each.Value]), Ranked(each.At, each.Value)));
        Assert.Equal(0.1, Take());
        pool.AddPath(Ranked(0.52, 0));
        Assert.Equal(0.9, Take());

        static RankedPoint Ranked(double at, double value) => new([at], new Rank(0, value));

        double Take()
        {
            Sample start = pool.Choose(0)!;
            pool.Remove(start);
            return start.Point[0];
        }
    }
}
