using static System.Math;

namespace Gradless.Tests.Minimization;

/// <summary>Far starts, stiff valleys, tiny scales, plateaus, walls and kinks. Each minimum is known from the formula.</summary>
public class HardStartTests
{
    private static readonly Dictionary<string, (Objective Function, double[] Start, double[] Answer)> Smooth = new()
    {
        ["a growth fit that starts 100 decades too high"] = (Growth, [1, 1], [19.963, 0.02502]),
        ["a start 29 decades from the answer"] = (x => Square((x[0] * 1e30) - 40), [1], [4e-29]),
        ["a stiff penalty"] =
            (x => (1e8 * Square(Max(0, x[0] + x[1] - 2))) + Square(x[0] - 2) + Square(x[1] - 3), [2.4, 2.9], [0.5, 1.5]),
        ["a tiny variable that starts at 0"] = (x => Square((x[0] / 1e-25) - 3), [0], [3e-25]),
        ["a tiny variable that masks another"] =
            (x => Square((x[0] / 1e-17) - 3) + Square((x[0] / 1e-17 * x[1]) - 6), [0, 1], [3e-17, 2]),
        ["a tiny start"] = (x => (x[0] * x[0]) - (2 * x[0]), [1e-45], [1]),
        ["a first probe on a plateau"] = (Decay, [10, 0], [10.004, 3.337e-4]),
    };

    public static TheoryData<string> Names => [.. Smooth.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheMinimumIsFound(string name)
    {
        (Objective function, double[] start, double[] answer) = Smooth[name];
        MinimizeResult result = new Calls(function).Minimize(start);
        Assert.True(result.Converged, result.ToString());
        Assert.Equal(answer, result.Point, (exact, found) => Abs(found - exact) <= 3e-4 * exact);
        Assert.InRange(result.Value, double.MinValue, function(answer) + 1e-6);
    }

    [Fact]
    public void AStiffRingIsFollowedOrNothingIsClaimed()
    {
        MinimizeResult result = new Calls(x => (1e10 * Square(Square(x[0]) + Square(x[1]) - 1)) + x[0] + x[1]).Minimize([66.7, -71]);
        Assert.True(result.Value < 1e-6 - Sqrt(2) || result.Status is MinimizeStatus.Stalled or MinimizeStatus.OutOfBudget, $"{result}");
    }

    [Fact]
    public void AStiffCurvedValleyIsFollowedOrNothingIsClaimed() => Assert.All(Enumerable.Range(5, 20), rate =>
    {
        MinimizeResult result = new Calls(x => Square(x[0] - 2) + Square((x[0] * Exp(rate * x[1])) - 40)).Minimize([1, 1]);
        Assert.True(result.Value < 1e-8 || result.Status is MinimizeStatus.Stalled or MinimizeStatus.OutOfBudget, $"{result}");
    });

    [Fact]
    public void TheEdgeOfAPlateauIsNoNoise()
    {
        MinimizeResult result = new Calls(x => Square(Exp(-x[0] * 1e6) - 0.3)).Minimize([0], new() { Lower = [0] });
        Assert.True(result.Converged && !(result.Noise > 1e-15), result.ToString());
        Assert.Equal(-Log(0.3), result.Point[0] * 1e6, 1e-5);
    }

    [Theory]
    [InlineData(1e10)]
    [InlineData(1e3)]
    public void AWallIsNeitherNoiseNorAFailure(double height)
    {
        MinimizeResult result = new Calls(x => Square(x[0] - 0.5) + Square(x[1] - 2) + (x[0] + x[1] > 1 ? height : 0)).Minimize([0, 0]);
        Assert.Equal(MinimizeStatus.Stalled, result.Status);
        Assert.Contains("wall", result.Message);
        Assert.False(result.Noise > 1e-12);
        Assert.Equal(1.125, result.Value, 1e-3);
    }

    [Fact]
    public void AStartAtTheMinimumConverges() => Assert.All(Enumerable.Range(-20, 41), k =>
    {
        MinimizeResult result = new Calls(x => (3 * Pow(x[0], 4)) - (4 * Pow(x[0], 3)) - (12 * x[0] * x[0]))
            .Minimize([2 + (k * 1e-9)], new() { Lower = [-3], Upper = [3] });
        Assert.True(result.Converged, result.ToString());
        Assert.InRange(result.Evaluations, 1, 30);
    });

    [Fact]
    public void AKinkEndsTheRunSoon()
    {
        MinimizeResult result = new Calls(x => Square(x[0] - 2) + Square(x[1] - x[0]) + (3 * Abs(x[1]))).Minimize([0, 1]);
        Assert.Equal(2, result.Value, 1e-5);
        Assert.InRange(result.Evaluations, 1, 500);
    }

    private static double Square(double value) => value * value;

    private static double Growth(ReadOnlySpan<double> x) =>
        Square((x[0] * Exp(40 * x[1])) - 54) + Square((x[0] * Exp(80 * x[1])) - 148) + Square((x[0] * Exp(120 * x[1])) - 402);

    private static double Decay(ReadOnlySpan<double> x) =>
        Square(x[0] - 10) + Square((x[0] * Exp(-x[1] * 1800)) - 5.5) + Square((x[0] * Exp(-x[1] * 3600)) - 3)
        + Square((x[0] * Exp(-x[1] * 7200)) - 0.9);
}
