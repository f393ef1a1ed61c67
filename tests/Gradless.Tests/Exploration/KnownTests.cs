namespace Gradless.Tests.Exploration;

public class KnownTests
{
    private static readonly double[] Lower = [0.5, 0.5], Upper = [5, 5];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void KnownResultsShortenASearchOfOneValue(bool maximize)
    {
        double Function(double[] x) => (maximize ? -1 : 1) * (x[0] + x[1] + (8 / (x[0] * x[1])));
        var options = new MinimizeOptions { Lower = Lower, Upper = Upper, Maximize = maximize };
        options = options with { Target = Function([2, 2.002]) };
        MinimizeResult given = Minimizer.Minimize(Function, [5, 0.5], options with { Known = Sample(x => [Function(x)], 1) }, Token);
        Near.All([2, 2], given.Point, 0.01);
        Assert.InRange(given.Evaluations, 1, Minimizer.Minimize(Function, [5, 0.5], options, Token).Evaluations - 1);
    }

    [Fact]
    public void AGlobalSearchDescendsIntoAWellThatOnlyAKnownResultShows()
    {
        static double Function(double[] x) => x[0] + x[1] - (20 * Math.Exp(-1e4 * (Math.Pow(x[0] - 4.1, 2) + Math.Pow(x[1] - 3.3, 2))));
        RecordedEvaluation[] known = [.. Sample(x => [Function(x)], 1), new([4.105, 3.3], [Function([4.105, 3.3])])];
        var options = new MinimizeOptions { Lower = Lower, Upper = Upper, Global = true, Known = known };
        Near.All([4.1, 3.3], Minimizer.Minimize(Function, [1, 1], options, Token).Point, 1e-4);
    }

    [Fact]
    public void AFitStartsFromKnownResidualsAndKeepsItsErrors()
    {
        static double[] Residuals(double[] p) =>
            [.. Enumerable.Range(0, 8).Select(t => (p[0] * Math.Exp(-t / p[1])) - (3 * Math.Exp(-t / 2.0)) + (t % 2 * 0.01))];
        FitResult usual = Fitter.Fit(Residuals, 8, [1, 1], null, Token);
        FitResult given = Fitter.Fit(Residuals, 8, [1, 1], new() { Known = Sample(Residuals, 8) }, Token);
        Near.All(usual.Point, given.Point, 1e-5);
        Near.All(usual.StandardErrors, given.StandardErrors, 1e-5);
    }

    [Fact]
    public void AMistypedBestRowEndsTheRunUnlessNoiseExplainsIt()
    {
        var options = new MinimizeOptions { Known = [.. Sample(x => [x[0] * x[1]], 1), new([1, 1], [0.1])], Lower = Lower };
        MinimizeResult result = Minimizer.Minimize(x => x[0] * x[1], [3, 3], options, Token);
        Assert.Equal((MinimizeStatus.Faulted, 1), (result.Status, result.Evaluations));
        Assert.Contains("x[0]=1 x[1]=1 they make the value 0.1, and the function now gives 1.", result.Message);
        Assert.NotEqual(MinimizeStatus.Faulted, Minimizer.Minimize(x => x[0] * x[1], [3, 3], options with { Noise = 0.5 }, Token).Status);
    }

    [Fact]
    public void WrongRowsNeverChangeTheAnswer()
    {
        static double[] Design(double[] x) => [x[0] + (2 * x[1]), x[0] * x[1]];
        RecordedEvaluation[] rows = Sample(Design, 2);
        for (int seed = 0; seed < 20; seed++)
        {
            // The best row stays right, so that the check passes. The others are rounded, or spoilt by up to 30%.
            var random = new Random(seed);
            double spread = 0.3 * Math.Pow(0.5, seed);
            RecordedEvaluation[] known =
            [
                new([2.1, 1], Design([2.1, 1])),
                .. rows.Select(row => new RecordedEvaluation(
                    row.Point,
                    [row.Values[0] * (1 + (spread * random.NextDouble())), row.Values[1] * (1 - (spread * random.NextDouble()))])),
            ];
            var options = new MinimizeOptions { Lower = Lower, Upper = Upper, Known = known };
            MinimizeResult result = ConstrainedMinimizer.Minimize(Design, [Limit.AtLeast(2)], [4, 4], options, Token);
            Assert.True(result.Converged, result.Message);
            Assert.Equal(4, result.Value, 1e-4);
        }
    }

    [Fact]
    public void APowerLawWithAnOffsetIsFound()
    {
        var sequence = new Halton(2);
        double[][] logarithms = [.. Enumerable.Range(0, 30).Select(k => sequence[k])];
        ValueWarp warp = PowerLaw.WarpFor(logarithms, [.. logarithms.Select(u => 7 - Math.Exp((3 * u[0]) - (2 * u[1])))]);
        Assert.Equal(7, warp.End - warp.Stretch, 1e-4);
    }

    private static RecordedEvaluation[] Sample(Func<double[], double[]> function, int outputs) =>
        [.. Explorer.Sweep(function, outputs, new() { Lower = Lower, Upper = Upper, Samples = 30 }, Token).Rows];
}
