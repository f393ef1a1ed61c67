using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Scores fits' errors: how often their intervals cover a known truth, and how many digits agree with NIST's.</summary>
internal static class UncertaintyCommand
{
    private const int Fits = 2000;

    /// <summary>The rows of a fit with wild points, so that there are some.</summary>
    private const int WildRows = 60;

    /// <summary>Each runs a seeded fit, with or without its errors.</summary>
    private static readonly Dictionary<string, Func<int, bool, MinimizeResult>> Conditions = new()
    {
        ["exact"] = (seed, errors) => SeededFit.Of(seed).Fit(new() { Errors = errors }),
        ["6-digits"] = (seed, errors) => SeededFit.Of(seed).Spoilt(value => Spoil.Digits(value, 6)).Fit(new() { Errors = errors }),
        ["noisy"] = (seed, errors) => Noisy(SeededFit.Of(seed), new Random(~seed)).Fit(new() { Errors = errors }),
        ["sigma"] = (seed, errors) => WithSigma(SeededFit.Of(seed), errors),
        ["huber"] = (seed, errors) =>
            WithWildPoints(SeededFit.Of(seed, WildRows), new Random(~seed)).Fit(new() { Loss = Loss.Huber, Errors = errors }),
        ["profile"] = (seed, errors) => SeededFit.Of(seed).Fit(new() { Profile = errors, Errors = errors }),
        ["likelihood"] = (seed, errors) => ByLikelihood(SeededFit.Of(seed), errors),
    };

    /// <summary>Each runs a seeded fit. Near a bound an interval may cover more than 97%, since it cannot miss on that side.</summary>
    private static readonly Dictionary<string, (Func<int, CoverageCase> Run, bool HasBounds)> Cases = new()
    {
        ["derived"] = (seed => CoverageCases.Derived(seed, profile: false), false),
        ["derived-profile"] = (seed => CoverageCases.Derived(seed, profile: true), false),
        ["output"] = (CoverageCases.Output, false),
        ["estimable"] = (CoverageCases.Estimable, false),
        ["confidence-band"] = (seed => CoverageCases.Band(seed, ofNewDatum: false), false),
        ["prediction-band"] = (seed => CoverageCases.Band(seed, ofNewDatum: true), false),
        ["counts"] = (seed => CoverageCases.Counts(seed, profile: false), false),
        ["counts-profile"] = (seed => CoverageCases.Counts(seed, profile: true), false),
        ["weights"] = (CoverageCases.Weights, false),
        ["priors"] = (CoverageCases.Priors, false),
        ["blocks"] = (CoverageCases.Blocks, false),
        ["bound"] = (seed => CoverageCases.Bound(seed, asLikelihood: false), true),
        ["bound-likelihood"] = (seed => CoverageCases.Bound(seed, asLikelihood: true), true),
        ["many-bounds"] = (CoverageCases.ManyBounds, true),
    };

    public static Command Create()
    {
        var conditions = new Argument<string[]>("conditions")
        {
            Description = "The conditions under which to count coverage.",
            DefaultValueFactory = _ => [.. Conditions.Keys, .. Cases.Keys],
        };
        conditions.AcceptOnlyFromAmong([.. Conditions.Keys, .. Cases.Keys, "none"]);
        var nist = new Option<DirectoryInfo>("--nist") { Description = "Also fit NIST's regressions, whose files are in this folder." };
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its limit." };
        var fits = new Option<int>("--fits") { Description = "The seeded fits under each condition.", DefaultValueFactory = _ => Fits };
        var command = new Command("uncertainty", "Score the standard errors and intervals of fits.")
        {
            conditions, nist.AcceptExistingOnly(), fits, check,
        };
        command.SetAction(arguments =>
        {
            Figure[] figures =
            [
                .. arguments.GetValue(nist) is { } folder ? Certified(folder.FullName) : [],
                .. arguments.GetRequiredValue(conditions).Where(name => name != "none")
                    .SelectMany(name => Coverage(name, arguments.GetValue(fits))),
            ];
            return Figure.Print(figures) || !arguments.GetValue(check) ? 0 : 1;
        });
        return command;
    }

