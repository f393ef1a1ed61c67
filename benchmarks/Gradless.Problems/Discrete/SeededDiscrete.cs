namespace Gradless.Problems;

/// <summary>Seeded families of problems with discrete variables, each small enough to enumerate. Every start is drawn at random.</summary>
public static class SeededDiscrete
{
    private static readonly double[] E12 = [10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82];

    public static IReadOnlyList<(string Name, Func<Random, EnumerableProblem> Draw)> Families { get; } =
    [
        ("integer-bowl", random => Bowl(random, continuous: 0)),
        ("mixed-bowl", random => Bowl(random, continuous: 1 + random.Next(2))),
        ("plates", random => Plates(random, 3 + random.Next(2), 3)),
        ("allocation", Allocation),
        ("materials", Materials),
        ("layouts", Layouts),
        ("catalogue-20", random => Sections(random, 20)),
        ("catalogue-200", random => Sections(random, 200)),
        ("filter", Filter),
        ("fit", Fit),
    ];

    /// <summary>A convex quadratic whose axes are oblique, so that the best integers are seldom the rounded ones.</summary>
    public static EnumerableProblem Bowl(Random random, int continuous)
    {
        int whole = 2 + random.Next(3), n = whole + continuous;
        double[][] axes =
            [.. random.NextOrthogonal(n).Select(axis => random.NextDecades(-0.6, 0.6) is var s ? axis.Select(a => s * a).ToArray() : [])];
        double[] centre = [.. random.NextPoint(n).Select(share => 4 * share)];
        EnumeratedVariable[] discrete = [.. Enumerable.Repeat(new EnumeratedVariable(AllowedValues.Integers, Multiples(1, -6, 6)), whole)];
        return Make(random, discrete, [.. Enumerable.Repeat((-200.0, 200.0, 1.0), continuous)], x =>
            [1 + Residuals(x).Sum(r => r * r)], [], Tune);

        double[] Residuals(double[] x) => [.. axes.Select(axis => Algebra.Dot(axis, x) - Algebra.Dot(axis, centre))];

        double[] Tune(double[] values) => [.. values, .. LeastSquares(free => Residuals([.. values, .. free]), continuous)];
    }

    /// <summary>The lightest plates, in steps or from a list, under constraints that are sums of power laws.</summary>
    public static EnumerableProblem Plates(Random random, int n, int constraints)
    {
        double[] stock = [2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 20], weights = Draw(n, () => random.NextDecades(-0.5, 0.5));
        double[] design = Draw(n, () => 4 + (8 * random.NextDouble()));
        (double[] Shares, double[] Powers)[] laws =
            [.. Enumerable.Range(0, constraints)
                .Select(_ => (Draw(n, () => random.NextDecades(-1.5, 0)), Draw(n, () => 1 + random.Next(3))))];
        EnumeratedVariable[] discrete =
        [
            .. Enumerable.Range(0, n).Select(i =>
                i % 2 == 0 ? new EnumeratedVariable(AllowedValues.Of(stock), stock) : new(AllowedValues.Steps(1.5), Multiples(1.5, 1, 14))),
        ];
        return Make(random, discrete, [], Function, [.. laws.Select(law => Limit.AtMost(law.Shares.Sum()))]);

        double[] Function(double[] x) =>
            [Algebra.Dot(weights, x),
                .. laws.Select(law => x.Select((t, i) => law.Shares[i] * Math.Pow(design[i] / t, law.Powers[i])).Sum())];
    }

    /// <summary>Whole machines are shared among queues, and all must be used: an equality that no single change keeps.</summary>
    private static EnumerableProblem Allocation(Random random)
    {
        int n = 3 + random.Next(2), total = (3 * n) + random.Next(5 * n);
        double[] loads = Draw(n, () => random.NextDecades(0, 1.5));
        EnumeratedVariable[] discrete = [.. Enumerable.Repeat(new EnumeratedVariable(AllowedValues.Integers, Multiples(1, 0, 12)), n)];
        return Make(random, discrete, [], x => [x.Select((count, i) => loads[i] / (0.5 + count)).Sum(), x.Sum()], [Limit.EqualTo(total)]);
    }

