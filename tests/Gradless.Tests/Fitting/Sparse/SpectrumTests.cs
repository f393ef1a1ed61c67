using Gradless.Problems;

namespace Gradless.Tests.Fitting.Sparse;

/// <summary>Large fits whose structure nobody declared.</summary>
public class SpectrumTests
{
    private const int Peaks = 20;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(0, 6)]
    [InlineData(1e9, 8)]
    public void TheAnswerAndItsCovarianceAreThoseOfADenseSolve(double origin, int evaluationsPerParameter)
    {
        Spectrum spectrum = Spectrum.Of(Peaks, 1, origin);
        FitResult fit = spectrum.Fit(token: Token);
        var dense = DenseCheck.Of(fit, spectrum.Values, spectrum.Y);
        Assert.True(fit.Converged && dense.IsRight(1e-3), $"{fit.Message} {dense.Distance}");
        Assert.InRange(fit.Evaluations, 1, evaluationsPerParameter * 3 * Peaks);
        Assert.Equal(1, fit.Covariance[2][5] / dense.Covariance[2, 5], 1e-3);
        Assert.Equal(Spectrum.Model(origin + 20, [.. fit.Point]), fit.Predict(origin + 20).Value, 1e-12);
    }

    [Fact]
    public void HeightsThatStartAtZeroAndASharedBaselineAreFound()
    {
        Spectrum spectrum = Spectrum.Of(41);
        double[] start = [.. spectrum.Start.Select((value, i) => i % 3 == 0 ? 0 : value), 0];
        FitResult fit = Fitter.Curve((x, p) => Spectrum.Model(x, p[..^1]) + p[^1] - 0.5, spectrum.X, spectrum.Y, start, null, Token);
        Assert.True(fit.Converged, fit.Message);
        Assert.All((double[])[.. spectrum.Truth, 0.5], (truth, j) => Assert.Equal(truth, fit.Point[j], 4.5 * fit.StandardErrors[j]));
        Assert.InRange(fit.Evaluations, 1, 8 * start.Length);
    }

    [Fact]
    public void NoTwoVariablesOfAColourShareARow()
    {
        Spectrum spectrum = Spectrum.Of(Peaks);
        var jacobian = new SparseJacobian(spectrum.X.Length, Peaks + 1, null);
        for (int k = 0; k < Peaks; k++)
        {
            jacobian.Write(k, jacobian.RowsOf(k), spectrum.Values(spectrum.Truth[(3 * k)..((3 * k) + 3)]));
        }

        jacobian.Write(Peaks, jacobian.RowsOf(Peaks), spectrum.X);
        Colouring found = Colouring.Discover(jacobian);
        Assert.InRange(found.Colours.Length, 2, 4);
        Assert.Equal([Peaks], found.Colours[^1]);
        Assert.Equal(Enumerable.Range(0, Peaks + 1), found.Colours.SelectMany(colour => colour).Order());
        Assert.All(found.Colours, colour => Assert.Distinct(colour.SelectMany(j => found.Regions[j])));
    }

    /// <summary>The columns' cores hide a coupling of every variable with every row, which only whole frames show.</summary>
    [Fact]
    public void ACouplingThatTheColoursMissDoesNotBiasTheAnswer()
    {
        const int N = 125, M = 10 * N;
        double[] data = [.. Enumerable.Range(0, M).Select(i => 2 + Spoil.Uniform([i], 3))];
        FitResult fit = Fitter.Fit(p => Model(p), M, [.. Enumerable.Repeat(1.0, N)], new() { Data = data }, Token);
        Assert.True(fit.Converged && DenseCheck.Of(fit, Model, data).IsRight(1e-3), fit.Message);

        static double[] Model(IReadOnlyList<double> p)
        {
            double common = 0.002 * p.Sum(value => value * value);
            return [.. Enumerable.Range(0, M).Select(i => p[i / 10] + (common * (i % 10) / 10))];
        }
    }

    [Fact]
    public void CancellationEndsTheArithmeticThatFollowsAnEvaluation()
    {
        Spectrum spectrum = Spectrum.Of(41);
        using var source = new CancellationTokenSource();
        int calls = 0, n = spectrum.Start.Length;
        FitRun run = FitRun.OfResiduals(spectrum.Y.Length, spectrum.Start, new() { Data = spectrum.Y });
        Drivers.Run(run.Gateway, Drivers.FromArrays(Model), source.Token);

        // The last evaluation of the first frame cancels. Without a checkpoint, the method would go on to ask for the next frame.
        Assert.Equal(MinimizeStatus.Cancelled, run.Result().Status);
        Assert.Equal((n + 1, n), (calls, run.Gateway.Round.Points.Count));

        double[] Model(double[] p)
        {
            if (++calls == n + 1)
            {
                source.Cancel();
            }

            return spectrum.Values(p);
        }
    }
}