    /// <summary>An interval that is withheld counts as a miss.</summary>
    private static Figure[] Coverage(string condition, int fits)
    {
        int intervals = 0, covered = 0, withheld = 0, evaluations = 0, forErrors = 0;
        Func<int, bool, MinimizeResult>? plain = Conditions.GetValueOrDefault(condition);
        for (int seed = 0; seed < fits; seed++)
        {
            CoverageCase one = plain is null ? Cases[condition].Run(seed) : new((FitResult)plain(seed, true), SeededFit.Of(seed).Truth);
            foreach (((double lower, double upper), double truth) in one.Claims)
            {
                intervals++;
                covered += lower <= truth && truth <= upper ? 1 : 0;
                withheld += double.IsNaN(lower) || double.IsNaN(upper) ? 1 : 0;
            }

            evaluations += one.Fit.Evaluations;
            forErrors += one.Fit.Evaluations - plain?.Invoke(seed, false).Evaluations ?? 0;
        }

        string name = $"% of 95% intervals that cover the truth, {fits:N0} fits, {condition}";
        string detail = $"{withheld} of {intervals} withheld; {(double)evaluations / fits:0} evaluations a fit"
            + (plain is null ? "" : $", {(double)forErrors / intervals:0.0} a parameter for errors");
        Figure least = Figure.AtLeast(name, 100.0 * covered / intervals, 93, detail);
        return Cases.GetValueOrDefault(condition).HasBounds ? [least] : [least, Figure.AtMost("likewise", least.Value, 97)];
    }

    private static Figure[] Certified(string folder)
    {
        Console.WriteLine($"{"",-12}{"evaluations",12}{"for errors",12}{"digits",8}{"of errors",11}  status");
        CertifiedDigits[] digits = [.. VectorSets.Nist(folder).Problems.Select(Score)];
        int parameters = digits.Count(found => found.Parameters >= CertifiedDigits.WantedOfParameters);
        int errors = digits.Count(found => found.Errors >= CertifiedDigits.WantedOfErrors);
        return
        [
            Figure.AtLeast($"NIST's {digits.Length} fits with 6 digits of every parameter", parameters, 52),
            Figure.AtLeast("with 4 digits of every standard error", errors, 50),
        ];

        static CertifiedDigits Score(VectorProblem problem)
        {
            FitResult fit = Fitter.Fit(problem.Function, problem.Terms, problem.Start);
            int descent = Fitter.Fit(problem.Function, problem.Terms, problem.Start, new() { Errors = false }).Evaluations;
            var found = CertifiedDigits.Of(problem, fit.Point, fit.StandardErrors);
            string row =
                $"{problem.Name,-12}{fit.Evaluations,12}{fit.Evaluations - descent,12}{found.Parameters,8:0.0}{found.Errors,11:0.0}";
            Console.WriteLine($"{row}  {fit.Status} {string.Join(' ', fit.Warnings)}".TrimEnd());
            return found;
        }
    }

    /// <summary>The model's own noise is a tenth of the data's, and differs at each call.</summary>
    private static SeededFit Noisy(SeededFit fit, Random random) => fit.Spoilt(value => value + (fit.Sigma / 10 * random.NextNormal()));

    private static FitResult WithSigma(SeededFit fit, bool errors) => fit.Fit(new() { Sigma = [fit.Sigma], Errors = errors });

    private static MinimizeResult ByLikelihood(SeededFit fit, bool errors) =>
        errors ? Fitter.Likelihood(fit.HalfChiSquared, fit.Start) : Minimizer.Minimize(p => fit.HalfChiSquared(p), fit.Start);

    /// <summary>One datum in twenty is off by 50 sigmas, to either side.</summary>
    private static SeededFit WithWildPoints(SeededFit fit, Random random) =>
        fit with { Y = [.. fit.Y.Select(y => random.Next(20) == 0 ? y + Math.CopySign(50 * fit.Sigma, random.NextSigned()) : y)] };
}
