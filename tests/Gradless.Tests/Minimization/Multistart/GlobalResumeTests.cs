using Gradless.Tests.Evaluation.Journals;

namespace Gradless.Tests.Minimization.Multistart;

public class GlobalResumeTests : JournalFixture
{
    private static readonly MinimizeOptions Box = new() { Global = true, Lower = [-2, -2, -2], Upper = [3, 3, 3], MaxEvaluations = 500 };

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void ARunThatIsCutAgainAndAgainAsksForThePointsOfAnUnbrokenOne(int workers)
    {
        MinimizeOptions options = Box with { BatchSize = workers };
        MinimizeResult whole = Minimizer.Minimize(Counted, Start, options);
        string[] points = [.. Calls];
        foreach (int budget in (int[])[1, 5, 70, 71, 333])
        {
            Minimize(options with { MaxEvaluations = budget });
        }

        MinimizeResult resumed = Minimize(options);
        Assert.Equal(points, RecordedPoints());
        Assert.Equal(Described(whole), Described(resumed));
        Assert.Equal(Described(whole), Described(Minimizer.Minimize(Valley, Start, options with { MaxParallelism = 4 })));
    }

    [Fact]
    public void AFitThatIsCutAgainAndAgainEndsAsAnUnbrokenOne()
    {
        var options = new FitOptions { Global = true, Lower = [-2, -2], Upper = [3, 3], BatchSize = 3 };
        int calls = 0;
        FitResult whole = Fitter.Fit(Residuals, 3, [1, 1], options), resumed = whole;
        foreach (int budget in Enumerable.Range(1, 30).Select(k => 3 * k).Append(3000))
        {
            using Journal journal = Journal.Open(FilePath, Problem);
            resumed = Fitter.Fit(Residuals, 3, [1, 1], options with { Journal = journal, MaxEvaluations = budget });
        }

        Assert.Equal(2 * whole.Evaluations, calls);
        Assert.Equal(Described(whole), Described(resumed));
        Assert.Equal(whole.StandardErrors.AsEnumerable(), resumed.StandardErrors);

        double[] Residuals(double[] x)
        {
            calls++;
            return [(x[0] * x[0]) - 2, (x[1] * x[1]) - 1, 0.1 * (x[0] + x[1] - 2)];
        }
    }

    [Fact]
    public void ALocalRunsJournalGoesOnAsAGlobalOne()
    {
        MinimizeResult local = Minimize(Box with { Global = false, MaxEvaluations = 60 });
        MinimizeResult global = Minimize(Box);
        Assert.Equal(500 - 60, Calls.Count);
        Assert.InRange(global.Value, 0, Math.Min(local.Value, 1e-4));
    }

    private static string Described(MinimizeResult result) =>
        Summary(result) + string.Concat(result.Minima.Select(minimum => $" {minimum.Found}: {Spell(minimum.Point)}"));
}
