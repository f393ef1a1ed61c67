using static System.Math;

namespace Gradless.Tests.Minimization;

/// <summary>Small inputs of kinds that trouble other minimisers. Each answer is known exactly.</summary>
public class MinimizeTrapTests
{
    private static readonly Dictionary<string, Trap> Traps = new()
    {
        ["one variable"] = new(x => 4 + Pow(x[0] - 2, 2), [1.5], [2]),
        ["tiny values"] = new(x => 1e-12 * (Pow(x[0] - 3, 2) + (2 * Pow(x[1] + 4, 2))), [1, 0], [3, -4]),
        ["huge values"] = new(x => 1e200 * Calls.Rosenbrock(x), [-1.2, 1], [1, 1]),
        ["single precision"] =
            new(x => 1 + MathF.Pow((float)x[0] - 0.25f, 2) + MathF.Pow((float)x[1] + 1.5f, 2), [3, 2], [0.25, -1.5], 6e-4),
        ["badly scaled box"] = new(x => Pow((x[0] / 3e-11) - 1, 2) + Pow((x[1] / 2e6) - 1, 2), [1e-10, 5e5], [3e-11, 2e6])
        {
            Lower = [1e-12, 1e4],
            Upper = [1e-9, 1e8],
        },
        ["start on a bound"] = new(x => Pow(x[0] - 2, 2) + Pow(x[1] - 1, 2), [6, 3], [2, 1]) { Lower = [0, 0], Upper = [6, 3] },
        ["minimum in a corner"] = new(x => x[0] - (2 * x[1]), [0.5, 0.5], [0.1, 0.7], 0) { Lower = [0.1, 0.1], Upper = [0.7, 0.7] },
        ["very narrow box"] = new(Calls.Rosenbrock, [2, 0], [2, 4]) { Lower = [2, -9], Upper = [2 + 1e-13, 9] },
        ["fixed variable"] = new(x => Pow(x[0] - x[1], 2) + Pow(x[2] - (2 * x[1]), 2) + (x[1] * x[1]), [0, 1.5, 0], [1.5, 1.5, 3])
        {
            Lower = [-99, 1.5, -99],
            Upper = [99, 1.5, 99],
        },
        ["undefined region"] = new(x => x[0] - (2 * Log(x[0])) + Pow(x[1] - 1, 2), [9, 4], [2, 1]),
        ["a huge penalty for undefined"] = new(x => x[0] <= 0 ? 1e300 : x[0] - (0.01 * Log(x[0])) + Pow(x[1] - 1, 2), [9, 4], [0.01, 1]),
        ["a start that fails"] = new(x => x[0] - (2 * Log(x[0])), [0], [2]),
        ["a start far smaller than the answer"] = new(x => Pow(x[0] - 50, 2) + Pow(x[0] + x[1], 2), [1e-12, -1e-15], [50, -50]),
        ["a date in seconds"] = new(x => -Exp(-Pow((x[0] - 1.7e9) / 3e4, 2)), [1.70002e9], [1.7e9], 1e-9),
        ["a start at the minimum"] = new(Calls.Rosenbrock, [1, 1], [1, 1], 0),
    };

    public static MatrixTheoryData<string, int> Cases => new(Traps.Keys, [1, 6]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheAnswerIsFoundWithNoPointRepeated(string name, int batchSize)
    {
        Trap trap = Traps[name];
        var calls = new Calls(trap.Function);
        MinimizeResult result = calls.Minimize(trap.Start, new() { Lower = trap.Lower, Upper = trap.Upper, BatchSize = batchSize });
        Assert.True(result.Converged, result.Message);
        Assert.Equal(trap.Answer, result.Point, (exact, found) => Abs(found - exact) <= trap.Tolerance * Abs(exact));
        Assert.Distinct(calls.Spelt);
    }

    [Fact]
    public void WithEveryVariableFixedThereIsOneCall()
    {
        MinimizeResult result = new Calls(Calls.Rosenbrock).Minimize([2, 3], new() { Lower = [2, 3], Upper = [2, 3] });
        Assert.Equal((true, 1, 101), (result.Converged, result.Evaluations, result.Value));
    }

    private sealed record Trap(Objective Function, double[] Start, double[] Answer, double Tolerance = 1e-5)
    {
        public double[] Lower { get; init; }

        public double[] Upper { get; init; }
    }
}
