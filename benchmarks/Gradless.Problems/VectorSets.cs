using System.Text.Json;

namespace Gradless.Problems;

/// <summary>The standard sets of fits and of constrained problems. Data/README.md gives their sources.</summary>
public static class VectorSets
{
    private const string Dfols = "dfols-rescaled", Slsqp = "slsqp-rescaled", Cobyla = "prima-cobyla-rescaled";

    public static double[] Tolerances => [1e-3, 1e-5, 1e-7];

    public static VectorSet MoreWild() => Residuals("more-wild", ProblemSets.MoreWild, "peer-fits.tsv", Combination.Squares, Dfols);

    /// <summary>Each residual times its own 1 + 1e-3·u, with u uniform on [−1, 1].</summary>
    public static VectorSet MoreWildNoisy(int seeds = 5) =>
        Residuals("more-wild-noisy", ProblemSets.MoreWild, "peer-fits.tsv", Combination.Squares, Dfols).Varied(
            "more-wild-noisy",
            seeds,
            (problem, _) => problem with { Spoil = (value, _, random) => value * (1 + (1e-3 * random.NextSigned())) });

    /// <summary>No peer was given these residuals, so the yardstick is one that saw only their sum.</summary>
    public static VectorSet Paper() => Residuals("paper", ProblemSets.Paper, "peer-evaluations.tsv", Combination.Squares, "prima-newuoa");

    public static VectorSet PaperBoxed() => Residuals("paper-boxed", ProblemSets.PaperBoxed, "peer-fits.tsv", Combination.Squares, Dfols);

    public static VectorSet PaperLargest() =>
        Residuals("paper-largest", ProblemSets.Paper, "peer-largest.tsv", Combination.LargestAbsolute, Slsqp);

    /// <summary>NIST's 27 regressions from both starts. The starts are so poor that τ is a share of max(f_low, 1e-10·f_start).</summary>
    public static VectorSet Nist(string folder)
    {
        ILookup<string, string[]> rows = Rows("peer-fits.tsv", "nist");
        return new("nist", [.. NistFiles.Read(folder).Select(Scored)], Tolerances, Dfols);

        VectorProblem Scored(VectorProblem problem) => problem with
        {
            ValueScale = Math.Max(problem.Best, 1e-10 * problem.Objective(problem.Values(problem.Start))),
            Peers = Peers(rows[problem.Name], 3, 4..),
        };
    }

    /// <summary>The objective, then inequalities that are at most 0, then equalities that are 0.</summary>
    public static VectorSet Constrained() => Constrained("smooth", 4.., Tolerances, Slsqp) with { Name = "constrained" };

    /// <summary>Each output with 6 significant digits.</summary>
    public static VectorSet Rounded() => Constrained("rounded", 4.., Tolerances, Cobyla)
        .Varied("rounded", 1, (problem, _) => problem with { Spoil = (value, _, _) => Spoil.Digits(value, 6) });

    /// <summary>The problems without equalities, with 4 significant digits in each output. No peer was run on these.</summary>
    public static VectorSet FourDigits()
    {
        IEnumerable<VectorProblem> problems =
            from problem in Designs("constrained.json")
            where problem.Limits.All(limit => limit.Lower < limit.Upper)
            select problem with { Spoil = (value, _, _) => Spoil.Digits(value, 4) };
        return new("four-digits", [.. problems], [1e-2, 1e-3], "");
    }

    /// <summary>Each output with uniform noise of 1e-5 times its scale.</summary>
    public static VectorSet Noisy(int seeds = 5) => Constrained("noisy", 3..5, [1e-2, 1e-3], Cobyla).Varied("noisy", seeds, (problem, _) =>
        problem with
        {
            Spoil = (value, k, random) => value + (1e-5 * (k == 0 ? problem.ValueScale : problem.Scales[k - 1]) * random.NextSigned()),
        });

    /// <summary>Each sum of squares as one value, inside a ball so large that it never binds.</summary>
    public static VectorSet MoreWildSlack()
    {
        VectorSet set = Residuals("more-wild", ProblemSets.MoreWild, "peer-evaluations.tsv", Combination.Squares, "prima-newuoa");
        return set with { Name = "more-wild-slack", Problems = [.. set.Problems.Zip(ProblemSets.MoreWild, InBall)] };

        static VectorProblem InBall(VectorProblem problem, Problem sum) => problem with
        {
            Function = (x, values) => (values[0], values[1]) = (sum.Function(x), x.ToArray().Sum(SumsOfSquares.Square)),
            Terms = 1,
            Combination = Combination.Largest,
            Limits = [Limit.AtMost(1e20)],
            Scales = [1e20],
        };
    }

