using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Scores how much of a constrained search an even sample of 10(n + 1) known points saves.</summary>
internal static class KnownCommand
{
    private const double Tolerance = 1e-5;

    public static Command Create()
    {
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its goal." };
        var each = new Option<bool>("--each") { Description = "List every problem." };
        var command = new Command("known", "Score searches that are given a sweep's results.") { check, each };
        command.SetAction(arguments =>
        {
            // The held-out set's worst case is shown, but has no goal.
            bool lists = arguments.GetValue(each);
            IEnumerable<Figure> figures = Figures(VectorSets.Constrained(), lists).Concat(Figures(VectorSets.HeldOut(), lists).Take(1));
            return Figure.Print(figures) || !arguments.GetValue(check) ? 0 : 1;
        });
        return command;
    }

    private static IEnumerable<Figure> Figures(VectorSet set, bool listsEach)
    {
        var ratios = new List<(string Name, double Whole, double ToSolve)>();
        foreach (VectorProblem problem in set.Problems.Where(
            each => each is { Lower: { } low, Upper: { } high } && low.Concat(high).All(double.IsFinite)))
        {
            ExploreResult sweep = Explorer.Sweep(
                x => problem.Values(x),
                problem.Outputs,
                new() { Lower = problem.Lower, Upper = problem.Upper, Samples = 10 * (problem.Dimension + 1) });
            ((int usual, double usuallySolved), (int given, double solved)) = (Run(problem, null), Run(problem, sweep.Rows));
            if (double.IsFinite(usuallySolved))
            {
                ratios.Add((problem.Name, given / (double)usual, solved / usuallySolved));
            }

            if (listsEach)
            {
                Console.WriteLine($"{problem.Name,-20} solved at {usuallySolved,4} → {solved,-4} ended at {usual,4} → {given}");
            }
        }

        string name = $"{set.Name}, {ratios.Count} problems with finite bounds";
        double whole = Math.Exp(ratios.Average(ratio => Math.Log(ratio.Whole)));
        (string worst, _, double most) = ratios.MaxBy(ratio => ratio.ToSolve);
        yield return Figure.AtMost(
            $"evaluations to solve ÷ usual, {name}",
            Math.Exp(ratios.Average(ratio => Math.Log(ratio.ToSolve))),
            0.65,
            $"at worst {most:0.00}; to the run's own end {whole:0.00}, and at worst {ratios.Max(ratio => ratio.Whole):0.00}");
        yield return Figure.AtMost("the same at worst", most, 1.5, worst);
    }

    private static (int Evaluations, double Solved) Run(VectorProblem problem, IReadOnlyList<RecordedEvaluation>? known)
    {
        var scorer = new VectorScorer(problem, [Tolerance]);
        var options = new MinimizeOptions { Lower = problem.Lower, Upper = problem.Upper, WorstOf = problem.Terms, Known = known };
        return (ConstrainedMinimizer.Minimize(scorer.Evaluate, problem.Limits, problem.Start, options).Evaluations, scorer.Costs[0]);
    }
}