    /// <summary>A panel's material and finish, which are bare names, its whole number of ribs, and its thickness.</summary>
    private static EnumerableProblem Materials(Random random)
    {
        int materials = 3 + random.Next(4);
        double[] price = Draw(materials, () => random.NextDecades(-0.3, 0.3));
        double[] strength = Draw(materials, () => random.NextDecades(-0.4, 0.4));
        double[] stiffness = Draw(materials, () => random.NextDecades(-0.4, 0.4)), fee = Draw(3, random.NextDouble);
        double[] hardening = Draw(3, () => 1 + random.NextDouble());
        EnumeratedVariable[] discrete = [Names(materials), Names(3), new(AllowedValues.Integers, Multiples(1, 1, 10))];
        return Make(random, discrete, [(0.1, 50, 8)], Function, [Limit.AtMost(1), Limit.AtMost(1)], Tune);

        double[] Function(double[] x) =>
        [
            (price[(int)x[0]] * (x[3] + (0.4 * x[2]))) + fee[(int)x[1]],
            60 / (strength[(int)x[0]] * hardening[(int)x[1]] * x[2] * x[3] * x[3]),
            400 / (stiffness[(int)x[0]] * x[2] * x[2] * x[3] * x[3] * x[3]),
        ];

        double[] Tune(double[] values) =>
            Function([.. values, 1]) is var unit ? [.. values, Math.Max(Math.Sqrt(unit[1]), Math.Cbrt(unit[2]))] : [];
    }

    /// <summary>Named layouts, each with a bowl of its own in the continuous variables, so that one tells nothing of another.</summary>
    private static EnumerableProblem Layouts(Random random)
    {
        int count = 2 + random.Next(4), continuous = 1 + random.Next(3);
        double[] floors = Draw(count, () => 1 + random.NextDouble()), steepness = Draw(count, () => random.NextDecades(-1, 0.5));
        double[][] centres = [.. floors.Select(_ => Draw(continuous, () => 3 + (2.5 * random.NextSigned())))];
        return Make(random, [Names(count)], [.. Enumerable.Repeat((0.0, 10.0, 2.0), continuous)], Function, [], values =>
            [.. values, .. centres[(int)values[0]]]);

        double[] Function(double[] x) =>
            [floors[(int)x[0]] + Math.Sqrt(1 + (steepness[(int)x[0]] * Algebra.SquaredDistance(x.AsSpan(1), centres[(int)x[0]])))];
    }

    /// <summary>A beam and a column from a shuffled catalogue of square tubes, under stresses and the frame's sway.</summary>
    public static EnumerableProblem Sections(Random random, int count)
    {
        double[] lengths = Draw(2, () => 2 + (4 * random.NextDouble())), moments = Draw(2, () => random.NextDecades(4.3, 5.2));
        double sway = random.NextDecades(6, 7);
        double[][] rows = [.. Enumerable.Range(0, count)
            .Select(row => Tube(40 * Math.Pow(8, (row + random.NextDouble()) / count), random.NextDecades(-1.5, -1)))];
        random.Shuffle(rows);
        var section = new EnumeratedVariable(AllowedValues.Catalogue(rows), Multiples(1, 0, count - 1), Adjacency.Unspecified);
        return Make(random, [section, section], [], Function, [Limit.AtMost(1), Limit.AtMost(1), Limit.AtMost(1)]);

        double[] Function(double[] x)
        {
            (double[] beam, double[] column) = (rows[(int)x[0]], rows[(int)x[1]]);
            double share = beam[1] / (beam[1] + column[1]);
            return
            [
                (lengths[0] * beam[0]) + (2 * lengths[1] * column[0]),
                moments[0] * (0.5 + share) / beam[2],
                (moments[1] * (1.5 - share) / column[2]) + (300 / column[0]),
                sway * ((0.5 / beam[1]) + (1 / column[1])),
            ];
        }

        // Its area, its second moment of area and its section modulus.
        static double[] Tube(double side, double wallShare)
        {
            double inner = side * (1 - (2 * wallShare)), inertia = (Math.Pow(side, 4) - Math.Pow(inner, 4)) / 12;
            return [(side * side) - (inner * inner), inertia, 2 * inertia / side];
        }
    }

