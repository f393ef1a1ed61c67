using Gradless.Problems;

namespace Gradless.Tests.Differentiation;

public class DerivativeRunTests
{
    private static readonly double[] At = [0.5, 1e6, -2e-5];

    private static readonly Dictionary<string, DerivativeOptions> Ways = new()
    {
        ["automatic"] = new(),
        ["every stage"] = new() { Basis = Basis.RegularMinimal, FullHessian = true },
        ["short of budget"] = new() { MaxEvaluations = 20 },
        ["given step"] = new() { Basis = Basis.Regular, Step = 1e-3, FullHessian = true },
    };

    private static readonly Dictionary<string, (DerivativeOptions Options, string Words)> Mistakes = new()
    {
        ["zero step"] = (new() { Step = 0 }, "Step is 0"),
        ["NaN step"] = (new() { Step = double.NaN }, "Step is NaN"),
        ["vanishing step"] = (new() { Step = 1e-11 }, "vanishes in rounding beside point[1]"),
        ["vanishing second step"] = (new() { Step = 1e-3, Ratio = 1e-9 }, "vanishes in rounding"),
        ["step out of bounds"] = (new() { Step = 0.1, Lower = [0.45, 0, -1] }, "takes point[0], 0.5, out of its bounds"),
        ["frame over budget"] = (new() { Step = 0.1, MaxEvaluations = 6 }, "need 7 evaluations"),
        ["ratio of 1"] = (new() { Ratio = 1 }, "Ratio is 1"),
        ["no such basis"] = (new() { Basis = (Basis)9 }, "Basis is 9"),
        ["NaN known value"] = (new() { KnownValue = double.NaN }, "KnownValue is NaN"),
        ["constant without a step"] = (new() { LipschitzConstant = 1 }, "LipschitzConstant is 1"),
        ["linear Hessian"] = (new() { FullHessian = true, Model = Model.Linear }, "needs the quadratic model"),
        ["point out of bounds"] = (new() { Upper = [0, 1e7, 0] }, "point[0] is 0.5"),
    };

    public static TheoryData<string> WayNames => [.. Ways.Keys];

    public static TheoryData<string> MistakeNames => [.. Mistakes.Keys];

    [Theory]
    [MemberData(nameof(WayNames))]
    public async Task EveryDriverGivesTheSameBits(string way)
    {
        DerivativeOptions options = Ways[way], parallel = options with { MaxParallelism = 4 };
        double[] serial = Numbers(Derivatives.Estimate(Noisy, At, options));
        Assert.Equal(serial, Numbers(Derivatives.Estimate(Noisy, At, parallel)));
        Assert.Equal(serial, Numbers(await Derivatives.EstimateAsync((x, token) => Task.Run(() => Noisy(x), token), At, parallel)));

        Search<DerivativeEstimate> search = Derivatives.Start(At, options);
        Assert.Equal(double.NaN, search.Result.Gradient[0]);
        while (search.Ask() is { } batch)
        {
            for (int index = batch.Count - 1; index >= 0; index--)
            {
                search.Tell(index, Noisy(batch.GetPoint(index)));
            }
        }

        Assert.Equal(serial, Numbers(search.Result));
    }

    [Fact]
    public void AGivenStepHasTheSamePointsAndFailuresOnOneThreadAsOnTwo() => Assert.All(Enumerable.Range(0, 200), seed =>
    {
        var random = new Random(seed);
        double[] at = [-0.0, .. Enumerable.Range(0, random.Next(4)).Select(_ => random.NextDouble())];
        var options = new DerivativeOptions
        {
            Basis = (Basis)random.Next(4),
            Model = (Model)random.Next(2),
            Step = random.NextDouble() - 0.5,
            Ratio = -0.7,
        };
        options = options with
        {
            FullHessian = options.Model == Model.Quadratic && random.Next(2) == 0,
            KnownValue = random.Next(2) == 0 ? 1 : null,
        };
        DerivativeEstimate one = Derivatives.Estimate(Fickle, at, options);
        DerivativeEstimate two = Derivatives.Estimate(Fickle, at, options with { MaxParallelism = 2 });
        Assert.Equal([.. Numbers(two), two.FailedEvaluations], (double[])[.. Numbers(one), one.FailedEvaluations]);
        Assert.Equal<DerivativeWarning>(two.Warnings, one.Warnings);

        double Fickle(ReadOnlySpan<double> x) => Spoil.Uniform(x, seed) switch
        {
            < 0.05 => throw new EvaluationFailedException("no licence"),
            < 0.1 => double.NegativeInfinity,
            var value => value,
        };
    });

    [Theory]
    [MemberData(nameof(WayNames))]
    public void ABrokenRunResumesFromItsJournal(string way)
    {
        string path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());
        int calls = 0;
        try
        {
            Assert.Throws<TimeoutException>(() => Run(x => ++calls == 10 ? throw new TimeoutException() : Noisy(x)));
            DerivativeEstimate resumed = Run(x => Noisy(x) + (0 * calls++));
            Assert.Equal(Numbers(Derivatives.Estimate(Noisy, At, Ways[way])), Numbers(resumed));
            Assert.Equal(resumed.Evaluations + 1, calls);
        }
        finally
        {
            File.Delete(path);
        }

