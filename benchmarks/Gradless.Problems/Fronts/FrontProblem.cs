using System.Text.Json;

namespace Gradless.Problems;

/// <summary>A problem in a box with two or three objectives to minimise. Data/README.md gives the sources.</summary>
/// <param name="Problem">Its terms are the objectives, not combined. Its peers' numbers are scores, NaN where there is none.</param>
/// <param name="Ideal">Each objective's lowest value on the true front.</param>
/// <param name="Nadir">Each objective's highest value there.</param>
/// <param name="Volume">The hypervolume of about 170 points of the true front.</param>
public sealed record FrontProblem(VectorProblem Problem, double[] Ideal, double[] Nadir, double Volume)
{
    /// <summary>Where the hypervolume ends, once each objective is scaled to run from 0 at the ideal to 1 at the nadir.</summary>
    private const double Corner = 1.1;

    /// <summary>The evaluations after which a run is scored: 10, 20 and 50 times (n + 1).</summary>
    public int[] Budgets => [.. ((int[])[10, 20, 50]).Select(multiple => multiple * (Problem.Dimension + 1))];

    public static FrontProblem[] All()
    {
        ILookup<string, string[]> rows = DataFiles.Table("peer-fronts.tsv").ToLookup(cells => cells[0]);
        return [.. DataFiles.Json("fronts.json").EnumerateArray().Select(Read)];

        FrontProblem Read(JsonElement entry)
        {
            string name = entry.GetProperty("name").GetString()!;
            string[] objectives = entry.Texts("objectives"), inequalities = entry.Texts("inequalities");
            VectorProblem outputs =
                VectorSets.FromFormulas(name, entry.Numbers("start"), objectives[0], [.. objectives[1..], .. inequalities], []);
            VectorProblem problem = outputs with
            {
                Terms = objectives.Length,
                Limits = outputs.Limits[(objectives.Length - 1)..],
                Scales = [.. inequalities.Select(_ => 1.0)],
                Lower = entry.Numbers("lower"),
                Upper = entry.Numbers("upper"),
                Peers = rows[name].ToDictionary(row => row[1], row => row[2..].Select(Score).ToArray()),
            };
            return new(problem, entry.Numbers("ideal"), entry.Numbers("nadir"), entry.GetProperty("hypervolume").GetDouble());
        }

        static double Score(string cell) => cell.Length == 0 ? double.NaN : DataFiles.Number(cell);
    }

    /// <summary>The share of <see cref="Volume"/> that points with these objectives dominate. It can just pass 1.</summary>
    public double Share(IEnumerable<double[]> objectives) => Hypervolume.Of(
        objectives.Select(point => point.Select((value, k) => (value - Ideal[k]) / (Nadir[k] - Ideal[k])).ToArray()),
        [.. Ideal.Select(_ => Corner)]) / Volume;
}
