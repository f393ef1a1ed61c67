namespace Gradless.Tests.Minimization.TrustRegion;

internal static class Solutions
{
    public static void AssertSolved(double[] solution, MinimizeResult result)
    {
        Assert.True(result is { Converged: true, Feasible: true }, result.ToString());
        Near.All(solution, result.Point, 1e-3);
    }
}
