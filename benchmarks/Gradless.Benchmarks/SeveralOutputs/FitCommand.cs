using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>The tables of fits by least squares. docs/benchmarks.md describes them.</summary>
internal static class FitCommand
{
    private const double Any = double.PositiveInfinity;

    public static Command Create()
    {
        var nist = new Option<DirectoryInfo>("--nist") { Description = "The folder of NIST's files, which adds their table." };
        var seeded = new Option<int>("--seeded") { Description = "How many seeded problems to run.", DefaultValueFactory = _ => 400 };
        return VectorContest.Offer(
            new Command("fit", "Count the evaluations of fits, beside other solvers'.") { nist.AcceptExistingOnly(), seeded },
            arguments => Contests(arguments.GetValue(nist), arguments.GetValue(seeded)));
    }

    private static IEnumerable<VectorContest> Contests(DirectoryInfo? nist, int seeded)
    {
        yield return new("more-wild", VectorSets.MoreWild, new([0, 0, 0], [Any, Any, Any]))
        {
            Goal = new([52, 52, 51], [0.75, 0.68, 0.55]),
        };
        yield return new("noisy", () => VectorSets.MoreWildNoisy(), new([0, 0, 0], [Any, Any, Any]))
        {
            Goal = new([51, 46, 39], [0.9, 0.9, 0.8]),
        };
        yield return new("paper-boxed", VectorSets.PaperBoxed, new([0, 0, 0], [Any, Any, Any]))
        {
            Goal = new([22, 22, 22], [0.9, 0.9, 0.85]),
        };
        if (nist is not null)
        {
            yield return new("nist", () => VectorSets.Nist(nist.FullName), new([0, 0, 0], [Any, Any, Any]))
            {
                Goal = new([52, 52, 52], [0.75, 0.75, 0.75]),
            };
        }

        yield return new("batches", VectorSets.MoreWild, new([0, 0, 0], [Any, Any, Any]))
        {
            Goal = new([52, 52, 51], [Any, Any, 0.3]),
            BatchSize = problem => problem.Dimension + 1,
        };
        yield return new("rescaled", () => VectorSets.MoreWild().Varied("", 3, Disguises.Rescaled), new([0, 0, 0], [Any, Any, Any]));
        yield return new("shifted", () => VectorSets.MoreWild().Varied("", 3, Disguises.Shifted), new([0, 0, 0], [Any, Any, Any]));
        yield return new("failing", () => VectorSets.MoreWild().Varied("", 3, Disguises.Failing), new([0, 0, 0], [Any, Any, Any]));
        yield return new("seeded", () => LivePeers.WithMarquardt(SeededFits.Set(seeded)), new([0, 0, 0], [Any, Any, Any]));
        yield return new("far", () => LivePeers.WithMarquardt(SeededFits.FarStarts(seeded)), new([0, 0, 0], [Any, Any, Any]))
        {
            HasOneMinimum = true,
        };
    }
}
