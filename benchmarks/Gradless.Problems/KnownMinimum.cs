using static System.Math;
using static Gradless.Problems.Algebra;
using static Gradless.Problems.SumsOfSquares;

namespace Gradless.Problems;

/// <summary>A seeded function with one minimum, which is known from how the function was built.</summary>
/// <param name="Problem">The function and its start. Its name is its kind.</param>
/// <param name="Solution">The minimum.</param>
/// <param name="Unit">About how much the value rises when the variables move by their own size in the flattest direction.</param>
/// <param name="IsConvex">Whether the function is.</param>
/// <param name="Detail">What was drawn.</param>
public sealed record KnownMinimum(Problem Problem, double[] Solution, double Unit, bool IsConvex, string Detail)
{
    /// <summary>A point is at the minimum if its <see cref="Excess"/> is no larger.</summary>
    public const double Tolerance = 1e-6;

    private const double MostDecadesTooHigh = 100, MostDecadesOfScale = 30, MostDecadesOfWeight = 12;

    private static readonly Func<Random, KnownMinimum>[] Kinds =
    [
        random => Ridges("quadratic", z => z * z, decadesOfWeight: 8, farthest: 1e6, random, root: z => z),
        random => Ridges("hyperbola", z => Sqrt(1 + (z * z)), decadesOfWeight: 3, farthest: 1e4, random),
        random => Ridges("quartic", z => Square(z * z), decadesOfWeight: 3, farthest: 1e6, random, root: Square),
        random => Ridges("exponential", z => Exp(z) - z, decadesOfWeight: 2, farthest: 100, random),
        Boxed,
        random => Plane("plane-penalty", excess => excess, random),
        random => Plane("half-space-penalty", excess => Max(0, excess), random),
        random => Sphere("ball-penalty", isSolid: true, random),
        random => Sphere("ring-penalty", isSolid: false, random),
        random => Curve("growth-fit", t => t, sign: 1, random),
        random => Curve("decay-fit", t => t, sign: -1, random),
        random => Curve("power-fit", t => Log(20 * t), sign: 1, random),
    ];

    /// <summary>If the function is a sum of squares, the residuals whose squares add up to it, but for a constant.</summary>
    public Func<double[], double[]>? Residuals { get; private init; }

    /// <summary>How far a point's value is above the minimum, in units. The start has no part in it.</summary>
    public double Excess(ReadOnlySpan<double> point) => (Problem.Function(point) - Problem.Function(Solution)) / Unit;

    /// <summary>
    /// The kinds take turns. Half the cases have variables in other units, half a value in other units, a third a constant.
    /// </summary>
    public static KnownMinimum Case(int index)
    {
        Random random = Draws.For(index);
        KnownMinimum plain = Kinds[index % Kinds.Length](random);
        double common = Scale();
        int units = random.Next(4);
        double[] stretch = [.. plain.Solution.Select(_ => units == 0 ? common : units == 1 ? Scale() : 1)];
        double factor = random.Next(2) == 0 ? Scale() : 1;
        double constant = random.Next(3) == 0 ? plain.Unit * random.NextSigned() * random.NextDecades(0, 4) : 0;
        Problem stretched = Variants.Stretched(plain.Problem, stretch);
        return plain with
        {
            Problem = stretched with { Function = x => factor * (stretched.Function(x) + constant) },
            Solution = [.. plain.Solution.Zip(stretch, (value, scale) => value * scale)],
            Unit = factor * plain.Unit,
            Residuals = plain.Residuals is not { } residuals ? null
                : x => [.. residuals([.. x.Zip(stretch, (value, scale) => value / scale)]).Select(residual => Sqrt(factor) * residual)],
            Detail = $"n = {stretch.Length}, {plain.Detail}, x times {stretch.Min():G2} to {stretch.Max():G2}, "
                + $"f plus {constant:G2} times {factor:G2}",
        };

        double Scale() => random.NextDecades(-MostDecadesOfScale, MostDecadesOfScale);
    }

    /// <summary>Σ wᵢ·shape(qᵢ·(x − c)), with orthonormal qᵢ and a convex shape that is lowest at 0, and may be a root's square.</summary>
    private static KnownMinimum Ridges(
        string kind, Func<double, double> shape, double decadesOfWeight, double farthest, Random random, Func<double, double>? root = null)
    {
        int n = random.Next(1, 9);
        double spread = decadesOfWeight * random.NextDouble();
        double[] centre = NextCentre(n, random), weights = [.. centre.Select((_, i) => i == 0 ? 1 : random.NextDecades(0, spread))];
        double[][] directions = random.NextOrthogonal(n);
        return WithStart(kind, Function, centre, farthest, $"weights to {weights.Max():G2}", random) with
        {
            Residuals = root is null ? null : x => [.. weights.Zip(directions, (weight, q) => Sqrt(weight) * root(Along(q, x, centre)))],
        };

        double Function(ReadOnlySpan<double> x)
        {
            double sum = 0;
            for (int i = 0; i < n; i++)
            {
                sum += weights[i] * (shape(Along(directions[i], x, centre)) - shape(0));
            }

            return sum;
        }
    }

    /// <summary>A quadratic, tilted so that its centre stays the minimum once some variables may not pass it.</summary>
    private static KnownMinimum Boxed(Random random)
    {
        KnownMinimum free = Ridges("boxed-quadratic", z => z * z, decadesOfWeight: 4, farthest: 1e3, random);
        double[] centre = free.Solution, start = free.Problem.Start;
        double[] tilt = [.. centre.Select((value, i) => random.Next(2) * Sign(start[i] - value) * random.NextDecades(-2, 2))];
        return free with
        {
            Problem = free.Problem with
            {
                Function = x => free.Problem.Function(x) + Along(tilt, x, centre),
                Lower = [.. centre.Select((value, i) => tilt[i] > 0 ? value : double.NegativeInfinity)],
                Upper = [.. centre.Select((value, i) => tilt[i] < 0 ? value : double.PositiveInfinity)],
            },
        };
    }

