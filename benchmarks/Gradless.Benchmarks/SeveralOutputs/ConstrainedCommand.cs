using System.CommandLine;
using Gradless.Problems;
using MathNet.Numerics.Statistics;

namespace Gradless.Benchmarks;

/// <summary>The tables of minimising under constraints, and of worst cases. docs/benchmarks.md describes them.</summary>
internal static class ConstrainedCommand
{
    private const double Any = double.PositiveInfinity;

    public static Command Create()
    {
        var seeded = new Option<int>("--seeded") { Description = "How many seeded problems to run.", DefaultValueFactory = _ => 400 };
        return VectorContest.Offer(
            new Command("constrained", "Count the evaluations under constraints, beside other solvers'.") { seeded },
            arguments => Contests(arguments.GetValue(seeded)));
    }

    private static VectorContest[] Contests(int seeded) =>
    [
        new("smooth", VectorSets.Constrained, new([49, 49, 49], [0.58, 0.51, 0.49]))
        {
            Goal = new([49, 49, 49], [0.62, 0.55, 0.54]),
            Figures = attempts => [Figure.AtMost("  A whole run ÷ its cost at the last τ", VectorContest.WholeRun(attempts), 1.5)],
        },
        new("rounded", VectorSets.Rounded, new([49, 49, 38], [0.63, 0.56, 0.5])) { Goal = new([49, 47, 37], [0.7, 0.6, 0.6]) },
        new("four-digits", VectorSets.FourDigits, new([30, 29], [Any, Any]))
        {
            Figures = Tails,
            ChecksFigures = false,
            Remark = attempt => $"; its best at {attempt.BestAt}, and then {attempt.Tail:0.0}(n + 1)",
        },
        new("noisy", () => VectorSets.Noisy(), new([49, 48.5], [0.73, 0.67])) { Goal = new([48, 47], [0.8, 0.75]) },
        new("paper-largest", VectorSets.PaperLargest, new([21, 21, 21], [0.49, 0.44, 0.42]))
        {
            Goal = new([21, 21, 21], [0.65, 0.6, 0.55]),
        },
        new("more-wild-slack", VectorSets.MoreWildSlack, new([51, 50, 46], [0.81, 0.74, 0.7]))
        {
            Goal = new([51, 50, 46], [Any, Any, 1]),
            JudgedAs = problem => VectorSets.MoreWild().Problems.Single(residuals => residuals.Name == problem.Name),
        },
        new("rescaled", () => VectorSets.Constrained().Varied("", 3, Disguises.Rescaled), new([49, 49, 49], [0.62, 0.54, 0.52])),
        new("shifted", () => VectorSets.Constrained().Varied("", 3, Disguises.Shifted), new([49, 49, 49], [0.69, 0.59, 0.56])),
        new("failing", () => VectorSets.Constrained().Varied("", 3, Disguises.Failing), new([49, 49, 48.5], [0.67, 0.59, 0.58])),
        new("held-out", () => LivePeers.WithSlsqp(VectorSets.HeldOut()), new([34, 34, 34], [0.53, 0.51, 0.5])),
        new("sizing", () => LivePeers.WithSlsqp(SeededDesigns.Sizing(seeded / 4)), Tally.Uniform(0.98 * (seeded / 4), 0.47)),
        new("seeded", () => LivePeers.WithSlsqp(SeededDesigns.Set(seeded)), Tally.Uniform(0.98 * seeded, 0.45)),
    ];

    private static IEnumerable<Figure> Tails(VectorAttempt[] attempts)
    {
        VectorAttempt longest = attempts.MaxBy(attempt => attempt.Tail)!;
        yield return Figure.AtMost("  Evaluations after the best ÷ (n + 1), median", attempts.Select(attempt => attempt.Tail).Median(), 4);
        yield return Figure.AtMost("  Evaluations after the best ÷ (n + 1), most", longest.Tail, 12, longest.Problem.Name);
    }
}
