using Gradless.Problems;

namespace Gradless.Tests.Fitting.Sparse;

/// <summary>Fits of groups, against closed forms, a dense solve and the general method.</summary>
public class GroupFitterTests
{
    /// <summary>Too many groups for the general method to take over.</summary>
    private const int Many = 61;

    private static readonly FitOptions Line = new() { Names = ["a", "b"] };

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    /// <summary>The analysis of covariance: the slope comes from the sums within the groups.</summary>
    [Theory]
    [InlineData(3)]
    [InlineData(200)]
    public void ParallelLinesMatchTheirClosedForm(int groups)
    {
        Random random = Draws.For(groups);
        (string Group, double X, double Y)[] rows =
        [
            .. from i in Enumerable.Range(0, 7 * groups)
               let x = random.NextDouble()
               select ($"s{i % groups}", x, (i % groups) + (2 * x) + (0.1 * random.NextNormal())),
        ];
        var means =
            rows.GroupBy(row => row.Group).ToDictionary(own => own.Key, own => (X: own.Average(r => r.X), Y: own.Average(r => r.Y)));
        (double X, double Y)[] centred = [.. rows.Select(row => (row.X - means[row.Group].X, row.Y - means[row.Group].Y))];
        double spread = centred.Sum(row => row.X * row.X), slope = centred.Sum(row => row.X * row.Y) / spread;
        double variance = centred.Sum(row => Math.Pow(row.Y - (slope * row.X), 2)) / ((6 * groups) - 1);
        (double[] xs, double[] ys) = ([.. rows.Select(row => row.X)], [.. rows.Select(row => row.Y)]);
        FitResult fit = GroupFitter.Curve((x, p) => p[0] + (p[1] * x), xs, ys, [.. rows.Select(r => r.Group)], ["a"], [0, 0], Line, Token);

        Assert.True(fit.Converged, fit.Message);
        Assert.Equal((6 * groups) - 1, fit.DegreesOfFreedom);
        Assert.Equal(slope, fit["b"].Value, 1e-8);
        Assert.Equal(Math.Sqrt(variance / spread), fit["b"].StandardError, 1e-8);
        double quantile = MathNet.Numerics.Distributions.StudentT.InvCDF(0, 1, (6 * groups) - 1, 0.975);
        Assert.Equal(slope + (quantile * Math.Sqrt(variance / spread)), fit["b"].Interval.Upper, 1e-5);
        Assert.Equal(means["s2"].Y - (slope * means["s2"].X), fit["a[s2]"].Value, 1e-8);
        Assert.Equal(Math.Sqrt(variance * ((1.0 / 7) + (Math.Pow(means["s2"].X, 2) / spread))), fit["a[s2]"].StandardError, 1e-8);
        Assert.Equal(variance * means["s1"].X * means["s2"].X / spread, fit.Covariance[1][2], 1e-10);
        double contrast = Math.Sqrt(variance * ((2.0 / 7) + (Math.Pow(means["s1"].X - means["s2"].X, 2) / spread)));
        Assert.Equal(contrast, fit.Derive(p => p[1] - p[2]).StandardError, 1e-7);
    }

    [Fact]
    public void EvaluationsDoNotGrowWithTheGroups() => Assert.All((int[])[12, 500], groups =>
    {
        FitResult fit = GroupedFit.Of(0, groups).Fit(token: Token);
        Assert.True(fit.Converged && fit.StandardErrors.All(double.IsFinite), fit.Message);
        Assert.InRange(fit.Evaluations, 1, 40);
    });

    [Theory]
    [InlineData("plain")]
    [InlineData("sigma")]
    [InlineData("weights")]
    [InlineData("blocks")]
    [InlineData("priors")]
    [InlineData("bounds")]
    [InlineData("fixed")]
    [InlineData("counts")]
    [InlineData("constraint")]
    public void EachOptionGivesWhatTheGeneralMethodDoes(string option)
    {
        GroupedFit problem = Decays(6);
        problem = option == "counts" ? problem with { Y = [.. problem.Y.Select(y => Math.Round(y))] } : problem;
        int m = problem.Y.Length, n = problem.Truth.Length;
        FitOptions options = option switch
        {
            "sigma" => new() { Sigma = [3] },
            "weights" => new() { Weights = [.. Enumerable.Range(0, m).Select(i => (double)(i % 4))] },
            "blocks" => new() { Blocks = [new(30), new(m - 30)] },
            "priors" => new() { Priors = [new(2, 90, 2), new(n - 1, 21, 0.5)] },
            "bounds" => new() { Upper = [.. Enumerable.Range(0, n).Select(j => j < 6 ? 95 : double.PositiveInfinity)] },
            "fixed" => new() { Lower = [.. Fixing(-1e3)], Upper = [.. Fixing(1e3)] },
            "counts" => new() { Loss = Loss.Poisson },
            "constraint" => new() { VariableConstraints = [new(p => p[0] + p[1], Limit.AtMost(170))] },
            _ => new(),
        };
        double[] start = [.. Enumerable.Range(0, n).Select(j => problem.Curve.Start[j / 6])];
        FitResult fit = problem.Fit(options, Token);
        FitResult dense = Fitter.Fit(p => problem.Values(p), m, start, options with { Data = problem.Y }, Token);

        Assert.True(fit.Converged, fit.Message);
        Assert.Equal(dense.ParameterStatuses.AsEnumerable(), fit.ParameterStatuses);
        Assert.Equal(dense.DegreesOfFreedom, fit.DegreesOfFreedom);
        Assert.Equal(dense.Aic, fit.Aic, 1e-2);
        Assert.Equal(dense.Point, fit.Point, (a, b) => Math.Abs(a - b) <= 1e-4 * Math.Abs(a));
        Assert.Equal(dense.StandardErrors, fit.StandardErrors, (a, b) => a.Equals(b) || Math.Abs(a - b) <= 2e-3 * a);
        Assert.True(option == "constraint" || fit.Evaluations < dense.Evaluations);

        IEnumerable<double> Fixing(double bound) => Enumerable.Range(0, n).Select(j => j == 1 ? problem.Curve.Start[0] : bound);
    }

