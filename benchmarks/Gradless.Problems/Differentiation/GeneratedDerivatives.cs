using static System.Math;

namespace Gradless.Problems;

/// <summary>
/// Seeded functions of one to four variables with exact derivatives: A·(offset + Σ s_i(u_i) + s(Σ w_i·u_i)), where each s is
/// one of a dozen shapes and u_i = u_i⁰ + (x_i − point_i)/scale_i. Scales, points, offsets and noise each span many decades.
/// </summary>
public static class GeneratedDerivatives
{
    private static readonly Shape[] Shapes =
    [
        new("exp", Exp, Exp, Exp),
        new("sin", Sin, Cos, u => -Sin(u)),
        new("log", Log, u => 1 / u, u => -1 / (u * u)),
        new("sqrt", Sqrt, u => 0.5 / Sqrt(u), u => -0.25 / (u * Sqrt(u))),
        new("pole", u => 1 / u, u => -1 / (u * u), u => 2 / (u * u * u)),
        new("atan", Atan, u => 1 / (1 + (u * u)), u => -2 * u / Pow(1 + (u * u), 2)),
        new("tanh", Tanh, u => 1 / Pow(Cosh(u), 2), u => -2 * Tanh(u) / Pow(Cosh(u), 2)),
        new("bell", u => Exp(-u * u), u => -2 * u * Exp(-u * u), u => ((4 * u * u) - 2) * Exp(-u * u)),
        new("line", u => u, _ => 1, _ => 0),
        new("square", u => u * u, u => 2 * u, _ => 2),
        new("quartic", u => Pow((u * u) - 1, 2), u => 4 * u * ((u * u) - 1), u => (12 * u * u) - 4),
        new("ripple", u => (u * u) + Cos(5 * u), u => (2 * u) - (5 * Sin(5 * u)), u => 2 - (25 * Cos(5 * u))),
    ];

    public static IEnumerable<DerivativeCase> Family(int count, int firstSeed = 0) => Enumerable.Range(firstSeed, count).Select(Generate);

    public static DerivativeCase Generate(int seed)
    {
        // Neighbouring seeds of Random give related first draws.
        var random = new Random((int)(Spoil.Uniform([], seed) * int.MaxValue));
        int n = random.Next(1, 5);
        Term[] terms = [.. Enumerable.Range(0, n).Select(_ => DrawTerm(random))];
        Shape joint = Shapes[random.Next(Shapes.Length)];
        double amplitude = Decades(random, -12, 12), jointAt = 0.5 + random.NextDouble();
        double offset = random.Next(3) == 0 ? Decades(random, 0, 8) : 0;
        (string values, Func<Func<double[], double>, Func<double[], double>> spoil) = DrawSpoiling(random, seed, amplitude, offset, terms);

        double[][] hessian = [.. terms.Select((row, i) => terms.Select((column, j) =>
            amplitude * ((i == j ? row.Shape.Second(row.At) : 0) + (row.Weight * column.Weight * joint.Second(jointAt)))
            / row.Scale / column.Scale).ToArray())];
        return new DerivativeCase(
            $"{seed}: {string.Join(' ', terms.Select(term => term.Shape.Name))} with {joint.Name}",
            values,
            spoil(Value),
            [.. terms.Select(term => term.Point)],
            [.. terms.Select(term => amplitude * (term.Shape.First(term.At) + (term.Weight * joint.First(jointAt))) / term.Scale)],
            [.. hessian.Select((row, i) => row[i])])
        { Hessian = hessian };

        double Value(double[] x)
        {
            double sum = offset, mixed = jointAt;
            for (int i = 0; i < n; i++)
            {
                double move = (x[i] - terms[i].Point) / terms[i].Scale;
                sum += terms[i].Shape.Value(terms[i].At + move);
                mixed += terms[i].Weight * move;
            }

            return amplitude * (sum + joint.Value(mixed));
        }
    }

    private static double Decades(Random random, double from, double to) => Pow(10, from + ((to - from) * random.NextDouble()));

    /// <summary>The point is of the function's scale half of the time. Otherwise it is 0, far smaller or far larger.</summary>
    private static Term DrawTerm(Random random)
    {
        double scale = random.Next(2) == 0 ? Decades(random, -1, 1) : Decades(random, -8, 8), sign = random.Next(2) == 0 ? 1 : -1;
        double size = random.Next(6) switch
        {
            0 => 0,
            1 => Decades(random, -12, -1),
            2 => Decades(random, 1, 4),
            _ => Decades(random, -0.5, 0.5),
        };
        return new Term(
            Shapes[random.Next(Shapes.Length)], 0.3 + (1.7 * random.NextDouble()), scale, sign * size * scale, random.NextDouble() - 0.5);
    }

    /// <summary>Noise stays below a thousandth of the function's variation, and an offset takes its digits on top of those kept.</summary>
    private static (string Name, Func<Func<double[], double>, Func<double[], double>> Spoil) DrawSpoiling(
        Random random, int seed, double amplitude, double offset, Term[] terms)
    {
        double level = Decades(random, -13, -3);
        int digits = Min(15, random.Next(4, 13) + (int)Log10(1 + offset));
        return random.Next(10) switch
        {
            0 => ("printed digits", f => x => Spoil.Digits(f(x), digits)),
            1 => ("hidden rounding", f => x => Round(f(x) / (amplitude * level)) * (amplitude * level)),
            2 when offset < 1e3 && terms.All(term => Abs(term.Point) < 100 * term.Scale) =>
                ("single precision", f => x => (float)f([.. x.Select(value => (double)(float)value)])),
            3 or 4 => ("normal noise", f => x => f(x) + (amplitude * level * Spoil.Normal(x, seed))),
            5 => ("relative noise", f => x => f(x) * (1 + (level / (1 + offset) * ((2 * Spoil.Uniform(x, seed)) - 1)))),
            _ => (DerivativeCase.Exact, f => f),
        };
    }

    private sealed record Shape(string Name, Func<double, double> Value, Func<double, double> First, Func<double, double> Second);

    private sealed record Term(Shape Shape, double At, double Scale, double Point, double Weight);
}
