using System.Text.Json;
using System.Text.RegularExpressions;
using Gradless.Problems;
using static Gradless.Tests.Fitting.ExactErrors;

namespace Gradless.Tests.Fitting;

/// <summary>The ways to run a fit, and to read its result.</summary>
public class FitterTests
{
    private static readonly double[] Data = Draw(Times, t => 3 * Math.Exp(-0.7 * t), 0.02);
    private static readonly FitOptions Thorough = new() { Sigma = [0.02], Profile = true };

    [Fact]
    public async Task EveryDriverGivesTheSameBits()
    {
        string expected = Json(Fitter.Fit(Residuals, 20, [1, 1], Thorough));
        Search<FitResult> search = Fitter.Start(20, [1, 1], Thorough);
        while (search.Ask() is { } batch)
        {
            Assert.Equal([double.NaN, double.NaN], search.Result.StandardErrors);
            for (int index = batch.Count - 1; index >= 0; index--)
            {
                search.Tell(batch, index, Residuals(batch.GetPoint(index)));
            }
        }

        FitResult[] others =
        [
            search.Result,
            Fitter.Curve((t, p) => p[0] * Math.Exp(-p[1] * t), Times, Data, [1, 1], Thorough with { MaxParallelism = 3 }),
            await Fitter.FitAsync((p, _) => Task.FromResult(Residuals(p)), 20, [1, 1], Thorough with { MaxParallelism = 2 }),
        ];
        Assert.All(others, other => Assert.Equal(expected, Json(other)));

        // Only a curve knows its data.
        static string Json(FitResult fit) => Regex.Replace(JsonSerializer.Serialize(fit), "\"RSquared\":[^,]*,", "");
    }

    [Fact]
    public void AJournalResumesAtAnyPointAndPaysForNothingTwice()
    {
        FitResult whole = Fitter.Fit(Residuals, 20, [1, 1], Thorough);
        DirectoryInfo folder = Directory.CreateTempSubdirectory("gradless-");
        try
        {
            int calls = 0;
            FitResult fit;
            do
            {
                using var stop = new CancellationTokenSource();
                using Journal journal = Journal.Open(Path.Combine(folder.FullName, "fit.jsonl"), "decay");
                fit = Fitter.Fit(p => Counted(p, stop), 20, [1, 1], Thorough with { Journal = journal }, stop.Token);
            }
            while (fit.Status == MinimizeStatus.Cancelled);

            Assert.Equal((whole.ToString(), whole.Evaluations), (fit.ToString(), calls));
            Assert.Equal(whole.Intervals.AsEnumerable(), fit.Intervals);

            double[] Counted(double[] p, CancellationTokenSource stop)
            {
                if (++calls % 7 == 0)
                {
                    stop.Cancel();
                }

                return Residuals(p);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public void ErrorsCostTwoEvaluationsAParameterAndCanBeSkipped()
    {
        FitResult with = Fitter.Fit(Residuals, 20, [1, 1]), without = Fitter.Fit(Residuals, 20, [1, 1], new() { Errors = false });
        Assert.InRange(with.Evaluations - without.Evaluations, 1, (2 * 2) + 1);
        Assert.Equal([double.NaN, double.NaN], without.StandardErrors);
        Assert.Equal((18, 0), (without.DegreesOfFreedom, without.Warnings.Length));
    }

    /// <summary>The minimum is at (1, 1). A Gauss–Newton step falls 30% short in p₀, and overshoots by 30% in p₁.</summary>
    [Fact]
    public void LargeResidualsStillGiveSixDigits() => Assert.All(Enumerable.Range(0, 50), seed =>
    {
        FitResult fit = Fitter.Fit(p => [.. Pair(p[0] - 1, 0.3), .. Pair(p[1] - 1, -0.3)], 4, new Random(seed).NextPoint(2));

        Near.All([1, 1], fit.Point, 1e-6);

        static double[] Pair(double x, double rate) => [x + 1, (rate * x * x) + x - 1];
    });

    [Fact]
    public void AThrowWhileErrorsAreMeasuredKeepsTheFit()
    {
        FitResult bare = Fitter.Fit(Residuals, 20, [1, 1], new() { Errors = false });
        int calls = 0;
        FitResult fit = Fitter.Fit(p => ++calls > bare.Evaluations ? throw new IOException("Gone.") : Residuals(p), 20, [1, 1]);
        Assert.Equal((MinimizeStatus.Faulted, bare.Value), (fit.Status, fit.Value));
        Assert.Contains("stopped before", Assert.Single(fit.Warnings));
    }

    [Fact]
    public void AResultReadsAsATableAndAsJson()
    {
        FitResult fit = Fitter.Fit(p => [p[0] - 1, p[0] - 2, p[0] - 3], 3, [1, 5], new() { Lower = [0, 5], Upper = [9, 5] });
        string[] lines = fit.ToString().Split(Environment.NewLine);
        Assert.Equal(["point[0] = 2.00 ± 0.58  95%: 0.00 to 4.48", "point[1] = 5            fixed"], lines[1..3]);
        Assert.StartsWith("Sum of squares 2, or 1 for each of 2 degrees of freedom, after", lines[3]);

        JsonElement json = JsonSerializer.SerializeToElement(fit);
        Assert.Equal(1.0 / 3, json.GetProperty("Covariance")[0][0].GetDouble(), 1e-8);
        Assert.Equal("NaN", json.GetProperty("Intervals")[1].GetProperty("Lower").GetString());
    }

    [Fact]
    public void BadArgumentsAreNamedBeforeAnyEvaluation()
    {
        Refused("Sigma[1] is 0", [1, 2], [1, 2], new() { Sigma = [1, 0] });
        Refused("Sigma.Count is 3", [1, 2], [1, 2], new() { Sigma = [1, 1, 1] });
        Refused("y[1] is NaN", [1, 2], [1, double.NaN]);
        Refused("y.Count is 1", [1, 2], [1]);
        Refused("x is empty", [], []);
        Refused("Loss is 9", [1], [1], new() { Loss = (Loss)9 });
        Refused("Loss is Largest", [1], [1], new() { Loss = Loss.Largest, Profile = true });
        Refused("Profile is True", [1], [1], new() { Errors = false, Profile = true });
        Refused("Limits.Count is 1", [1], [1], new() { Limits = [Limit.AtMost(1)] });

        static void Refused(string expected, double[] x, double[] y, FitOptions options = null) =>
            Assert.StartsWith(expected, Assert.Throws<ArgumentException>(() => Fitter.Curve((_, _) => 0, x, y, [1], options)).Message);
    }

    private static double[] Residuals(double[] p) => [.. Times.Zip(Data, (t, y) => y - (p[0] * Math.Exp(-p[1] * t)))];
}
