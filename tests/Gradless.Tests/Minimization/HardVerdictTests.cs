using Gradless.Problems;
using static System.Math;
using Constraint = (System.Func<double[], double> Function, Gradless.Limit Limit);

namespace Gradless.Tests.Minimization;

/// <summary>
/// Small problems on which a verdict easily goes wrong. Each is run with its inequalities as outputs, and as formulas of the variables.
/// An equality is always an output.
/// </summary>
public class HardVerdictTests
{
    private const double None = double.PositiveInfinity;

    public static TheoryData<bool> BothWays => [false, true];

    [Theory]
    [MemberData(nameof(BothWays))]
    public void AnEqualityBesideAnInequality(bool asFormulas)
    {
        Constraint[] constraints = [(x => x[0] + x[1], Limit.EqualTo(1)), (x => (8 * x[0]) + (9 * x[1]), Limit.AtLeast(8.9))];
        AssertMinimum(0.82, [0.1, 0.9], Minimize(SumOfSquares, [0.5, 0.5], asFormulas, constraints));
    }

    [Theory]
    [MemberData(nameof(BothWays))]
    public void AnEqualityInsideANarrowRange(bool asFormulas)
    {
        Constraint[] constraints = [(x => 1.06 * x[0], Limit.Between(-0.69, -0.688)), (x => -0.19 * x[0], Limit.EqualTo(0.1235))];
        MinimizeResult result =
            Worst(x => [.. BothSigns((0.82 * x[0]) - 0.89), .. BothSigns((0.3 * x[0]) - 0.96)], [0.09], asFormulas, constraints);
        AssertMinimum(1.423, [-0.65], result);

        static double[] BothSigns(double value) => [value, -value];
    }

