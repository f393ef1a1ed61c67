using Gradless.Problems;

namespace Gradless.Tests.Minimization.Discrete;

public class DiscreteRunTests
{
    private static readonly AllowedValues Whole = AllowedValues.Integers;

    public static TheoryData<string, int> FamiliesAndWorkers =>
        [.. from family in SeededDiscrete.Families from workers in (int[])[1, 4] select (family.Name, workers)];

    [Theory]
    [MemberData(nameof(FamiliesAndWorkers))]
    public void ARunKeepsToItsValuesRepeatsNoPointAndEndsAtALocalMinimum(string family, int workers)
    {
        for (int seed = 1000; seed < 1002; seed++)
        {
            EnumerableProblem problem = Draw(family, seed);
            (MinimizeResult result, List<double[]> points) = Run(problem, workers);

            Assert.All(points, point => Assert.True(problem.Allows(point)));
            Assert.Equal(points.Count, points.Distinct(SamePoint.Comparer).Count());
            Assert.True(result.Converged, result.Message);
            Assert.True(problem.IsLocalMinimum([.. result.Point]));
        }
    }

    [Fact]
    public void RoundingTheContinuousOptimumIsNotEnough()
    {
        // The continuous optimum is (2.25, 3.75). Rounded, it is infeasible, and the best integers lie far from it.
        MinimizeResult result = ConstrainedMinimizer.Minimize(
            x => [(5 * x[0]) + (8 * x[1]), x[0] + x[1], (5 * x[0]) + (9 * x[1])],
            [Limit.AtMost(6), Limit.AtMost(45)],
            [1, 1],
            new() { Maximize = true, Lower = [0, 0], Values = [Whole, Whole] });

        Assert.Equal([0, 5], result.Point);
        Assert.Equal(40, result.Value);
        Assert.Contains("no neighbouring choice is better", result.Message);
    }

    [Fact]
    public void RunnersUpAreOtherFeasibleChoicesInOrder()
    {
        EnumerableProblem problem = Draw("materials", 3);
        MinimizeResult result = Run(problem).Result;

        Assert.InRange(result.RunnersUp.Length, 3, 5);
        Assert.Equal(result.RunnersUp.OrderBy(each => each.Value), result.RunnersUp);
        double[][] choices = [.. result.RunnersUp.Select(each => each.Point).Append(result.Point).Select(point => point.Take(3).ToArray())];
        Assert.Equal(choices.Length, choices.Distinct(SamePoint.Comparer).Count());
        Assert.All(result.RunnersUp, each =>
        {
            double[] values = problem.Problem.Values([.. each.Point]);
            Assert.Equal((each.Value, 0), (values[0], problem.Problem.Violation(values)));
            Assert.True(each.Value >= result.Value);
        });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(500000)]
    public void AMillionIntegersCostLittleMoreThanAContinuousVariable(double start)
    {
        static double Valley(ReadOnlySpan<double> x) => Math.Pow(Math.Log(x[0] / 654321.2), 2) + Math.Pow(x[1] - (x[0] / 1e6), 2);
        var options = new MinimizeOptions { Lower = [1, -5], Upper = [1e6, 5] };

        MinimizeResult whole = Minimizer.Minimize(Valley, [start, 2], options with { Values = [Whole, null] });

        Assert.True(whole.Converged, whole.Message);
        Assert.Equal(654321, whole.Point[0]);
        Assert.InRange(whole.Evaluations, 0, 2 * Minimizer.Minimize(Valley, [start, 2], options).Evaluations);
    }

    [Fact]
    public void NoValueWithinTheBoundsIsAnErrorThatNamesTheVariable() => Assert.Contains("Values[1]", Assert.Throws<ArgumentException>(() =>
        Minimizer.Minimize(x => x[0], [1, 2.5], new() { Lower = [0, 2.1], Upper = [3, 2.9], Values = [null, Whole] })).Message);

