using System.Text.Json;
using System.Text.RegularExpressions;

namespace Gradless.Problems;

/// <summary>Reads the nonlinear regressions of NIST's Statistical Reference Datasets. Data/README.md says what the folder holds.</summary>
internal static partial class NistFiles
{
    /// <summary>Each regression once for each of its two starts. A residual is the model less the data.</summary>
    public static IEnumerable<VectorProblem> Read(string folder) =>
        JsonSerializer.Deserialize<Dictionary<string, string>>(File.ReadAllText(Path.Combine(folder, "models.json")))!
            .SelectMany(model => Read(model.Key, model.Value, File.ReadAllLines(Path.Combine(folder, $"{model.Key}.dat"))));

    private static IEnumerable<VectorProblem> Read(string name, string equation, string[] lines)
    {
        // A parameter's line holds its name, "=", two starts, the certified value and its standard error.
        string[][] parameters = [.. lines.Where(line => Parameter().IsMatch(line)).Select(Words)];
        int header = Array.FindLastIndex(lines, line => line.StartsWith("Data:", StringComparison.Ordinal));
        double[][] rows =
            [.. lines[(header + 1)..].Select(line => Words(line).Select(DataFiles.Number).ToArray()).Where(row => row.Length > 0)];
        string[] sides = equation.Split('='), names = [.. parameters.Select(words => words[0]), .. Words(lines[header])[1..]];
        string sumOfSquares = Words(lines.Single(line => line.StartsWith("Residual Sum", StringComparison.Ordinal)))[^1];
        VectorProblem problem = Regression.Of(name, Expression.Parse($"{sides[1]} - {sides[0]}", names), rows, Column(2)) with
        {
            Best = DataFiles.Number(sumOfSquares),
            Solution = Column(4),
            StandardErrors = Column(5),
        };
        return [problem with { Name = $"{name}-1" }, problem with { Name = $"{name}-2", Start = Column(3) }];

        double[] Column(int index) => [.. parameters.Select(words => DataFiles.Number(words[index]))];
    }

    private static string[] Words(string line) => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    [GeneratedRegex(@"^\s*b\d+ =")]
    private static partial Regex Parameter();
}
