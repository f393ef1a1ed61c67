using System.Text.Json;

namespace Gradless.Problems;

/// <summary>A constrained problem in which some variables have allowed values. Data/README.md gives the sources.</summary>
/// <param name="Problem">The problem. Its best value and its solution keep to the allowed values.</param>
/// <param name="Values">What each variable may be.</param>
public sealed record DiscreteProblem(VectorProblem Problem, Choices[] Values)
{
    /// <summary>The share of its scale by which a constraint may be missed, whatever the tolerance.</summary>
    private const double MostViolation = 1e-6;

    public static double[] Tolerances => [1e-2, 1e-4];

    public static DiscreteProblem[] All()
    {
        ILookup<string, string[]> rows = DataFiles.Table("peer-discrete.tsv").ToLookup(cells => cells[0]);
        return [.. DataFiles.Json("discrete.json").EnumerateArray().Select(Read)];

        DiscreteProblem Read(JsonElement entry)
        {
            VectorProblem problem = VectorSets.Design(entry);
            JsonElement.ArrayEnumerator kinds = entry.GetProperty("values").EnumerateArray();
            return new(
                problem with { Peers = rows[problem.Name].ToDictionary(row => row[1], row => row[2..].Select(DataFiles.Number).ToArray()) },
                [.. kinds.Select((kind, i) => Choices.Read(kind, problem.Lower![i], problem.Upper![i]))]);
        }
    }

    /// <summary>The problems as a set, which tallies costs against NOMAD's.</summary>
    public static VectorSet Set(IEnumerable<DiscreteProblem> problems) =>
        new("discrete", [.. problems.Select(each => each.Problem)], Tolerances, "nomad");

    /// <summary>Whether each variable has an allowed value within its bounds.</summary>
    public bool Allows(double[] x) => x.Select((value, i) => value == Problem.Clamp(i, value) && Values[i].Allows(value)).All(fits => fits);

    /// <summary>The least τ at which a point solves the problem; infinite if it is not allowed, or not feasible.</summary>
    public double Shortfall(double[] x, ReadOnlySpan<double> values) => Allows(x) && Problem.Violation(values) <= MostViolation
        ? (Problem.Objective(values) - Problem.Best) / Problem.ValueScale
        : double.PositiveInfinity;
}
