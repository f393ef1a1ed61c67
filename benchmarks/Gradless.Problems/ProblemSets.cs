using System.Text.Json;

namespace Gradless.Problems;

/// <summary>The standard sets of test problems. Data/README.md describes them.</summary>
public static class ProblemSets
{
    private const int LargeDimension = 1000;

    public static IReadOnlyList<Problem> Paper { get; } = Read("paper");

    public static IReadOnlyList<Problem> PaperBoxed { get; } = Read("paper-boxed");

    public static IReadOnlyList<Problem> MoreWild { get; } = Read("more-wild");

    public static IReadOnlyList<Problem> Large { get; } = LargeProblems();

    /// <summary>Each published instance with two points and the values that its function must give there.</summary>
    public static IEnumerable<(Problem Problem, double[] Point, double Value)> CheckValues() =>
        from set in DataFiles.Json("problems.json").EnumerateObject()
        from entry in set.Value.EnumerateArray()
        from point in (string[])["start", "probe"]
        select (ToProblem(entry), entry.Numbers(point), entry.GetProperty($"f_{point}").GetDouble());

    /// <summary>A function that takes any number of variables, from a start that repeats a pattern.</summary>
    public static Problem Extended(string function, int dimension, params double[] pattern) =>
        new(
            $"{function}-{dimension}",
            SumsOfSquares.Named(function),
            [.. Enumerable.Range(0, dimension).Select(i => pattern[i % pattern.Length])]);

    private static Problem[] Read(string set) => [.. DataFiles.Json("problems.json").GetProperty(set).EnumerateArray().Select(ToProblem)];

    private static Problem ToProblem(JsonElement entry)
    {
        string name = entry.GetProperty("name").GetString()!;
        bool boxed = entry.TryGetProperty("lower", out _);
        return new Problem(name, SumsOfSquares.Named(name.Split('-')[0]), entry.Numbers("start"))
        {
            Lower = boxed ? entry.Numbers("lower") : null,
            Upper = boxed ? entry.Numbers("upper") : null,
        };
    }

    private static Problem[] LargeProblems()
    {
        Problem[] plain =
        [
            Extended("rosenbrock", LargeDimension, -1.2, 1),
            Extended("powell_singular", LargeDimension, 3, -1, 0, 1),
            Extended("broyden_tridiagonal", LargeDimension, -1),
            Extended("bdqrtic", LargeDimension, 1),
        ];
        double[] pattern = [0.01, 0.1, 1, 10, 100];
        double[] stretch = [.. Enumerable.Range(0, LargeDimension).Select(i => pattern[i % pattern.Length])];
        return [.. plain, .. plain.Select(problem => Variants.Stretched(problem, stretch) with { Name = $"{problem.Name}-stretched" })];
    }
}
