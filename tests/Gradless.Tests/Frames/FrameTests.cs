using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.Frames;

public class FrameTests
{
    private static readonly Gen<(Frame Frame, int Seed)> Frames = Gen.Select(
        Gen.Enum<Basis>(), Gen.Int[1, 40], Gen.OneOfConst(0.5, -0.25, 2.0), Gen.OneOfConst(-1.0, -0.3, -2.0, 0.5, 3.0), Gen.Enum<Model>(),
            Gen.Int,
        (basis, n, step, ratio, model, seed) => (new Frame(basis, n, step, ratio, model), seed));

    [Fact]
    public void PointsAreTheCentrePlusAMultipleOfEachDirection() => ForFrames((frame, random) =>
    {
        double[] centre = Numbers(random, frame.Dimension), point = new double[frame.Dimension];
        Matrix<double> directions = DenseFrame.Directions(frame.Basis, frame.Dimension);
        Assert.Equal(directions.RowCount, frame.Directions);
        for (int index = 0; index < frame.Count; index++)
        {
            frame.WritePoint(centre, index, point);
            double step = index < frame.Directions ? frame.Step : frame.Ratio * frame.Step;
            AssertClose([.. centre.Select((x, i) => x + (step * directions[index % frame.Directions, i]))], point, 1e-13);
        }
    });

    [Fact]
    public void MovingAPointGivesTheBitsOfWritingIt() => ForFrames((frame, random) =>
    {
        double[] centre = Numbers(random, frame.Dimension), moved = new double[frame.Dimension], written = new double[frame.Dimension];
        centre[0] = -0.0;
        frame.WritePoint(centre, 0, moved);
        for (int move = 0, from = 0; move < 50; move++)
        {
            int to = random.Next(frame.Count);
            frame.MovePoint(centre, from, to, moved);
            frame.WritePoint(centre, to, written);
            Assert.Equal(written.Select(BitConverter.DoubleToInt64Bits), moved.Select(BitConverter.DoubleToInt64Bits));
            from = to;
        }
    });

    [Fact]
    public void ClosedFormsAgreeWithADenseLeastSquaresSolve() => ForFrames((frame, random) =>
    {
        double[] values = Numbers(random, frame.Count), gradient = new double[frame.Dimension];
        double[] diagonal = new double[frame.Model == Model.Quadratic ? frame.Dimension : 0];
        frame.Solve(0.3, values, gradient, diagonal);
        AssertClose(DenseFrame.Fit(frame, 0.3, values), [.. gradient, .. diagonal], 1e-10);
    });

    [Theory]
    [InlineData(Basis.Coordinate)]
    [InlineData(Basis.Regular)]
    public void MovingWithinASideWritesTwoCoordinates(Basis basis)
    {
        double[] point = [.. Enumerable.Repeat(double.NaN, 9)];
        new Frame(basis, 9, 0.1).MovePoint(new double[9], 11, 14, point);
        Assert.Equal([2, 5], Enumerable.Range(0, 9).Where(i => !double.IsNaN(point[i])));
    }

    [Fact]
    public void ALargeFrameRecoversASeparableQuadraticWithoutAllocating()
    {
        const int N = 100_000;
        var frame = new Frame(Basis.RegularMinimal, N, 0.5);
        double[] values = new double[frame.Count], gradient = new double[N], diagonal = new double[N];
        double[] point = new double[N], centre = new double[N];
        Visit();
        long before = GC.GetAllocatedBytesForCurrentThread();
        Visit();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        AssertClose([3, 0, 0, 0, 0, 2], [gradient[0], gradient[1], gradient[^1], diagonal[0], diagonal[1], diagonal[^1]], 1e-9);

        void Visit()
        {
            frame.WritePoint(centre, 0, point);
            for (int index = 0; index < frame.Count; index++)
            {
                frame.MovePoint(centre, Math.Max(index - 1, 0), index, point);
                values[index] = (3 * point[0]) + (point[^1] * point[^1]);
            }

            frame.Solve(0, values, gradient, diagonal);
        }
    }

    [Theory]
    [InlineData(0, 1, -1, "dimension")]
    [InlineData(1, 0, -1, "step")]
    [InlineData(1, double.NaN, -1, "step")]
    [InlineData(1, 1, 1, "ratio")]
    [InlineData(1, 1, 0, "ratio")]
    [InlineData(1, 1, double.NaN, "ratio")]
    public void ABadFrameIsRefused(int dimension, double step, double ratio, string name) =>
        Assert.Throws<ArgumentOutOfRangeException>(name, () => new Frame(Basis.Regular, dimension, step, ratio));

    [Fact]
    public void SpansOfTheWrongLengthOrPlaceAreRefused()
    {
        var frame = new Frame(Basis.Regular, 2, 1);
        double[] two = new double[2], four = new double[4];
        Assert.Throws<ArgumentException>("values", () => frame.Solve(0, new double[3], two, new double[2]));
        Assert.Throws<ArgumentException>("diagonal", () => frame.Solve(0, four, two, []));
        Assert.Throws<ArgumentException>("gradient", () => frame.Solve(0, four, four.AsSpan(1, 2), two));
        Assert.Throws<ArgumentException>("point", () => frame.WritePoint(two, 0, two));
        Assert.Throws<ArgumentOutOfRangeException>("index", () => frame.WritePoint(two, 4, new double[2]));
        Assert.Throws<InvalidOperationException>(() => frame.SolveHessian(0, four, four));
    }

    private static void ForFrames(Action<Frame, Random> check)
    {
        var generator = new PCG(1, 2);
        for (int i = 0; i < 300; i++)
        {
            (Frame frame, int seed) = Frames.Generate(generator, null, out _);
            check(frame, new Random(seed));
        }
    }

    private static double[] Numbers(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => (4 * random.NextDouble()) - 2)];

    private static void AssertClose(double[] expected, double[] actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance * (1 + Math.Abs(a)));
}
