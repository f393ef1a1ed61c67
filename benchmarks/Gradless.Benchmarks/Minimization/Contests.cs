using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>The rows of the minimiser's table. docs/benchmarks.md describes them.</summary>
internal static class Contests
{
    public const string MoreWild = "more-wild";

    private const int Seeds = 5;

    private static readonly Solver NelderMead = new("mathnet-nelder-mead", MathNetSolvers.NelderMead);
    private static readonly Solver Bfgs = new("mathnet-bfgs", MathNetSolvers.Bfgs);
    private static readonly Solver FrameCg = new("gradless frame-cg", trial => Attempt.Run(trial, Method.FrameConjugateGradient).Costs);
    private static readonly Solver Bobyqa = Peer("paper-boxed", "prima-bobyqa-rescaled");
    private static readonly Solver Newuoa = Peer(MoreWild, "prima-newuoa");

    /// <summary>NEWUOA's first 2n + 1 points could be evaluated at once. The rest cannot.</summary>
    private static readonly Solver NewuoaInRounds =
        new("prima-newuoa, in rounds", trial => [.. Newuoa.Costs(trial).Select(cost => Math.Max(1, cost - (2 * trial.Problem.Dimension)))]);

    private static readonly Trial[] MoreWildTrials = Trials(MoreWild, ProblemSets.MoreWild);

    public static IEnumerable<Contest> All()
    {
        Trial[] paper = Trials("paper", ProblemSets.Paper), boxed = Trials("paper-boxed", ProblemSets.PaperBoxed);
        Trial[] batched = [.. MoreWildTrials.Select(trial => trial with { BatchSize = 2 * trial.Problem.Dimension })];
        Trial[] hidden = [.. boxed.Select(HiddenBounds)], askew = [.. hidden.Select((trial, seed) => Rotated(trial, new Random(seed)))];
        Solver[] live = [FrameCg, NelderMead, Bfgs];
        return
        [
            Standard(MoreWild, MoreWildTrials, "prima-newuoa", new([52, 51, 48], [0.82, 0.68, 0.64]), live) with { MostOverrun = 2.2 },
            Standard("paper", paper, "prima-newuoa", new([22, 22, 21], [0.86, 0.75, 0.64]), live),
            Standard("more-wild-noisy", Seeded(Noisy), "prima-newuoa", new([51, 47, 32], [1.30, 1.48, 1.30]), NelderMead, Bfgs),
            Standard("paper-boxed", boxed, "prima-bobyqa-rescaled", new([22, 22, 21], [0.82, 0.79, 0.78])),
            Standard("large", Trials("large", ProblemSets.Large), "scipy-lbfgsb", new([8, 8, 7], [0.63, 0.72, 0.66])),
            new("more-wild, batches of 2n", batched, NewuoaInRounds, new([52, 51, 47], [0.38, 0.22, 0.175])),
            Variant("rescaled", Rescaled, new([51, 51, 48], [0.82, 0.69, 0.65])),
            Variant("shifted", Shifted, new([51, 51, 48], [0.98, 0.90, 0.82])),
            Variant("rotated", Rotated, new([50, 50, 46], [0.89, 0.74, 0.66])),
            Variant("constant added", WithConstant, new([51, 51, 48], [0.82, 0.68, 0.65])),
            Variant("7 digits", SevenDigits, new([51, 51, 48], [0.82, 0.69, 0.66]), seeds: 1),
            Variant("a tenth fails", ATenthFails, new([51, 50, 46], [0.95, 0.81, 0.77])),
            new("paper-boxed, failing beyond the bounds", hidden, Bobyqa, new([21, 21, 20], [2.6, 3.9, 5.1])),
            new("paper-boxed, failing beyond rotated bounds", askew, Bobyqa, new([10, 7, 6], [3.8, 3.0, 3.6])),
            new("fits in physical units", [.. Fits.All.Select(FitTrial)], NelderMead, new([15, 15, 14], [0.37, 0.34, 0.32]))
            {
                Others = [Bfgs],
            },
        ];
    }

    private static Solver Peer(string set, string solver) => new(solver, trial => PeerCounts.Evaluations(set, trial.Problem.Name, solver));

    private static Trial[] Trials(string set, IEnumerable<Problem> problems) =>
        [.. problems.Select(problem => new Trial(problem, PeerCounts.LowestValue(set, problem.Name)))];

    private static Contest Standard(string set, Trial[] trials, string yardstick, Score floor, params Solver[] live) =>
        new(set, trials, Peer(set, yardstick), floor)
        {
            Others = [.. live, .. PeerCounts.Solvers(set).Where(name => name != yardstick).Select(name => Peer(set, name))],
        };

    /// <summary>The yardstick keeps its counts on the plain problems.</summary>
    private static Contest Variant(string name, Func<Trial, Random, Trial> vary, Score floor, int seeds = Seeds) =>
        new($"{MoreWild}, {name}", Seeded(vary, seeds), Newuoa, floor);

    private static Trial[] Seeded(Func<Trial, Random, Trial> vary, int seeds = Seeds)
    {
        var random = new Random(1);
        IEnumerable<Trial> repeated = Enumerable.Repeat(MoreWildTrials, seeds).SelectMany(trials => trials);
        return [.. repeated.Select(trial => vary(trial, random) with { Seed = random.Next() })];
    }

    /// <summary>The solver is not told the bounds, and the function fails beyond them.</summary>
    private static Trial HiddenBounds(Trial trial)
    {
        Problem boxed = trial.Problem;
        return trial with { Problem = new(boxed.Name, Function, boxed.Start) };

        double Function(ReadOnlySpan<double> x) =>
            x.ToArray().Where((value, i) => value < boxed.Lower![i] || value > boxed.Upper![i]).Any() ? double.NaN : boxed.Function(x);
    }

    private static Trial Rescaled(Trial trial, Random random) => trial with { Problem = Variants.Rescaled(trial.Problem, random) };

    private static Trial Shifted(Trial trial, Random random) => trial with { Problem = Variants.Shifted(trial.Problem, random) };

    private static Trial Rotated(Trial trial, Random random) => trial with { Problem = Variants.Rotated(trial.Problem, random) };

    private static Trial Noisy(Trial trial, Random _) =>
        trial with { IsNoisy = true, Distort = (value, random) => value * (1 + (1e-3 * random.NextSigned())) };

    private static Trial SevenDigits(Trial trial, Random _) =>
        trial with { IsNoisy = true, Distort = (value, _) => Spoil.Digits(value, 7) };

    private static Trial ATenthFails(Trial trial, Random _) =>
        trial with { Distort = (value, random) => random.Next(10) == 0 ? double.NaN : value };

    /// <summary>Of either sign, and up to a thousand times the decrease that is to be had.</summary>
    private static Trial WithConstant(Trial trial, Random random)
    {
        double constant = (trial.FirstValue - trial.Lowest) * random.NextSigned() * Math.Pow(10, 3 * random.NextDouble());
        return trial with { Distort = (value, _) => value + constant };
    }

    /// <summary>The lowest value is the one next to the parameters that made the data.</summary>
    private static Trial FitTrial((Problem Problem, double[] Truth) fit) =>
        new(fit.Problem, Minimizer.Minimize(fit.Problem.Function, fit.Truth).Value);
}
