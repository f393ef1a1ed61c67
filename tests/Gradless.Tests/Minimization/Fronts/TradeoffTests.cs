using Gradless.Problems;

namespace Gradless.Tests.Minimization.Fronts;

public class TradeoffTests
{
    private static readonly Criterion[] Two = [Criterion.Minimize(), Criterion.Minimize()];
    private static readonly FrontOptions Coarse = new() { Resolution = 0.02 };

    private static int Trials => int.TryParse(Environment.GetEnvironmentVariable("GRADLESS_FUZZ_TRIALS"), out int trials) ? trials : 6;

    /// <summary>
    /// Each objective is an increasing function of Σ aᵢ(xᵢ − cᵢ)², so the front's points minimise weighted sums of those within the bounds,
    /// one variable at a time. Units, signs and the start are drawn at random.
    /// </summary>
    [Fact]
    public void AConvergedFrontIsTheTrueOne()
    {
        List<string> faults = [];
        for (int seed = 0; seed < Trials; seed++)
        {
            var random = new Random(seed);
            int n = 2 + (seed % 5);
            double[] Draw(Func<double> one) => [.. Enumerable.Range(0, n).Select(_ => one())];
            double[][] a = [Draw(() => Math.Exp(1.5 * random.NextSigned())), Draw(() => Math.Exp(1.5 * random.NextSigned()))];
            double[][] c = [Draw(() => 2 + (2 * random.NextSigned())), Draw(() => 2 + (2 * random.NextSigned()))];
            (double[] units, double[] start) =
                (Draw(() => Math.Pow(10, 4 * random.NextSigned())), Draw(() => 2 + (1.3 * random.NextSigned())));
            double[] F(double[] x) => [.. c.Select((centre, k) => x.Select((value, i) => a[k][i] * Math.Pow(value - centre[i], 2)).Sum())
                .Select((sum, k) => k == 0 ? Math.Sqrt(1 + sum) : sum + (0.05 * sum * sum))];
            double[][] truth = [.. Enumerable.Range(0, 2001).Select(step => 0.5 - (Math.Cos(step * Math.PI / 2000) / 2))
                .Select(w => F([.. c[0].Select((_, i) =>
                Math.Clamp(
                    ((w * a[0][i] * c[0][i]) + ((1 - w) * a[1][i] * c[1][i])) / ((w * a[0][i]) + ((1 - w) * a[1][i])), 0.5, 3.5))]))];
            double[] Scaled(double[] x) => [.. x.Zip(units, (value, unit) => value * unit)];
            FrontResult result = Tradeoff.Trace(
                y => F([.. y.Zip(units, (value, unit) => value / unit)]) is var f ? [1e5 * f[0], 7 - (1e-3 * f[1])] : [],
                [Criterion.Minimize(), Criterion.Maximize()],
                [],
                Scaled(start),
                new()
                {
                    Lower = Scaled(Draw(() => 0.5)),
                    Upper = Scaled(Draw(() => 3.5)),
                    Resolution = 0.01,
                    BatchSize = seed % 3 == 2 ? 3 : 1
                });
            double[][] found = [.. result.Front.Select(point => new[] { point.Values[0] / 1e5, (7 - point.Values[1]) * 1e3 })];
            (double[] best, double[] worst) = ([truth[^1][0], truth[0][1]], [truth[0][0], truth[^1][1]]);
            double Behind(double[] point, double[] other) =>
                point.Select((value, k) => (value - other[k]) / (worst[k] - best[k] + 1e-12)).Max();
            double Volume(double[][] points) => Hypervolume.Of(
                points.Select(point => point.Select((value, k) => (value - best[k]) / (worst[k] - best[k] + 1e-12)).ToArray()), [1.1, 1.1]);

            // The furthest that the front is behind a true point, that one of its points is beaten by one, and that an end is from its own.
            double missed = truth.Max(other => found.Min(point => Behind(point, other)));
            double beaten = found.Max(point => truth.Max(other => -Behind(other, point)));
            double ends = Behind([found[0][0], found[^1][1]], best), left = (Volume(truth) / Volume(found)) - 1;
            if (!result.Converged || missed > 0.03 || beaten > 0.02 || ends > 0.003 || left > (2 * result.Remaining) + 0.002)
            {
                faults.Add($"{seed}: {result} Missed {missed:G2}, beaten {beaten:G2}, ends {ends:G2}, left {left:G2}");
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    /// <summary>
    /// A cost and a compliance in three sizes, under a curved constraint that the start may break. In turn none, one and all of the sizes
    /// are whole numbers. The truth is an enumeration, on a fine grid where they are not.
    /// </summary>
    [Fact]
    public void AConvergedFrontIsAsGoodAsAnEnumeration()
    {
        List<string> faults = [];
        for (int seed = 0; seed < Trials; seed++)
        {
            var random = new Random(seed);
            double[] Draw(double least, double most) =>
                [.. Enumerable.Range(0, 3).Select(_ => least + ((most - least) * random.NextDouble()))];
            (double[] price, double[] load, double[] power, int whole) =
                (Draw(1, 4), Draw(1, 9), Draw(0.5, 2), ((int[])[0, 1, 3])[seed % 3]);
            double[] F(double[] x) =>
            [
                x.Zip(price, (size, each) => size * each).Sum() + (0.1 * x[0] * x[1]),
                x.Select((size, i) => load[i] / Math.Pow(size, power[i])).Sum(),
                (x[0] * x[0]) + (x[1] * x[2]),
            ];
            IEnumerable<double> Grid(int i) => Enumerable.Range(0, i < whole ? 9 : 33).Select(k => 1 + (k * (i < whole ? 1 : 0.25)));
            var truth = new Staircase(2);
            foreach (double[] f in from a in Grid(0)
                                   from b in Grid(1)
                                   from c in Grid(2)
                                   let f = F(
                [a, b, c])
                                   where f[2] is >= 6 and <= 70
                                   select f)
            {
                truth.Add(new(new([], f), f[..2]));
            }

            FrontResult result = Tradeoff.Trace(F, Two, [Limit.Between(6, 70)], Draw(1, 9), new()
            {
                Lower = [1, 1, 1],
                Upper = [9, 9, 9],
                Values = whole == 0 ? null : [.. Enumerable.Range(0, 3).Select(i => i < whole ? AllowedValues.Integers : null)],
                Resolution = 0.01,
            });
            double[] spans = Ranges.Of(truth.Points, [0, 0]).Spans;
            double missed = truth.Points.Max(other => result.Front
                .Select(point => point.Values.Select((value, k) => (value - other.Objectives[k]) / spans[k]).Max()).DefaultIfEmpty(1)
                .Min());
            if (!result.Converged || missed > 0.04)
            {
                faults.Add($"{seed}: {result} Missed {missed:G2}");
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    [Fact]
    public void EveryPointWasEvaluatedIsFeasibleAndIsNotDominated()
    {
        List<double[]> asked = [];
        FrontResult result = Tradeoff.Trace(x => Noting(asked, x, Disc(x)), Two, [Limit.AtMost(1)], [2, 1.5], Coarse);
        Assert.True(result.Converged, result.Message);
        Assert.Equal(asked.Count, asked.Distinct(SamePoint.Comparer).Count());
        Assert.All(result.Front, point =>
        {
            Assert.Contains(asked, x => x.SequenceEqual(point.Point));
            Assert.InRange(point.ConstrainedValues[0], 0.97, 1);
            Assert.Single(result.Front, other => Staircase.Covers([.. other.Values], [.. point.Values]));
        });
        Assert.Equal(-1, result.Front[0].Values[0], 2e-3);
        Assert.Equal(-1, result.Front[^1].Values[1], 2e-3);
        Assert.Equal(-Math.Sqrt(0.5), result.Knee!.Values[0], 0.06);
    }

    [Fact]
    public void ALargerBudgetOnlyRefinesAndAJournalRepeatsNothing()
    {
        string path = Path.GetTempFileName();
        File.Delete(path);
        List<double[]> whole = [], parts = [];
        FrontResult Run(List<double[]> asked, int budget, bool isKept)
        {
            using Journal? journal = isKept ? Journal.Open(path, "disc") : null;
            FrontOptions options = Coarse with { MaxEvaluations = budget, Journal = journal, BatchSize = 3 };
            return Tradeoff.Trace(x => Noting(asked, x, Disc(x)), Two, [Limit.AtMost(1)], [0.2, 0.1], options);
        }

        FrontResult early = Run(parts, 14, isKept: true), late = Run(parts, 30, isKept: true), again = Run(parts, 10, isKept: true);
        Assert.Equal($"{string.Join(' ', Run(whole, 30, isKept: false).Front)}", string.Join(' ', late.Front));
        Assert.Equal(whole, parts);
        Assert.Equal(string.Join(' ', late.Front), string.Join(' ', again.Front));
        Assert.Equal((MinimizeStatus.OutOfBudget, double.NaN), (early.Status, early.Remaining));
        Assert.All(early.Front, point => Assert.Contains(late.Front, other => Staircase.Covers([.. other.Values], [.. point.Values])));
        File.Delete(path);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(1.5)]
    public void ObjectivesThatDoNotConflictGiveOnePoint(double lower)
    {
        static double Bowl(double[] x) => Math.Pow(x[0] - 1, 2) + (3 * Math.Pow(x[1] - 2, 2));
        FrontResult result = Tradeoff.Trace(x =>
            [Bowl(x), Math.Sqrt(4 + Bowl(x) + Math.Pow(x[0] - 1, 4))], Two, [], [3, 3], new() { Lower = [lower, 0] });
        Assert.True(result.Converged && result.Message.Contains("do not conflict", StringComparison.Ordinal), $"{result}");
        Assert.Equal(Math.Max(lower, 1), Assert.Single(result.Front).Point[0], 1e-3);
        Assert.InRange(result.Evaluations, 0, 90);
    }

    [Fact]
    public void AFrontThatIsTinyBesideTheWayToItIsStillTraced()
    {
        FrontResult result = Tradeoff.Trace(
            x => [Math.Pow(x[0] - 1, 2) + Math.Pow(x[1], 2), Math.Pow(x[0] - 1.05, 2) + Math.Pow(x[1], 2)], Two, [], [30, 40], Coarse);
        Assert.True(result.Front.Length > 15, $"{result}");
        Assert.Equal((1, 1.05), (Math.Round(result.Front[0].Point[0], 2), Math.Round(result.Front[^1].Point[0], 2)));
    }

    [Fact]
    public void AWorstCaseIsTracedAlongItsKink()
    {
        // With y free to balance them, the worse of (x − 1)² + y and (x − 1)² − y + 2 is (x − 1)² + 1.
        FrontResult result = Tradeoff.Trace(
            x => [-x[0] * x[0], Math.Pow(x[0] - 1, 2) + x[1], Math.Pow(x[0] - 1, 2) - x[1] + 2],
            [Criterion.Maximize(), Criterion.Minimize(worstOf: 2)], [], [0.7, 3], Coarse);
        Assert.True(result.Converged && result.Front.Length > 15, $"{result}");
        Assert.All(result.Front, point => Assert.Equal(1, point.Point[1], point == result.Front[^1] ? 0.1 : 0.01));
        Assert.Equal(1, result.Front[0].Values[1], 1e-3);
        Assert.Equal(0, result.Front[^1].Values[0], 1e-3);
    }

    [Fact]
    public void AKinkInsideTheFunctionDoesNotPassForTheFront()
    {
        FrontResult result = Tradeoff.Trace(
            x => [Math.Pow(x[0] + 1, 2) + (5 * Math.Abs(x[1] - (x[0] * x[0]))),
                Math.Pow(x[0] - 2, 2) + (5 * Math.Abs(x[1] - (x[0] * x[0])))],
            Two, [], [0.5, 1], new() { MaxEvaluations = 500, Resolution = 0.01 });
        Assert.True(!result.Converged
            || (result.Front[0].Values[0] < 0.1 && result.Front[^1].Values[1] < 0.1), $"{result} {result.Front[0]} {result.Front[^1]}");
    }

    [Fact]
    public void AnEqualityIsKept()
    {
        FrontResult result = Tradeoff.Trace(
            x => [x[0] + (x[2] * x[2]), x[1] + (x[2] * x[2]), Math.Exp(x[0] * x[0]) + (x[1] * x[1])], Two, [Limit.EqualTo(2)],
            [-0.3, -0.2, 0.5], Coarse);
        Assert.True(result.Converged && result.Front.Length > 12, $"{result}");
        Assert.All(result.Front, point => Assert.Equal(2, point.ConstrainedValues[0], 1e-5));
        Assert.Equal(-Math.Sqrt(Math.Log(2)), result.Front[0].Values[0], 3e-3);
        Assert.Equal(-1, result.Front[^1].Values[1], 3e-3);
    }

    [Fact]
    public void AConstraintOnTheVariablesIsNeverBroken()
    {
        List<double[]> asked = [];
        FrontOptions options = Coarse with { VariableConstraints = [new(x => (x[0] * x[0]) + (x[1] * x[1]), Limit.AtMost(1))] };
        FrontResult result = Tradeoff.Trace(x => Noting(asked, x, x), Two, [], [0.6, 0.8], options);
        Assert.All(asked, x => Assert.InRange(Disc(x)[2], 0, 1));
        Assert.Equal(-1, result.Front[0].Values[0], 2e-3);
        Assert.All(result.Front, point => Assert.InRange(point.ConstrainedValues[0], 0.97, 1));
    }

    [Fact]
    public void ConstraintsThatCannotBeMetGiveNoFront()
    {
        FrontResult result = Tradeoff.Trace(Disc, Two, [Limit.AtMost(-1)], [2, 1.5]);
        Assert.Equal((MinimizeStatus.Infeasible, 0), (result.Status, result.Front.Length));
    }

    [Fact]
    public void AFrontWithNoEndSaysSo()
    {
        FrontResult result = Tradeoff.Trace(x => [x[0], 1 / x[0], 0], Two, [Limit.AtMost(1)], [1], new() { Lower = [0.1], Names = ["t"] });
        FrontResult straight = Tradeoff.Trace(x => [x[0], -x[0]], Two, [], [1]);
        Assert.Equal(MinimizeStatus.Unbounded, straight.Status);
        Assert.True(result.Status == MinimizeStatus.Unbounded || result.Front[^1].Values[1] < 0.02, $"{result} {result.Front[^1]}");
    }

    [Fact]
    public void ALevelStretchIsFollowedToItsBound()
    {
        FrontResult result = Tradeoff.Trace(x => [x[0], Math.Pow(x[0], -3)], Two, [], [5], new() { Lower = [1], Upper = [100] });
        Assert.Equal((1, 100), (result.Front[0].Point[0], result.Front[^1].Point[0]));
    }

    [Fact]
    public void APoleDoesNotPassForAnEnd()
    {
        FrontResult result = Tradeoff.Trace(x => [x[0], Math.Pow(x[0], -3)], Two, [], [5], new() { Lower = [0] });
        Assert.False(result.Converged, $"{result} {result.Front[0]} {result.Front[^1]}");
        Assert.InRange(result.Front[^1].Point[0], 5, double.MaxValue);
    }

    [Fact]
    public void AnEndAtTheEdgeOfFailuresIsNotCalledConverged()
    {
        FrontResult result = Tradeoff.Trace(x => x[0] > 1.5 ? [double.NaN, double.NaN] : Bowls(x), Two, [], [0.5, 1], Coarse);
        Assert.True(result.Status == MinimizeStatus.Stalled && result.Front.Length > 12, $"{result}");
        Assert.InRange(result.Front[^1].Point[0], 1.4, 1.5);
    }

    [Fact]
    public void NoiseEndsTheRunAndIsNamed()
    {
        var random = new Random(3);
        FrontResult result = Tradeoff.Trace(x => [.. Bowls(x).Select(value => value + (0.15 * random.NextSigned()))], Two, [], [0.5, 1]);
        Assert.True(result.Status == MinimizeStatus.NoiseLimited && result.Evaluations < 400, $"{result}");
        Assert.True(result.Front[0].Values[0] < 0.15 && result.Front[^1].Values[1] < 0.15, $"{result.Front[0]} {result.Front[^1]}");
    }

    [Fact]
    public void WholeNumbersGiveTheFrontOfAnEnumeration()
    {
        static double[] F(double[] x) => [(x[0] * x[1]) + (2 * x[2]), (1e3 / (x[0] * x[1] * x[1])) + (20 / x[2]), x[1] / x[0]];
        double[][] all = [.. from i in Enumerable.Range(1, 8) from j in Enumerable.Range(1, 8) from k in Enumerable.Range(1, 8)
                             let f = F([i, j, k]) where f[2] <= 3 select f[..2]];
        double[][] truth = [.. all.Where(f => !all.Any(g => Staircase.Covers(g, f) && !g.SequenceEqual(f)))];
        FrontResult result = Tradeoff.Trace(F, Two, [Limit.AtMost(3)], [4, 4, 4], new()
        {
            Lower = [1, 1, 1],
            Upper = [8, 8, 8],
            Values = [AllowedValues.Integers, AllowedValues.Integers, AllowedValues.Integers],
            Resolution = 1e-4,
        });
        int found = truth.Count(f => result.Front.Any(point => point.Values.SequenceEqual(f)));
        Assert.True(result.Converged && found >= 0.95 * truth.Length && result.Evaluations < 150, $"{result} {found} of {truth.Length}");
    }

    [Fact]
    public void TheBestMaterialChangesAlongAMixedFront()
    {
        // The cheap material is best while it may be made thick, and the stiff one after that. The third is never best.
        (double Price, double Modulus)[] materials = [(3, 2), (1, 1), (6, 4.5)];
        FrontResult result = Tradeoff.Trace(
            x => [materials[(int)x[1]].Price * x[0], -materials[(int)x[1]].Modulus * x[0]], Two, [], [2, 0],
            Coarse with { Lower = [1, 0], Upper = [5, 2], Values = [null, AllowedValues.Choices(3)] });
        Assert.Equal([1, 1], result.Front[0].Point);
        Assert.Equal([5, 2], result.Front[^1].Point);
        Assert.True(result.Converged && result.Front.Length > 15
            && result.Front.Count(point => point.Point[1] == 0) <= 2, $"{result} {string.Join(' ', result.Front)}");
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void MoreObjectivesReachEveryCorner(int count)
    {
        // The front of the distances from a simplex's corners is that simplex.
        FrontResult result = Tradeoff.Trace(
            x => [.. x.Select((_, k) => x.Select((value, i) => Math.Pow(value - (i == k ? 1 : 0), 2)).Sum())],
            [.. Enumerable.Repeat(Criterion.Minimize(), count)], [], [.. Enumerable.Range(1, count).Select(i => 0.4 * i)],
            new() { Resolution = 0.04 * count });
        Assert.True(result.Converged && result.Front.Length > 15, $"{result}");
        Assert.All(Enumerable.Range(0, count), k => Assert.InRange(result.Front.Min(point => point.Values[k]), 0, 0.02));

        // Off the simplex's plane, every objective is too high by the squared distance. The ranges are 2, so this is half the resolution.
        Assert.All(result.Front, point => Assert.InRange(Math.Pow(point.Point.Sum() - 1, 2) / count, 0, 0.04 * count));
    }

    [Fact]
    public void KnownEvaluationsJoinTheFrontAndAreNotRepeated()
    {
        RecordedEvaluation[] known = [.. Explorer.Sweep(Bowls, 2, new() { Lower = [-1, -1], Upper = [3, 2], Samples = 20 }).Rows];
        List<double[]> asked = [];
        FrontResult result =
            Tradeoff.Trace(x => Noting(asked, x, Bowls(x)), Two, [], [0.5, 1], new() { Known = known, MaxEvaluations = 12 });
        Assert.Single(asked, x => known.Any(each => each.Point.SequenceEqual(x)));
        Assert.All(known, each => Assert.Contains(result.Front, point => Staircase.Covers([.. point.Values], [.. each.Values])));
        Assert.True(result.Front[0].Values[0] < 1e-3 && result.Front[^1].Values[1] < 1e-3, $"{result.Front[0]} {result.Front[^1]}");
    }

    [Fact]
    public async Task EveryDriverGivesTheSameFront()
    {
        FrontOptions options = Coarse with { BatchSize = 4, MaxEvaluations = 30 };
        string serial = string.Join(' ', Tradeoff.Trace(Bowls, Two, [], [0.5, 1], options).Front);
        FrontResult parallel =
            await Tradeoff.TraceAsync((x, _) => Task.Run(() => Bowls(x)), Two, [], [0.5, 1], options with { MaxParallelism = 4 });
        Assert.Equal(serial, string.Join(' ', parallel.Front));
    }

    [Fact]
    public void WhatAFrontCannotUseIsRefused()
    {
        Assert.Throws<ArgumentException>(() => Tradeoff.Trace(Bowls, Two[..1], [], [1, 1]));
        Assert.All(
            (FrontOptions[])[new() { Target = 1 }, new() { Global = true }, new() { ValueTolerance = 1 }, new() { Resolution = 0 }],
            options => Assert.ThrowsAny<ArgumentException>(() => Tradeoff.Trace(Bowls, Two, [], [1, 1], options)));
    }

    private static double[] Disc(double[] x) => [x[0], x[1], (x[0] * x[0]) + (x[1] * x[1])];

    private static double[] Bowls(double[] x) => [(x[0] * x[0]) + (x[1] * x[1]), Math.Pow(x[0] - 2, 2) + (x[1] * x[1])];

    private static double[] Noting(List<double[]> asked, double[] x, double[] values)
    {
        asked.Add([.. x]);
        return values;
    }
}
