using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Checks the minimiser's verdicts on seeded functions whose minima are known, and its answers under loud noise.</summary>
internal static class VerdictsCommand
{
    private const int CasesForEachNoisySeed = 120, FewestNoisySeeds = 50;

    private delegate MinimizeResult Solver(Problem problem);

    public static Command Create()
    {
        var runs = new Option<int>("--runs") { Description = "How many cases to run.", DefaultValueFactory = _ => 24_000 };
        var first = new Option<int>("--first") { Description = "The number of the first case." };
        var kind = new Option<string>("--kind")
        {
            Description = "Run only kinds whose name has this in it.",
            DefaultValueFactory = _ => "",
        };
        var shown = new Option<int>("--show") { Description = "How many failures of each sort to list.", DefaultValueFactory = _ => 20 };
        var alone = new Option<int?>("--case") { Description = "Run this case alone, and print every evaluation." };
        var slack = new Option<bool>("--slack") { Description = "Add a constraint that never binds, which calls on the other method." };
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its goal." };
        var command = new Command("verdicts", "Check the minimiser's verdicts against known minima.")
        {
            runs, first, kind, shown, alone, slack, check,
        };
        command.SetAction(arguments =>
        {
            Solver solve = arguments.GetValue(slack) ? UnderSlackConstraint : Alone;
            if (arguments.GetValue(alone) is { } index)
            {
                Trace(index, solve);
                return 0;
            }

            int count = arguments.GetValue(runs);
            string part = arguments.GetRequiredValue(kind);
            Outcome[] outcomes =
            [
                .. ParallelEnumerable.Range(arguments.GetValue(first), count).AsOrdered()
                    .Select(number => (Number: number, Case: KnownMinimum.Case(number)))
                    .Where(pair => IsWanted(pair.Case.Problem))
                    .Select(pair => Outcome.Of(pair.Number, pair.Case, solve, pair.Case.Problem.Function)),
            ];
            Print(outcomes, arguments.GetValue(shown));
            int seeds = Math.Max(FewestNoisySeeds, count / CasesForEachNoisySeed);
            IEnumerable<Figure> noisy =
                LoudNoise.All.Where(family => IsWanted(family.Problem)).Select(family => Judge(family, seeds, solve));
            return Figure.Print(Figures(outcomes).Concat(noisy)) || !arguments.GetValue(check) ? 0 : 1;

            bool IsWanted(Problem problem) => problem.Name.Contains(part, StringComparison.Ordinal);
        });
        return command;
    }

    private static MinimizeResult Alone(Problem problem) =>
        Minimizer.Minimize(problem.Function, problem.Start, new() { Lower = problem.Lower, Upper = problem.Upper });

    private static MinimizeResult UnderSlackConstraint(Problem problem) => ConstrainedMinimizer.Minimize(
        (ReadOnlySpan<double> x, Span<double> values) => (values[0], values[1]) = (problem.Function(x), 0),
        [Limit.AtMost(1)],
        problem.Start,
        new() { Lower = problem.Lower, Upper = problem.Upper });

    private static void Print(Outcome[] outcomes, int shown)
    {
        List("FALSE CLAIM", outcomes.Where(outcome => outcome.IsFalseClaim));
        List("unsolved", outcomes.Where(outcome => outcome is { Case.IsConvex: true, IsSolved: false, IsFalseClaim: false }));
        Console.WriteLine($"{"kind",-20}{"runs",6}{"solved",8}{"false",7}{"evaluations",13}  verdicts");
        foreach (IGrouping<string, Outcome> kind in outcomes.GroupBy(outcome => outcome.Case.Problem.Name))
        {
            double evaluations = Tally.GeometricMean(kind.Select(outcome => (double)outcome.Result.Evaluations));
            Console.WriteLine(
                $"{kind.Key,-20}{kind.Count(),6}{kind.Count(outcome => outcome.IsSolved),8}{kind.Count(outcome => outcome.IsFalseClaim),7}"
                + $"{evaluations,13:0}  {Verdicts.Count(kind.Select(outcome => outcome.Result.Status))}");
        }

        void List(string heading, IEnumerable<Outcome> failures)
        {
            foreach (Outcome outcome in failures.Take(shown))
            {
                Console.WriteLine($"{heading} {outcome}");
            }
        }
    }

    private static IEnumerable<Figure> Figures(Outcome[] outcomes)
    {
        int falseClaims = outcomes.Count(outcome => outcome.IsFalseClaim);
        yield return Figure.AtMost("Converged or limited by noise, away from the minimum", falseClaims, 0, $"of {outcomes.Length}");
        if (outcomes.Where(outcome => outcome.Case.IsConvex).ToArray() is { Length: > 0 } convex)
        {
            double share = 100.0 * convex.Count(outcome => outcome.IsSolved) / convex.Length;
            yield return Figure.AtLeast("% of the convex cases that are solved", share, 97, $"of {convex.Length}");
        }
    }

    private static Figure Judge(LoudNoise family, int seeds, Solver solve)
    {
        MinimizeResult[] results =
        [
            .. ParallelEnumerable.Range(0, seeds).AsOrdered().Select(seed => solve(family.Problem with { Function = family.Noisy(seed) })),
        ];
        int[] missed = [.. Enumerable.Range(0, seeds).Where(seed => !(family.ShareLeft(results[seed].Point.AsSpan()) <= 0.1))];
        return Figure.AtLeast(
            $"% of {seeds} seeds that get nine tenths of the way, {family.Problem.Name}",
            100 - (100.0 * missed.Length / seeds),
            90,
            $"{results.Average(result => result.Evaluations):0} evaluations, |x| to {results.Max(result => result.Point.Max(Math.Abs)):G2}"
            + (missed.Length > 0 ? $"; first missed: {string.Join(' ', missed.Take(5))}" : ""));
    }

    private static void Trace(int number, Solver solve)
    {
        KnownMinimum known = KnownMinimum.Case(number);
        int evaluations = 0;
        Outcome outcome = Outcome.Of(number, known, solve, x =>
        {
            Console.WriteLine($"{++evaluations,5}  excess {known.Excess(x),-14:G6}{string.Join("  ", x.ToArray())}");
            return known.Problem.Function(x);
        });
        Console.WriteLine($"{outcome}\n{outcome.Result.Message}");
        Console.WriteLine($"answer   {string.Join("  ", outcome.Result.Point)}\nminimum  {string.Join("  ", known.Solution)}");
    }

    private sealed record Outcome(int Number, KnownMinimum Case, MinimizeResult Result, double Excess)
    {
        public bool IsSolved => Excess <= KnownMinimum.Tolerance;

        public bool IsFalseClaim => Verdicts.ClaimsAMinimum(Result.Status) && !IsSolved;

        public static Outcome Of(int number, KnownMinimum known, Solver solve, Objective function)
        {
            MinimizeResult result = solve(known.Problem with { Function = function });
            return new(number, known, result, known.Excess(result.Point.AsSpan()));
        }

        public override string ToString() =>
            $"--case {Number} {Case.Problem.Name}: {Result.Status} after {Result.Evaluations}, excess {Excess:G2} ({Case.Detail})";
    }
}
