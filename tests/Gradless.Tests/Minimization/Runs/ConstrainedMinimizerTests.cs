using Gradless.Tests.Evaluation.Journals;

namespace Gradless.Tests.Minimization.Runs;

/// <summary>
/// x + y on the disc x² + y² ≤ c is least at x = y = −√(c/2), where it is −√(2c) and changes by −1/√(2c) for a unit of c.
/// </summary>
public sealed class ConstrainedMinimizerTests : JournalFixture
{
    private static readonly Limit[] Limits = [Limit.AtMost(2), Limit.Between(-5, 5)];

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void EachConstraintIsReportedInTheUsersSign(double sign)
    {
        MinimizeResult result = ConstrainedMinimizer.Minimize(Disc, Limits, [3, 0.5], new() { Maximize = sign < 0 });
        Assert.Equal((MinimizeStatus.Converged, true), (result.Status, result.Feasible));
        Assert.Equal(-2 * sign, result.Value, 1e-5);
        Assert.Equal(Disc([.. result.Point])[1..], result.Constraints.Select(constraint => constraint.Value));
        Assert.Equal([(true, true, 0), (true, false, 0)], result.Constraints.Select(each => (each.Satisfied, each.Active, each.Tolerance)));
        Assert.Equal(-0.5 * sign, result.Constraints[0].Multiplier, 1e-2);
        Assert.Equal(0, result.Constraints[1].Multiplier);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(1e-10)]
    public void AnEqualityIsMetWithinTheToleranceThatTheResultStates(double? tolerance)
    {
        MinimizeResult result = ConstrainedMinimizer.Minimize(Disc, [Limit.EqualTo(2, tolerance), Limits[1]], [0.3, -0.5]);
        ConstraintResult circle = result.Constraints[0];
        Assert.True(result.Converged && circle.Active, result.Message);
        Assert.InRange(circle.Tolerance, tolerance ?? double.Epsilon, tolerance ?? 1e-4);
        Assert.Equal(2, circle.Value, circle.Tolerance);
    }

    [Fact]
    public async Task EveryDriverGivesTheSameResult()
    {
        var options = new MinimizeOptions { BatchSize = 3 };
        string expected = Summary(ConstrainedMinimizer.Minimize(Disc, Limits, [3, 0.5], options));
        options = options with { MaxParallelism = 3 };
        Assert.Equal(
            expected, Summary(ConstrainedMinimizer.Minimize((x, values) => Disc([.. x]).CopyTo(values), Limits, [3, 0.5], options)));
        Assert.Equal(
            expected, Summary(await ConstrainedMinimizer.MinimizeAsync((x, _) => Task.Run(() => Disc(x)), Limits, [3, 0.5], options)));

        Search<MinimizeResult> search = ConstrainedMinimizer.Start(Limits, [3, 0.5], options);
        while (search.Ask() is { } batch)
        {
            Parallel.For(0, batch.Count, index => search.Tell(batch, index, Disc(batch.GetPoint(index))));
        }

        Assert.Equal(expected, Summary(search.Result));
    }

    [Fact]
    public void AnyEarlyStopGivesTheBestFeasiblePoint()
    {
        for (int budget = 1; budget <= 15; budget++)
        {
            var seen = new List<double[]>();
            double[] Logged(double[] x)
            {
                seen.Add(Disc(x));
                return seen[^1];
            }

            MinimizeResult result = ConstrainedMinimizer.Minimize(Logged, Limits, [1, 0.5], new() { MaxEvaluations = budget });
            Assert.True(result.Feasible);
            Assert.Equal(seen.Where(values => values[1] <= 2).Min(values => values[0]), result.Value);
        }
    }

    [Fact]
    public void WithNoFeasiblePointTheConstraintAtFaultShows()
    {
        Limit[] impossible = [Limit.AtMost(-1), Limits[1]];
        MinimizeResult result = ConstrainedMinimizer.Minimize(Disc, impossible, [3, 0.5]);
        Assert.Equal((MinimizeStatus.Infeasible, false, false), (result.Status, result.Feasible, result.Converged));
        Assert.Equal([false, true], result.Constraints.Select(constraint => constraint.Satisfied));

        MinimizeResult cut = ConstrainedMinimizer.Minimize(Disc, impossible, [3, 0.5], new() { MaxEvaluations = 2, Target = 100 });
        Assert.Equal(MinimizeStatus.OutOfBudget, cut.Status);
        Assert.EndsWith("No point has met the constraints.", cut.Message);
    }

