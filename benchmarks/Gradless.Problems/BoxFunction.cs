using System.Text.Json;

namespace Gradless.Problems;

/// <summary>A function of independent variables that are uniform in a box, with its total Sobol indices.</summary>
public sealed record BoxFunction(string Name, Objective Function, double[] Lower, double[] Upper, double[] Total)
{
    /// <summary>The samples from which a seeded function's indices are found. They leave an error of about 0.001.</summary>
    private const int Samples = 1 << 14;

    private static readonly (string Name, Func<Random, int, Objective> Make)[] Families =
    [
        ("product", Product), ("ridges", (random, n) => Ridges(random, n, t => Math.Sin(2 * t))), ("peak", Peak),
        ("kinks", (random, n) => Ridges(random, n, Math.Abs)), ("steps", (random, n) => Ridges(random, n, t => t + Math.Sign(t))),
        ("ripples", (random, n) => Ridges(random, n, t => t + (0.3 * Math.Sin(25 * t)))), ("g-function", GFunction),
        ("exponential", (random, n) => Ridges(random, n, t => Math.Exp(2 * t))),
    ];

    public static IReadOnlyList<BoxFunction> Standard { get; } = [.. DataFiles.Json("sensitivity.json").EnumerateArray().Select(Read)];

    public int Dimension => Lower.Length;

    /// <summary>A function of 2 to 8 variables on [−1, 1]ⁿ. The families take turns, and half of them are rough.</summary>
    public static BoxFunction Seeded(int seed)
    {
        Random random = Draws.For(seed);
        int n = random.Next(2, 9);
        (string name, Func<Random, int, Objective> make) = Families[seed % Families.Length];
        Objective function = make(random, n);
        return new(name, function, [.. Enumerable.Repeat(-1.0, n)], [.. Enumerable.Repeat(1.0, n)], Jansen(function, n));
    }

    /// <summary>The same problem with its variables shuffled and reflected, so that a fixed sample meets it at other points.</summary>
    public BoxFunction Shuffled(int seed)
    {
        Random random = Draws.For(seed);
        int[] order = [.. Enumerable.Range(0, Dimension)];
        random.Shuffle(order);
        bool[] flips = [.. order.Select(_ => random.Next(2) == 0)];
        return new(Name, Moved, [.. order.Select(i => Lower[i])], [.. order.Select(i => Upper[i])], [.. order.Select(i => Total[i])]);

        double Moved(ReadOnlySpan<double> x)
        {
            double[] own = new double[x.Length];
            for (int k = 0; k < x.Length; k++)
            {
                own[order[k]] = flips[k] ? Lower[order[k]] + Upper[order[k]] - x[k] : x[k];
            }

            return Function(own);
        }
    }

    private static BoxFunction Read(JsonElement entry) => new(
        entry.GetProperty("name").GetString()!,
        Expression.Parse(entry.GetProperty("formula").GetString()!, entry.Numbers("lower").Length).Value,
        entry.Numbers("lower"),
        entry.Numbers("upper"),
        entry.Numbers("total"));

    /// <summary>Tᵢ = E(f(a) − f(a with bᵢ))² / 2V, on Richtmyer's points.</summary>
    private static double[] Jansen(Objective function, int n)
    {
        double[] strides =
            [.. Enumerable.Range(2, 60).Where(p => Enumerable.Range(2, p - 2).All(d => p % d != 0)).Select(p => Math.Sqrt(p))];
        double[] totals = new double[n], a = new double[n];
        double sum = 0, squares = 0;
        for (int k = 1; k <= Samples; k++)
        {
            for (int i = 0; i < n; i++)
            {
                a[i] = Coordinate(k * strides[i]);
            }

            double value = function(a);
            (sum, squares) = (sum + value, squares + (value * value));
            for (int i = 0; i < n; i++)
            {
                (double kept, a[i]) = (a[i], Coordinate(k * strides[n]));
                double change = function(a) - value;
                (totals[i], a[i]) = (totals[i] + (change * change / 2), kept);
            }
        }

        return Array.ConvertAll(totals, total => total / (squares - (sum * sum / Samples)));

        // The tent map makes the integrand periodic, for which these points converge much faster.
        static double Coordinate(double t) => (4 * Math.Abs(t - Math.Floor(t) - 0.5)) - 1;
    }

    /// <summary>Weights that span a decade and a half, with a length of 1.</summary>
    private static double[] Weights(Random random, int n) =>
        Algebra.Normalized([.. Enumerable.Range(0, n).Select(_ => Math.CopySign(random.NextDecades(-1.5, 0), random.NextSigned()))]);

    private static Objective Ridges(Random random, int n, Func<double, double> shape)
    {
        (double[] a, double[] b, double shift, double weight) =
            (Weights(random, n), Weights(random, n), random.NextSigned() / 2, random.NextDouble());
        return x => shape(Sum(x, (i, t) => a[i] * t) + shift) + (weight * shape(Sum(x, (i, t) => b[i] * t) - shift));
    }

    private static Objective Product(Random random, int n)
    {
        double[] powers = Weights(random, n);
        return x => Math.Exp(Sum(x, (i, t) => 2 * powers[i] * Math.Log(2 + t)));
    }

    private static Objective Peak(Random random, int n)
    {
        (double[] widths, double[] centre) = (Weights(random, n), random.NextPoint(n));
        return x => 1 / (1 + Sum(x, (i, t) => 9 * widths[i] * widths[i] * (t - centre[i]) * (t - centre[i])));
    }

    private static Objective GFunction(Random random, int n)
    {
        double[] weights = Weights(random, n);
        return x => Math.Exp(Sum(x, (i, t) => Math.Log(1 + (Math.Abs(weights[i]) * ((2 * Math.Abs(t)) - 1)))));
    }

    private static double Sum(ReadOnlySpan<double> x, Func<int, double, double> term)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += term(i, x[i]);
        }

        return sum;
    }
}