    [Fact]
    public void APriorOnAParameterHoldsForEachCopy()
    {
        FitResult fit = Decays(Many).Fit(new() { Sigma = [2], Priors = [new("p1", 1, 1e-4)] }, Token);
        Assert.All(Enumerable.Range(0, Many), group => Assert.Equal(1e-4, fit[$"p1[g{group}]"].StandardError, 1e-8));
    }

    [Fact]
    public void HubersLossIgnoresWildPoints()
    {
        GroupedFit clean = Decays(Many), wild = clean with { Y = [.. clean.Y.Select((y, i) => i % 15 == 7 ? y + 500 : y)] };
        FitResult fit = wild.Fit(new() { Loss = Loss.Huber }, Token);
        Assert.True(fit.Converged, fit.Message);
        Assert.All(clean.Truth, (truth, j) => Assert.Equal(truth, fit.Point[j], 5 * fit.StandardErrors[j]));
        Assert.InRange(fit.StandardErrors[0] / clean.Fit(token: Token).StandardErrors[0], 1, 1.5);
    }

    [Theory]
    [InlineData(0, 1, 0)]
    [InlineData(1e-9, 1, 1e-9)]
    [InlineData(1e6, 1, 0)]
    [InlineData(90, 300, 15)]
    [InlineData(90, 0.05, 15)]
    public void AStartThatHidesTheSizesIsSolved(double height, double rate, double baseline) =>
        AssertRight(Decays(Many), Decays(Many).From(height, rate, baseline).Fit(token: Token));

    [Theory]
    [InlineData(1e-20)]
    [InlineData(1e-9)]
    [InlineData(1e16)]
    public void AZeroStartIsSolvedInAnyUnits(double unit)
    {
        GroupedFit problem = Decays(Many, unit).From(0, 1, 0);
        AssertRight(problem, problem.Fit(token: Token));
    }

    [Fact]
    public void ExactDataAreFittedToTheirLastDigits()
    {
        GroupedFit problem = Decays(Many);
        FitResult fit = (problem with { Y = problem.Values(problem.Truth) }).Fit(token: Token);
        Assert.True(fit.Converged, fit.Message);
        Near.All(problem.Truth, fit.Point, 1e-10);
    }

    [Fact]
    public void AGroupWithTooFewRowsIsUndeterminedAndTheRestHaveErrors()
    {
        GroupedFit problem = Decays(Many);
        FitResult fit = problem.Fit(new() { Weights = [.. problem.Y.Select((_, i) => i is > 1 and < 30 or 0 ? 0.0 : 1)] }, Token);
        Assert.True(fit.Converged, fit.Message);
        int[] undetermined =
            [.. Enumerable.Range(0, fit.Point.Length).Where(j => fit.ParameterStatuses[j] == ParameterStatus.Undetermined)];
        Assert.Equal([0, 1, Many, Many + 1], undetermined);
        Assert.Equal(4, fit.StandardErrors.Count(double.IsNaN));
        Assert.True(double.IsNaN(fit.Derive(p => p[0] + p[2]).StandardError));
    }

    [Theory]
    [InlineData(6, MinimizeStatus.Converged)]
    [InlineData(130, MinimizeStatus.Stalled)]
    public void ARedundantParameterIsLeftToTheGeneralMethodOrNamed(int groups, MinimizeStatus status)
    {
        GroupedFit plain = Decays(groups);
        FitResult fit = (plain with { Curve = plain.Curve with { Model = (t, p) => p[2] * p[0] * Math.Exp(-p[1] * t) } }).Fit(token: Token);
        Assert.Equal(status, fit.Status);
        Assert.Contains("p2", fit.Message + string.Concat(fit.Warnings), StringComparison.Ordinal);
        Assert.True(double.IsNaN(fit["p2"].StandardError));
    }