    /// <summary>|x − c|² + w·part(a·(x − p))², where c lies a distance d beyond the plane. The minimum lies d/(1 + w) beyond it.</summary>
    private static KnownMinimum Plane(string kind, Func<double, double> part, Random random)
    {
        int n = random.Next(2, 7);
        double weight = random.NextDecades(0, MostDecadesOfWeight), distance = random.NextDecades(-0.5, 0.5);
        double[] foot = NextCentre(n, random), normal = Normalized(random.NextPoint(n)), centre = Plus(foot, distance, normal);
        KnownMinimum known = WithStart(
            kind,
            x => SquaredDistance(x, centre) + (weight * Square(part(Along(normal, x, foot)))),
            Plus(foot, distance / (1 + weight), normal),
            farthest: 1e3,
            $"weight {weight:G2}",
            random);
        return known with { Residuals = x => [.. Plus(x, -1, centre), Sqrt(weight) * part(Along(normal, x, foot))] };
    }

    /// <summary>
    /// |x − c|² + w(|x|² − 1)², with c outside the sphere. The minimum is on the way to c, at a radius found by bisection.
    /// </summary>
    private static KnownMinimum Sphere(string kind, bool isSolid, Random random)
    {
        int n = random.Next(2, 5);
        double weight = random.NextDecades(0, MostDecadesOfWeight), distance = 1.5 + (2 * random.NextDouble()), low = 1, high = distance;
        double[] direction = Normalized(random.NextPoint(n)), centre = [.. direction.Select(entry => distance * entry)];
        for (double r = (low + high) / 2; r > low && r < high; r = (low + high) / 2)
        {
            (low, high) = r - distance + (2 * weight * r * ((r * r) - 1)) < 0 ? (r, high) : (low, r);
        }

        double least = isSolid ? 0 : double.NegativeInfinity;
        double[] solution = [.. direction.Select(entry => low * entry)];
        return WithStart(kind, Function, solution, farthest: 1e2, $"weight {weight:G2}", random) with
        {
            IsConvex = isSolid,
            Residuals = x => [.. Plus(x, -1, centre), Sqrt(weight) * Max(least, Dot(x, x) - 1)],
        };

        double Function(ReadOnlySpan<double> x) => SquaredDistance(x, centre) + (weight * Square(Max(least, Dot(x, x) - 1)));
    }

    /// <summary>a·exp(b·s(t)) fitted to data whose scatter is orthogonal to the Jacobian at the truth, which is thus the minimum.</summary>
    private static KnownMinimum Curve(string kind, Func<double, double> abscissa, int sign, Random random)
    {
        int rows = random.Next(3, 11);
        double[] s = [.. Enumerable.Range(1, rows).Select(i => abscissa((double)i / rows))];
        double a = random.NextDecades(0, 2), b = sign * (0.5 + (2.5 * random.NextDouble())) / (s[^1] - s[0]);
        double[] model = [.. s.Select(value => a * Exp(b * value))], byA = Normalized(model);
        double[] byB = Normalized(Without([.. model.Zip(s, (y, value) => y * value)], [byA]));
        double[] data = Plus(model, 0.02 * random.Next(2) * model.Min(), Without(random.NextPoint(rows), [byA, byB]));
        double decades = MostDecadesTooHigh * random.NextDouble();
        (string name, double[] start) = random.Next(5) switch
        {
            0 => ("near", (double[])[a * random.NextDecades(-1, 1), b * random.NextDecades(-0.5, 0.5)]),
            1 => ("zero", [random.Next(2) * a, 0]),
            2 => ($"amplitude {decades:0} decades high", [a * Pow(10, decades), b * random.NextDecades(-0.5, 0.5)]),
            _ => ($"exponent {decades:0} decades high", [a * random.NextDecades(-2, 0), b + (decades * Log(10) / s[^1])]),
        };
        return new(new(kind, Function, start), [a, b], Square(model.Min()), IsConvex: false, $"{rows} rows, {name} start");

        double Function(ReadOnlySpan<double> x)
        {
            double sum = 0;
            for (int i = 0; i < rows; i++)
            {
                sum += Square((x[0] * Exp(x[1] * s[i])) - data[i]);
            }

            return sum;
        }
    }

    private static double[] NextCentre(int n, Random random) =>
        [.. random.NextPoint(n).Select(value => CopySign(0.5, value) + (2 * value))];

    private static KnownMinimum WithStart(string kind, Objective function, double[] solution, double farthest, string detail, Random random)
    {
        double[] offset = random.NextPoint(solution.Length), zero = new double[solution.Length];
        (string name, double[] start) = random.Next(6) switch
        {
            0 => ("zero", zero),
            1 => ("partly zero", [.. Plus(solution, 2, offset).Select(value => random.Next(2) * value)]),
            2 => ("tiny", Plus(zero, random.NextDecades(-MostDecadesOfScale, -2), offset)),
            3 => ("near", Plus(solution, random.NextDecades(-2, 0.5), offset)),
            _ => ("far", Plus(solution, random.NextDecades(0, Log10(farthest)), offset)),
        };
        return new(new(kind, function, start), solution, Unit: 1, IsConvex: true, $"{detail}, {name} start");
    }
}
