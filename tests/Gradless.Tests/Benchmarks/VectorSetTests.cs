using Gradless.Problems;

namespace Gradless.Tests.Benchmarks;

/// <summary>The benchmarks' problems and scores, against the values published with them.</summary>
public class VectorSetTests
{
    [Fact]
    public void ResidualsSumToThePublishedValues()
    {
        foreach ((Problem problem, double[] point, double value) in ProblemSets.CheckValues())
        {
            (VectorObjective function, int count) = SumsOfSquares.Residuals(problem.Name.Split('-')[0], problem.Dimension);
            var residuals = new VectorProblem(problem.Name, function, point, count, Combination.Squares);
            Assert.Equal(value, residuals.Objective(residuals.Values(point)), 1e-11 * value);
        }
    }

    [Fact]
    public void EachConstrainedSolutionReachesItsBestValueInAnyDisguise()
    {
        VectorSet set = VectorSets.Constrained();
        Assert.Equal(50, set.Problems.Length);
        VectorSet[] forms = [set, set.Varied("", 2, Disguises.Rescaled), set.Varied("", 2, Disguises.Shifted)];
        foreach (VectorProblem problem in forms.SelectMany(form => form.Problems))
        {
            double[] values = problem.Values(problem.Solution);
            Assert.Equal(problem.Best, problem.Objective(values), 1e-9 * problem.ValueScale);
            Assert.InRange(problem.Shortfall(problem.Solution, values), 0, 1e-9);
            Assert.True(problem.Shortfall(problem.Start, problem.Values(problem.Start)) > 1e-3, problem.Name);
        }
    }

    [Fact]
    public void ExactDerivativesAgreeWithDifferences()
    {
        foreach (VectorProblem problem in VectorSets.Constrained().Varied("", 1, Disguises.Rescaled).Problems)
        {
            double[] x = problem.Start, slopes = new double[problem.Outputs], values = problem.Values(x);
            foreach (int i in Enumerable.Range(0, x.Length).Where(i => x[i] != 0))
            {
                problem.Derivatives!(x, i, slopes);
                double[] above = problem.Values([.. x[..i], x[i] * (1 + 1e-5), .. x[(i + 1)..]]);
                double[] below = problem.Values([.. x[..i], x[i] * (1 - 1e-5), .. x[(i + 1)..]]);
                for (int k = 0; k < slopes.Length; k++)
                {
                    double change = slopes[k] * x[i], size = Math.Abs(change) + Math.Abs(values[k]) + (k > 0 ? problem.Scales[k - 1] : 0);
                    Assert.Equal(change, (above[k] - below[k]) / 2e-5, 1e-7 * size);
                }
            }
        }
    }

    [Fact]
    public void OnlyAFeasiblePointSolvesAndItIsScoredOnItsTrueValues()
    {
        VectorProblem problem = VectorSets.FromFormulas("line", [3], "x1", ["1 - x1"], []) with
        {
            Best = 1,
            ValueScale = 2,
            Scales = [1],
            Spoil = (_, _, _) => -7,
        };
        var scorer = new VectorScorer(problem, VectorSets.Tolerances);
        double[] told = new double[2];
        foreach (double x in (double[])[3, 0.5, double.NaN, 1.001, 1 - 1e-6])
        {
            scorer.Evaluate([x], told);
        }

        Assert.Equal([4, 5, double.PositiveInfinity], scorer.Costs);
        Assert.Equal([-7, -7], told);
    }

    [Fact]
    public void EveryProblemHasItsYardstick()
    {
        VectorSet[] sets =
        [
            VectorSets.MoreWild(), VectorSets.MoreWildNoisy(), VectorSets.Paper(), VectorSets.PaperBoxed(), VectorSets.PaperLargest(),
            VectorSets.Constrained(), VectorSets.Rounded(), VectorSets.Noisy(), VectorSets.MoreWildSlack(),
        ];
        Assert.All(
            sets, set => Assert.All(set.Problems, problem => Assert.Equal(set.Tolerances.Length, problem.Peers[set.Yardstick].Length)));
    }
}