    [Theory]
    [MemberData(nameof(BothWays))]
    public void InequalitiesWithNoInterior(bool asFormulas)
    {
        Constraint[] constraints = [(x => x[0] + x[1], Limit.AtMost(1)), (x => x[0] + x[1], Limit.AtLeast(1))];
        MinimizeResult result = Minimize(x => Square(x[0]) + (2 * Square(x[1])), [1, 0], asFormulas, constraints);
        AssertMinimum(2.0 / 3, [2.0 / 3, 1.0 / 3], result);

        // Only the sum of the two multipliers is determined.
        Assert.All(result.Constraints, constraint => Assert.False(Abs(constraint.Multiplier) > 1e3));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void NearlyParallelGradients(bool asInequalities, bool asFormulas)
    {
        Constraint[] constraints =
        [
            .. Equality(SumOfSquares, 4, asInequalities), .. Equality(x => SumOfSquares([x[0] - 1, x[1], x[2]]), 4, asInequalities),
        ];
        MinimizeResult result = Minimize(x => (-2 * x[0]) - x[1] - x[2], [3, 0.001, -0.001], asFormulas, constraints);
        AssertMinimum(-1 - Sqrt(7.5), [0.5, Sqrt(1.875), Sqrt(1.875)], result);
    }

    [Theory]
    [MemberData(nameof(BothWays))]
    public void AStiffVariableDoesNotExcuseAConstrainedOne(bool asFormulas)
    {
        MinimizeResult result = Minimize(x => BadlyScaled(x) + x[2], [1, 1, 1], asFormulas, [(x => x[2], Limit.AtLeast(0))]);
        Assert.Equal(MinimizeStatus.Converged, result.Status);
        Assert.InRange(result.Value, 0, 1e-6);
    }

    [Fact]
    public void AStiffVariableDoesNotExcuseTheRestOfAWorstCase()
    {
        MinimizeResult result = Worst(x => [BadlyScaled(x), -1], [1, 1], asFormulas: false, []);
        Assert.Equal(MinimizeStatus.Converged, result.Status);
        Assert.InRange(result.Value, 0, 1e-6);
    }

    [Fact]
    public void AnUnrelatedVariableHeldByAnEqualityChangesNoVerdict()
    {
        Form held = Form.All.Single(form => form.Name == "held-by-equality");
        Family[] families = [.. Family.All.Where(family => family.Draw(0).Problem is { Outputs: 1, Solution: not null })];
        (string Id, bool IsConvex, Judgement Judgement)[] runs =
        [
            .. from seed in Enumerable.Range(0, 300)
               let family = families[seed % families.Length]
               let question = family.Pose(held, seed)!
               select ($"{family.Name}/{held.Name}/{seed}", question.Shape == Shape.Convex, Judgement.Of(question)),
        ];
        Assert.Empty(runs.Where(run => run.Judgement.IsFalseClaim).Select(run => run.Id));
        Assert.InRange(runs.Where(run => run.IsConvex).Average(run => run.Judgement.IsSolved ? 1 : 0), 0.97, 1);
    }

    [Theory]
    [MemberData(nameof(BothWays))]
    public void AZeroStartOnAConstraintFarFromItsScale(bool asFormulas)
    {
        Constraint ball = (x => SumOfSquares([x[0] / 1e-6, (x[1] / 1e3) - 1]), Limit.AtMost(1));
        MinimizeResult result = Minimize(x => (x[0] / 1e-6) + (x[1] / 1e3), [0, 0], asFormulas, [ball]);
        AssertMinimum(1 - Sqrt(2), [-1e-6 * Sqrt(0.5), 1e3 * (1 - Sqrt(0.5))], result);
    }

    [Theory]
    [MemberData(nameof(BothWays))]
    public void AnInfeasibleZeroStartFarFromItsScale(bool asFormulas)
    {
        Constraint ball = (x => SumOfSquares([x[0] - 1, (x[1] / 1e6) - 2]), Limit.AtMost(1));
        MinimizeResult result =
            Minimize(x => x[0] + (x[1] / 1e6), [1, 0], asFormulas, [ball], new() { Lower = [-None, 0], Upper = [None, 5e6] });
        AssertMinimum(3 - Sqrt(2), [1 - Sqrt(0.5), 1e6 * (2 - Sqrt(0.5))], result);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void APlaneManyDecadesAway(bool asInequalities, bool asFormulas) =>
        AssertMinimum(5e15, [5e7, 5e7], Minimize(SumOfSquares, [1, 1], asFormulas, Equality(x => x[0] + x[1], 1e8, asInequalities)));

    [Theory]
    [InlineData(3e4, None, false)]
    [InlineData(3e4, None, true)]
    [InlineData(1e9, 1e9, false)]
    [InlineData(1e9, None, true)]
    [InlineData(1e-9, 1e-9, false)]
    [InlineData(1e-9, None, true)]
    public void AnAreaManyDecadesAway(double least, double most, bool asFormulas)
    {
        Constraint area = (x => x[0] * x[1], Limit.Between(least, most));
        MinimizeResult result = Minimize(x => x[0] + x[1], [1, 1], asFormulas, [area], new() { Lower = [0, 0] });
        AssertMinimum(2 * Sqrt(least), [Sqrt(least), Sqrt(least)], result);
    }

    [Theory]
    [InlineData(1e-9, false)]
    [InlineData(None, true)]
    public void AVolumeManyDecadesAway(double most, bool asFormulas)
    {
        Constraint volume = (x => x[0] * x[1] * x[2], Limit.Between(1e-9, most));
        MinimizeResult result = Minimize(
            x => 2 * ((x[0] * x[1]) + (x[1] * x[2]) + (x[0] * x[2])), [1, 1, 1], asFormulas, [volume], new() { Lower = [0, 0, 0] });
        AssertMinimum(6e-6, [1e-3, 1e-3, 1e-3], result);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void EqualitiesThatContradictEachOther(bool asInequalities, bool asFormulas)
    {
        Constraint[] constraints = [.. Equality(x => x[0] - x[1], 0, asInequalities), .. Equality(x => x[0] - x[1], 3, asInequalities)];
        MinimizeResult result = Minimize(x => x[0] + (2 * x[1]), [0, 0], asFormulas, constraints);
        Assert.Equal((MinimizeStatus.Infeasible, false), (result.Status, result.Feasible));
    }

    [Theory]
    [MemberData(nameof(BothWays))]
    public void InequalitiesThatContradictEachOther(bool asFormulas)
    {
        Constraint[] constraints = [(x => x[0] - x[1], Limit.AtLeast(1)), (x => x[0] - x[1], Limit.AtMost(0))];
        MinimizeResult result = Minimize(x => x[0] + x[1], [0, 0], asFormulas, constraints);
        Assert.Equal((MinimizeStatus.Infeasible, false), (result.Status, result.Feasible));
    }

    [Theory]
    [MemberData(nameof(BothWays))]
    public void AKinkedConstraint(bool asFormulas) => AssertMinimumOrNoClaim(
        4.805, Minimize(x => SumOfSquares([x[0] - 2, x[1], x[2] - 2.5]), [0, 0, 0], asFormulas, [(x => x.Sum(Abs), Limit.AtMost(1.4))]));

    [Theory]
    [MemberData(nameof(BothWays))]
    public void AYesOrNoConstraint(bool asFormulas) => AssertMinimumOrNoClaim(
        2, Minimize(x => SumOfSquares([x[0] - 1, x[1] - 2]), [0, 0], asFormulas, [(x => Sign(x[0] + x[1] - 1), Limit.AtMost(0))]));

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void AnExcessThatMustBeZero(bool asInequalities, bool asFormulas) => AssertMinimumOrNoClaim(
        2,
        Minimize(x => SumOfSquares([x[0] - 1, x[1] - 2]), [0, 0], asFormulas, Equality(x => Max(0, x[0] + x[1] - 1), 0, asInequalities)));

    /// <summary>The best beam with a thickness of 8 has an area of 1788.9, and with 7, 1673.3. The stress is always an output.</summary>
    [Theory]
    [MemberData(nameof(BothWays))]
    public void AThicknessThatIsWrittenAsAWholeNumber(bool asFormulas)
    {
        Constraint stress = (x => 6e7 / (x[0] * Square(x[1])), Limit.AtMost(150)), slenderness = (x => x[1] / x[0], Limit.AtMost(35));
        Constraint[] outputs = asFormulas ? [stress] : [stress, slenderness];
        MinimizeResult result = Run(x => [x[0] * x[1]], [8, 300], outputs, asFormulas ? [slenderness] : [], new() { Values = [AllowedValues.Integers, null] });
        Assert.True(result.Feasible);
        Assert.InRange(result.Value, 1673.3, 1790);
    }

    /// <summary>A stepped cantilever whose widths are whole numbers. <see cref="Run"/> holds the result to each evaluation.</summary>
    [Theory]
    [MemberData(nameof(BothWays))]
    public void WholeNumberWallsNeverEndWorseThanTheBestEvaluation(bool asFormulas)
    {
        int[] steps = [0, 1, 2, 3, 4], compliances = [61, 37, 19, 7, 1];
        Constraint[] outputs =
        [
            .. steps.Select(Constraint (k) => (x => 3e7 * (5 - k) / (x[k] * Square(x[5 + k])), Limit.AtMost(14_000))),
            (x => 1e4 * steps.Sum(k => compliances[k] / (x[k] * Pow(x[5 + k], 3))), Limit.AtMost(2.7)),
        ];
        Constraint[] shapes = [.. steps.Select(Constraint (k) => (x => x[5 + k] / x[k], Limit.AtMost(20)))];
        var options = new MinimizeOptions { Values = [.. Sections(1, 0).Select(whole => whole > 0 ? AllowedValues.Integers : null)], Lower = Sections(1, 5), Upper = Sections(10, 100) };
        foreach (double[] start in (double[][])[Sections(5, 60), Sections(8, 45), Sections(4, 75)])
        {
            Assert.True(Run(Volume, start, asFormulas ? outputs : [.. outputs, .. shapes], asFormulas ? shapes : [], options).Feasible);
        }

        double[] Volume(double[] x) => [steps.Sum(k => x[k] * x[5 + k])];

        double[] Sections(double width, double height) => [.. steps.Select(_ => width), .. steps.Select(_ => height)];
    }

    [Fact]
    public void ADipFarFromZero()
    {
        FitResult fit = Fitter.Curve(
            (x, p) => p[0] - (p[1] / (1 + Square((x - p[2]) / p[3]))),
            Counting(996, 9),
            [1.95, 1.89, 1.8, 1.51, 0.99, 1.5, 1.81, 1.9, 1.93],
            [2, 0.7, 998.5, 0.3]);
        Assert.Equal(MinimizeStatus.Converged, fit.Status);
        Assert.Equal(1000, fit.Point[2], 0.02);
        Assert.Equal(3.8e-4, fit.Value, 1e-5);
    }

    [Fact]
    public void APeakNineDecadesFromZero()
    {
        FitResult fit = Fitter.Curve(
            (x, p) => p[0] / (1 + Square((x - p[1]) / p[2])), Counting(1699999998, 5), [0.21, 0.49, 1.01, 0.52, 0.19], [1, 1700000000, 1]);
        Assert.Equal(MinimizeStatus.Converged, fit.Status);
        Assert.Equal(1700000000.021, fit.Point[1], 1e-3);
        Assert.Equal(0.019, fit.StandardErrors[1], 1e-3);
    }

    [Fact]
    public void APolynomialInDates()
    {
        FitResult fit =
            Fitter.Curve((x, p) => p[0] + (p[1] * x) + (p[2] * x * x), Counting(2459000, 6), [8.1, 7.9, 8.6, 10, 12.3, 15.1], [0, 0, 0]);

        // The terms are near 2e12, so rounding moves each residual by about 1e-3.
        if (Abs(fit.Value - 0.0163) > 1e-3)
        {
            AssertNoClaim(fit);
            Assert.Contains(fit.Warnings.Append(fit.Message), text => text.Contains("centre", StringComparison.OrdinalIgnoreCase));
        }
    }

    [Theory]
    [MemberData(nameof(BothWays))]
    public void ASlackConstraintLeavesTheGradientAndTheObserverRight(bool asFormulas)
    {
        List<(int Iterations, int Evaluations)> seen = [];
        MinimizeResult result = Minimize(
            x => Square(1 - x[0]) + (1e6 * Square(x[1] - Square(x[0]))),
            [-1.2, 1],
            asFormulas,
            [(x => x[0] + x[1], Limit.AtMost(1000))],
            new() { Observer = Observe });
        Assert.Equal(MinimizeStatus.Converged, result.Status);
        Near.All([1, 1], result.Point, 1e-3);
        (double x, double gap) = (result.Point[0], result.Point[1] - Square(result.Point[0]));
        Near.All([(2 * (x - 1)) - (4e6 * x * gap), 2e6 * gap], result.Gradient, 0.1);

        // The observer is called throughout the run, and the count of iterations moves on with it.
        int[] calls = [0, .. seen.Select(call => call.Evaluations), result.Evaluations];
        Assert.InRange(calls.Zip(calls.Skip(1), (earlier, later) => later - earlier).Max(), 0, 60);
        Assert.InRange(seen.DistinctBy(call => call.Iterations).Count(), 0.9 * seen.Count, result.Iterations + 1);

        ObserverDecision Observe(MinimizeResult state)
        {
            seen.Add((state.Iterations, state.Evaluations));
            return ObserverDecision.Continue;
        }
    }

    /// <summary>Powell's residuals, whose Jacobian is singular at their zero, so that every step gains the same share for ever.</summary>
    [Fact]
    public void AFitWithASingularZeroEnds()
    {
        FitResult fit = Fitter.Fit(p => [Square(p[0]), (10 * p[0] / (p[0] + 0.1)) + (2 * Square(p[1]))], 2, [3, 1]);
        Assert.InRange(fit.Evaluations, 1, 1000);
        Assert.InRange(fit.Value, 0, 1e-12);
    }

    private static double Square(double x) => x * x;

    private static double SumOfSquares(double[] x) => x.Sum(Square);

    private static double BadlyScaled(double[] x) => SumOfSquares([x[0] - 1e6, x[1] - 2e-6, (x[0] * x[1]) - 2]);

    private static double[] Counting(double first, int count) => [.. Enumerable.Range(0, count).Select(i => first + i)];

    private static Constraint[] Equality(Func<double[], double> function, double value, bool asInequalities) =>
        asInequalities ? [(function, Limit.AtMost(value)), (function, Limit.AtLeast(value))] : [(function, Limit.EqualTo(value))];

    private static MinimizeResult Minimize(
        Func<double[], double> objective, double[] start, bool asFormulas, Constraint[] constraints, MinimizeOptions? options = null) =>
        Worst(x => [objective(x)], start, asFormulas, constraints, options);

    private static MinimizeResult Worst(
        Func<double[], double[]> terms, double[] start, bool asFormulas, Constraint[] constraints, MinimizeOptions? options = null)
    {
        ILookup<bool, Constraint> isFormula = constraints.ToLookup(each => asFormulas && each.Limit.Lower < each.Limit.Upper);
        return Run(terms, start, [.. isFormula[false]], [.. isFormula[true]], options ?? new());
    }

    /// <summary>Also asserts that no feasible evaluation beats the result, and that a constraint binds only at its limit.</summary>
    private static MinimizeResult Run(
        Func<double[], double[]> terms, double[] start, Constraint[] outputs, Constraint[] formulas, MinimizeOptions options)
    {
        double lowest = double.PositiveInfinity;
        MinimizeResult result = ConstrainedMinimizer.Minimize(Evaluate, [.. outputs.Select(each => each.Limit)], start, options with
        {
            WorstOf = terms(start).Length,
            VariableConstraints = [.. formulas.Select(each => new VariableConstraint(x => each.Function(x.ToArray()), each.Limit))],
        });
        Assert.False(result.Value > lowest + (1e-6 * Abs(lowest)) + 1e-12, $"It returned {result.Value}, after a feasible {lowest}.");
        foreach (ConstraintResult binding in result.Constraints.Where(constraint => constraint is { Active: true, Satisfied: true }))
        {
            double limit = ((double[])[binding.Limit.Lower, binding.Limit.Upper]).MinBy(side => Abs(side - binding.Value));
            Assert.Equal(limit, binding.Value, 1e-3 * (limit == 0 ? 1 : Abs(limit)));
        }

        return result;

        double[] Evaluate(double[] x)
        {
            bool isFeasible = outputs.Concat(formulas).All(each => each.Limit.Excess(each.Function(x)) == 0);
            lowest = isFeasible ? Min(lowest, terms(x).Max()) : lowest;
            return [.. terms(x), .. outputs.Select(each => each.Function(x))];
        }
    }

    private static void AssertMinimum(double value, double[] point, MinimizeResult result)
    {
        Assert.True(result is { Status: MinimizeStatus.Converged, Feasible: true }, $"At {result.Value}: {result.Message}");
        Assert.Equal(value, result.Value, 1e-6 * Abs(value));
        Assert.Equal(point, result.Point, (expected, actual) => Abs(actual - expected) <= 5e-3 * Abs(expected));
    }

    private static void AssertMinimumOrNoClaim(double value, MinimizeResult result)
    {
        Assert.True(result.Feasible);
        if (Abs(result.Value - value) > 1e-6 * value)
        {
            AssertNoClaim(result);
        }
    }

    private static void AssertNoClaim(MinimizeResult result) =>
        Assert.True(result.Status is MinimizeStatus.Stalled or MinimizeStatus.OutOfBudget, $"At {result.Value}: {result.Message}");
}
