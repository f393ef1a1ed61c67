using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Scores the global search beside NLopt's MLSL: on the usual twelve functions, in shifted boxes, and on seeded wells.</summary>
internal static class GlobalCommand
{
    private const string Yardstick = "nlopt-mlsl-bobyqa";
    private const int Seeds = 5, Workers = 16;

    public static Command Create()
    {
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its limit." };
        var seed = new Option<int>("--seed") { Description = "Draw other starts, boxes and wells." };
        var command = new Command("global", "Score the search for the best of several minima.") { check, seed };
        command.SetAction(arguments => Run(arguments.GetValue(seed)) || !arguments.GetValue(check) ? 0 : 1);
        return command;
    }

    private static bool Run(int seed)
    {
        int runs = Seeds * Basin.All.Count;
        Trial[] usual = Score("Usual boxes", (k, _) => Basin.All[k / Seeds]);
        Trial[] shifted = Score("Shifted boxes", (k, random) => SeededBasins.Shifted(Basin.All[k / Seeds], random));
        Trial[] wells = Score("Seeded wells", (k, _) => SeededBasins.Wells((seed * runs) + k).Problem);
        return Figure.Print(
        [
            Figure.AtLeast("usual boxes: solved, of 60", Solved(usual), 59),
            Figure.AtMost("usual boxes: evaluations ÷ MLSL's", Cost(usual), 0.9),
            Figure.AtLeast($"usual boxes, {Workers} workers: solved, of 60", usual.Count(trial => trial.Many.IsSolved), 58),
            Figure.AtMost($"usual boxes: rounds to the end, {Workers} workers ÷ one", RoundsToEnd(usual), 1.0 / 6),
            Figure.AtMost($"usual boxes: rounds to the best minimum, {Workers} workers ÷ one", RoundsToSolve(usual), 0.25),
            Figure.AtLeast("shifted boxes and wells: solved, of 120", Solved([.. shifted, .. wells]), 116),
            Figure.AtMost("usual boxes: idle share of 8 workers whose calls take 0.2 to 3 s", IdleShare(seed), 0.22),
        ]);

        Trial[] Score(string title, Func<int, Random, Basin> draw)
        {
            Trial[] trials = [.. Enumerable.Range(0, runs).Select(k =>
            {
                Random random = Draws.For((seed * runs) + k);
                Basin problem = draw(k, random);
                double[] start = problem.RandomStart(random);
                double peer = problem.Peers.TryGetValue(Yardstick, out double[]? counts) ? counts[k % Seeds] : LiveMlsl(problem, start);
                return new Trial(problem.Name, Search(problem, start, 1), Search(problem, start, Workers), peer);
            })];
            Print(title, trials);
            return trials;
        }
    }

    /// <summary>Lets a search end by itself or by its default budget. Only what it reaches within the problem's budget solves.</summary>
    private static Outcome Search(Basin problem, double[] start, int workers)
    {
        Search<MinimizeResult> search = Minimizer.Start(start, problem.Options with { Global = true, BatchSize = workers });
        double toSolve = double.PositiveInfinity;
        int rounds = 0, evaluations = 0;
        while (search.Ask() is { } batch)
        {
            for (int index = 0; index < batch.Count; index++)
            {
                double value = problem.Function(batch.GetPoint(index));
                rounds += index % workers == 0 ? 1 : 0;
                toSolve = ++evaluations <= problem.Budget && value <= problem.Target ? Math.Min(toSolve, rounds) : toSolve;
                search.Tell(index, value);
            }
        }

        return new Outcome(toSolve, search.Result.Status == MinimizeStatus.OutOfBudget ? double.PositiveInfinity : rounds);
    }

    /// <summary>The run times are simulated. Each point of a batch goes to the worker that is free first.</summary>
    private static double IdleShare(int seed)
    {
        Random random = Draws.For(seed);
        double busy = 0, paid = 0;
        foreach (Basin problem in Basin.All)
        {
            MinimizeOptions options = problem.Options with { Global = true, BatchSize = 8 };
            Search<MinimizeResult> search = Minimizer.Start(problem.RandomStart(random), options);
            while (search.Ask() is { } batch)
            {
                double[] clocks = new double[8];
                for (int index = 0; index < batch.Count; index++)
                {
                    clocks[Array.IndexOf(clocks, clocks.Min())] += 0.2 + (2.8 * random.NextDouble());
                    search.Tell(index, problem.Function(batch.GetPoint(index)));
                }

                (busy, paid) = (busy + clocks.Sum(), paid + (clocks.Length * clocks.Max()));
            }
        }

        return 1 - (busy / paid);
    }

    /// <summary>NaN if NLopt is not installed.</summary>
    private static double LiveMlsl(Basin problem, double[] start)
    {
        if (!Nlopt.IsInstalled)
        {
            return double.NaN;
        }

        double toSolve = double.PositiveInfinity;
        int evaluations = 0;
        Nlopt.Mlsl(problem, Counted, start);
        return toSolve;

        double Counted(ReadOnlySpan<double> x)
        {
            double value = problem.Function(x);
            toSolve = ++evaluations <= problem.Budget && value <= problem.Target ? Math.Min(toSolve, evaluations) : toSolve;
            return value;
        }
    }

    private static void Print(string title, Trial[] trials)
    {
        Console.WriteLine($"{title,-20}{"solved",8}{"evals",7}{"MLSL",12}{"cost",6}{"to end",8}{$"{Workers} workers",14}{"to end",8}");
        foreach (IGrouping<string, Trial> group in trials.GroupBy(trial => trial.Name))
        {
            Row(group.Key, [.. group]);
        }

        Row("all", trials);
        Console.WriteLine();

        static void Row(string name, Trial[] some) => Console.WriteLine(
            $"{name,-20}{Solved(some),8}{Mean(some, trial => trial.One.ToSolve),7:0}"
            + $"{some.Count(trial => double.IsFinite(trial.Peer)),7}{Mean(some, trial => trial.Peer),5:0}{Cost(some),6:0.00}"
            + $"{Mean(some, trial => trial.One.ToEnd),8:0}{some.Count(trial => trial.Many.IsSolved),8}"
            + $"{Mean(some, trial => trial.Many.ToSolve),6:0.0}{Mean(some, trial => trial.Many.ToEnd),8:0}");
    }

    private static int Solved(Trial[] trials) => trials.Count(trial => trial.One.IsSolved);

    private static double Cost(Trial[] trials) => Mean(trials, trial => trial.One.ToSolve / trial.Peer);

    private static double RoundsToSolve(Trial[] trials) => Mean(trials, trial => trial.Many.ToSolve / trial.One.ToSolve);

    private static double RoundsToEnd(Trial[] trials) => Mean(trials, trial => trial.Many.ToEnd / trial.One.ToEnd);

    /// <summary>The geometric mean over the runs in which every count that enters the figure is finite.</summary>
    private static double Mean(Trial[] trials, Func<Trial, double> figure) =>
        Math.Exp(trials.Select(trial => Math.Log(figure(trial))).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average());

    /// <summary>Rounds until the best minimum was reached, and until the search ended by itself. Infinite for never.</summary>
    private sealed record Outcome(double ToSolve, double ToEnd)
    {
        public bool IsSolved => double.IsFinite(ToSolve);
    }

    private sealed record Trial(string Name, Outcome One, Outcome Many, double Peer);
}
