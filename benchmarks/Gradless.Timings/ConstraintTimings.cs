using System.Diagnostics;

namespace Gradless.Timings;

/// <summary>Our own time an evaluation under many constraints, beside NLopt's COBYLA. The runs are long, so each is timed once.</summary>
internal static class ConstraintTimings
{
    private const double Tolerance = 1e-7;

    public static IEnumerable<Figure> Run()
    {
        foreach ((int n, int constraints) in ((int, int)[])[(10, 20), (50, 1000)])
        {
            VectorProblem problem = SeededDesigns.Large(n, constraints);
            double[] tolerances = [1e-3, Tolerance];
            (double own, double[] costs) = Time(
                problem, tolerances, timed => ConstrainedMinimizer.Minimize(timed.Function, timed.Limits, timed.Start).Evaluations);
            (double peer, double[] peerCosts) = Time(
                problem, tolerances, timed => Nlopt.IsInstalled ? Nlopt.Cobyla(timed, 20 * (n + 1)) : 0);
            yield return Figure.AtMost(
                $"Evaluations to τ = {Tolerance:0e0}, n = {n} with {constraints} constraints",
                costs[^1],
                problem.Budget,
                $"{Tally.Join(costs)} at {own:G3} ms of our own; COBYLA {Tally.Join(peerCosts)} at {peer:G3} ms");
        }
    }

    /// <summary>The milliseconds an evaluation that a solver spends outside the function, once its code is compiled.</summary>
    private static (double Own, double[] Costs) Time(VectorProblem problem, double[] tolerances, Func<VectorProblem, int> solve)
    {
        solve(SeededDesigns.Large(12, 30));
        var scorer = new VectorScorer(problem, tolerances);
        var clock = Stopwatch.StartNew();
        int evaluations = solve(problem with
        {
            Function = (x, values) =>
            {
                clock.Stop();
                scorer.Evaluate(x, values);
                clock.Start();
            },
        });
        return (clock.Elapsed.TotalMilliseconds / evaluations, scorer.Costs);
    }
}
