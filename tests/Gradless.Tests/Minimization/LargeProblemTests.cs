namespace Gradless.Tests.Minimization;

public class LargeProblemTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void CancellingEndsTheArithmeticAndKeepsTheBestPoint(bool global)
    {
        const int N = 400;
        using var cancellation = new CancellationTokenSource();
        var options = new MinimizeOptions { Lower = Filled(N, -2), Upper = Filled(N, 2), Global = global };
        var run = new MinimizeRun(Filled(N, 0.5), options, options.RolesWith([Limit.AtMost(N)]));
        run.Gateway.Cancellation = cancellation.Token;
        (double lowest, double[] x) = (double.PositiveInfinity, new double[N]);
        for (Round round = run.Gateway.Round; run.Gateway.Advance();)
        {
            for (int slot = 0; slot < round.Slots; slot++)
            {
                round.Points.Write(round.IndexOf(slot), x);
                double[] values = [x.Sum(entry => (entry - 1) * (entry - 1)), x.Sum()];
                lowest = Math.Min(lowest, values[0]);
                values.CopyTo(round.ValuesOf(slot));
                run.Gateway.Record(slot, x, values, 0);
            }

            // This driver never looks at the token, so only the method's own checkpoints can end the run.
            if (run.Gateway.Evaluations + round.Slots > N)
            {
                cancellation.Cancel();
            }
        }

        MinimizeResult result = run.Result();
        Assert.True(run.Gateway.WasInterrupted);
        Assert.Equal((MinimizeStatus.Cancelled, lowest), (result.Status, result.Value));
        Assert.All(result.Gradient, slope => Assert.True(double.IsNaN(slope)));
    }

    /// <summary>The least of Σ w(x − 1)² with Σ x = 0 has x = 1 − λ/w.</summary>
    [Fact]
    public void ALargeProblemTakesSeveralPointsForEachFitAndConverges()
    {
        const int N = 102;
        double[] weights = [.. Enumerable.Range(0, N).Select(i => 1.0 + (i % 3))];
        double multiplier = N / weights.Sum(weight => 1 / weight);

        MinimizeResult result = ConstrainedMinimizer.Minimize(
            x => [x.Zip(weights, (entry, weight) => weight * (entry - 1) * (entry - 1)).Sum(), x.Sum()],
            [Limit.EqualTo(0)],
            Filled(N, 0.5),
            cancellationToken: TestContext.Current.CancellationToken);

        Assert.Equal(MinimizeStatus.Converged, result.Status);
        Assert.All(Enumerable.Range(0, N), i => Assert.Equal(1 - (multiplier / weights[i]), result.Point[i], 1e-4));
        Assert.InRange(result.Iterations, 1, (result.Evaluations - N) / 2);
    }

    [Fact]
    public void TooManyVariablesAreRefusedBeforeAnyEvaluation()
    {
        double[] start = Filled(1001, 1);
        VectorObjective never = (_, _) => Assert.Fail("It was evaluated.");
        CancellationToken token = TestContext.Current.CancellationToken;

        Assert.All<Action>(
            [
                () => ConstrainedMinimizer.Minimize(never, [Limit.EqualTo(1)], start, null, token),
                () => Fitter.Fit(never, 2000, start, new FitOptions { Loss = Loss.Absolute }, token),
                () => Fitter.Fit(never, 500, start, null, token),
                () => Fitter.Fit(never, 200_000, start, null, token),
                () => new MinimizeOptions().Outline(start, isConstrained: true),
            ],
            run => Assert.Contains("1001 free variables", Assert.Throws<ArgumentException>(run).Message, StringComparison.Ordinal));
    }

    [Fact]
    public void FixedVariablesAndPlainProblemsDoNotCountAsTooLarge()
    {
        double[] start = Filled(1001, 1);
        var oneFixed = new MinimizeOptions { Lower = [1, .. Filled(1000, 0)], Upper = [1, .. Filled(1000, 2)] };

        Assert.Equal(2, oneFixed.Outline(start, isConstrained: true).Outputs);
        Assert.NotNull(Minimizer.Start(start).Ask());
        Assert.NotNull(Fitter.Start(2000, start).Ask());
    }

    private static double[] Filled(int count, double value) => [.. Enumerable.Repeat(value, count)];
}
