using static System.Math;

namespace Gradless.Problems;

/// <summary>
/// Curve fits and likelihoods with parameters in SI units. The data are simulated from the given true values with a fixed seed,
/// and each start is a rough guess such as a user would make.
/// </summary>
public static class Fits
{
    private const int Samples = 60;

    private delegate double Curve(ReadOnlySpan<double> parameters, double t);

    /// <summary>Each problem with the parameters that made its data, which lie close to its minimum.</summary>
    public static IReadOnlyList<(Problem Problem, double[] Truth)> All { get; } =
    [
        Fit("decay", (p, t) => (p[0] * Exp(-t / p[1])) + p[2], (0, 2e-5), 20, [4200, 3.3e-6, 150], [3000, 1e-5, 0]),
        Fit(
            "two-decays",
            (p, t) => (p[0] * Exp(-t * p[1])) + (p[2] * Exp(-t * p[3])),
            (0, 4e4), 2e-6, [8e-4, 6e-4, 3e-4, 5e-5], [1e-3, 1e-3, 1e-4, 1e-5]),
        Fit("arrhenius", (p, t) => p[0] * Exp(-p[1] / (8.314 * t)), (300, 360), 0.02, [2e9, 5.8e4], [1e9, 5e4]),
        Fit("michaelis-menten", (p, t) => p[0] * t / (p[1] + t), (1e-6, 4e-4), 2e-9, [2.1e-7, 6.4e-5], [1e-7, 1e-4]),
        Fit("hill", (p, t) => p[0] + (p[1] / (1 + Pow(p[2] / t, p[3]))), (1e-9, 2e-7), 1, [4, 92, 4.5e-8, 2.2], [0, 100, 1e-7, 1]),
        Fit("diode", (p, t) => (p[0] * 0.02585 * Log(1 + (t / p[1]))) + (p[2] * t), (1e-4, 0.05), 5e-4, [1.7, 3e-9, 2.4], [1, 1e-10, 1]),
        Fit(
            "spectral-line",
            (p, t) => p[0] + (p[1] * Exp(-Pow((t - p[2]) / p[3], 2) / 2)),
            (655e-9, 658e-9), 8, [120, 900, 656.28e-9, 2.2e-10], [100, 700, 656.5e-9, 4e-10]),
        Fit(
            "resonance",
            (p, t) => p[0] / Sqrt(1 + Pow(p[2] * ((t / p[1]) - (p[1] / t)), 2)),
            (9e6, 12e6), 2e-4, [0.031, 10.7e6, 24], [0.02, 10.5e6, 10]),
        Fit(
            "ringing",
            (p, t) => p[0] * Exp(-t / p[1]) * Cos((Tau * p[2] * t) + p[3]),
            (0, 8e-3), 1e-5, [1.2e-3, 3e-3, 440, 0.4], [1e-3, 5e-3, 420, 0]),
        Fit("logistic-growth", (p, t) => p[0] / (1 + Exp(-p[1] * (t - p[2]))), (0, 9e4), 2e6, [3.2e8, 1.4e-4, 4e4], [1e8, 1e-4, 3e4]),
        Fit("van-der-waals", (p, t) => (8.314 * 320 / (t - p[1])) - (p[0] / (t * t)), (2e-4, 2e-3), 5e3, [0.364, 4.27e-5], [0.1, 1e-5]),
        Fit(
            "heat-capacity",
            (p, t) => p[0] + (t * (p[1] + (t * (p[2] + (t * p[3]))))) + (p[4] / (t * t)),
            (300, 1200), 0.02, [25, 0.055, -3.4e-5, 7.9e-9, -1.4e5], [30, 0, 0, 0, 0]),
        Likelihood(
            "normal-mass",
            (p, m) => Log(p[1]) + (Pow((m - p[0]) / p[1], 2) / 2),
            r => 1.67e-27 + (3e-29 * r.NextNormal()), [1.67e-27, 3e-29], [1.5e-27, 1e-28]),
        Likelihood(
            "weibull-lifetime",
            (p, t) => Pow(t / p[0], p[1]) - Log(p[1] / p[0]) - ((p[1] - 1) * Log(t / p[0])),
            r => 3e7 * Pow(-Log(r.NextDouble()), 1 / 1.8),
            [3e7, 1.8],
            [1e7, 1]),
        Likelihood(
            "gumbel-flood",
            (p, q) => Log(p[1]) + ((q - p[0]) / p[1]) + Exp(-(q - p[0]) / p[1]),
            r => 2400 - (650 * Log(-Log(r.NextDouble()))),
            [2400, 650],
            [1000, 1000]),
        Likelihood(
            "two-grain-sizes",
            (p, d) => -Log((p[0] * Bell(d, p[1], p[2])) + ((1 - p[0]) * Bell(d, p[3], p[4]))),
            r => r.NextDouble() < 0.35 ? 2e-5 + (4e-6 * r.NextNormal()) : 5e-5 + (9e-6 * r.NextNormal()),
            [0.35, 2e-5, 4e-6, 5e-5, 9e-6],
            [0.5, 1e-5, 1e-5, 6e-5, 1e-5]),
    ];

    private static double Bell(double value, double mean, double deviation) => Exp(-Pow((value - mean) / deviation, 2) / 2) / deviation;

    /// <summary>The plain sum of squared residuals, in the units of the data.</summary>
    private static (Problem, double[]) Fit(
        string name, Curve curve, (double From, double To) range, double scatter, double[] truth, double[] start)
    {
        var random = new Random(1);
        (double T, double Y)[] data =
        [
            .. Enumerable.Range(0, Samples)
                .Select(i => range.From + ((range.To - range.From) * i / (Samples - 1)))
                .Select(t => (t, curve(truth, t) + (scatter * random.NextNormal()))),
        ];
        return (new Problem(name, SumOver(data, (p, sample) => SumsOfSquares.Square(curve(p, sample.T) - sample.Y)), start), truth);
    }

    /// <summary>The negative log-likelihood, which is NaN outside the parameters' domain.</summary>
    private static (Problem, double[]) Likelihood(string name, Curve surprise, Func<Random, double> draw, double[] truth, double[] start)
    {
        var random = new Random(1);
        double[] data = [.. Enumerable.Range(0, 4 * Samples).Select(_ => draw(random))];
        return (new Problem(name, SumOver(data, (p, sample) => surprise(p, sample)), start), truth);
    }

    private static Objective SumOver<T>(T[] data, Term<T> term) => parameters =>
    {
        double sum = 0;
        foreach (T sample in data)
        {
            sum += term(parameters, sample);
        }

        return sum;
    };

    private delegate double Term<in T>(ReadOnlySpan<double> parameters, T sample);
}
