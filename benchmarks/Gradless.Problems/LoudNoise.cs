using static Gradless.Problems.SumsOfSquares;

namespace Gradless.Problems;

/// <summary>A function under noise so loud that single values mislead. A run is judged by the true value at the point it returns.</summary>
/// <param name="Problem">The true function and its start.</param>
/// <param name="Lowest">Its minimum.</param>
/// <param name="Noise">The value that is told, from the true one and a standard normal draw.</param>
public sealed record LoudNoise(Problem Problem, double Lowest, Func<double, double, double> Noise)
{
    private const double Level = 0.2;

    public static IReadOnlyList<LoudNoise> All { get; } =
    [
        Periodic(2),
        Periodic(8),
        Relative(new("relative-bowl-2", x => Square(x[0] - 3) + Square(x[1] - 2), [10, 8]), 0),
        Relative(new("relative-bowl-5", x => x.ToArray().Select((value, i) => (i + 1) * Square(value - 1)).Sum(), [4, -3, 5, -2, 3]), 0),
        Relative(new("relative-raised-bowl-3", x => 1 + Algebra.SquaredDistance(x, [2, -1, 3]), [0, 0, 0]), 1),
    ];

    public Objective Noisy(int seed)
    {
        Random random = Draws.For(seed);
        return x => Noise(Problem.Function(x), random.NextNormal());
    }

    /// <summary>The share of the way from the first value to the lowest that is left at a point.</summary>
    public double ShareLeft(ReadOnlySpan<double> point) => (Problem.Function(point) - Lowest) / (Problem.Function(Problem.Start) - Lowest);

    private static LoudNoise Periodic(int n) => new(
        new($"periodic-{n}", x => x.ToArray().Sum(angle => Math.Cos(angle - 1)), new double[n]),
        -n,
        (value, draw) => value + (Level * draw));

    private static LoudNoise Relative(Problem problem, double lowest) =>
        new(problem, lowest, (value, draw) => value * (1 + (Level * draw)));
}
