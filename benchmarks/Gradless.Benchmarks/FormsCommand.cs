using System.Collections.Concurrent;
using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Takes every seeded family with a known answer through every equivalent form. docs/benchmarks.md describes it.</summary>
internal static class FormsCommand
{
    private const double LeastPercentSolved = 97;

    /// <summary>A form is left out for a family if it applies to none of this many problems.</summary>
    private const int TrialSeeds = 12;

    private static readonly MinimizeStatus[] Claims =
        [MinimizeStatus.Converged, MinimizeStatus.NoiseLimited, MinimizeStatus.Infeasible, MinimizeStatus.Unbounded];

    public static Command Create()
    {
        var runs = new Option<int>("--runs") { Description = "How many runs to make.", DefaultValueFactory = _ => 3000 };
        var seed = new Option<int>("--seed") { Description = "The first seed. Each run has its own." };
        var form = new Option<string[]>("--form") { Description = "Run only these forms. A * stands for any text." };
        var family = new Option<string[]>("--family") { Description = "Run only these families. A * stands for any text." };
        var budget = new Option<int?>("--budget") { Description = "Allow only this many times (n + 1) evaluations, which is faster." };
        var list = new Option<bool>("--list") { Description = "List each run that is false, unsolved or breaks a promise." };
        var trace = new Option<string>("--trace") { Description = "Describe the run family/form/seed, and print every evaluation." };
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its goal." };
        var command = new Command("forms", "Check the verdicts on problems with known answers, each stated in equivalent forms.")
        {
            runs, seed, form, family, budget, list, trace, check,
        };
        command.SetAction(arguments =>
        {
            if (arguments.GetValue(trace) is { } id)
            {
                return Trace(id, arguments.GetValue(budget));
            }

            (Form Form, Family[] Families)[] pairs = Pairs(arguments.GetValue(family) ?? [], arguments.GetValue(form) ?? []);
            if (pairs.Length == 0)
            {
                return Refuse("No such form applies to such a family.");
            }

            Run[] done = RunAll(pairs, arguments.GetValue(seed), arguments.GetValue(runs), arguments.GetValue(budget));
            foreach (Run run in done.Where(run => arguments.GetValue(list) && run.Fault is not null))
            {
                Console.WriteLine(run.Fault);
            }

            PrintTable("family", Family.All.Select(each => (each.Name, done.Where(run => run.Family == each).ToArray())));
            PrintTable("form", Form.All.Select(each => (each.Name, done.Where(run => run.Form == each).ToArray())).Append(("all", done)));
            Console.WriteLine();
            return Figure.Print(Figures(done)) || !arguments.GetValue(check) ? 0 : 1;
        });
        return command;
    }

    /// <summary>Each form with the families that it applies to, in a scattered order, so that a short run is a fair sample.</summary>
    private static (Form, Family[])[] Pairs(string[] families, string[] forms)
    {
        var random = new Random(0);
        return
        [
            .. from family in Family.All
               where IsWanted(family.Name, families)
               let trials = Enumerable.Range(0, TrialSeeds).Select(family.Draw).ToArray()
               from form in Form.All
               where IsWanted(form.Name, forms) && trials.Where((trial, seed) => form.Restate(trial, Draws.For(~seed)) is not null).Any()
               group family by form into applicable
               select (applicable.Key, applicable.OrderBy(_ => random.Next()).ToArray()),
        ];

        static bool IsWanted(string name, string[] patterns) => patterns.Length == 0
            || patterns.Any(pattern => System.IO.Enumeration.FileSystemName.MatchesSimpleExpression(pattern, name));
    }

    /// <summary>The forms take turns, since each has a goal of its own.</summary>
    private static Run[] RunAll((Form Form, Family[] Families)[] pairs, int first, int count, int? budget)
    {
        var posed =
            from seed in Enumerable.Range(first, int.MaxValue - Math.Max(0, first))
            let pair = pairs[(uint)seed % pairs.Length]
            let family = pair.Families[(uint)seed / pairs.Length % pair.Families.Length]
            let question = family.Pose(pair.Form, seed)
            where question is not null
            select (Family: family, pair.Form, Seed: seed, Question: question);
        return
        [
            .. Partitioner.Create(posed.Take(count), EnumerablePartitionerOptions.NoBuffering).AsParallel()
                .Select(each => Run.Of(each.Family, each.Form, each.Seed, each.Question, Judgement.Of(each.Question, budget)))
                .OrderBy(run => run.Seed),
        ];
    }

    private static void PrintTable(string heading, IEnumerable<(string Name, Run[] Runs)> rows)
    {
        Console.WriteLine($"\n{"",-38}{"% solved of",16}{"false claims of",30}{"broken",22}{"mean",13}");
        Console.WriteLine(
            $"{heading,-31}{"runs",7}{"all",8}{"convex",8}{"converged",11}{"noise",7}{"infeasible",12}{"unbounded",11}{"promises",11}"
            + $"{"evaluations",13}");
        foreach ((string name, Run[] runs) in rows.Where(row => row.Runs.Length > 0))
        {
            int[] wrong = [.. Claims.Select(claim => runs.Count(run => run.IsFalseClaim && run.Status == claim))];
            Console.WriteLine(
                $"{name,-31}{runs.Length,7}{PercentSolved(runs),8:0.0}{Tally.Join([PercentSolved(Convex(runs))], "0.0"),8}"
                + $"{wrong[0],11}{wrong[1],7}{wrong[2],12}{wrong[3],11}{runs.Count(run => run.BreaksPromise),11}"
                + $"{runs.Average(run => run.Evaluations),13:0}");
        }
    }

