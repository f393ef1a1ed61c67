using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Gradless.Timings;

/// <summary>
/// Whole fits, errors included: against Math.NET's Levenberg–Marquardt on NIST's regressions, and as rows and parameters grow.
/// </summary>
internal static class FitTimings
{
    private const int ManyParameters = 100;

    public static IEnumerable<Figure> Run(DirectoryInfo? nist) =>
        (nist is null ? [] : AgainstMathNet(VectorSets.Nist(nist.FullName).Problems)).Concat(ManyRows()).Concat(Peaks());

    private static IEnumerable<Figure> AgainstMathNet(VectorProblem[] problems)
    {
        var ours = new CertifiedDigits[problems.Length];
        var theirs = new CertifiedDigits[problems.Length];
        double[] times = Measure.Nanoseconds(
        [
            .. problems.Select<VectorProblem, Action>((problem, k) => () => ours[k] = ByGradless(problem)),
            .. problems.Select<VectorProblem, Action>((problem, k) => () => theirs[k] = ByMathNet(problem)),
        ]);
        double own = GeometricMean(times[..problems.Length]), peer = GeometricMean(times[problems.Length..]);
        string detail = $"{own / 1000:0} µs, {peer / 1000:0} µs; 6 digits in {Right(ours)}, Math.NET in {Right(theirs)}";
        yield return Figure.AtMost("time of a NIST fit ÷ Math.NET's, geometric mean", own / peer, 1, detail);

        static double GeometricMean(double[] numbers) => Math.Exp(numbers.Average(Math.Log));

        static string Right(CertifiedDigits[] digits) => $"{digits.Count(found => found.Parameters >= CertifiedDigits.WantedOfParameters)} "
            + $"(4 of the errors in {digits.Count(found => found.Errors >= CertifiedDigits.WantedOfErrors)})";
    }

    private static CertifiedDigits ByGradless(VectorProblem problem)
    {
        FitResult fit = Fitter.Fit(problem.Function, problem.Terms, problem.Start);
        return CertifiedDigits.Of(problem, fit.Point, fit.StandardErrors);
    }

    /// <summary>With its default options and its own differences. The function's values are the model, and the data are zeros.</summary>
    private static CertifiedDigits ByMathNet(VectorProblem problem)
    {
        Vector<double> zeros = CreateVector.Dense<double>(problem.Terms);
        IObjectiveModel model = ObjectiveFunction.NonlinearModel((p, _) => CreateVector.Dense(problem.Values(p.AsArray())), zeros, zeros);
        try
        {
            NonlinearMinimizationResult fit = new LevenbergMarquardtMinimizer().FindMinimum(model, problem.Start);
            return CertifiedDigits.Of(problem, fit.MinimizingPoint, fit.StandardErrors ?? Enumerable.Empty<double>());
        }
        catch (NonConvergenceException)
        {
            return default;
        }
    }

    /// <summary>Linear growth gives 1, or somewhat more once the data outgrow the caches. Quadratic growth would give 1000.</summary>
    private static IEnumerable<Figure> ManyRows()
    {
        int[] sizes = [1000, 10_000, 100_000, 1_000_000];
        var fits = new FitResult[sizes.Length];
        Action[] actions =
            [.. sizes.Select(rows => SeededFit.Of(0, rows)).Select<SeededFit, Action>((fit, k) => () => fits[k] = fit.Fit())];
        double[] times = [.. Measure.Nanoseconds(actions).Select((time, k) => fits[k].Converged ? time / sizes[k] : double.NaN)];
        double[] bytes = [.. actions.Select((action, k) => Measure.Bytes(action) / sizes[k])];
        yield return Figure.AtMost("time a row of a fit, 1,000,000 rows ÷ 1,000", times[^1] / times[0], 4, $"{Join(times)} ns");
        yield return Figure.AtMost("memory a row, likewise", bytes[^1] / bytes[0], 1.5, $"{Join(bytes)} bytes");

        static string Join(double[] numbers) => string.Join(", ", numbers.Select(number => $"{number:0}"));
    }

    /// <summary>A spectrum of 33 overlapping peaks on a baseline, in 1,000 rows.</summary>
    private static IEnumerable<Figure> Peaks()
    {
        var random = new Random(1);
        double[] truth = [0.2, .. Enumerable.Range(1, ManyParameters / 3).SelectMany(k => (double[])[1 + random.NextDouble(), k, 0.3])];
        double[] start = [.. truth.Select((value, i) => value + ((i % 3 == 2 ? 0.1 : 0.2 * value) * random.NextSigned()))];
        double[] x = [.. Enumerable.Range(0, 1000).Select(i => 0.034 * i)];
        double[] y = [.. x.Select(t => Spectrum(t, truth) + (0.01 * random.NextNormal()))];
        var clock = System.Diagnostics.Stopwatch.StartNew();
        FitResult fit = Fitter.Curve(Spectrum, x, y, start);
        double worst = truth.Select((value, i) => Math.Abs(fit.Point[i] - value) / fit.StandardErrors[i]).Aggregate(Math.Max);
        string detail = $"{fit.Status}, {fit.Evaluations} evaluations, {clock.Elapsed.TotalSeconds:0.0} s";
        yield return Figure.AtMost($"the worst of {ManyParameters} parameters, in standard errors from the truth", worst, 4, detail);

        static double Spectrum(double t, double[] p)
        {
            double sum = p[0];
            for (int k = 1; k < p.Length; k += 3)
            {
                double offset = (t - p[k + 1]) / p[k + 2];
                sum += p[k] / (1 + (offset * offset));
            }

            return sum;
        }
    }
}