    [Fact]
    public void AValueThatLiesExactlyOnALimitInDecimalsIsFeasible()
    {
        MinimizeResult result = ConstrainedMinimizer.Minimize(
            x => [-x[0], x[0] + 0.2], [Limit.AtMost(0.3)], [-0.5], new() { Values = [AllowedValues.Steps(0.1)] });

        Assert.Equal((0.1, true, true), (result.Point[0], result.Feasible, result.Converged));
    }

    [Fact]
    public void AnEqualityThatNoChoiceMeetsIsInfeasibleAndAToleranceAdmitsOne()
    {
        var options = new MinimizeOptions { Lower = [1, 1], Upper = [4, 4], Values = [Whole, Whole] };
        MinimizeResult Gears(double? tolerance) =>
            ConstrainedMinimizer.Minimize(x => [x[0] + x[1], x[0] / x[1]], [Limit.EqualTo(1.3, tolerance)], [1, 1], options);

        Assert.Equal(MinimizeStatus.Infeasible, Gears(null).Status);
        Assert.Equal([4, 3], Gears(null).Point);
        Assert.Equal([4, 3], Gears(0.05).Point);
        Assert.True(Gears(0.05).Converged);
    }

    [Fact]
    public void ConstraintsOnTheVariablesAloneHoldAtEveryPoint()
    {
        List<double[]> points = [];
        MinimizeResult result = ConstrainedMinimizer.Minimize(
            x =>
            {
                points.Add([.. x]);
                return [x[0] * x[1], 6e7 / (x[0] * x[1] * x[1])];
            },
            [Limit.AtMost(150)],
            [10, 300],
            new() { Lower = [1, 10], Values = [Whole, null], VariableConstraints = [new(x => x[1] / x[0], Limit.AtMost(35))] });

        Assert.All(points, point => Assert.True(point[1] / point[0] <= 35));
        Assert.Equal(7, result.Point[0]);
        Assert.Equal(Math.Sqrt(6e7 / 150 / 7), result.Point[1], 1e-5);
        Assert.True(result.Constraints[0].Active);
        Assert.True(double.IsNaN(result.Gradient[0]));
    }

    [Fact]
    public void FailuresAreAvoidedAndTold()
    {
        MinimizeResult result = Minimizer.Minimize(
            x => x[0] + x[1] > 9
                ? double.NaN
                : Math.Pow(x[0] - 8, 2) + (2 * Math.Pow(x[1] - 4, 2)), [1, 1], new() { Values = [Whole, Whole] });

        Assert.Equal([6, 3], result.Point);
        Assert.Contains("failed at 2 of the neighbours", result.Message);
    }

    [Fact]
    public void AVariableThatRunsOffIsUnbounded() =>
        Assert.Equal(MinimizeStatus.Unbounded,
            Minimizer.Minimize(x => x[1] - x[0], [3, 0], new() { Values = [Whole, AllowedValues.Choices(2)] }).Status);

    [Fact]
    public void NoiseDoesNotHideAChoiceThatIsClearlyBest()
    {
        for (int seed = 0; seed < 5; seed++)
        {
            var random = new Random(seed);
            MinimizeResult result = Minimizer.Minimize(
                x => 1 + Math.Pow(x[0] - 4.2, 2) + Math.Pow(x[1] - (0.5 * x[0]), 2) + (1e-3 * random.NextNormal()), [9, 1],
                    new() { Values = [Whole, null] });

            Assert.Equal(4, result.Point[0]);
            Assert.Equal(2, result.Point[1], 0.1);
            Assert.InRange(result.Evaluations, 0, 400);
        }
    }

    [Fact]
    public void ANeighbourWithinTheStatedNoiseLimitsTheVerdict() => Assert.Equal(
        MinimizeStatus.NoiseLimited,
            Minimizer.Minimize(x => Math.Pow(x[0] - 4.49, 2), [9], new() { Values = [Whole], Noise = 0.05 }).Status);

