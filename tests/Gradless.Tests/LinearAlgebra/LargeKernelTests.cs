using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;
using static Gradless.Tests.LinearAlgebra.Dense;

namespace Gradless.Tests.LinearAlgebra;

public class LargeKernelTests
{
    /// <summary>The shapes cover whole and partial tiles and panels. Entries outside the block must stay as they are.</summary>
    [Fact]
    public void ProductsHaveTheBitsOfAPlainLoop() => Assert.All(Enumerable.Range(0, 80), seed =>
    {
        var random = new Random(seed);
        (int rows, int inner, int columns, int sign) = (1 + random.Next(10), random.Next(6), seed + 1, seed % 3 == 0 ? -1 : 1);
        Matrix<double> left = Draw(random, rows, inner + 1), right = Draw(random, inner + 1, columns);
        Matrix target = Ours(Draw(random, rows + 2, columns + 2));
        Matrix<double> expected = Theirs(target).MapIndexed((i, j, entry) => i == 0 || j == 0 || i > rows || j > columns ? entry
            : Enumerable.Range(0, inner).Aggregate(entry, (sum, k) => sum + (sign * left[i - 1, k] * right[k, j - 1])));
        Block first = seed % 2 == 0 ? Ours(left).Part(.., ..inner) : Ours(left.Transpose()).Part(..inner, ..).Transposed;

        target.Part(1..^1, 1..^1).AddProduct(first, Ours(right).Part(..inner, ..), sign);

        Assert.Equal(expected.ToRowMajorArray(), target.Entries.ToArray());
    });

    [Fact]
    public void RowsAreMultipliedWithTheBitsOfSingleProducts() => Assert.All(Enumerable.Range(1, 20), width =>
    {
        var random = new Random(width);
        Matrix rows = Ours(Draw(random, 11, width));
        double[] vector = random.NextPoint(width), products = new double[11];

        rows.Multiply(vector, products);

        Assert.Equal(Enumerable.Range(0, 11).Select(k => Vectors.Dot(vector, rows[k])), products);
    });

    [Theory]
    [InlineData(129)]
    [InlineData(135)]
    public void ALargeSystemIsSolvedByTiles(int order)
    {
        var random = new Random(order);
        Matrix<double> matrix = Definite(random, order, 3), right = Draw(random, order, 19);
        var cholesky = new Cholesky();
        Matrix solved = Ours(right);

        Assert.True(cholesky.TryFactor(Ours(matrix)));
        cholesky.SolveLower(solved);
        cholesky.SolveUpper(solved);

        AssertClose(matrix.Cholesky().Factor.Transpose(), Theirs(cholesky.Upper), 1e-11);
        AssertClose(matrix.Solve(right), Theirs(solved), 1e-10);
    }

    [Fact]
    public void ALargeMatrixIsTheSumOfItsOrthonormalEigenpairs() => Assert.All(Enumerable.Range(0, 12), seed =>
    {
        var random = new Random(seed);
        int order = 41 + seed;
        Matrix<double> any = Draw(random, order, order), thin = Draw(random, order, 2);
        Matrix<double> matrix = (seed % 6) switch
        {
            0 => any + any.Transpose(),
            1 => Definite(random, order, 20),
            2 => thin * thin.Transpose(),
            3 => CreateMatrix.DenseIdentity<double>(order) + (thin * thin.Transpose()),
            4 => CreateMatrix.DenseDiagonal(order, order, i => i % 3 * 1e200) / 1e100,
            _ => CreateMatrix.Dense(order, order, (i, j) => Math.Abs(i - j) == 1 ? 1.0 : 0),
        };

        (double Value, double[] Vector)[] pairs = Eigensystem.Within(Ours(matrix));

        Matrix<double> axes = CreateMatrix.DenseOfRowArrays(pairs.Select(pair => pair.Vector));
        AssertClose(CreateMatrix.DenseIdentity<double>(order), axes * axes.Transpose(), 1e-13);
        AssertClose(matrix, axes.Transpose() * CreateMatrix.DenseDiagonal(order, order, k => pairs[k].Value) * axes, 1e-13);
    });

    [Fact]
    public void GuessingTheSidesOfManyKinksLeavesTheSolution() => Assert.All(Enumerable.Range(0, 10), seed =>
    {
        double[] plain = Solve(guesses: false), guessed = Solve(guesses: true);

        Assert.All(plain.Zip(guessed), pair => Assert.Equal(pair.First, pair.Second, 1e-8));

        double[] Solve(bool guesses)
        {
            const int Count = 2000;
            var random = new Random(seed);
            (QuadraticProgram program, Cholesky hessian) = (new(), new());
            hessian.TryFactor(Ours(Definite(random, 3, 4)));
            program.Reset(3);
            program.AddBound(0, 1, 0.1);
            for (int k = 0; k < Count; k++)
            {
                random.NextPoint(3).CopyTo(program.AddRow(random.NextDouble(), weight: 2));
            }

            program.Kinks = (1, guesses ? Count : 0);
            Assert.True(program.Solve(hessian, Vectors.Times(200, random.NextPoint(3))));
            return [.. program.Solution, .. Enumerable.Range(0, Count + 1).Select(program.Multiplier)];
        }
    });

    [Fact]
    public void ExpectingRowsRightlyOrWronglyLeavesTheSolution() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        double[] plain = Solve(expects: false), warm = Solve(expects: true);

        Assert.All(plain.Zip(warm), pair => Assert.Equal(pair.First, pair.Second, 1e-9));

        double[] Solve(bool expects)
        {
            var random = new Random(seed);
            (QuadraticProgram program, Cholesky hessian) = (new(), new());
            hessian.TryFactor(Ours(Definite(random, 6, 2)));
            program.Reset(6);
            for (int k = 0; k < 12; k++)
            {
                program.AddBound(k / 2, k % 2 == 0 ? 1 : -1, 1);
                random.NextPoint(6).CopyTo(program.AddRow(random.NextSigned(), weight: random.NextDouble()));
            }

            Enumerable.Range(0, expects ? 24 : 0).Where(k => (k + seed) % 3 > 0).ToList().ForEach(program.Expect);
            Assert.True(program.Solve(hessian, random.NextPoint(6)));
            return program.Solution.ToArray();
        }
    });
}
