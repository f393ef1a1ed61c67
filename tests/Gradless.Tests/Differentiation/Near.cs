namespace Gradless.Tests.Differentiation;

internal static class Near
{
    public static void All(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);
}