    [Fact]
    public void AGlobalSearchFindsAFarBasinAndRepeatsNoPoint()
    {
        List<double[]> points = [];
        double Wells(double[] x)
        {
            points.Add([.. x]);
            return Math.Min(Math.Pow(x[0] - 5, 2), Math.Pow(x[0] - 80, 2) - 3) + Math.Pow(x[1] - 1, 2);
        }

        MinimizeResult result =
            Minimizer.Minimize(Wells, [4, 0], new() { Lower = [0, -3], Upper = [100, 3], Values = [Whole, null], Global = true });

        Assert.Equal([80, 5], result.Minima.Select(minimum => minimum.Point[0]));
        Assert.Equal(-3, result.Value, 1e-8);
        Assert.Equal(points.Count, points.Distinct(SamePoint.Comparer).Count());
        Assert.All(points, point => Assert.True(double.IsInteger(point[0])));
    }

    [Fact]
    public void AFitsErrorsAreThoseWithItsDiscreteValuesFixed()
    {
        var random = new Random(1);
        double[] x = [.. Enumerable.Range(1, 20).Select(k => k / 10.0)];
        double[] y = [.. x.Select(t => (2 * t * t * t) + 1 + (0.05 * random.NextNormal()))];
        static double Power(double t, double[] p) => (p[0] * Math.Pow(t, p[1])) + p[2];

        FitResult fit = Fitter.Curve(Power, x, y, [1, 1, 0], new() { Values = [null, Whole, null] });
        FitResult fixedAt3 = Fitter.Curve(Power, x, y, [1, 3, 0], new() { Lower = [-99, 3, -99], Upper = [99, 3, 99] });

        Assert.Equal(3, fit.Point[1]);
        Assert.Equal(ParameterStatus.Fixed, fit.ParameterStatuses[1]);
        Assert.Equal(fixedAt3.StandardErrors[0], fit.StandardErrors[0], 1e-7);
        Assert.Equal(fixedAt3.StandardErrors[2], fit.StandardErrors[2], 1e-7);
        Assert.Contains(fit.Warnings, warning => warning.Contains("hold the discrete values fixed"));
    }

    [Fact]
    public void AResumedRunRepeatsNothingAndEndsAlike()
    {
        EnumerableProblem problem = Draw("materials", 5);
        string path = Path.Combine(Directory.CreateTempSubdirectory("gradless-discrete").FullName, "run.jsonl");
        int calls = 0;
        MinimizeResult Resume(int budget)
        {
            using var journal = Journal.Open(path, "panel");
            var options = new MinimizeOptions { Lower = problem.Problem.Lower, Upper = problem.Problem.Upper, Values = problem.Allowed };
            return ConstrainedMinimizer.Minimize(
                Counted, problem.Problem.Limits, problem.Problem.Start, options with { Journal = journal, MaxEvaluations = budget });
        }

        Assert.Equal(MinimizeStatus.OutOfBudget, Resume(13).Status);
        (MinimizeResult resumed, MinimizeResult whole) = (Resume(1000), Run(problem).Result);

        Directory.Delete(Path.GetDirectoryName(path)!, recursive: true);
        Assert.Equal(whole.Point.ToArray(), resumed.Point);
        Assert.Equal(whole.Evaluations, calls);

        double[] Counted(double[] x) => calls++ >= 0 ? problem.Problem.Values(x) : [];
    }

    private static EnumerableProblem Draw(string family, int seed) =>
        SeededDiscrete.Families.Single(each => each.Name == family).Draw(Draws.For(seed));

    private static (MinimizeResult Result, List<double[]> Points) Run(EnumerableProblem problem, int workers = 1)
    {
        List<double[]> points = [];
        return (DiscreteRuns.Run(problem.Problem, problem.Allowed, Recorded, workers), points);

        void Recorded(ReadOnlySpan<double> x, Span<double> values)
        {
            points.Add([.. x]);
            problem.Problem.Function(x, values);
        }
    }
}
