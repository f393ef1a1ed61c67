namespace Gradless.Problems;

/// <summary>What other solvers needed on the standard sets.</summary>
public static class PeerCounts
{
    private static readonly ILookup<(string Set, string Problem), string[]> Rows =
        DataFiles.Table("peer-evaluations.tsv").ToLookup(cells => (cells[0], cells[1]));

    /// <summary>The lowest value that any of them reached.</summary>
    public static double LowestValue(string set, string problem) => DataFiles.Number(Rows[(set, problem)].First()[2]);

    public static IEnumerable<string> Solvers(string set) =>
        Rows.Where(group => group.Key.Set == set).SelectMany(group => group).Select(cells => cells[3]).Distinct();

    /// <summary>The evaluations to reach each tolerance; infinite where it was not reached.</summary>
    public static double[] Evaluations(string set, string problem, string solver) =>
        [.. Rows[(set, problem)].Single(cells => cells[3] == solver)[4..].Select(DataFiles.Number)];
}