    [Fact]
    public void NoPointBreaksAConstraintOnTheVariablesThatTheStartMeets()
    {
        int seeds = int.TryParse(Environment.GetEnvironmentVariable("GRADLESS_FUZZ_TRIALS"), out int asked) ? asked : 20;
        for (int seed = 0; seed < seeds; seed++)
        {
            var random = new Random(seed);
            double[] start = [random.NextDouble() - 0.5, 0.25, random.NextDouble() - 0.5];
            double limit = Radius(start) + (seed % 2 * random.NextDouble()), largest = 0;
            double Function(ReadOnlySpan<double> x)
            {
                largest = Math.Max(largest, Radius(x));
                return seed % 3 == 0 && x.SequenceEqual(start) ? double.NaN : x[0] + x[1] + x[2];
            }

            MinimizeResult result = Minimizer.Minimize(
                Function,
                start,
                new() { VariableConstraints = [new(Radius, Limit.AtMost(limit))], Lower = [-9, 0.25, -9], Upper = [9, 0.25, 9] });
            Assert.InRange(largest, 0, limit);
            Assert.True(result.Feasible, $"Seed {seed}: {result}");
            Assert.Equal(0.25 - Math.Sqrt(2 * (limit - 0.0625)), result.Value, 1e-5);
        }

        static double Radius(ReadOnlySpan<double> x) => (x[0] * x[0]) + (x[1] * x[1]) + (x[2] * x[2]);
    }

    [Fact]
    public void AStartThatBreaksAConstraintOnTheVariablesIsNotReturned()
    {
        var options = new MinimizeOptions { VariableConstraints = [new(x => x[0] + x[1], Limit.AtLeast(2))] };
        MinimizeResult result = Minimizer.Minimize(x => (x[0] * x[0]) + (x[1] * x[1]), [0.1, 0.2], options);
        Assert.True(result.Converged && result.Constraints.Single() is { Satisfied: true, Active: true }, result.Message);
        Assert.Equal(2, result.Value, 1e-5);
        Assert.Equal(2, result.Constraints[0].Multiplier, 0.02);
    }

    [Fact]
    public void AConstraintThatThrowsEndsTheRunWithItsBestPoint()
    {
        VariableConstraint fragile = new(x => x[0] > 0.5 ? x[0] : throw new ArithmeticException("Too small."), Limit.AtMost(9));
        MinimizeResult result = Minimizer.Minimize(x => x[0] * x[0], [3.0], new() { VariableConstraints = [fragile] });
        Assert.Equal((MinimizeStatus.Faulted, "Too small."), (result.Status, result.Exception.Message));
        Assert.InRange(result.Value, 0.25, 9);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void TheWorstOfSeveralIsMinimisedOrMaximised(double sign)
    {
        double[] Distances(double[] c) =>
            [sign * double.Hypot(c[0], c[1]), sign * double.Hypot(c[0] - 4, c[1]), sign * double.Hypot(c[0] - 1, c[1] - 3)];

        MinimizeResult result = ConstrainedMinimizer.Minimize(Distances, [], [1, 1], new() { WorstOf = 3, Maximize = sign < 0 });
        Assert.True(result.Converged, result.Message);
        Assert.Equal(sign * Math.Sqrt(5), result.Value, 1e-6);
    }

    [Fact]
    public void AChangedLimitKeepsTheJournalsEvaluations()
    {
        MinimizeResult Run(double limit) => With(journal => ConstrainedMinimizer.Minimize(
            Logged, [Limit.AtMost(limit), Limits[1]], [3, 0.5], new() { Journal = journal }));
        double[] Logged(double[] x)
        {
            Calls.Add(Spell(x));
            return Disc(x);
        }

        int first = Run(2).Evaluations;
        MinimizeResult second = Run(1.62);
        Assert.Equal((MinimizeStatus.Converged, first + Calls.Count), (second.Status, second.Evaluations));
        Assert.Equal(-1.8, second.Value, 1e-5);
        Assert.InRange(Calls.Count, 1, first);
        Assert.Equal(Summary(second), Summary(Run(1.62)));
        Assert.Empty(Calls);
        Assert.Equal(1.62, Journal.Read(FilePath).Setup.Roles.Limits[0].Upper);
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        (Action Call, string Words)[] cases =
        [
            (() => ConstrainedMinimizer.Start([Limits[0], null], [1]), "limits[1] is null"),
            (() => ConstrainedMinimizer.Start([], [1], new() { WorstOf = 0 }), "WorstOf is 0"),
            (() => Minimizer.Start([1], new() { WorstOf = 2 }), "WorstOf is 2"),
            (() => ConstrainedMinimizer.Start(Limits, [1], new() { Method = Method.FrameConjugateGradient }), "takes constraints"),
            (() => Minimizer.Start([1], new() { VariableConstraints = [new(x => x[0], Limit.EqualTo(1))] }), "only an inequality"),
            (() => ConstrainedMinimizer.Start(Limits, [1]).Tell(0, 1), "each point has 3 outputs"),
        ];
        Assert.All(cases, each => Assert.Contains(each.Words, Assert.Throws<ArgumentException>(each.Call).Message));
        Assert.Contains("returned 3 values", ConstrainedMinimizer.Minimize(Disc, [Limits[0]], [1, 1]).Message);
    }

    private static double[] Disc(double[] x) => [x[0] + x[1], (x[0] * x[0]) + (x[1] * x[1]), x[0] - x[1]];
}
