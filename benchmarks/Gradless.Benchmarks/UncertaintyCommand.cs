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

    public static Command Create()
    {
        var conditions = new Argument<string[]>("conditions")
        {
            Description = "The conditions under which to count coverage.",
            DefaultValueFactory = _ => [.. Conditions.Keys],
        };
        conditions.AcceptOnlyFromAmong([.. Conditions.Keys, "none"]);
        var nist = new Option<DirectoryInfo>("--nist") { Description = "Also fit NIST's regressions, whose files are in this folder." };
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its limit." };
        var command =
            new Command("uncertainty", "Score the standard errors and intervals of fits.") { conditions, nist.AcceptExistingOnly(), check };
        command.SetAction(arguments =>
        {
            Figure[] figures =
            [
                .. arguments.GetValue(nist) is { } folder ? Certified(folder.FullName) : [],
                .. arguments.GetRequiredValue(conditions).Where(Conditions.ContainsKey).SelectMany(Coverage),
            ];
            return Figure.Print(figures) || !arguments.GetValue(check) ? 0 : 1;
        });
        return command;
    }

    /// <summary>An interval that is withheld counts as a miss.</summary>
    private static Figure[] Coverage(string condition)
    {
        int parameters = 0, covered = 0, withheld = 0, evaluations = 0, forErrors = 0;
        for (int seed = 0; seed < Fits; seed++)
        {
            var fit = (FitResult)Conditions[condition](seed, true);
            double[] truth = SeededFit.Of(seed).Truth;
            parameters += truth.Length;
            covered += fit.Intervals.Zip(truth).Count(pair => pair.First.Lower <= pair.Second && pair.Second <= pair.First.Upper);
            withheld += fit.Intervals.Count(interval => double.IsNaN(interval.Lower) || double.IsNaN(interval.Upper));
            evaluations += fit.Evaluations;
            forErrors += fit.Evaluations - Conditions[condition](seed, false).Evaluations;
        }

        string name = $"% of 95% intervals that cover the truth, {Fits:N0} fits, {condition}";
        string detail = $"{withheld} of {parameters} withheld; {(double)evaluations / Fits:0} evaluations a fit, "
            + $"{(double)forErrors / parameters:0.0} a parameter for errors";
        double share = 100.0 * covered / parameters;
        return [Figure.AtLeast(name, share, 93, detail), Figure.AtMost("likewise", share, 97)];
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

    private static MinimizeResult ByLikelihood(SeededFit fit, bool errors)
    {
        return errors ? Fitter.Likelihood(HalfChiSquared, fit.Start) : Minimizer.Minimize(HalfChiSquared, fit.Start);

        double HalfChiSquared(double[] p) => fit.X.Zip(fit.Y, (x, y) => (y - fit.Model(x, p)) / fit.Sigma).Sum(r => r * r) / 2;
    }

    /// <summary>One datum in twenty is off by 50 sigmas, to either side.</summary>
    private static SeededFit WithWildPoints(SeededFit fit, Random random) =>
        fit with { Y = [.. fit.Y.Select(y => random.Next(20) == 0 ? y + Math.CopySign(50 * fit.Sigma, random.NextSigned()) : y)] };
}