    /// <summary>More problems like <see cref="Constrained()"/>, with no recorded peers.</summary>
    public static VectorSet HeldOut() => new("held-out", [.. Designs("held-out.json")], Tolerances, "");

    /// <summary>A problem whose outputs are formulas in x1, x2 and so on: an objective, inequalities (at most 0) and equalities.</summary>
    public static VectorProblem FromFormulas(string name, double[] start, string objective, string[] inequalities, string[] equalities)
    {
        Expression[] outputs = [.. inequalities.Concat(equalities).Prepend(objective).Select(text => Expression.Parse(text, start.Length))];
        return new VectorProblem(name, Function, start, 1, Combination.Largest)
        {
            Limits = [.. inequalities.Select(_ => Limit.AtMost(0)), .. equalities.Select(_ => Limit.EqualTo(0))],
            Derivatives = (x, variable, slopes) =>
            {
                for (int k = 0; k < outputs.Length; k++)
                {
                    slopes[k] = outputs[k].Derivative(x, variable);
                }
            },
        };

        void Function(ReadOnlySpan<double> x, Span<double> values)
        {
            for (int k = 0; k < outputs.Length; k++)
            {
                values[k] = outputs[k].Value(x);
            }
        }
    }

    private static VectorSet Residuals(string set, IEnumerable<Problem> sums, string table, Combination combination, string yardstick)
    {
        ILookup<string, string[]> rows = Rows(table, set);
        return new(set, [.. sums.Select(Split)], Tolerances, yardstick);

        VectorProblem Split(Problem sum)
        {
            (VectorObjective function, int count) = SumsOfSquares.Residuals(sum.Name.Split('-')[0], sum.Dimension);
            var problem = new VectorProblem(sum.Name, function, sum.Start, count, combination) { Lower = sum.Lower, Upper = sum.Upper };
            return problem.ScoredFromStart(DataFiles.Number(rows[sum.Name].First()[2])) with { Peers = Peers(rows[sum.Name], 3, 4..) };
        }
    }

    private static VectorSet Constrained(string set, Range costs, double[] tolerances, string yardstick)
    {
        ILookup<string, string[]> rows = Rows("peer-constrained.tsv", set);
        VectorProblem[] problems =
            [.. Designs("constrained.json").Select(problem => problem with { Peers = Peers(rows[problem.Name], 2, costs) })];
        return new(set, problems, tolerances, yardstick);
    }

    private static IEnumerable<VectorProblem> Designs(string file) => DataFiles.Json(file).EnumerateArray().Select(Design);

    /// <summary>Reads an entry in the form of constrained.json, or one with a truss in place of the formulas.</summary>
    internal static VectorProblem Design(JsonElement entry)
    {
        (string name, double[] start) = (entry.GetProperty("name").GetString()!, entry.Numbers("start"));
        VectorProblem problem = entry.TryGetProperty("truss", out JsonElement truss)
            ? Truss.Read(truss).AsProblem(name, start)
            : FromFormulas(
                name, start, entry.GetProperty("objective").GetString()!, entry.Texts("inequalities"), entry.Texts("equalities"));
        return problem with
        {
            Lower = Bounds("lower", double.NegativeInfinity),
            Upper = Bounds("upper", double.PositiveInfinity),
            Scales = entry.Numbers("scales"),
            Best = entry.GetProperty("best").GetDouble(),
            ValueScale = entry.GetProperty("valueScale").GetDouble(),
            Solution = entry.Numbers("solution"),
        };

        double[] Bounds(string side, double none) => [.. entry.GetProperty(side).EnumerateArray().Select(bound => bound.NumberOr(none))];
    }

    private static ILookup<string, string[]> Rows(string table, string set) =>
        DataFiles.Table(table).Where(cells => cells[0] == set).ToLookup(cells => cells[1]);

    private static Dictionary<string, double[]> Peers(IEnumerable<string[]> rows, int solver, Range costs) =>
        rows.ToDictionary(cells => cells[solver], cells => cells[costs].Select(DataFiles.Number).ToArray());
}
