using Gradless.Problems;

namespace Gradless.Tests.Minimization.Fronts;

public class StaircaseTests
{
    /// <summary>Small whole numbers make many ties, and let a count of unit cells give the exact volume.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void ZonesAndGainsAgreeWithACountOfCells(int objectives)
    {
        const int Side = 5;
        double[][] cells = [.. Enumerable.Range(0, (int)Math.Pow(Side, objectives))
            .Select(index => Enumerable.Range(0, objectives).Select(k => (double)(index / (int)Math.Pow(Side, k) % Side)).ToArray())];

        // The hypervolume then ends at Side.
        var ranges = new Ranges(new double[objectives], [.. Enumerable.Repeat(Side / 1.1, objectives)]);
        for (int seed = 0; seed < 20; seed++)
        {
            (var random, var front, List<double[]> added) = (new Random(seed), new Staircase(objectives), []);
            bool IsFree(double[] cell) => !added.Exists(point => Staircase.Covers(point, cell));
            for (int count = 0; count < 25; count++)
            {
                double[] next = cells[random.Next(cells.Length)];
                Assert.Equal(cells.Count(cell => IsFree(cell) && Staircase.Covers(next, cell)), front.Gain(next, ranges) / Cell(), 1e-9);
                front.Add(new(new([], next), next));
                added.Add(next);
            }

            Assert.All(cells, cell => Assert.Equal(IsFree(cell), front.Zones.Any(zone => zone.Holds(cell))));
            Assert.All(front.Zones, zone => Assert.Single(front.Zones, other => Staircase.Covers(zone.Corner, other.Corner)));
            Assert.Equal(cells.Count(cell => !IsFree(cell)), front.Volume(ranges) / Cell(), 1e-9);
        }

        double Cell() => ranges.Cube(1.1 / Side);
    }

    [Fact]
    public void TheVolumeIsThatOfAnIndependentSweep()
    {
        (var random, var front) = (new Random(1), new Staircase(3));
        double[][] points =
            [.. Enumerable.Range(0, 200).Select(_ => new[] { random.NextDouble(), random.NextDouble(), random.NextDouble() })];
        Array.ForEach(points, point => front.Add(new(new([], point), point)));
        Assert.Equal(Hypervolume.Of(points, [1.1, 1.1, 1.1]), front.Volume(new([0, 0, 0], [1, 1, 1])), 1e-12);
    }
}
