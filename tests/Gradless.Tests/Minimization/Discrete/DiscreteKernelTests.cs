using Gradless.Problems;

namespace Gradless.Tests.Minimization.Discrete;

public class DiscreteKernelTests
{
    [Fact]
    public void BranchAndBoundFindsTheBestLeavesOfAConvexProblem()
    {
        ValueRange range = AllowedValues.Integers.Within(-3, 3)!;
        for (int seed = 0; seed < 40; seed++)
        {
            Random random = Draws.For(seed);
            var models = new Residuals([.. Enumerable.Range(0, 5).Select(_ => random.NextPoint(4))]);
            var merit = new Merit(LossFunction.For(Aggregate.Squares), 5, []);
            var relaxation = new Relaxation(models, 3, 5);
            (double Value, double[] Step)[] rows = [.. Enumerable.Range(0, 12).Select(row => ((double)row, random.NextPoint(2)))];
            var search = new BranchAndBound((box, start, cutoff) => relaxation.Solve(merit, box, start, cutoff), mostNodes: 1000)
            {
                Count = 3,
                Admits = values => values[0] != 0,
            };

            List<Leaf> leaves = search.Search(
                [new OrderedSet(0, range, 0, 6, 0, 2), new RowSet(1, rows)],
                new(new double[3], new double[3]),
                relaxation.At(merit, new double[3]),
                double.PositiveInfinity);

            var all = from whole in (int[])[-3, -2, -1, 1, 2, 3]
                      from row in rows
                      orderby relaxation.At(merit, [whole / 2.0, .. row.Step]).Merit
                      select (double[])[whole, row.Value];
            Assert.Equal(all.Take(3), leaves.Select(leaf => leaf.Values));
        }
    }

    [Fact]
    public void AFewSamplesGiveAPowerLawLessAConstantAndAPlaneFarFromThem()
    {
        static double[] Outputs(double[] s) => [(900 / ((1 + s[0]) * Math.Pow(1 + s[1], 2))) - 150, 3 + s[0] - (2 * s[1])];
        WideModels models = Fit(Outputs, 6);
        double[] far = [2, -0.6], values = new double[2];

        models.Predict(far, values);

        Assert.Equal(1, values[0] / Outputs(far)[0], 1e-3);
        Assert.Equal(Outputs(far)[1], values[1], 1e-8);
    }

    [Fact]
    public void TheModelsDerivativesAreThoseOfTheirValues()
    {
        const double H = 1e-5;
        WideModels models = Fit(s => [Math.Exp(3 * s[0]) / (1 + s[1]) + s[0], Math.Sqrt(2 + s[0] + s[1]), s[0] * s[1]], 12);
        double[] at = [0.2, -0.1], weights = [1, -2, 3];
        (Matrix jacobian, var hessian) = (JacobianAt(at), new Matrix(2, 2));

        models.AddHessian(at, weights, hessian);

        for (int j = 0; j < 2; j++)
        {
            double[] up = [.. at], down = [.. at], above = new double[3], below = new double[3];
            (up[j], down[j]) = (at[j] + H, at[j] - H);
            models.Predict(up, above);
            models.Predict(down, below);
            Assert.All(Enumerable.Range(0, 3), i => Assert.Equal((above[i] - below[i]) / (2 * H), jacobian[j, i], 1e-5));
            Assert.All(Enumerable.Range(0, 2), k => Assert.Equal(
                (Vectors.Dot(JacobianAt(up)[k], weights) - Vectors.Dot(JacobianAt(down)[k], weights)) / (2 * H), hessian[j, k], 1e-3));
        }

        Matrix JacobianAt(double[] step)
        {
            var result = new Matrix();
            models.Differentiate(step, [], result);
            return result;
        }
    }

    [Fact]
    public void ACataloguesCoordinatesKeepItsDistancesInLogarithmsAndDropWhatRepeats()
    {
        var random = new Random(1);
        double[][] rows = [.. Enumerable.Range(0, 30).Select(_ => (double[])[random.NextDecades(0, 2), random.NextDecades(3, 4)])];

        double[][] coordinates = RowCoordinates.Of([.. rows.Select(row => (double[])[.. row, row[0] * row[1], 7850])]);

        double[] logs = [Math.Log(rows[0][0] / rows[1][0]), Math.Log(rows[0][1] / rows[1][1])];
        Assert.Equal(2, coordinates[0].Length);
        Assert.Equal(Vectors.Norm([.. logs, logs.Sum()]), MixedSpace.Distance(coordinates[0], coordinates[1]), 1e-9);
    }

    /// <summary>Models of two variables that are 1 at the centre.</summary>
    private static WideModels Fit(Func<double[], double[]> outputs, int count)
    {
        var random = new Random(2);
        var steps = Enumerable.Range(0, count).Select(_ => random.NextPoint(2).Select(share => 0.4 * share).ToArray());
        return new(outputs([0, 0]), [.. steps.Select(step => new Sample(step, outputs(step)))], [-1, -1], 0, 1e-15);
    }

    /// <summary>Outputs that are linear in three coordinates. Each row has their slopes, and then a constant.</summary>
    private sealed class Residuals(double[][] rows) : IStepModels
    {
        public void Predict(ReadOnlySpan<double> step, Span<double> values)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                values[i] = Vectors.Dot(step, rows[i].AsSpan(0, 3)) + rows[i][3];
            }
        }

        public void Differentiate(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
        {
            jacobian.Reset(3, rows.Length);
            for (int k = 0; k < 3 * rows.Length; k++)
            {
                jacobian[k % 3, k / 3] = rows[k / 3][k % 3];
            }
        }

        public void AddHessian(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers, Matrix hessian)
        {
            // Linear outputs have no curvature.
        }
    }
}
