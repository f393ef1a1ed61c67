using Gradless.Problems;

namespace Gradless.Tests.Minimization;

/// <summary>
/// Ill-behaved functions under extreme options. The answer may be poor, but a run must end, and keep the rules that <see cref="Calls"/>
/// checks.
/// </summary>
public class RoughTests
{
    private static readonly double[] Extremes = [0, 5e-324, 1e-300, 1e-20, 1, 1e20, 1e300, double.MaxValue];

    private static readonly double[] Outrages =
        [double.NaN, double.PositiveInfinity, double.NegativeInfinity, double.MaxValue, double.MinValue, 0];

    [Fact]
    public void EveryRunKeepsTheRules() => Assert.All(Enumerable.Range(0, 1500), seed =>
    {
        var random = new Random(seed);
        double[] start = [.. Enumerable.Range(0, seed % 100 == 0 ? 210 : random.Next(1, 7)).Select(_ => Number(random))];
        int throwsIn = random.Next(2000);
        var calls = new Calls(Function(random, seed)) { Before = number => _ = number == throwsIn ? throw new TimeoutException() : 0 };
        MinimizeResult result = calls.Minimize(start, Options(random, start));
        Assert.NotEqual(MinimizeStatus.Running, result.Status);
        Assert.Equal(result.Status == MinimizeStatus.Faulted, result.Exception is TimeoutException);
    });

    private static T OneOf<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static double Number(Random random) => random.NextSigned() * (random.Next(4) == 0 ? OneOf(random, Extremes) : 3);

    private static Objective Function(Random random, int seed)
    {
        Func<double, double> term = OneOf<Func<double, double>>(
            random, t => t * t, Math.Abs, Math.Floor, Math.Exp, Math.Sin, Math.Sqrt, Math.Log, t => 1 / t, t => t * t * t);
        double scale = Number(random), noise = OneOf(random, 0, 0, 1e-9, 1e-3, 1);
        double share = OneOf(random, 0, 0, 0.05, 0.6), outrage = OneOf(random, Outrages);
        return x =>
        {
            double sum = 0;
            for (int i = 0; i < x.Length; i++)
            {
                sum += term(x[i] - (i == 0 ? 1 : 0.5 * x[i - 1]));
            }

            return Spoil.Uniform(x, seed) < share ? outrage : scale * (sum + (noise * Spoil.Normal(x, seed + 1)));
        };
    }

    private static MinimizeOptions Options(Random random, double[] start)
    {
        var options = new MinimizeOptions
        {
            MaxEvaluations = random.Next(1, 1000),
            Maximize = random.Next(4) == 0,
            BatchSize = OneOf(random, 1, 1, 2, 5, 40),
        };
        double? Sometimes() => random.Next(6) == 0 ? OneOf(random, Extremes) : null;
        double[] Side(int sign) => random.Next(3) == 0 ? [.. start.Select(value => value + (sign * Math.Abs(Number(random))))] : null;
        return random.Next(5) == 0
            ? options with { Method = Method.FrameConjugateGradient, Basis = OneOf(random, Enum.GetValues<Basis>()) }
            : options with
            {
                Lower = Side(-1),
                Upper = Side(1),
                Noise = Sometimes(),
                ValueTolerance = Sometimes(),
                PointTolerance = Sometimes(),
                TypicalSizes = random.Next(6) == 0 ? [.. start.Select(_ => OneOf(random, Extremes[1..]))] : null,
            };
    }
}
