using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Scores fronts by their share of the true hypervolume, as the problems are given and in disguise.</summary>
internal static class FrontsCommand
{
    private static readonly int[] Multiples = [10, 20, 50];
    private static readonly double[][] Goals = [[0.92, 0.97, 0.99], [0.83, 0.90, 0.96]];

    /// <summary>
    /// Each row, how many of the budgets it is run to, and the most that it may lose beside the plain one at any of them.
    /// </summary>
    private static readonly (string Name, int Budgets, double MostLoss)[] Rows =
    [
        ("rescaled", 3, 0.02), ("four-digits", 3, 0.02), ("other-starts", 2, 0.06), ("failing", 2, 0.04), ("noisy", 2, 0.04),
        ("four-workers", 2, 0.05),
    ];

    public static Command Create()
    {
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its goal." };
        var each = new Option<bool>("--each") { Description = "List every problem." };
        var whole = new Option<bool>("--whole") { Description = "Let the plain runs end by themselves." };
        var rows = new Option<string[]>("--row") { Description = $"Only these: plain, {string.Join(", ", Rows.Select(row => row.Name))}." };
        var names = new Option<string[]>("--problem") { Description = "Only these problems." };
        var command = new Command("fronts", "Score the fronts of several objectives.") { check, each, whole, rows, names };
        command.SetAction(arguments =>
        {
            bool Wanted(Option<string[]> option, string name) => arguments.GetValue(option) is not [_, ..] given || given.Contains(name);
            FrontProblem[] problems = Array.FindAll(FrontProblem.All(), front => Wanted(names, front.Problem.Name));
            IEnumerable<Figure> figures = Figures(problems, row => Wanted(rows, row), arguments.GetValue(each), arguments.GetValue(whole));
            return Figure.Print(figures) || !arguments.GetValue(check) ? 0 : 1;
        });
        return command;
    }

    private static IEnumerable<Figure> Figures(FrontProblem[] problems, Func<string, bool> isWanted, bool listsEach, bool isWhole)
    {
        double[][]? plain = isWanted("plain") ? Scores("plain", Multiples.Length) : null;
        foreach (var group in plain is null ? [] : problems.Zip(plain).GroupBy(each => each.First.Problem.Terms))
        {
            for (int b = 0; b < Multiples.Length; b++)
            {
                string peers = string.Join(", ", ((string[])["dmulti-mads", "nsga-2", "optuna-gp"])
                    .Select(peer => (peer, Mean: group.Average(each => each.First.Problem.Peers[peer][b])))
                    .Where(each => !double.IsNaN(each.Mean)).Select(each => $"{each.peer} {each.Mean:0.00}"));
                string name = $"share after {Multiples[b]}(n + 1), {group.Count()} problems with {group.Key} objectives";
                yield return Figure.AtLeast(name, group.Average(each => each.Second[b]), Goals[group.Key - 2][b], peers);
            }
        }

        foreach ((string name, int budgets, double mostLoss) in Rows.Where(row => isWanted(row.Name)))
        {
            double[][] scores = Scores(name, budgets);
            double[] means = [.. Enumerable.Range(0, budgets).Select(b => scores.Average(each => each[b]))];
            double loss = means.Select((mean, b) => plain?.Average(each => each[b]) - mean ?? double.NaN).Max();
            yield return Figure.AtMost($"largest loss of mean share, {name}", loss, mostLoss, Listed(means));
        }

        double[][] Scores(string row, int budgets) => [.. problems.Select((front, index) =>
        {
            (double[] scores, FrontResult result) = Run(front, row, new Random(index), isWhole ? null : front.Budgets[budgets - 1]);
            if (listsEach)
            {
                string ending = $"{result.Status} after {result.Evaluations}, {result.Front.Length} points, {result.Remaining:0.0000} left";
                double share = front.Share(result.Front.Select(point => point.Values.ToArray()));
                string whole = row == "plain" ? $", share {share:0.0000}" : "";
                Console.WriteLine($"{row,-14}{front.Problem.Name,-20}{Listed(scores[..budgets])}  {ending}{whole}");
            }

            return scores;
        })];
    }

    private static string Listed(double[] scores) => string.Join(' ', scores.Select(score => $"{score:0.000}"));

    /// <summary>Scores are of the true values, whatever the solver is told.</summary>
    private static (double[] Scores, FrontResult Result) Run(FrontProblem front, string row, Random random, int? budget)
    {
        (VectorProblem problem, var scorer) = (front.Problem, new FrontScorer(front));
        double Unit() => row == "rescaled" ? Math.Pow(10, 6 * random.NextSigned()) : 1;
        double[] stretch = [.. problem.Start.Select(_ => Unit())], units = [.. Enumerable.Range(0, problem.Outputs).Select(_ => Unit())];
        double[] start = row != "other-starts" ? problem.Start
            : [.. problem.Lower!.Zip(problem.Upper!, (low, high) => low + ((high - low) * (0.5 + (0.4 * random.NextSigned()))))];
        double[] Stretched(double[] x) => [.. x.Zip(stretch, (value, factor) => value * factor)];
        var options = new FrontOptions
        {
            Lower = Stretched(problem.Lower!),
            Upper = Stretched(problem.Upper!),
            MaxEvaluations = budget,
            BatchSize = row == "four-workers" ? 4 : 1,
        };
        FrontResult result =
            Tradeoff.Trace(Evaluate, [.. front.Ideal.Select(_ => Criterion.Minimize())], problem.Limits, Stretched(start), options);
        return result.Exception is null ? (scorer.Scores(), result) : throw result.Exception;

        double[] Evaluate(double[] y)
        {
            double[] values = new double[problem.Outputs];
            bool fails = row == "failing" && scorer.Evaluations > 0 && random.NextDouble() < 0.1;
            scorer.Evaluate([.. y.Select((value, i) => fails ? double.NaN : problem.Clamp(i, value / stretch[i]))], values);
            return [.. values.Select((value, k) => row switch
            {
                "four-digits" => Spoil.Digits(value, 4),
                "noisy" when k < problem.Terms => value + (0.003 * (front.Nadir[k] - front.Ideal[k]) * random.NextSigned()),
                _ => fails ? double.NaN : value * units[k],
            })];
        }
    }
}
