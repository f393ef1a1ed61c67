using Gradless.Problems;

namespace Gradless.Tests.Benchmarks;

public class KnownMinimumTests
{
    [Fact]
    public void NoPointNearAKnownMinimumIsLower()
    {
        var random = new Random(1);
        for (int index = 0; index < 2400; index++)
        {
            KnownMinimum known = KnownMinimum.Case(index);
            Problem problem = known.Problem;
            Assert.True(double.IsFinite(problem.Function(problem.Start)), $"case {index}");
            for (int trial = 0; trial < 40; trial++)
            {
                double reach = random.NextDecades(-8, 0);
                double[] near = [.. known.Solution.Select(value => value * (1 + (reach * random.NextSigned())))];
                near = problem.Lower is null
                    ? near
                    : [.. near.Select((value, i) => Math.Clamp(value, problem.Lower[i], problem.Upper![i]))];
                Assert.True(known.Excess(near) >= -1e-3 * KnownMinimum.Tolerance, $"case {index}");
            }
        }
    }
}
