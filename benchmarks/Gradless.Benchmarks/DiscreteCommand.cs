using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>
/// Scores the search among discrete values: beside NOMAD on the standard problems, and against enumeration on seeded ones.
/// </summary>
internal static class DiscreteCommand
{
    public static Command Create()
    {
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its goal." };
        var seeds = new Option<int>("--seeds") { Description = "How many problems of each family to run.", DefaultValueFactory = _ => 40 };
        var time = new Option<bool>("--time") { Description = "Measure only the method's own time, on a large problem." };
        var command =
            new Command("discrete", "Score the search among whole numbers, standard values and catalogues.") { check, seeds, time };
        command.SetAction(arguments =>
        {
            Figure[] figures = arguments.GetValue(time) ? [OwnTime()] : [.. Standard(), .. Families(arguments.GetValue(seeds)), .. Sizes()];
            return Figure.Print(figures) || !arguments.GetValue(check) ? 0 : 1;
        });
        return command;
    }

    private static Figure[] Standard()
    {
        DiscreteProblem[] problems = DiscreteProblem.All();
        Console.WriteLine($"{"Problem",-30}{"n",3}  {"Gradless",-12}{"NOMAD",-12}{"to end",6}");
        (DiscreteScorer Scorer, double ToEnd)[] runs = Array.ConvertAll(problems, Run);
        Tally tally = DiscreteProblem.Set(problems).Tally(runs.Select(run => run.Scorer.Costs));
        return
        [
            Figure.AtLeast("standard problems: solved to 1e-2, of 36", tally.Solved[0], 35),
            Figure.AtLeast("standard problems: solved to 1e-4, of 36", tally.Solved[1], 34),
            Figure.AtMost("standard problems: evaluations ÷ NOMAD's, to 1e-2", tally.Ratios[0], 0.14),
            Figure.AtMost("standard problems: evaluations ÷ NOMAD's, to 1e-4", tally.Ratios[1], 0.11),
            Figure.AtMost("standard problems: evaluations to the end ÷ (n + 1)", Tally.GeometricMean(runs.Select(run => run.ToEnd)), 7.5),
            Figure.AtMost(
                "standard problems: points repeated or not allowed", runs.Sum(run => run.Scorer.Repeats + run.Scorer.Disallowed), 0),
        ];

        static (DiscreteScorer, double) Run(DiscreteProblem discrete)
        {
            (VectorProblem problem, var scorer) = (discrete.Problem, new DiscreteScorer(discrete));
            int evaluations = DiscreteRuns.Run(problem, DiscreteRuns.AllowedValuesOf(discrete), scorer.Evaluate).Evaluations;
            Console.WriteLine(
                $"{problem.Name,-30}{problem.Dimension,3}  {Tally.Join(scorer.Costs),-12}"
                + $"{Tally.Join(problem.Peers["nomad"]),-12}{evaluations,6}");
            return (scorer, evaluations / (problem.Dimension + 1.0));
        }
    }

    private static Figure[] Families(int seeds)
    {
        Console.WriteLine($"\n{"Family",-16}{"optimal",8}{"false",7}{"evaluations",13}");
        var rows = SeededDiscrete.Families.Select(family =>
        {
            var runs = Enumerable.Range(0, seeds).Select(seed => Run(family.Draw(Draws.For(seed)))).ToArray();
            (int optimal, int wrong) = (runs.Count(run => run.IsOptimal), runs.Count(run => run.IsFalse));
            double cost = Tally.GeometricMean(runs.Select(run => (double)run.Evaluations));
            Console.WriteLine($"{family.Name,-16}{optimal,8}{wrong,7}{cost,13:0}");
            return (family.Name, Optimal: optimal, False: wrong, Cost: cost);
        }).ToDictionary(row => row.Name);
        Console.WriteLine();
        return
        [
            Figure.AtLeast("seeded families: share that reach the true optimum", rows.Values.Average(row => row.Optimal) / seeds, 0.93),
            Figure.AtMost("seeded families: false verdicts", rows.Values.Sum(row => row.False), 0),
            Figure.AtMost(
                "a catalogue of 200 rows ÷ one of 20, in evaluations", rows["catalogue-200"].Cost / rows["catalogue-20"].Cost, 1.3),
        ];

        static (bool IsOptimal, bool IsFalse, int Evaluations) Run(EnumerableProblem problem)
        {
            MinimizeResult result = DiscreteRuns.Run(problem.Problem, problem.Allowed, problem.Problem.Function);
            (double[] point, double best) = ([.. result.Point], problem.Best());
            bool isFalse = Verdicts.ClaimsAMinimum(result.Status)
                ? !problem.IsLocalMinimum(point) || (result.Message.Contains("best of all") && !problem.Reaches(point, best))
                : result.Status == MinimizeStatus.Infeasible && double.IsFinite(best);
            return (problem.Reaches(point, best), isFalse, result.Evaluations);
        }
    }

    /// <summary>The constrained problems in steps of about a millionth of each variable, beside the same with no steps.</summary>
    private static Figure[] Sizes()
    {
        VectorProblem[] problems =
            [.. VectorSets.Constrained().Problems.Where(each =>
                each.Dimension <= 5 && each.Limits.All(limit => limit.Lower < limit.Upper))];
        var runs = Array.ConvertAll(problems, problem =>
        {
            AllowedValues?[] steps = [.. problem.Solution!.Select(x =>
                AllowedValues.Steps(Math.Pow(10, Math.Round(Math.Log10(Math.Max(Math.Abs(x), 0.1))) - 6)))];
            MinimizeResult fine = DiscreteRuns.Run(problem, steps, problem.Function);
            MinimizeResult plain = DiscreteRuns.Run(problem, new AllowedValues?[problem.Dimension], problem.Function);
            return (Cost: (double)fine.Evaluations / plain.Evaluations, IsSolved: fine.Converged
                && fine.Value <= plain.Value + (1e-4 * problem.ValueScale));
        });
        return
        [
            Figure.AtLeast(
                $"a million steps: share as good as with none, of {runs.Length}", runs.Average(run => run.IsSolved ? 1.0 : 0), 0.9),
            Figure.AtMost("a million steps: evaluations ÷ those with none", Tally.GeometricMean(runs.Select(run => run.Cost)), 1.6),
        ];
    }

    private static Figure OwnTime()
    {
        EnumerableProblem large = SeededDiscrete.Plates(Draws.For(1), 20, 200);
        TimeSpan before = Environment.CpuUsage.TotalTime;
        MinimizeResult result = DiscreteRuns.Run(large.Problem, large.Allowed, large.Problem.Function);
        double seconds = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
        return Figure.AtMost(
            "20 discrete variables and 200 constraints: processor seconds an evaluation", seconds / result.Evaluations, 0.2, $"{result}");
    }
}
