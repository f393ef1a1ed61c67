using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>One table of the fit or the constrained benchmark.</summary>
/// <param name="Name">The heading.</param>
/// <param name="Set">Makes the problems.</param>
/// <param name="Floor">The worst score that is not a regression. It leaves room for another system's exp and sin.</param>
internal sealed record VectorContest(string Name, Func<VectorSet> Set, Tally Floor)
{
    private const double MostShortfall = 1e-5;

    public Tally? Goal { get; init; }

    public Func<VectorProblem, int> BatchSize { get; init; } = _ => 1;

    /// <summary>The problem with the same minima on which a claim of convergence is judged.</summary>
    public Func<VectorProblem, VectorProblem> JudgedAs { get; init; } = problem => problem;

    /// <summary>Whether a claim of convergence is false wherever the lowest value was missed.</summary>
    public bool HasOneMinimum { get; init; }

    public Func<VectorAttempt[], IEnumerable<Figure>> Figures { get; init; } = _ => [];

    /// <summary>Whether a figure that misses its goal fails the check.</summary>
    public bool ChecksFigures { get; init; } = true;

    /// <summary>What the list of problems adds about each.</summary>
    public Func<VectorAttempt, string> Remark { get; init; } = _ => "";

    /// <summary>Gives a command the options and the action that run some contests.</summary>
    public static Command Offer(Command command, Func<ParseResult, IEnumerable<VectorContest>> contests)
    {
        var names = new Argument<string[]>("tables")
        {
            Description = "Which tables to run; all by default.",
            DefaultValueFactory = _ => [],
        };
        var check = new Option<bool>("--check") { Description = "Fail if a score has regressed, or a run converged falsely." };
        var problems = new Option<bool>("--problems") { Description = "Also list each problem's costs." };
        var trace = new Option<string>("--trace")
        {
            Description = "Run only this problem, named as in the list, and print every evaluation.",
        };
        command.Add(names);
        Array.ForEach<Option>([check, problems, trace], command.Add);
        command.SetAction(arguments =>
        {
            VectorContest[] all = [.. contests(arguments)];
            string[] wanted = arguments.GetRequiredValue(names);
            if (wanted.Except(all.Select(contest => contest.Name)).Any())
            {
                Console.Error.WriteLine($"The tables are: {string.Join(' ', all.Select(contest => contest.Name))}.");
                return 2;
            }

            string? traced = arguments.GetValue(trace);
            int failures = all.Where(contest => wanted.Length == 0 || wanted.Contains(contest.Name))
                .Count(contest => !(traced is null ? contest.Run(arguments.GetValue(problems)) : contest.Trace(traced)));
            Console.WriteLine($"\nTables with a regression or a false convergence: {failures}.");
            return failures > 0 && arguments.GetValue(check) ? 1 : 0;
        });
        return command;
    }

    private bool Run(bool listsProblems)
    {
        VectorSet set = Set();
        VectorAttempt[] attempts =
            [.. set.Problems.AsParallel().AsOrdered().Select(problem => VectorAttempt.Run(problem, set.Tolerances, BatchSize(problem)))];
        Tally ours = set.Tally(attempts.Select(attempt => attempt.Costs));
        string size = $"{set.Problems.Length / set.Seeds}{(set.Seeds > 1 ? $", mean of {set.Seeds} seeds" : "")}";
        Console.WriteLine($"\n{Name} ({size}), τ = {Tally.Join(set.Tolerances, "0e0")}\n  {"",-26}{"solved",-22}cost");
        Console.WriteLine($"  {"gradless",-26}{ours}");
        Console.Write(Goal is null ? "" : $"  {"goal",-26}{Goal}{(ours.IsAsGoodAs(Goal) ? "" : "MISSED")}\n");
        foreach (string peer in set.Problems[0].Peers.Keys.OrderBy(peer => peer == set.Yardstick))
        {
            Console.WriteLine($"  {peer,-26}{set.Tally(set.CostsOf(peer))}");
        }

        foreach ((VectorAttempt attempt, double[] other) in attempts.Zip(set.CostsOf(set.Yardstick)).Where(_ => listsProblems))
        {
            Console.WriteLine($"    {Tally.Join(attempt.Costs),-22}against {Tally.Join(other),-22}{attempt}{Remark(attempt)}");
        }

        int returned = attempts.Count(attempt => attempt.Shortfall <= set.Tolerances[^1]);
        bool countsRounds = set.Problems.Any(problem => BatchSize(problem) > 1);
        Console.WriteLine(
            $"  Left to run on, Gradless ends: {Verdicts.Count(attempts.Select(attempt => attempt.Result.Status))}. "
            + $"{returned} answers meet the last τ."
            + (countsRounds ? "" : $" A whole run takes {WholeRun(attempts):0.00} times the cost of that."));
        double whole = Tally.GeometricMean(attempts.Select(attempt => attempt.Result.Evaluations / (attempt.Problem.Dimension + 1.0)));
        Console.WriteLine($"  Whole runs of {Name} take {whole:0.00}(n + 1) evaluations, as a geometric mean.");
        bool holds = ours.IsAsGoodAs(Floor);
        Console.Write(holds ? "" : $"  {"REGRESSED from the floor",-26}{Floor}\n");
        return CheckClaims(attempts) & (Figure.Print(Figures(attempts)) || !ChecksFigures) & holds;
    }

    /// <summary>The evaluations until a run ends by itself ÷ its cost at the last tolerance, as a geometric mean.</summary>
    public static double WholeRun(VectorAttempt[] attempts) =>
        Tally.GeometricMean(attempts.Select(attempt => attempt.Result.Evaluations / attempt.Costs[^1]));

    private bool CheckClaims(VectorAttempt[] attempts)
    {
        string[] faults =
        [
            .. from attempt in attempts.AsParallel().AsOrdered()
               where attempt.Problem.Spoil is null && Verdicts.ClaimsAMinimum(attempt.Result.Status)
               let fault = HasOneMinimum && attempt.Shortfall > MostShortfall
                   ? "there is one minimum, and this is not it"
                   : Optimality.Fault(JudgedAs(attempt.Problem), [.. attempt.Result.Point])
               where fault is not null
               select $"  FALSE CONVERGENCE on {attempt}; {fault}",
        ];
        Array.ForEach(faults, Console.WriteLine);
        return faults.Length == 0;
    }

    private bool Trace(string name)
    {
        VectorSet set = Set();
        foreach (VectorProblem problem in set.Problems.Where(problem => name == problem.Name || name == $"#{problem.Seed}"))
        {
            int evaluations = 0;
            VectorProblem printed = problem with
            {
                Function = (x, values) =>
                {
                    problem.Function(x, values);
                    Console.WriteLine(
                        $"{++evaluations,5}  value {problem.Objective(values),-18:G11}violation {problem.Violation(values),-10:G3}"
                        + string.Join(' ', x.ToArray().Select(value => $"{value,-15:G9}")));
                },
            };
            VectorAttempt attempt = VectorAttempt.Run(printed, set.Tolerances, BatchSize(problem)) with { Problem = problem };
            Console.WriteLine(
                $"{attempt}\n{attempt.Result.Message}\nLowest known: {problem.Best} {string.Join(' ', problem.Solution ?? [])}");
        }

        return true;
    }
}
