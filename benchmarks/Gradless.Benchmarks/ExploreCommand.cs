using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Scores what stands on the regression over a box: Sobol's indices, yields and suggestions.</summary>
internal static class ExploreCommand
{
    private const int Shuffles = 21;
    private const int SeededFunctions = 160;
    private const int SeededDesigns = 60;
    private const int SuggestionSeeds = 10;

    private static readonly Dictionary<string, Func<IEnumerable<Figure>>> Parts = new()
    {
        ["indices"] = Indices,
        ["errors"] = Errors,
        ["yields"] = Yields,
        ["suggestions"] = Suggestions,
    };

    public static Command Create()
    {
        var parts = new Argument<string[]>("parts") { Description = "What to score.", DefaultValueFactory = _ => [.. Parts.Keys] };
        parts.AcceptOnlyFromAmong([.. Parts.Keys]);
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its goal." };
        var command = new Command("explore", "Score sensitivities, yields and suggestions.") { parts, check };
        command.SetAction(arguments =>
            Figure.Print(arguments.GetRequiredValue(parts).SelectMany(part => Parts[part]())) || !arguments.GetValue(check) ? 0 : 1);
        return command;
    }

    private static IEnumerable<Figure> Indices() => BoxFunction.Standard.Select(function =>
    {
        int samples = function.Name is "ishigami" or "welch" ? 150 : 10 * (function.Dimension + 1);
        double[] errors = [.. Enumerable.Range(0, Shuffles).Select(seed => Analyse(function.Shuffled(seed), samples).Error)];
        string name = $"median largest error in a total index, {function.Name}, {samples} evaluations";
        return Figure.AtMost(name, Median(errors), 0.01, $"at worst {errors.Max():0.0000}");
    });

    /// <summary>A function counts as covered only if every one of its indices is.</summary>
    private static IEnumerable<Figure> Errors()
    {
        BoxFunction[] functions = [.. Enumerable.Range(0, SeededFunctions).Select(BoxFunction.Seeded)];
        foreach (int? perVariable in (int?[])[5, 10, null])
        {
            Analysis[] all = [.. functions.Take(perVariable is null ? SeededFunctions / 2 : SeededFunctions)
                .Select(function => Analyse(function, perVariable * (function.Dimension + 1)))];
            string budget = perVariable is null ? "ending by itself" : $"{perVariable}(n + 1) evaluations";
            yield return Figure.AtLeast(
                $"% of {all.Length} seeded functions whose errors cover, {budget}",
                100.0 * all.Count(each => each.IsCovered) / all.Length,
                90,
                $"medians: error {Median(all.Select(each => each.Error)):0.000}, stated {Median(all.Select(each => each.Stated)):0.000}, "
                + $"{Median(all.Select(each => each.PerVariable)):0}(n + 1) evaluations");
        }
    }

    private static IEnumerable<Figure> Yields()
    {
        (double Error, double Width, bool IsCovered)[] all = [.. Enumerable.Range(0, SeededDesigns).Select(SeededParts.Of).Select(design =>
        {
            Variation[] variations = [.. design.Nominal.Select((nominal, i) =>
                design.Within[i] > 0 ? Variation.Within(nominal, design.Within[i]) : Variation.Normal(nominal, design.Deviation[i]))];
            ToleranceResult result =
                Explorer.Tolerance(design.Function, design.Limits, variations, new() { Samples = 10 * (variations.Length + 1) });
            (double lower, double upper) = result.YieldInterval;
            return (Math.Abs(result.Yield - design.Yield), upper - lower, lower <= design.Yield && design.Yield <= upper);
        })];
        string errors = $"median error {Median(all.Select(each => each.Error)):0.0000}, at worst {all.Max(each => each.Error):0.000}";
        double width = Median(all.Select(each => each.Width));
        yield return Figure.AtLeast(
            $"% of {all.Length} seeded yields within 0.01, 10(n + 1) evaluations",
            100.0 * all.Count(each => each.Error <= 0.01) / all.Length,
            95,
            errors);
        yield return Figure.AtLeast("% of their intervals that cover", 100.0 * all.Count(each => each.IsCovered) / all.Length, 95);
        yield return Figure.AtMost("median width of those intervals", width, 0.02);
    }

    private static IEnumerable<Figure> Suggestions()
    {
        double[] shares = [.. Basin.All.Select((basin, k) =>
            Enumerable.Range(0, SuggestionSeeds).Average(seed => GapClosed(basin, Draws.For((1000 * k) + seed))))];
        yield return Figure.AtLeast(
            "share of the gap that five rounds of four suggestions close",
            shares.Average(),
            0.45,
            "Optuna's Gaussian process 0.40, random 0.23");
    }

    /// <summary>Ten random results come first. Each value has noise of 1% of the distance from their median to the best value.</summary>
    private static double GapClosed(Basin basin, Random random)
    {
        double[][] first = [.. Enumerable.Range(0, 10).Select(_ => basin.RandomStart(random))];
        double[] values = [.. first.Select(point => basin.Function(point))];
        double noise = 0.01 * (Median(values) - basin.Best);
        List<RecordedEvaluation> known = [.. first.Select(Try)];
        for (int round = 0; round < 5; round++)
        {
            known.AddRange(
                Explorer.Suggest(known, 4, new() { Lower = basin.Lower, Upper = basin.Upper }).Points.Select(point => Try([.. point])));
        }

        return (values.Min() - known.Min(result => basin.Function(result.Point.AsSpan()))) / (values.Min() - basin.Best);

        RecordedEvaluation Try(double[] point) => new(point, [basin.Function(point) + (noise * random.NextNormal())]);
    }

    private static Analysis Analyse(BoxFunction function, int? samples)
    {
        SensitivityResult result =
            Explorer.Sensitivity(
                x => [function.Function(x)], 1, new() { Lower = function.Lower, Upper = function.Upper, Samples = samples });
        Sensitivity found = result.Outputs[0];
        double[] errors = [.. found.Total.Zip(function.Total, (total, truth) => Math.Abs(total - truth))];
        bool isCovered = errors.Zip(found.TotalError).All(pair => pair.First <= pair.Second);
        return new(errors.Max(), found.TotalError.Max(), isCovered, result.Evaluations / (function.Dimension + 1.0));
    }

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    private sealed record Analysis(double Error, double Stated, bool IsCovered, double PerVariable);
}
