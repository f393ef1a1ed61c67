namespace Gradless.Tests;

internal static class Near
{
    public static void All(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);

    /// <summary>The claimed error must cover the true one, and must itself be within the tolerance.</summary>
    public static void Honestly(double expected, double actual, double claimed, double tolerance) =>
        Assert.InRange(claimed, Math.Abs(actual - expected), tolerance);
}
