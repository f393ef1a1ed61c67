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
        yield return new("more-wild", VectorSets.MoreWild, new([52, 52, 51], [0.72, 0.65, 0.52]))
        {
            Goal = new([52, 52, 51], [0.75, 0.68, 0.55]),
        };
        yield return new("noisy", () => VectorSets.MoreWildNoisy(), new([51, 49, 38.5], [0.75, 0.79, 0.65]))
        {
            Goal = new([51, 46, 39], [0.9, 0.9, 0.8]),
        };
        yield return new("paper-boxed", VectorSets.PaperBoxed, new([22, 22, 22], [0.85, 0.8, 0.72]))
        {
            Goal = new([22, 22, 22], [0.9, 0.9, 0.85]),
        };
        if (nist is not null)
        {
            yield return new("nist", () => VectorSets.Nist(nist.FullName), new([52, 52, 52], [0.69, 0.69, 0.66]))
            {
                Goal = new([52, 52, 52], [0.75, 0.75, 0.75]),
            };
        }

        yield return new("batches", VectorSets.MoreWild, new([52, 52, 50], [0.27, 0.25, 0.2]))
        {
            Goal = new([52, 52, 51], [Any, Any, 0.3]),
            BatchSize = problem => problem.Dimension + 1,
        };
        yield return new("rescaled", () => VectorSets.MoreWild().Varied("", 3, Disguises.Rescaled), new([52, 52, 51], [0.74, 0.68, 0.53]));
        yield return new("shifted", () => VectorSets.MoreWild().Varied("", 3, Disguises.Shifted), new([49, 49, 48], [0.87, 0.82, 0.63]));
        yield return new(
            "failing", () => VectorSets.MoreWild().Varied("", 3, Disguises.Failing), new([50.5, 50.5, 49.5], [0.82, 0.76, 0.6]));
        yield return new("seeded", () => LivePeers.WithMarquardt(SeededFits.Set(seeded)), Tally.Uniform(0.96 * seeded, 0.5));
        yield return new("far", () => LivePeers.WithMarquardt(SeededFits.FarStarts(seeded)), Tally.Uniform(0.72 * seeded, 0.65))
        {
            HasOneMinimum = true,
        };
    }
}
