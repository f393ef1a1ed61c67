using Gradless.Problems;

namespace Gradless.Tests.Benchmarks;

/// <summary>The benchmarks' check of convergence, against solutions that are known. Neither knows of the other.</summary>
public class OptimalityTests
{
    private static IEnumerable<VectorProblem> Problems =>
        new[] { VectorSets.Constrained(), VectorSets.HeldOut(), SeededDesigns.Set(48), SeededDesigns.Sizing(10), SeededFits.Set(40) }
            .SelectMany(set => set.Varied("", 1, Disguises.Rescaled).Problems);

    [Fact]
    public void EveryKnownSolutionPasses() =>
        Assert.All(Problems, problem => Assert.Null(Optimality.Fault(problem with { Solution = null }, problem.Solution!)));

    [Fact]
    public void APointOnTheWayFromTheStartFails()
    {
        foreach (VectorProblem problem in Problems)
        {
            double[] near = [.. problem.Solution!.Zip(problem.Start, (end, start) => end + (0.02 * (start - end)))];
            bool isShort = problem.Shortfall(near, problem.Values(near)) > 1e-3;
            Assert.False(isShort && Optimality.Fault(problem, near) is null, problem.Name);
        }
    }

    [Theory]
    [InlineData(0.5, true)]
    [InlineData(0.501, false)]
    public void TheLargestResidualIsLeastWhereTwoMeet(double x, bool isMinimum)
    {
        var problem = new VectorProblem("", (p, r) => (r[0], r[1]) = (p[0], p[0] - 1), [3], 2, Combination.LargestAbsolute);
        Assert.Equal(isMinimum, Optimality.Fault(problem, [x]) is null);
    }
}
