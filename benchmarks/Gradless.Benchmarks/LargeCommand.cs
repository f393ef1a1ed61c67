using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>
/// Scores fits of many groups and of spectra: their evaluations, their coverage, and their answers against a dense solve.
/// </summary>
internal static class LargeCommand
{
    /// <summary>The groups of the usual fit, and of one that is too large to be handed to the general method.</summary>
    private const int Few = 12, Many = 61;

    /// <summary>SciPy's Levenberg–Marquardt takes this many evaluations for a spectrum of 33 peaks, without errors of its own.</summary>
    private const int SciPy = 501;

    /// <summary>Peaks far from the origin need both sides of every frame, which doubles its cost.</summary>
    private const double FarAllowance = 2;

    /// <summary>
    /// The standard errors by which an answer may miss the exact model's minimum. Six digits can be a tenth of the data's scatter,
    /// which moves the worst of 25 parameters by a quarter of its error.
    /// </summary>
    private const double Exact = 0.001, Spoilt = 0.5;

    /// <summary>Each spoils a seeded fit of groups, and gives its options.</summary>
    private static readonly Dictionary<string, Func<GroupedFit, Random, (GroupedFit, FitOptions)>> Conditions = new()
    {
        ["exact"] = (fit, _) => (fit, new()),
        ["6-digits"] = (fit, _) => (fit.Spoilt(value => Spoil.Digits(value, 6)), new()),
        ["noisy"] = (fit, random) => (fit.Spoilt(value => value + (1e-3 * fit.Curve.Sigma * random.NextNormal())), new()),
        ["huber"] = (fit, random) => (
            fit with { Y = [.. fit.Y.Select(y => y + (random.NextDouble() < 0.03 ? 30 * fit.Curve.Sigma * random.NextSigned() : 0))] },
            new() { Loss = Loss.Huber }),
        ["blocks"] = (fit, _) => (fit, new() { Blocks = [new(fit.Y.Length / 3), new(fit.Y.Length - (fit.Y.Length / 3))] }),
    };

    /// <summary>Each makes a fit of many groups from a seed, with a start that hides some parameter's size.</summary>
    private static readonly Dictionary<string, Func<int, GroupedFit>> Starts = new()
    {
        ["near"] = seed => GroupedFit.Of(seed, Many, 12),
        ["zero"] = seed => Scaled(GroupedFit.Of(seed, Many, 12), 0, 0),
        ["plateau"] = seed => Scaled(GroupedFit.Of(6 * seed, Many, 12), 1, Draws.For(seed).NextDecades(0.5, 3)),
        ["far-peak"] = FarPeak,
    };

    public static Command Create()
    {
        string[] all = ["counts", "spectra", .. Conditions.Keys, .. Starts.Keys];
        var parts = new Argument<string[]>("parts") { Description = "What to score.", DefaultValueFactory = _ => all };
        parts.AcceptOnlyFromAmong(all);
        var fits = new Option<int>("--fits") { Description = "The seeded fits under each condition.", DefaultValueFactory = _ => 240 };
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its limit." };
        var command = new Command("large", "Score fits of many groups and of spectra.") { parts, fits, check };
        command.SetAction(arguments => Figure.Print(arguments.GetRequiredValue(parts).SelectMany(name => name switch
        {
            "counts" => Counts(),
            "spectra" => Spectra(),
            _ when Conditions.ContainsKey(name) => Coverage(name, arguments.GetValue(fits)),
            _ => FromStarts(name, arguments.GetValue(fits) / 10),
        }))
            || !arguments.GetValue(check) ? 0 : 1);
        return command;
    }

    /// <summary>Decays with their own height and rate, on a shared baseline.</summary>
    private static IEnumerable<Figure> Counts()
    {
        foreach ((int groups, int seeds) in ((int, int)[])[(Few, 50), (500, 5)])
        {
            FitResult[] fits = [.. Enumerable.Range(0, seeds).Select(seed => GroupedFit.Of(6 * seed, groups).Fit())];
            double most = fits.Max(fit => HasErrors(fit) ? fit.Evaluations
                    : double.PositiveInfinity);
            yield return Figure.AtMost(
                $"{groups} groups, {(2 * groups) + 1} parameters: most evaluations, with errors", most, 80, Median(fits));
        }
    }