    [Fact]
    public void AStartOnASaddleIsLeft()
    {
        string[] groups = [.. Enumerable.Range(0, 260).Select(i => $"{i / 2}")];
        FitResult fit =
            GroupFitter.Fit((_, p) => [p[0] - 1, 4 - Math.Pow(p[0] - 1, 2)], groups, ["a"], [1], new() { Names = ["a"] }, Token);
        Assert.True(fit.Converged, fit.Message);
        Assert.Equal(130 * 3.75, fit.Value, 1e-6);
    }

    [Fact]
    public void ScatteredFailuresAreSteppedAroundAndAnEdgeIsReported()
    {
        GroupedFit problem = Decays(Many);
        Func<double, double[], double> model = problem.Curve.Model;
        FitResult fit = With((t, p) => Spoil.Uniform(p, 1) < 0.002 && p[0] != 90 ? double.NaN : model(t, p));
        Assert.InRange(fit.FailedEvaluations, 1, 100);
        AssertRight(problem, fit);
        fit = With((t, p) => p[0] > 110 ? throw new EvaluationFailedException("too high") : model(t, p));
        Assert.Equal(Cause.Failures, fit.Verdict.Cause);

        FitResult With(Func<double, double[], double> failing) =>
            (problem with { Curve = problem.Curve with { Model = failing } }).Fit(token: Token);
    }

    [Fact]
    public void RoundingThatAnExactTermHidesIsFound()
    {
        GroupedFit problem = Decays(Many);
        SeededFit rounded = problem.Curve with { Model = (t, p) => (p[0] * Spoil.Digits(Math.Exp(-p[1] * t), 5)) + p[2] };
        FitResult fit = (problem with { Curve = rounded }).Fit(new() { Priors = [new("p1", 1, 1e3)] }, Token);
        FitResult exact = problem.Fit(token: Token);
        Assert.All(exact.Point, (value, j) => Assert.Equal(value, fit.Point[j], 0.05 * exact.StandardErrors[j]));
        Assert.Equal(exact.StandardErrors, fit.StandardErrors, (a, b) => Math.Abs(a - b) <= 0.02 * a);
    }

    [Fact]
    public void WorkersAndAResumedJournalGiveTheSameBits()
    {
        GroupedFit problem = Decays(12);
        FitResult whole = problem.Fit(token: Token);
        Assert.Equal(whole.StandardErrors.AsEnumerable(), problem.Fit(new() { MaxParallelism = 3 }, Token).StandardErrors);
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            FitResult[] parts = [.. ((int[])[12, 1000]).Select(WithJournal)];
            Assert.Equal(MinimizeStatus.OutOfBudget, parts[0].Status);
            Assert.Equal(whole.Evaluations, parts[1].Evaluations);
            Assert.Equal(whole.StandardErrors.AsEnumerable(), parts[1].StandardErrors);
        }
        finally
        {
            folder.Delete(recursive: true);
        }

        FitResult WithJournal(int budget)
        {
            using var journal = Journal.Open(Path.Combine(folder.FullName, "run.jsonl"), "decays");
            return problem.Fit(new() { Journal = journal, MaxEvaluations = budget }, Token);
        }
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        AssertRefused("perGroup", () => GroupFitter.Fit((_, p) => p, ["g"], ["c"], [1, 1], Line, Token));
        AssertRefused("Names", () => GroupFitter.Fit((_, p) => p, ["g"], ["a"], [1, 1], new(), Token));
        AssertRefused("start.Count", () => GroupFitter.Fit((_, p) => p, ["g"], ["a"], [1], Line, Token));
        AssertRefused("this loss", () => Decays(Many).Fit(new() { Loss = Loss.Absolute }, Token));
        AssertRefused("a profile", () => Decays(Many).Fit(new() { Profile = true }, Token));
        FitResult tooMany = GroupFitter.Fit((_, p) => p, ["g"], ["a"], [1, 1], Line, Token);
        Assert.Contains("group g has 1 rows", tooMany.Message, StringComparison.Ordinal);

        static void AssertRefused(string part, Func<FitResult> fit) =>
            Assert.Contains(part, Assert.Throws<ArgumentException>(fit).Message, StringComparison.Ordinal);
    }

    private static void AssertRight(GroupedFit problem, FitResult fit)
    {
        Assert.True(fit.Converged, fit.Message);
        Assert.InRange(fit.Value, 0, problem.Values(problem.Truth).Zip(problem.Y, (value, y) => (y - value) * (y - value)).Sum());
        Assert.True(DenseCheck.Of(fit, problem.Values, problem.Y).IsRight(1e-3));
    }

    /// <summary>Decays of 15 rows, with their own height and rate, on a shared baseline.</summary>
    private static GroupedFit Decays(int groups, double unit = 1)
    {
        double[] times = [.. Enumerable.Range(1, 15).Select(i => 0.25 * i)];
        var curve =
            new SeededFit("decay", (t, p) => (p[0] * Math.Exp(-p[1] * t)) + p[2], times, [], [100 * unit, 1, 20 * unit], [90, 0.7, 15]);
        return GroupedFit.Around(curve with { Sigma = 2 * unit }, groups, [0, 1], seed: groups);
    }
}
