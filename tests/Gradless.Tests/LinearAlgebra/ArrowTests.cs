using Gradless.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace Gradless.Tests.LinearAlgebra;

/// <summary>The sparse Jacobian, its JᵀWJ and that matrix's factor, against dense ones.</summary>
public class ArrowTests
{
    [Fact]
    public void ProductsSolvesAndTheSelectedInverseMatchDenseOnes()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            Random random = Draws.For(seed);
            int groups = random.Next(0, 5), n = random.Next(1, 10), m = random.Next(150, 400);
            var grouping = new Grouping(Groups(m), Groups(n));
            var jacobian = new SparseJacobian(m, n, grouping);
            Matrix<double> dense = CreateMatrix.Dense<double>(m, n);
            for (int j = 0; j < n; j++)
            {
                jacobian.Write(j, jacobian.RowsOf(j), random.NextPoint(jacobian.RowsOf(j).Length));
                Assert.All(jacobian.RowsOf(j).Zip(jacobian.Columns[j]), each => dense[each.First, j] = each.Second);
            }

            double[] weights = [.. random.NextPoint(m).Select(Math.Abs)], side = random.NextPoint(n), shifts = [.. side.Select(Math.Abs)];
            bool[] held = [.. side.Select(_ => random.Next(5) == 0)];
            Matrix<double> gram = dense.TransposeThisAndMultiply(CreateMatrix.Diagonal(weights) * dense);
            Matrix<double> free = CreateMatrix.Diagonal([.. held.Select(isHeld => isHeld ? 0.0 : 1)]);
            Matrix<double> inverse = free * ((free * gram * free) + CreateMatrix.Diagonal(shifts)).Inverse() * free;
            ArrowMatrix arrow = jacobian.Gram(weights);
            var factor = new ArrowCholesky(arrow, held, shifts);
            Near.All(dense * CreateVector.Dense(side), jacobian.Times(side), 1e-12);
            Near.All(CreateVector.Dense(weights) * dense, jacobian.TransposeTimes(weights), 1e-12);
            Near.All(gram * CreateVector.Dense(side), arrow.Times(side), 1e-11);
            Near.All(inverse * CreateVector.Dense(side), factor.Solve(side), 1e-12);
            Near.All(inverse.Diagonal(), factor.InverseDiagonal(), 1e-12);
            Assert.Equal((inverse * gram).Trace(), factor.SelectedInverse().TraceWith(arrow), 1e-11);

            int[] Groups(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Next(-1, groups))];
        }
    }

    [Fact]
    public void AVariableThatOthersMakeUpForIsLeftOut()
    {
        var jacobian = new SparseJacobian(3, 3, null);
        Assert.All((double[][])[[1, 2, 3], [0.1, 0.2, 0.3], [1, 0, 0]], (column, j) => jacobian.Write(j, jacobian.RowsOf(j), column));
        var factor = new ArrowCholesky(jacobian.Gram([1, 1, 1]), new bool[3]);
        Assert.Equal([true, false, true], Enumerable.Range(0, 3).Select(factor.Includes));
        Near.All([1, 0, 2], factor.Solve(jacobian.TransposeTimes([3, 2, 3])), 1e-14);
    }
}
