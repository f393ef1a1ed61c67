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
            yield return Nlopt.IsInstalled
                ? AgainstNewuoa(name, goal, start, options)
                : Figure.AtLeast(name, double.NaN, goal, "needs libnlopt0");

            // Buffers grow now and then, and an inspection makes a few objects. One object in each iteration would be 100/(n + 2) per cent.
            double share = Measure.PercentThatAllocate(function => Minimizer.Minimize(function, start, options), Rosenbrock.Value);
            yield return Figure.AtMost($"% of evaluations that allocate, minimiser, n = {n}", share, Math.Floor(100.0 / (n + 2)));
        }
    }

    private static Figure AgainstNewuoa(string name, int goal, double[] start, MinimizeOptions options)
    {
        int ours = 0, theirs = 0;
        double sum = 0;
        double[] times = Measure.Nanoseconds(
            () => ours = Minimizer.Minimize(Rosenbrock.Value, start, options).Evaluations,
            () => theirs = Nlopt.Newuoa(Rosenbrock.Value, start, options.MaxEvaluations.GetValueOrDefault()),
            () => sum += Rosenbrock.Value(start));
        double own = (times[0] / ours) - times[2], peer = (times[1] / theirs) - times[2];
        return Figure.AtLeast(name, peer / own, goal, $"{peer:0} ns, {own:0} ns");
    }
}
