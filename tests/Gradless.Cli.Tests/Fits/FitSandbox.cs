namespace Gradless.Cli.Tests.Fits;

/// <summary>A sandbox with the means to write data, and closed forms to check fits against.</summary>
public abstract class FitSandbox : Sandbox
{
    private protected static string[] Warnings(Finished run) =>
        [.. run.Json.GetProperty("warnings").EnumerateArray().Select(each => each.GetString())];

    protected static (double Slope, double Intercept, double Squares, double Spread) Regression(double[] t, double[] y)
    {
        var (meanT, meanY) = (t.Average(), y.Average());
        double spread = t.Sum(each => (each - meanT) * (each - meanT));
        double slope = t.Zip(y, (a, b) => (a - meanT) * (b - meanY)).Sum() / spread;
        return (slope, meanY - (slope * meanT), t.Zip(y, (a, b) => Math.Pow(b - meanY - (slope * (a - meanT)), 2)).Sum(), spread);
    }

    protected void WriteData(string header, IEnumerable<string> rows, string file = "data.csv") =>
        File.WriteAllLines(PathOf(file), [header, .. rows]);

    private protected async Task<Finished> Fit(string arguments) => (await Run($"fit --json {arguments}")).Expect(0);
}