    /// <summary>The E12 parts of a loaded RC low-pass whose worst departure from a wanted response, in decibels, is least.</summary>
    private static EnumerableProblem Filter(Random random)
    {
        double[] resistors = [.. E12.Select(digits => digits * 100), .. E12.Select(digits => digits * 1000)];
        double[] capacitors = [.. E12.Select(digits => digits / 1e9)];
        double[] ideal = [random.NextDecades(3.4, 4.4), random.NextDecades(3.4, 4.4), 3e-8];
        double[] rates = [0, 1e3, 3e3, 1e4, 3e4, 1e5];
        EnumeratedVariable Part(double[] values) => new(AllowedValues.Series(12), values);
        EnumerableProblem made = Make(random, [Part(resistors), Part(resistors), Part(capacitors)], [], Function, []);
        return made with { Problem = made.Problem with { Terms = 2 * rates.Length } };

        double[] Function(double[] x) =>
            [.. rates.SelectMany(rate => Gain(x, rate) - Gain(ideal, rate) is var error ? (double[])[error, -error] : [])];

        static double Gain(double[] x, double rate) => -10 * Math.Log10(Math.Pow(1 + (x[0] / x[1]), 2) + Math.Pow(rate * x[0] * x[2], 2));
    }

    /// <summary>
    /// Noisy data of a tanks-in-series curve. The number of tanks is whole, and the delay is in steps of the sampling time.
    /// </summary>
    private static EnumerableProblem Fit(Random random)
    {
        double[] times = Multiples(0.5, 1, 40);
        double[] truth = [1 + random.Next(6), 0.25 * random.Next(9), 1 + (4 * random.NextDouble()), random.NextSigned()];
        double[] data = [.. times.Select(t => Model(truth, t) + (0.05 * random.NextNormal()))];
        EnumeratedVariable[] discrete =
            [new(AllowedValues.Integers, Multiples(1, 1, 8)), new(AllowedValues.Steps(0.25), Multiples(0.25, 0, 12))];
        EnumerableProblem made = Make(random, discrete, [(-100, 100, 1), (-100, 100, 0)], Residuals, [], Tune);
        return made with { Problem = made.Problem with { Terms = times.Length, Combination = Combination.Squares } };

        double[] Residuals(double[] x) => [.. times.Select((t, k) => data[k] - Model(x, t))];

        double[] Tune(double[] values) => [.. values, .. LeastSquares(free => Residuals([.. values, .. free]), 2)];

        static double Model(double[] x, double time) =>
            Math.Max(time - x[1], 0) / 5 is var t ? (x[2] * Math.Pow(t * Math.Exp(1 - t), x[0])) + x[3] : 0;
    }

    private static EnumerableProblem Make(
        Random random,
        EnumeratedVariable[] discrete,
        (double Lower, double Upper, double Start)[] continuous,
        Func<double[], double[]> function,
        Limit[] limits,
        Func<double[], double[]>? tune = null)
    {
        double[] start =
            [.. discrete.Select(each => each.Values[random.Next(each.Values.Length)]), .. continuous.Select(each => each.Start)];
        var problem = new VectorProblem("", (x, values) => function(x.ToArray()).CopyTo(values), start, 1, Combination.Largest)
        {
            Lower = [.. discrete.Select(each => each.Values[0]), .. continuous.Select(each => each.Lower)],
            Upper = [.. discrete.Select(each => each.Values[^1]), .. continuous.Select(each => each.Upper)],
            Limits = limits,
            Scales = [.. limits.Select(_ => 1.0)],
        };
        return new(problem, discrete, continuous.Length > 0 ? tune : null);
    }

    private static EnumeratedVariable Names(int count) =>
        new(AllowedValues.Choices(count), Multiples(1, 0, count - 1), Adjacency.EveryOther);

    private static double[] Multiples(double step, int first, int last) =>
        [.. Enumerable.Range(first, last - first + 1).Select(k => k * step)];

    private static double[] Draw(int count, Func<double> next) => [.. Enumerable.Range(0, count).Select(_ => next())];

    /// <summary>The one or two numbers that minimise the squares of residuals which are linear in them, by Cramer's rule.</summary>
    private static double[] LeastSquares(Func<double[], double[]> residuals, int count)
    {
        double[] r = residuals(new double[count]);
        double[] Column(int j) =>
            [.. residuals([.. Enumerable.Range(0, count).Select(i => i == j ? 1.0 : 0)]).Zip(r, (moved, at) => at - moved)];
        (double[] a, double[] b) = (Column(0), Column(1));
        (double aa, double ab, double bb) = (Algebra.Dot(a, a), Algebra.Dot(a, b), count == 1 ? 1 : Algebra.Dot(b, b));
        (double ar, double br, double determinant) = (Algebra.Dot(a, r), Algebra.Dot(b, r), (aa * bb) - (ab * ab));
        return ((double[])[((ar * bb) - (br * ab)) / determinant, ((br * aa) - (ar * ab)) / determinant])[..count];
    }
}
