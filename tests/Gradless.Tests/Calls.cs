namespace Gradless.Tests;

/// <summary>A function that keeps its own account of how it was called.</summary>
internal sealed class Calls(Objective function)
{
    private readonly List<(double[] Point, double Value)> log = [];
    private int started;

    /// <summary>The calls that began, whether or not they returned.</summary>
    public int Count => started;

    public double[][] Points => [.. log.Select(call => call.Point)];

    public int Failures => log.Count(call => !double.IsFinite(call.Value));

    /// <summary>Each point in round-trip digits, sorted, since threads call in any order.</summary>
    public string[] Spelt => [.. log.Select(call => string.Join(' ', call.Point)).Order(StringComparer.Ordinal)];

    /// <summary>Runs first in each call, with its number from 1.</summary>
    public Action<int> Before { get; init; }

    public static double Rosenbrock(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i += 2)
        {
            sum += Math.Pow(1 - x[i], 2) + (100 * Math.Pow(x[i + 1] - (x[i] * x[i]), 2));
        }

        return sum;
    }

    public double Evaluate(ReadOnlySpan<double> x)
    {
        int number = Interlocked.Increment(ref started);
        Before?.Invoke(number);
        double value = function(x);
        lock (log)
        {
            log.Add((x.ToArray(), value));
        }

        return value;
    }

    /// <summary>Minimises, and asserts what holds for every run.</summary>
    public MinimizeResult Minimize(double[] start, MinimizeOptions options = null, CancellationToken cancellationToken = default)
    {
        MinimizeResult result = Minimizer.Minimize(Evaluate, start, options, cancellationToken);
        AssertAccountedFor(result, options);
        return result;
    }

    /// <summary>
    /// The counts are true, every point was finite and inside the bounds, and the result is the best seen or within noise of it.
    /// </summary>
    public void AssertAccountedFor(MinimizeResult result, MinimizeOptions options)
    {
        Assert.Equal((Count, Failures), (result.Evaluations, result.FailedEvaluations));
        Assert.InRange(Count, 0, options?.MaxEvaluations ?? int.MaxValue);
        Assert.DoesNotContain(log, call => call.Point
            .Where((value, i) => !double.IsFinite(value) || value < options?.Lower?[i] || value > options?.Upper?[i]).Any());

        double[] finite = [.. log.Select(call => call.Value).Where(double.IsFinite).DefaultIfEmpty(double.NaN)];
        double best = options?.Maximize == true ? finite.Max() : finite.Min();
        if (result.Noise > 0 && result.Value != best)
        {
            // The method never sees a batch that is cut short.
            bool wasCut = result.Status is MinimizeStatus.OutOfBudget or MinimizeStatus.Faulted;
            Assert.True(wasCut || !Significance.IsClear(result.Value - best, result.Noise));
            return;
        }

        Assert.Equal(best, result.Value);
        Assert.True(double.IsNaN(result.Value) || log.Exists(call => call.Value == result.Value && call.Point.SequenceEqual(result.Point)));
    }
}