    private static IEnumerable<Figure> Spectra()
    {
        foreach ((int peaks, int seeds, double origin) in ((int, int, double)[])[(33, 10, 0), (33, 3, 1e9), (66, 3, 0)])
        {
            Spectrum[] spectra = [.. Enumerable.Range(0, seeds).Select(seed => Spectrum.Of(peaks, seed, origin))];
            FitResult[] fits = [.. spectra.Select(spectrum => spectrum.Fit())];
            double most = fits.Zip(spectra, (fit, spectrum) =>
                HasErrors(fit) && DenseCheck.Of(fit, spectrum.Values, spectrum.Y).IsRight(Exact)
                    ? fit.Evaluations : double.PositiveInfinity).Max();
            string name = $"{peaks} peaks from x = {origin:G1}: most evaluations for a right answer";
            yield return Figure.AtMost(name, most, SciPy * peaks / 33 * (origin == 0 ? 1 : FarAllowance), Median(fits));
        }
    }

    private static IEnumerable<Figure> Coverage(string condition, int count)
    {
        int covered = 0, intervals = 0, wrong = 0;
        var fits = new FitResult[count];
        for (int seed = 0; seed < count; seed++)
        {
            GroupedFit plain = GroupedFit.Of(seed, Few);
            (GroupedFit problem, FitOptions options) = Conditions[condition](plain, Draws.For(~seed));
            FitResult fit = fits[seed] = problem.Fit(options);
            covered += fit.Intervals.Zip(problem.Truth).Count(each => each.First.Lower <= each.Second && each.Second <= each.First.Upper);
            intervals += problem.Truth.Length;
            bool isPlain = options is { Loss: Loss.Squares, Blocks: null };
            double distance = condition == "exact" ? Exact : Spoilt;
            wrong += HasErrors(fit) && (!isPlain || DenseCheck.Of(fit, plain.Values, plain.Y).IsRight(distance)) ? 0 : 1;
        }

        yield return Figure.AtLeast(
            $"{condition}: 95% intervals that cover the truth, %", 100.0 * covered / intervals, 93, $"of {intervals}");
        yield return Figure.AtMost($"{condition}: likewise", 100.0 * covered / intervals, 97);
        yield return Figure.AtMost($"{condition}: fits that are wrong or lack errors", wrong, 0, $"of {count}; {Median(fits)}");
    }

    /// <summary>A fit is solved if it is at least as good as the truth. One that claims a minimum must be at one.</summary>
    private static IEnumerable<Figure> FromStarts(string name, int count)
    {
        int solved = 0, wrong = 0;
        var fits = new FitResult[count];
        for (int seed = 0; seed < count; seed++)
        {
            GroupedFit problem = Starts[name](seed);
            FitResult fit = fits[seed] = problem.Fit();
            bool isRight = HasErrors(fit) && DenseCheck.Of(fit, problem.Values, problem.Y).IsRight(Exact);
            double ofTruth = problem.Values(problem.Truth).Zip(problem.Y, (value, y) => (y - value) * (y - value)).Sum();
            solved += isRight && fit.Value <= ofTruth ? 1 : 0;
            wrong += fit.Converged && !isRight ? 1 : 0;
        }

        yield return Figure.AtLeast(
            $"{name}: fits of {Many} groups that are solved, %", 100.0 * solved / count, 90, $"of {count}; {Median(fits)}");
        yield return Figure.AtMost($"{name}: false claims of a minimum", wrong, 0);
    }

    private static GroupedFit Scaled(GroupedFit fit, int parameter, double factor) =>
        fit.From([.. fit.Curve.Start.Select((value, k) => k == parameter ? factor * value : value)]);

    /// <summary>A peak of width 1, up to 1e10 from the origin.</summary>
    private static GroupedFit FarPeak(int seed)
    {
        double centre = Draws.For(seed).NextDecades(2, 10);
        double[] x = [.. Enumerable.Range(0, 12).Select(i => centre + (0.6 * (i - 5.5)))];
        var curve = new SeededFit("far peak", Spectrum.Model, x, [], [1, centre, 1], [0.7, centre + 0.4, 1.5]) { Sigma = 0.01 };
        return GroupedFit.Around(curve, Many, [0, 1], seed, [0.3, 0.8]);
    }

    private static bool HasErrors(FitResult fit) => fit.StandardErrors.All(double.IsFinite);

    private static string Median(FitResult[] fits) =>
        $"median {fits.Select(fit => fit.Evaluations).Order().ElementAt(fits.Length / 2)} evaluations";
}