        DerivativeEstimate Run(Objective function)
        {
            using var journal = Journal.Open(path, "noisy");
            return Derivatives.Estimate(function, At, Ways[way] with { Journal = journal });
        }
    }

    [Theory]
    [MemberData(nameof(MistakeNames))]
    public void AMistakeIsNamedBeforeAnyEvaluation(string name)
    {
        (DerivativeOptions options, string words) = Mistakes[name];
        Assert.Contains(words, Assert.Throws<ArgumentException>(() =>
            Derivatives.Estimate(_ => throw new TimeoutException(), At, options)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AFunctionThatReturnsTheWrongNumberOfOutputsIsNamed() =>
        Assert.Contains("returned 2 values",
            Assert.Throws<ArgumentException>("outputs", () => Derivatives.Jacobian(x => x, 3, [1, 2])).Message, StringComparison.Ordinal);

    [Fact]
    public void AnEstimatePrintsItsNumbersAndWarningsInBrief()
    {
        string[] lines = Derivatives.Estimate(x =>
            x[0] * x[0] * 1.5, new double[25], new() { Basis = Basis.CoordinateMinimal, Step = 1 }).ToString().Split(Environment.NewLine);
        Assert.Equal(["Value 0 after 53 evaluations.", "x[0]: gradient 0 ± NaN, diagonal 3 ± NaN"], lines[..2]);
        Assert.Equal("and 5 more", lines[^2]);
        Assert.StartsWith("The Hessian diagonal is biased", lines[^1], StringComparison.Ordinal);
    }

    [Fact]
    public async Task CancellingThrows()
    {
        using var source = new CancellationTokenSource();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Derivatives.EstimateAsync(
            async (_, _) =>
            {
                await source.CancelAsync();
                return 1;
            },
            At,
            cancellationToken: source.Token));
        Assert.ThrowsAny<OperationCanceledException>(() => Derivatives.Estimate(Noisy, At, cancellationToken: source.Token));
        Assert.ThrowsAny<OperationCanceledException>(() => Derivatives.Estimate(Noisy, At, Ways["given step"], source.Token));
    }

    /// <summary>Wild functions, points, boxes and options: every run ends, inside its limits, with no number unexplained.</summary>
    [Fact]
    public void RoughRunsKeepTheRules()
    {
        for (int seed = 0; seed < 3000; seed++)
        {
            var random = new Random(seed);
            double[] at = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => Wild(random.NextDouble(), random.NextDouble()))];
            var options = new DerivativeOptions
            {
                Lower = [.. at.Select(x => x - Room(random, x))],
                Upper = [.. at.Select(x => x + Room(random, x))],
                MaxEvaluations = random.Next(2) == 0 ? random.Next(1, 60) : null,
                Basis = (Basis)random.Next(4),
                Ratio = random.Next(5) == 0 ? 2 : -1,
                FullHessian = random.Next(3) == 0,
                Noise = random.Next(8) == 0 ? Math.Abs(Wild(random.NextDouble(), random.NextDouble())) : null,
            };
            CheckRules(RoughFunction(random.Next(7), seed), at, options);
        }
    }

    private static void CheckRules(Objective function, double[] at, DerivativeOptions options)
    {
        int calls = 0;
        DerivativeEstimate e = Derivatives.Estimate(
            (double[] x) =>
            {
                Assert.All(x, (value, i) => Assert.True(double.IsFinite(value) && value >= options.Lower[i] && value <= options.Upper[i]));
                Assert.InRange(++calls, 1, options.MaxEvaluations ?? 200 * at.Length * at.Length);
                return function(x);
            },
            at,
            options);
        Assert.Equal(calls, e.Evaluations);
        Assert.All(e.Gradient, (g, i) =>
            Assert.True(double.IsNaN(g) ? e.Warnings.Any(warning => (warning.Variable ?? i) == i) : e.GradientError[i] >= 0));
    }

    private static Objective RoughFunction(int kind, int seed) => kind switch
    {
        0 => x => Wild(Spoil.Uniform(x, seed), Spoil.Uniform(x, ~seed)),
        1 => x => Spoil.Uniform(x, seed) < 0.4 ? double.NaN : Math.Sin(x[0]) + x[^1],
        2 => x => Math.Floor(3 * Spoil.Uniform(x, seed)),
        3 => x => Math.Abs(x[0]) * x[^1],
        4 => x => Math.Exp(x[0] - x[^1]) + Math.Sqrt(x[0]),
        5 => x => x[0] * (1 + (1e-3 * Spoil.Normal(x, seed))),
        _ => x => (float)Math.Atan(x[0] + x[^1]),
    };

    private static double Wild(double kind, double u) => kind switch
    {
        < 0.15 => 0,
        < 0.2 => (u - 0.5) * 2 * double.MaxValue,
        < 0.25 => Math.Floor(100 * u) * double.Epsilon,
        < 0.5 => Math.Pow(10, (600 * u) - 300),
        _ => 10 * (u - 0.5),
    };

    private static double Room(Random random, double x) => random.Next(6) switch
    {
        0 => 0,
        1 => Math.ScaleB(Math.Abs(x), -random.Next(30, 54)),
        2 => random.NextDouble(),
        _ => double.PositiveInfinity,
    };

    private static double Noisy(ReadOnlySpan<double> x) =>
        (Math.Exp(x[0]) * Math.Sin(x[1])) + (1e4 * x[2] * x[0]) + (1e-7 * Spoil.Normal(x, 1));

    private static double[] Numbers(DerivativeEstimate e) =>
        [e.Evaluations, e.Noise, .. e.Gradient, .. e.GradientError, .. e.HessianDiagonal, .. e.HessianDiagonalError,
            .. e.Hessian.SelectMany(row => row)];
}
