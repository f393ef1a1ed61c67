using System.CommandLine;
using Gradless.Problems;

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
        new("smooth", VectorSets.Constrained, new([0, 0, 0], [Any, Any, Any]))
        {
            Goal = new([49, 49, 49], [0.62, 0.55, 0.54]),
            Figures = attempts => [Figure.AtMost("  A whole run ÷ its cost at the last τ", VectorContest.WholeRun(attempts), 1.5)],
        },
        new("rounded", VectorSets.Rounded, new([0, 0, 0], [Any, Any, Any])) { Goal = new([49, 47, 37], [0.7, 0.6, 0.6]) },
        new("noisy", () => VectorSets.Noisy(), new([0, 0], [Any, Any])) { Goal = new([48, 47], [0.8, 0.75]) },
        new("paper-largest", VectorSets.PaperLargest, new([0, 0, 0], [Any, Any, Any])) { Goal = new([21, 21, 21], [0.65, 0.6, 0.55]) },
        new("more-wild-slack", VectorSets.MoreWildSlack, new([0, 0, 0], [Any, Any, Any]))
        {
            Goal = new([51, 50, 46], [Any, Any, 1]),
            JudgedAs = problem => VectorSets.MoreWild().Problems.Single(residuals => residuals.Name == problem.Name),
        },
        new("rescaled", () => VectorSets.Constrained().Varied("", 3, Disguises.Rescaled), new([0, 0, 0], [Any, Any, Any])),
        new("shifted", () => VectorSets.Constrained().Varied("", 3, Disguises.Shifted), new([0, 0, 0], [Any, Any, Any])),
        new("failing", () => VectorSets.Constrained().Varied("", 3, Disguises.Failing), new([0, 0, 0], [Any, Any, Any])),
        new("held-out", () => LivePeers.WithSlsqp(VectorSets.HeldOut()), new([0, 0, 0], [Any, Any, Any])),
        new("sizing", () => LivePeers.WithSlsqp(SeededDesigns.Sizing(seeded / 4)), new([0, 0, 0], [Any, Any, Any])),
        new("seeded", () => LivePeers.WithSlsqp(SeededDesigns.Set(seeded)), new([0, 0, 0], [Any, Any, Any])),
    ];
}
