namespace Gradless;

/// <summary>Picks the method for a problem.</summary>
internal static class Descents
{
    /// <summary>From 10 variables on, the quasi-Newton method follows a curved valley in far fewer evaluations.</summary>
    private const int MostVariablesToExplore = 8;

    /// <summary>The method that the options ask for.</summary>
    public static Descent For(DescentProblem problem, OptimizationOptions options) => options switch
    {
        { Global: true } => problem.Dimension > 0 ? Global(problem) : new NothingToVary(problem, isGlobal: true),
        MinimizeOptions { Method: Method.FrameConjugateGradient } paper => new FrameConjugateGradient(problem, paper.Basis),
        _ when IsDiscrete(problem) => Discrete(problem),
        _ => Local(problem),
    };

    /// <summary>The default method for a local minimum.</summary>
    public static Descent Local(DescentProblem problem) =>
        SparseDescent.Suits(problem) ? new SparseDescent(problem, General) : General(problem);

    private static Descent General(DescentProblem problem) => problem switch
    {
        { Dimension: 0 } => new NothingToVary(problem),
        _ when HasOneValue(problem) => new QuasiNewtonDescent(problem),
        _ => new TrustRegionDescent(problem),
    };

    /// <summary>
    /// In few variables, the trust-region method tells a basin's depth in fewer evaluations even for one value: it uses the samples,
    /// and its wide models pass over ripples. The one-value method still gives the verdict, since it knows kinks and noise better.
    /// </summary>
    private static MultistartDescent Global(DescentProblem problem) =>
        IsDiscrete(problem) ? new MultistartDescent(problem, Discrete)
        : HasOneValue(problem) && problem.Dimension <= MostVariablesToExplore
            ? new MultistartDescent(problem, own => new TrustRegionDescent(own), General)
            : new MultistartDescent(problem, General);

    private static DiscreteDescent Discrete(DescentProblem problem) => new(problem, Local);

    private static bool IsDiscrete(DescentProblem problem) =>
        Enumerable.Range(0, problem.Dimension).Any(i => problem.Grid?.AllowedValuesOf(i) is not null);

    private static bool HasOneValue(DescentProblem problem) => problem is { Roles.IsScalar: true, VariableConstraints: null };

    private sealed class NothingToVary(DescentProblem problem, bool isGlobal = false) : Descent
    {
        public override IReadOnlyList<LocalMinimum>? Minima =>
            isGlobal && Verdict?.Status == MinimizeStatus.Converged ? [new(problem.Start, 1)] : null;

        public override IEnumerable<PointSet> Steps()
        {
            Verdict = problem.Roles.Violation(problem.Start.Values) == 0 && problem.VariableConstraints?.AreMetAt([]) != false
                ? new Verdict(Cause.AllFixed)
                : new Verdict(Cause.Infeasible) { Note = "The bounds fix every variable." };
            yield break;
        }

        public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
        {
            // With no free variable there is no derivative to write.
        }
    }
}
