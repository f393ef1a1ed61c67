namespace Gradless.Tests.Frames;

/// <summary>Compares the vector loops with scalar ones, bit for bit. CI runs this at each vector width.</summary>
public class FrameKernelTests
{
    private const double Centre = 0.3, Ratio = -0.7;

    public static TheoryData<int> Lengths => [1, 3, 7, 8, 9, 16, 31, 1000, 1027];

    [Theory]
    [MemberData(nameof(Lengths))]
    public void SumsTakeEightLanesInOneOrder(int n)
    {
        (double[] first, double[] second) = (Numbers(n, 1), Numbers(n, 2));
        Assert.Equal((InLanes(first), InLanes(second)), FrameKernel.Sum(first, second, Centre));
    }

    [Theory]
    [MemberData(nameof(Lengths))]
    public void EachComponentHasTheBitsOfScalarArithmetic(int n)
    {
        double[] first = Numbers(n, 1), second = Numbers(n, 2), gradient = new double[n], diagonal = new double[n], mapped = new double[n];
        FrameKernel.Spread(first, second, Centre, Ratio, new(0.1, 3.3), new(-0.2, 7.7), gradient, diagonal);
        FrameKernel.Map(first, Centre, new(0.1, 3.3), mapped);
        Assert.Equal(Terms(first, second, Ratio * Ratio).Select(y => (y + 0.1) * 3.3), gradient);
        Assert.Equal(Terms(first, second, Ratio).Select(z => (z - 0.2) * 7.7), diagonal);
        Assert.Equal(first.Select(value => (value - Centre + 0.1) * 3.3), mapped);
    }

    private static double[] Terms(double[] first, double[] second, double weight) =>
        [.. first.Zip(second, (a, b) => (weight * (a - Centre)) - (b - Centre))];

    private static double InLanes(double[] values)
    {
        double[] terms = [.. values.Select(value => value - Centre)], lanes = new double[8];
        int whole = terms.Length / 8 * 8;
        for (int i = 0; i < whole; i++)
        {
            lanes[i % 8] += terms[i];
        }

        double sum = lanes[0] + lanes[4] + (lanes[1] + lanes[5]) + (lanes[2] + lanes[6] + (lanes[3] + lanes[7]));
        return terms[whole..].Aggregate(sum, (total, term) => total + term);
    }

    /// <summary>Sizes vary so widely that any other order of addition gives other bits.</summary>
    private static double[] Numbers(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => Math.ScaleB(random.NextDouble() - 0.5, random.Next(20)))];
    }
}
