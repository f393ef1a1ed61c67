using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Scores the default minimiser beside its peers, and checks every claim of convergence.</summary>
internal static class MinimizeCommand
{
    public const string Ours = "gradless";

    public static Command Create()
    {
        var check = new Option<bool>("--check") { Description = "Fail if a score has regressed, or a run converged falsely." };
        var plots = new Option<DirectoryInfo>("--plots")
        {
            Description = "Where to draw the data profiles.",
            DefaultValueFactory = _ => new("artifacts/profiles"),
        };
        var problems = new Option<bool>("--problems") { Description = "Also list each problem's costs." };
        var tables = new Option<string[]>("--table") { Description = "Run only tables whose name ends with one of these." };
        var alone = new Option<bool>("--alone") { Description = "Leave out the other solvers and the plots." };
        var command = new Command("minimize", "Count the default minimiser's evaluations, beside its peers'.")
        {
            check, plots, problems, tables, alone,
        };
        command.SetAction(arguments =>
        {
            Console.WriteLine($"Triples are for τ = 1e-3 / 1e-5 / 1e-7. Cost is relative to each table's last solver.");
            string[] endings = arguments.GetValue(tables) is { Length: > 0 } given ? given : [""];
            DirectoryInfo? folder = arguments.GetValue(alone) ? null : arguments.GetRequiredValue(plots);
            int failures = Contests.All()
                .Where(contest => endings.Any(ending => contest.Name.EndsWith(ending, StringComparison.Ordinal)))
                .Count(contest => !Run(folder is null ? contest with { Others = [] } : contest, folder, arguments.GetValue(problems)));
            Console.WriteLine($"\nTables with a regression or a false convergence: {failures}.");
            return failures > 0 && arguments.GetValue(check) ? 1 : 0;
        });
        return command;
    }

    private static bool Run(Contest contest, DirectoryInfo? plots, bool listsProblems)
    {
        Attempt[] attempts = ForEach(contest.Trials, trial => Attempt.Run(trial));
        (string Solver, double[][] Costs)[] rows =
        [
            (Ours, [.. attempts.Select(attempt => attempt.Costs)]),
            .. contest.Others.Append(contest.Yardstick).Select(solver => (solver.Name, ForEach(contest.Trials, solver.Costs))),
        ];
        Score[] scores = [.. rows.Select(row => Score.Of(row.Costs, rows[^1].Costs, contest.Seeds))];
        string size = $"{contest.Trials.Length / contest.Seeds}{(contest.Seeds > 1 ? $", mean of {contest.Seeds} seeds" : "")}";
        Console.WriteLine($"\n{contest.Name} ({size})\n  {"",-26}{"solved",-20}cost");
        foreach (((string solver, _), Score score) in rows.Zip(scores))
        {
            Console.WriteLine($"  {solver,-26}{score}");
        }

        if (listsProblems)
        {
            ListProblems(attempts, rows[^1].Costs);
        }

        if (plots is not null && !contest.Name.Contains(' ', StringComparison.Ordinal))
        {
            DataProfiles.Save(plots, contest, rows);
        }

        double overrun = Tally.GeometricMean(attempts.Select(attempt => attempt.Overrun).Where(ratio => ratio > 0));
        string verdicts = Verdicts.Count(attempts.Select(attempt => attempt.Result.Status));
        Console.WriteLine($"  Left to run on, Gradless ends at {overrun:0.00} times its cost for τ = 1e-7: {verdicts}.");
        bool holds = scores[0].IsAsGoodAs(contest.Floor);
        Console.Write(holds ? "" : $"  REGRESSED from the floor  {contest.Floor}\n");
        Console.Write(overrun > contest.MostOverrun ? $"  REGRESSED: it should end within {contest.MostOverrun} times that cost\n" : "");
        return AreVerdictsTrue(attempts) && holds && !(overrun > contest.MostOverrun);
    }

    private static bool AreVerdictsTrue(Attempt[] attempts)
    {
        Attempt[] wrong = [.. attempts.AsParallel().AsOrdered().Where(attempt => !attempt.Trial.IsNoisy && attempt.IsFalselyConverged())];
        foreach (Attempt attempt in wrong)
        {
            Console.WriteLine($"  FALSE CONVERGENCE on {attempt.Trial.Problem.Name}: {attempt.Result}");
        }

        return wrong.Length == 0;
    }

    private static void ListProblems(Attempt[] attempts, double[][] yardstick)
    {
        foreach ((Attempt attempt, double[] other) in attempts.Zip(yardstick))
        {
            Console.WriteLine(
                $"    {attempt.Trial.Problem.Name,-36}{Triple(attempt.Costs),-24}against {Triple(other),-24}"
                + $"{attempt.Result.Status} at {attempt.Result.Evaluations}");
        }

        static string Triple(double[] costs) => string.Join(" / ", costs.Select(cost => double.IsFinite(cost) ? $"{cost}" : "-"));
    }

    private static T[] ForEach<T>(Trial[] trials, Func<Trial, T> run) => [.. trials.AsParallel().AsOrdered().Select(run)];
}