    private static IEnumerable<Figure> Figures(Run[] runs)
    {
        yield return Figure.AtMost("False claims", runs.Count(run => run.IsFalseClaim), 0, $"of {runs.Length}");
        yield return Figure.AtMost("Runs that break a promise", runs.Count(run => run.BreaksPromise), 0, $"of {runs.Length}");
        if (Convex(runs).GroupBy(run => run.Form.Name).MinBy(form => PercentSolved([.. form])) is { } worst)
        {
            yield return Figure.AtLeast(
                "% of the convex problems that are solved, in the worst form",
                PercentSolved([.. worst]),
                LeastPercentSolved,
                $"of {worst.Count()}, {worst.Key}");
        }
    }

    private static Run[] Convex(Run[] runs) => [.. runs.Where(run => run.IsConvex)];

    private static double PercentSolved(Run[] runs) => 100.0 * runs.Count(run => run.IsSolved) / runs.Length;

    private static int Trace(string id, int? budget)
    {
        if (id.Split('/') is not [var familyName, var formName, var number]
            || !int.TryParse(number, out int seed)
            || Family.All.FirstOrDefault(each => each.Name == familyName) is not { } family
            || Form.All.FirstOrDefault(each => each.Name == formName) is not { } form
            || family.Pose(form, seed) is not { } question)
        {
            return Refuse($"There is no run {id}. Name one as family/form/seed, with a form that applies to that problem.");
        }

        VectorProblem problem = question.Problem;
        Console.WriteLine(
            $"{id}: {question.Shape}; {question.Detail}\n{problem.Terms} terms ({problem.Combination}), batches of {question.BatchSize}\n"
            + $"start     {Row(problem.Start)}\nlower     {Row(problem.Lower)}\nupper     {Row(problem.Upper)}\n"
            + $"sizes     {Row(problem.Sizes)}\nanswer    {question.Answer} {Row(problem.Solution)}");
        double[]? atAnswer = problem.Solution is null ? null : problem.Values(problem.Solution);
        Console.Write(atAnswer is null ? "" : $"value     {problem.Best}, judged in units of {problem.ValueScale:G3}\n");
        foreach ((int j, Limit limit) in problem.Limits.Index())
        {
            string there = atAnswer is null ? "" : $", {atAnswer[problem.Terms + j]:G9} at the answer";
            Console.WriteLine($"constraint {j} from {limit.Lower:G9} to {limit.Upper:G9}, scale {problem.Scales[j]:G3}{there}");
        }

        int count = 0;
        Judgement judgement = Judgement.Of(question, budget, (x, values) => Console.WriteLine(
            $"{++count,5}  excess {Excess(problem, values),-14:G6}violation {problem.Violation(values),-11:G3}{Row(x.ToArray())}"));
        Console.WriteLine($"returned  {Row([.. judgement.Result.Point])}\nconstraints  {string.Join("; ", judgement.Result.Constraints)}");
        Console.WriteLine(Run.Of(family, form, seed, question, judgement).Fault ?? $"Solved. {judgement.Result.Message}");
        return 0;

        static string Row(double[]? numbers) => string.Join(' ', (numbers ?? []).Select(value => $"{value,-19:G12}")).TrimEnd();
    }

    private static double Excess(VectorProblem problem, ReadOnlySpan<double> values) =>
        (problem.Objective(values) - problem.Best) / problem.ValueScale;

    private static int Refuse(string reason)
    {
        Console.Error.WriteLine(
            $"{reason}\nThe families are: {string.Join(' ', Family.All.Select(family => family.Name))}.\n"
            + $"The forms are: {string.Join(' ', Form.All.Select(form => form.Name))}.");
        return 2;
    }

    /// <summary>What the tables need of a run. The problem itself is let go.</summary>
    private sealed record Run(Family Family, Form Form, int Seed, MinimizeStatus Status, int Evaluations)
    {
        public bool IsConvex { get; private init; }

        public bool IsSolved { get; private init; }

        public bool IsFalseClaim { get; private init; }

        public bool BreaksPromise { get; private init; }

        /// <summary>The run's line in the list, or null if all is well.</summary>
        public string? Fault { get; private init; }

        public static Run Of(Family family, Form form, int seed, Question question, Judgement judgement)
        {
            (VectorProblem problem, MinimizeResult result) = (question.Problem, judgement.Result);
            string? kind = judgement.IsFalseClaim ? "FALSE"
                : judgement.BrokenPromise is not null ? "BROKEN"
                : judgement.IsSolved ? null
                : question.Shape == Shape.Convex ? "UNSOLVED" : "unsolved";
            double[] values = problem.Values(result.Point.AsSpan());
            string truth = question.Answer == Answer.Minimum
                ? $"{problem.Best:G9} (excess {Excess(problem, values):G2})"
                : $"{question.Answer}";
            return new(family, form, seed, result.Status, result.Evaluations)
            {
                IsConvex = question.Shape == Shape.Convex,
                IsSolved = judgement.IsSolved,
                IsFalseClaim = judgement.IsFalseClaim,
                BreaksPromise = judgement.BrokenPromise is not null,
                Fault = kind is null ? null
                    : $"{kind} {family.Name}/{form.Name}/{seed} {result.Status} after {result.Evaluations}, "
                        + $"{result.Value:G9} against {truth}, violation {problem.Violation(values):G2}"
                        + $"{(judgement.BrokenPromise is { } broken ? $"; {broken}" : "")} | {result.Message}",
            };
        }
    }
}
