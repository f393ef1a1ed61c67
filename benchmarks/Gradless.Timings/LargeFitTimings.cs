using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Gradless.Timings;

/// <summary>Fits of hundreds of parameters, errors included. They are long enough to be measured in processor time.</summary>
internal static class LargeFitTimings
{
    public static IEnumerable<Figure> Run() => ((int[])[33, 66]).SelectMany(AgainstMathNet).Concat(Groups()).Concat(Thousand());

    private static IEnumerable<Figure> AgainstMathNet(int peaks)
    {
        Spectrum spectrum = Spectrum.Of(peaks);
        (FitResult fit, double own) = Fastest(() => spectrum.Fit());
        ((double misfit, int calls), double peer) = Fastest(() => ByMathNet(spectrum));
        own = HasErrors(fit) && fit.Value <= misfit * (1 + 1e-9) ? own : double.NaN;
        yield return Figure.AtMost($"time for {3 * peaks} parameters ÷ Math.NET's", own / peer, 3, $"{own:0.00} s, {peer:0.00} s");
        yield return Figure.AtMost("evaluations, likewise", (double)fit.Evaluations / calls, 1, $"{fit.Evaluations}, {calls}");
    }

    /// <summary>With its default options and its own differences.</summary>
    private static (double Misfit, int Calls) ByMathNet(Spectrum spectrum)
    {
        int calls = 0;
        IObjectiveModel model = ObjectiveFunction.NonlinearModel(Values, CreateVector.Dense(spectrum.X), CreateVector.Dense(spectrum.Y));
        return (new LevenbergMarquardtMinimizer().FindMinimum(model, spectrum.Start).ModelInfoAtMinimum.Value, calls);

        Vector<double> Values(Vector<double> parameters, Vector<double> x)
        {
            calls++;
            return CreateVector.Dense(spectrum.Values(parameters.AsArray()));
        }
    }

    /// <summary>Linear growth gives 1, and quadratic growth 10.</summary>
    private static IEnumerable<Figure> Groups()
    {
        GroupedFit[] problems = [GroupedFit.Of(0, 500), GroupedFit.Of(0, 5000)];
        (FitResult Fit, double Seconds)[] runs = [.. problems.Select(problem => Fastest(() => problem.Fit()))];
        double[] times = [.. runs.Select(run => HasErrors(run.Fit) ? run.Seconds : double.NaN)];
        double[] bytes = [.. problems.Select(problem => Measure.Bytes(() => problem.Fit()) / problem.Groups)];
        yield return Figure.AtMost("seconds for 500 groups of two parameters", times[0], 10, $"{runs[0].Fit.Evaluations} evaluations");
        yield return Figure.AtMost(
            "time a group, 5,000 groups ÷ 500", times[1] / times[0] / 10, 2, $"{runs[1].Fit.Evaluations} evaluations");
        yield return Figure.AtMost("memory a group, likewise", bytes[1] / bytes[0], 1.5, $"{bytes[0]:0}, {bytes[1]:0} bytes");
    }

    private static IEnumerable<Figure> Thousand()
    {
        Spectrum spectrum = Spectrum.Of(334);
        (FitResult fit, double seconds) = Timed(() => spectrum.Fit());
        double each = HasErrors(fit) ? 1000 * seconds / fit.Evaluations : double.NaN;
        string detail = $"{fit.Evaluations} evaluations, {seconds:0.0} s";
        yield return Figure.AtMost("milliseconds an evaluation of 1,002 parameters, with the model's own", each, 20, detail);
    }

    private static bool HasErrors(FitResult fit) => fit.Converged && fit.StandardErrors.All(double.IsFinite);

    private static (T Result, double Seconds) Fastest<T>(Func<T> run) =>
        Enumerable.Range(0, 3).Select(_ => Timed(run)).MinBy(each => each.Seconds);

    private static (T Result, double Seconds) Timed<T>(Func<T> run)
    {
        using var process = Process.GetCurrentProcess();
        TimeSpan before = process.TotalProcessorTime;
        T result = run();
        process.Refresh();
        return (result, (process.TotalProcessorTime - before).TotalSeconds);
    }
}
