using System.Text.Json;
using Gradless.Problems;

namespace Gradless.Tests.Minimization;

public class NoiseAndFailureTests
{
    private static readonly double[] Start = [3, -2, 0.5];

    public static TheoryData<int> Seeds => [1, 2, 3, 4, 5, 6];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void NoiseIsFoundAndTheRunEndsWithinIt(int seed)
    {
        const double Deviation = 1e-3;
        MinimizeResult result = new Calls(x => Bowl(x) + (Deviation * Spoil.Normal(x, seed))).Minimize(Start);
        Assert.Equal(MinimizeStatus.NoiseLimited, result.Status);
        Assert.InRange(result.Noise, Deviation / 5, 5 * Deviation);
        Assert.InRange(Bowl(result.Point.AsSpan()), 10, 10 + (5 * Deviation));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void StatedNoiseIsBelieved(int seed)
    {
        MinimizeResult result = new Calls(x => Bowl(x) + (0.01 * Spoil.Normal(x, seed))).Minimize(Start, new() { Noise = 0.01 });
        Assert.Equal((MinimizeStatus.NoiseLimited, 0.01), (result.Status, result.Noise));
        Assert.InRange(Bowl(result.Point.AsSpan()), 10, 10.05);
    }

    [Fact]
    public void PeriodicVariablesStayInTheirPeriodUnderLoudNoise()
    {
        LoudNoise family = LoudNoise.All.Single(family => family.Problem.Name == "periodic-8");
        MinimizeResult[] results = RunSeeds(family);
        Assert.InRange(results.Count(result => family.ShareLeft(result.Point.AsSpan()) < 0.1), 90, 100);
        Assert.InRange(results.Count(result => result.Point.All(angle => Math.Abs(angle) < 2 * Math.PI)), 90, 100);
    }

    [Fact]
    public void LoudRelativeNoiseDoesNotEndARunAtItsStart()
    {
        LoudNoise family = LoudNoise.All.Single(family => family.Problem.Name == "relative-bowl-2");
        Assert.InRange(RunSeeds(family).Count(result => family.ShareLeft(result.Point.AsSpan()) < 1e-3), 90, 100);
    }

    [Fact]
    public void TheBestEstimateIsReturnedAndNotTheLuckiestSample()
    {
        const double Deviation = 0.05;
        static double Excess(ReadOnlySpan<double> x) => Math.Pow(x[0] - 3, 2) + Math.Pow(x[1] - 2, 2);
        (double returned, double luckiest, double bias) = (0, 0, 0);
        for (int seed = 0; seed < 100; seed++)
        {
            double Noisy(ReadOnlySpan<double> x) => 1 + Excess(x) + (Deviation * Spoil.Normal(x, seed));
            var calls = new Calls(Noisy);
            MinimizeResult result = calls.Minimize([1, 1]);
            returned += Excess(result.Point.AsSpan());
            luckiest += Excess(calls.Points.MinBy(point => Noisy(point)));
            bias += (result.Value - 1 - Excess(result.Point.AsSpan())) / 100;
        }

        Assert.InRange(returned, 0, luckiest / 3);
        Assert.InRange(bias, -0.3 * Deviation, 0.3 * Deviation);
    }

    [Fact]
    public void TheJournalNamesTheEstimateThatWasReturned()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string path = Path.Combine(folder.FullName, "run.jsonl");
            static double Noisy(ReadOnlySpan<double> x) => Bowl(x) + (0.05 * Spoil.Normal(x, 1));
            var calls = new Calls(Noisy);
            MinimizeResult result;
            using (var journal = Journal.Open(path, "bowl"))
            {
                result = calls.Minimize(Start, new() { Journal = journal });
            }

            JsonElement returned = JsonDocument.Parse(File.ReadLines(path).Last()).RootElement.GetProperty("notes").GetProperty("returned");
            Assert.Equal(result.Point, returned.GetProperty("point").Deserialize<double[]>());
            Assert.Equal(result.Value, returned.GetProperty("objective").GetDouble());
            Assert.Contains(calls.Points, point => Noisy(point) < result.Value);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Theory]
    [InlineData(4, MinimizeStatus.NoiseLimited)]
    [InlineData(7, MinimizeStatus.Converged)]
    public void RoundedOutputIsMinimisedToItsLastDigit(int digits, MinimizeStatus status)
    {
        MinimizeResult result = new Calls(x => Spoil.Digits(Bowl(x), digits)).Minimize(Start);
        Assert.Equal((status, 10), (result.Status, result.Value));
    }

    [Fact]
    public void ACostMadeFromRoundedOutputIsSeenThrough()
    {
        // The stairs are hidden: the value itself has all its digits.
        MinimizeResult result = new Calls(x => Math.Log(Math.Round(Bowl(x), 3))).Minimize(Start);
        Assert.InRange(Bowl(result.Point.AsSpan()), 10, 10.003);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void ScatteredFailuresOnlyCostEvaluations(int seed)
    {
        var calls = new Calls(x => Spoil.Uniform(x, seed) < 0.2 ? double.NaN : Calls.Rosenbrock(x));
        MinimizeResult result = calls.Minimize([-1.2, 1]);
        Assert.True(result.Converged && result.FailedEvaluations > 10, result.ToString());
        Near.All([1, 1], result.Point, 1e-4);
    }

    [Fact]
    public void AFailureWithACauseIsTheSameAsNaN()
    {
        MinimizeResult quiet = Minimizer.Minimize(x => x[1] > 1.05 ? double.NaN : Calls.Rosenbrock(x), [-1.2, 1]);
        MinimizeResult told =
            Minimizer.Minimize(x => x[1] > 1.05 ? throw new EvaluationFailedException("too hot") : Calls.Rosenbrock(x), [-1.2, 1]);
        Assert.True(told.Converged && told.FailedEvaluations > 0);
        Assert.Equal((quiet.ToString(), quiet.FailedEvaluations), (told.ToString(), told.FailedEvaluations));
    }

    private static MinimizeResult[] RunSeeds(LoudNoise family) =>
        [.. Enumerable.Range(0, 100).Select(seed => new Calls(family.Noisy(seed)).Minimize(family.Problem.Start))];

    /// <summary>Its minimum is 10, at (1, 1, 2).</summary>
    private static double Bowl(ReadOnlySpan<double> x) =>
        10 + Math.Pow(x[0] - 1, 2) + (3 * Math.Pow(x[1] - x[0], 2)) + Math.Cosh(x[2] - x[1] - 1) - 1;
}
