namespace Gradless.Tests.Evaluation;

public class DriverTests
{
    private static readonly double[] Start = [-1.2, 1, 0.5, -0.3];

    public static MatrixTheoryData<string, string> Runs =>
        new(["threads", "arrays", "async", "by hand", "by hand, backwards"], ["adaptive", "batched", "boxed", "frame-cg"]);

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task EveryDriverVisitsTheSamePoints(string driver, string kind)
    {
        MinimizeOptions options = kind switch
        {
            "batched" => new() { BatchSize = 8 },
            "boxed" => new() { Lower = [-2, -2, 0.5, -1], Upper = [0.8, 2, 0.5, 1] },
            "frame-cg" => new() { Method = Method.FrameConjugateGradient, Basis = Basis.RegularMinimal },
            _ => new(),
        };
        Calls serial = new(SometimesFails), other = new(SometimesFails);
        MinimizeResult expected = serial.Minimize(Start, options);
        MinimizeResult actual = driver switch
        {
            "threads" => Minimizer.Minimize(other.Evaluate, Start, options with { MaxParallelism = 3 }),
            "arrays" => Minimizer.Minimize((double[] x) => ThenSpoil(other, x), Start, options),
            "async" => await Minimizer.MinimizeAsync(
                (x, token) => Task.Run(() => ThenSpoil(other, x), token), Start, options with { MaxParallelism = 5 }),
            _ => ByHand(other, options, backwards: driver != "by hand"),
        };

        Assert.True(serial.Failures > 0);
        Assert.Equal(serial.Spelt, other.Spelt);
        Assert.Equal(expected.Point.ToArray(), actual.Point);
        Assert.Equal((expected.Message, expected.Iterations), (actual.Message, actual.Iterations));
        other.AssertAccountedFor(actual, options);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task BlockingCallsReachTheParallelismAndNeverExceedIt(bool isAsync)
    {
        const int Workers = 4;
        int running = 0, most = 0;
        using var allBusy = new CountdownEvent(Workers);
        var calls = new Calls(Calls.Rosenbrock)
        {
            // The first call is alone in its batch. None of the next four returns until all have begun.
            Before = number =>
            {
                int now = Interlocked.Increment(ref running);
                Assert.True(number is 1 or > Workers + 1 || allBusy.Signal() || allBusy.Wait(TimeSpan.FromMinutes(1)));
                lock (allBusy)
                {
                    most = Math.Max(most, now);
                }

                Interlocked.Decrement(ref running);
            },
        };
        var options = new MinimizeOptions { MaxParallelism = Workers, MaxEvaluations = 60 };
        MinimizeResult result = isAsync
            ? await Minimizer.MinimizeAsync((x, _) => Task.FromResult(calls.Evaluate(x)), Start, options)
            : calls.Minimize(Start, options);
        Assert.Equal((MinimizeStatus.OutOfBudget, Workers), (result.Status, most));
    }

    [Fact]
    public void ARunMayBeNestedInAnObjective()
    {
        // The inner minimum over y is (a − 2)², at y = a.
        static double Profile(double a) => Minimizer.Minimize(y => Math.Pow(y[0] - a, 2) + Math.Pow(a - 2, 2), [0.3]).Value;
        Assert.Equal(2, Minimizer.Minimize(x => Profile(x[0]), [5.0], new() { MaxParallelism = 2 }).Point[0], 1e-5);
    }

    private static double SometimesFails(ReadOnlySpan<double> x) => Problems.Spoil.Uniform(x, 1) < 0.04 ? double.NaN : Calls.Rosenbrock(x);

    /// <summary>An array belongs to the call that gets it.</summary>
    private static double ThenSpoil(Calls calls, double[] x)
    {
        double value = calls.Evaluate(x);
        Array.Fill(x, double.NaN);
        return value;
    }

    private static MinimizeResult ByHand(Calls calls, MinimizeOptions options, bool backwards)
    {
        Search<MinimizeResult> search = Minimizer.Start(Start, options);
        while (search.Ask() is { } batch)
        {
            double[] values = [.. Enumerable.Range(0, batch.Count).Select(index => calls.Evaluate(batch.GetPoint(index)))];
            for (int index = values.Length - 1; backwards && index >= 0; index--)
            {
                search.Tell(index, values[index]);
            }

            if (!backwards)
            {
                search.Tell(values);
            }
        }

        return search.Result;
    }
}
