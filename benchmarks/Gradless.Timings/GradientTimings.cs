using MathNet.Numerics.Differentiation;

namespace Gradless.Timings;

/// <summary>Central differences of a function that costs next to nothing, so that all the time is overhead.</summary>
internal static class GradientTimings
{
    private static readonly DerivativeOptions Options = new() { Step = 1e-5 };

    public static IEnumerable<Figure> Run()
    {
        var peer = new NumericalJacobian();
        foreach (int n in (int[])[100, 1000, 10_000])
        {
            double[] point = [.. Enumerable.Repeat(1.5, n)];
            double[] times = Measure.Nanoseconds(
                () => Derivatives.Estimate(x => x[0], point, Options), () => peer.Evaluate(x => x[0], point));
            yield return Figure.AtLeast(
                $"Math.NET ÷ a gradient with a given step, n = {n:N0}",
                times[1] / times[0],
                15,
                $"{times[1] / n:0.0} ns, {times[0] / n:0.0} ns a component");
        }

        double share = Measure.PercentThatAllocate(function => Derivatives.Estimate(function, new double[1000], Options), x => x[0]);
        yield return Figure.AtMost("% of evaluations that allocate, given step", share, 0);
    }
}
