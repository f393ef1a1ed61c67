namespace Gradless;

/// <summary>Picks the method for a problem.</summary>
internal static class Descents
{
    /// <summary>The method that the options ask for.</summary>
    public static Descent For(DescentProblem problem, OptimizationOptions options) => options switch
    {
        MinimizeOptions { Method: Method.FrameConjugateGradient } paper => new FrameConjugateGradient(problem, paper.Basis),
        _ => Local(problem),
    };

    /// <summary>The default method for a local minimum.</summary>
    public static Descent Local(DescentProblem problem) => problem switch
    {
        { Dimension: 0 } => new NothingToVary(problem),
        { Roles.IsScalar: true, VariableConstraints: null } => new QuasiNewtonDescent(problem),
        _ => new TrustRegionDescent(problem),
    };

    private sealed class NothingToVary(DescentProblem problem) : Descent
    {
        public override IEnumerable<PointSet> Steps()
        {
            Verdict = problem.Roles.Violation(problem.Start.Values) == 0 && problem.VariableConstraints?.AreMetAt([]) != false
                ? new Verdict(MinimizeStatus.Converged, "Converged: the bounds fix every variable.")
                : new Verdict(MinimizeStatus.Infeasible, "Infeasible: the bounds fix every variable, at a point that breaks a constraint.");
            yield break;
        }

        public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
        {
            // With no free variable there is no derivative to write.
        }
    }
}
