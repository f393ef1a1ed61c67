namespace Gradless.Timings;

/// <summary>The default minimiser's own time: that of a whole run, less that of the function.</summary>
internal static class MinimiserTimings
{
    public static IEnumerable<Figure> Run()
    {
        foreach ((int n, int goal) in ((int, int)[])[(10, 10), (50, 50)])
        {
            double[] start = Rosenbrock.Start(n);
            var options = new MinimizeOptions { MaxEvaluations = 100 * (n + 1) };
            string name = $"NLopt's NEWUOA ÷ the minimiser, own time an evaluation, n = {n}";
            yield return Newuoa.IsInstalled ? AgainstNewuoa(name, goal, start, options) : Figure.AtLeast(name, double.NaN, goal, "needs libnlopt0");

            // A frame may make a few small objects. An evaluation that made even the smallest would cost 24 bytes.
            double bytes = Measure.BytesPerEvaluation(function => Minimizer.Minimize(function, start, options), Rosenbrock.Value);
            yield return Figure.AtMost($"bytes an evaluation, minimiser, n = {n}", bytes, 12);
        }
    }

    private static Figure AgainstNewuoa(string name, int goal, double[] start, MinimizeOptions options)
    {
        int ours = 0, theirs = 0;
        double sum = 0;
        double[] times = Measure.Nanoseconds(
            () => ours = Minimizer.Minimize(Rosenbrock.Value, start, options).Evaluations,
            () => theirs = Newuoa.Minimize(start, options.MaxEvaluations.GetValueOrDefault()),
            () => sum += Rosenbrock.Value(start));
        double own = (times[0] / ours) - times[2], peer = (times[1] / theirs) - times[2];
        return Figure.AtLeast(name, peer / own, goal, $"{peer:0} ns, {own:0} ns");
    }
}
