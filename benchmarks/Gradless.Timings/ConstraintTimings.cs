namespace Gradless.Timings;

/// <summary>
/// Our own processor time an evaluation in large problems under constraints, beside NLopt's COBYLA. The runs are long, so each is
/// timed once.
/// </summary>
internal static class ConstraintTimings
{
    private static readonly double[] Tolerances = [1e-3, 1e-7];

    public static IEnumerable<Figure> Run()
    {
        VectorProblem many = SeededDesigns.Large(50, 1000);
        (double own, double[] costs) = Time(many, ByGradless);
        (double peer, double[] peerCosts) = Time(many, timed => Nlopt.IsInstalled ? Nlopt.Cobyla(timed, 20 * (timed.Start.Length + 1)) : 0);
        yield return Figure.AtMost(
            "own time an evaluation ÷ COBYLA's, n = 50 with 1,000 constraints",
            Nlopt.IsInstalled ? own / peer : double.NaN,
            2,
            $"{Tally.Join(costs)} evaluations at {own:G3} ms; COBYLA {Tally.Join(peerCosts)} at {peer:G3} ms");
        (own, costs) = Time(SeededDesigns.Large(300, 300), ByGradless);
        yield return Figure.AtMost("own ms an evaluation, n = 300 with 300 constraints", own, 20, $"{Tally.Join(costs)} evaluations");
    }

    /// <summary>A run that does not converge counts as one of no evaluations, and so misses its goal.</summary>
    private static int ByGradless(VectorProblem problem) =>
        ConstrainedMinimizer.Minimize(problem.Function, problem.Limits, problem.Start) is { Converged: true } run ? run.Evaluations : 0;

    /// <summary>The milliseconds an evaluation that a solver spends outside the function, once its code is compiled.</summary>
    private static (double Own, double[] Costs) Time(VectorProblem problem, Func<VectorProblem, int> solve)
    {
        solve(SeededDesigns.Large(24, 200));
        var scorer = new VectorScorer(problem, Tolerances);
        double inFunction = 0;
        VectorProblem timed = problem with
        {
            Function = (x, values) =>
            {
                double before = Measure.ProcessorMilliseconds;
                scorer.Evaluate(x, values);
                inFunction += Measure.ProcessorMilliseconds - before;
            },
        };
        double start = Measure.ProcessorMilliseconds;
        int evaluations = solve(timed);
        return ((Measure.ProcessorMilliseconds - start - inFunction) / evaluations, scorer.Costs);
    }
}
