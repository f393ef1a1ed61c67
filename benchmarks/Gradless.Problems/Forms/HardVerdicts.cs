using static System.Math;
using static Gradless.Problems.Algebra;
using static Gradless.Problems.SumsOfSquares;

namespace Gradless.Problems;

/// <summary>Seeded problems of the kinds on which a verdict easily goes wrong. Each summary says why the answer is what it is.</summary>
internal static class HardVerdicts
{
    public static (string Name, Func<Random, Question> Draw)[] Kinds { get; } =
    [
        ("contradiction", random => Contradiction(random, isBounded: false)),
        ("bounded-contradiction", random => Contradiction(random, isBounded: true)),
        ("disjoint-balls", DisjointBalls),
        ("beyond-bounds", BeyondBounds),
        ("open-trough", OpenTrough),
        ("open-cone", OpenCone),
        ("no-interior", NoInterior),
        ("two-spheres", TwoSpheres),
        ("far-plane", FarPlane),
        ("far-product", FarProduct),
        ("stiff-variable", StiffVariable),
        ("zero-start-ellipsoid", ZeroStartEllipsoid),
        ("constrained-fit", ConstrainedFit),
        ("kinked", Kinked),
        ("yes-no", YesNo),
    ];

    /// <summary>Constraints aⱼ·(x − p) ≤ −gap, or = −gap, where a positive combination of the aⱼ is 0 (Farkas's lemma).</summary>
    private static Question Contradiction(Random random, bool isBounded)
    {
        int n = random.Next(2, 5);
        (double[] p, double gap) = (Centre(n, random), random.NextDecades(-2, 0.5));
        Limit limit = random.Next(2) == 0 ? Limit.EqualTo(-gap) : Limit.AtMost(-gap);
        VectorProblem problem = Assemble(
            Start(p, random),
            AnyObjective(n, random),
            [.. Opposed(n, random.Next(1, n), random).Select(a => (Plane(a, p), limit with { }))]);
        problem = isBounded ? problem with { Lower = Filled(n, -10), Upper = Filled(n, 10) } : problem;
        return new(problem, Shape.Convex, $"gap {gap:G2}") { Answer = Answer.Infeasible };
    }

    /// <summary>Two unit balls whose centres are more than 2 apart.</summary>
    private static Question DisjointBalls(Random random)
    {
        int n = random.Next(1, 5);
        double gap = random.NextDecades(-2, 1);
        double[] first = Centre(n, random), second = Plus(first, 2 + gap, Direction(n, random));
        VectorProblem problem =
            Assemble(Start(first, random), AnyObjective(n, random), (Bowl(first), Limit.AtMost(1)), (Bowl(second), Limit.AtMost(1)));
        return new(problem, Shape.Convex, $"gap {gap:G2}") { Answer = Answer.Infeasible };
    }

    /// <summary>A linear function that must exceed its largest value in the box.</summary>
    private static Question BeyondBounds(Random random)
    {
        int n = random.Next(1, 5);
        double[] p = Centre(n, random), a = Direction(n, random), ones = Filled(n, 1);
        double needed = a.Sum(Abs) + random.NextDecades(-2, 1);
        Limit limit = random.Next(2) == 0 ? Limit.AtLeast(needed) : Limit.EqualTo(needed);
        VectorProblem problem = Assemble(Plus(p, 1, random.NextPoint(n)), AnyObjective(n, random), (Plane(a, p), limit));
        return new(problem with { Lower = Plus(p, -1, ones), Upper = Plus(p, 1, ones) }, Shape.Convex, $"{needed:G3} of {a.Sum(Abs):G3}")
        {
            Answer = Answer.Infeasible,
        };
    }

    /// <summary>A slope in the first variable, and a bowl in the others.</summary>
    private static Question OpenTrough(Random random)
    {
        double[] p = Centre(random.Next(1, 5), random);
        double slope = CopySign(random.NextDecades(-1, 1), random.NextSigned());
        VectorProblem problem = Assemble(Start(p, random), x => (slope * x[0]) + SquaredDistance(x[1..], p.AsSpan(1)));
        return new(problem, Shape.Convex, $"slope {slope:G2}") { Answer = Answer.Unbounded };
    }

    /// <summary>A linear objective that falls along a ray, which leaves every inequality behind and keeps to any equality.</summary>
    private static Question OpenCone(Random random)
    {
        int n = random.Next(2, 5);
        double[] p = Centre(n, random), ray = Direction(n, random);
        VectorProblem problem = Assemble(
            Start(p, random),
            Plane(Against(), p),
            [
                .. Enumerable.Range(0, random.Next(1, n + 1)).Select(_ => (Plane(Against(), p), Limit.AtMost(0))),
                .. Enumerable.Range(0, random.Next(2)).Select(_ => (Plane(Across(), p), Limit.EqualTo(0))),
            ]);
        return new(problem, Shape.Convex, $"ray {string.Join(' ', ray)}") { Answer = Answer.Unbounded };

        double[] Across() => Normalized(Without(random.NextPoint(n), [ray]));

        double[] Against() => Plus(Across(), -0.2 - random.NextDouble(), ray);
    }

    /// <summary>Inequalities that can only hold as equalities. The bowl's centre lies off their subspace, straight out from p.</summary>
    private static Question NoInterior(Random random)
    {
        int n = random.Next(2, 6);
        double[][] normals = Opposed(n, random.Next(1, Min(n, 3)), random);
        double[] p = Centre(n, random), centre = normals.Aggregate(p, (sum, a) => Plus(sum, random.NextSigned(), a));
        VectorProblem problem = Assemble(Start(p, random), Bowl(centre), [.. normals.Select(a => (Plane(a, p), Limit.AtMost(0)))]);
        return new(Solved(problem, p), Shape.Convex, $"{normals.Length} planes");
    }

    /// <summary>
    /// A linear objective on the sphere where two spheres of radius 2 meet. The start is near the line through their centres,
    /// where their gradients are parallel.
    /// </summary>
    private static Question TwoSpheres(Random random)
    {
        int n = random.Next(3, 5);
        double[][] axes = random.NextOrthogonal(n);
        double[] p = Centre(n, random), slope = Plus(axes[1], 2 * random.NextSigned(), axes[0]);
        (double apart, double off) = (0.5 + (2 * random.NextDouble()), random.NextDecades(-4, 0));
        VectorProblem problem = Assemble(
            Plus(Plus(p, 4 * random.NextSigned(), axes[0]), off, random.NextPoint(n)),
            Plane(slope, p),
            (Bowl(Plus(p, -apart / 2, axes[0])), Limit.EqualTo(4)),
            (Bowl(Plus(p, apart / 2, axes[0])), Limit.EqualTo(4)));
        return new(Solved(problem, Plus(p, -Sqrt(4 - Square(apart / 2)), axes[1])), Shape.OneMinimum, $"{off:G2} off the axis");
    }

    /// <summary>The point of a plane that is nearest to the origin, many decades from a start of ones.</summary>
    private static Question FarPlane(Random random)
    {
        int n = random.Next(2, 5);
        double distance = Pow(random.NextDecades(2, 10), random.Next(2) == 0 ? 1 : -1);
        double[] zero = new double[n], a = Normalized(Centre(n, random));
        Limit limit = random.Next(2) == 0 ? Limit.AtLeast(distance) : Limit.EqualTo(distance);
        VectorProblem problem = Solved(Assemble(Filled(n, 1), Bowl(zero), (Plane(a, zero), limit)), Plus(zero, distance, a));
        problem = problem with { Sizes = Filled(n, distance), Scales = [distance], ValueScale = problem.Best };
        return new(problem, Shape.Convex, $"at {distance:G2}");
    }

    /// <summary>Σ cᵢxᵢ with Π xᵢ given, many decades from a start of ones. By the inequality of the means, the terms are equal.</summary>
    private static Question FarProduct(Random random)
    {
        int n = random.Next(2, 4);
        double size = random.NextDecades(-5, 5);
        double[] zero = new double[n], costs = [.. zero.Select(_ => random.NextDecades(-0.5, 0.5))];
        double[] solution = [.. costs.Select(cost => size / cost)];
        double volume = Product(solution);
        Limit limit = random.Next(2) == 0 ? Limit.AtLeast(volume) : Limit.EqualTo(volume);
        VectorProblem problem = Solved(Assemble(Filled(n, 1), Plane(costs, zero), (Product, limit)), solution);
        problem = problem with { Lower = zero, Sizes = solution, Scales = [volume], ValueScale = problem.Best };
        return new(problem, Shape.OneMinimum, $"at {size:G2}");

        static double Product(ReadOnlySpan<double> x) => x.IsEmpty ? 1 : x[0] * Product(x[1..]);
    }

    /// <summary>Brown's badly scaled residuals x − a, y − b/a and xy − b, which all vanish at the only stationary point.</summary>
    private static Question StiffVariable(Random random)
    {
        (double a, double b) = (random.NextDecades(2, 6), 1 + (2 * random.NextDouble()));
        var problem = new VectorProblem("", Residuals, Plus([1, 1], 0.5, random.NextPoint(2)), 3, Combination.Squares);
        return new(problem with { Solution = [a, b / a], Sizes = [a, b / a], ValueScale = 1 }, Shape.OneMinimum, $"a = {a:G2}");

        void Residuals(ReadOnlySpan<double> x, Span<double> r) => (r[0], r[1], r[2]) = (x[0] - a, x[1] - (b / a), (x[0] * x[1]) - b);
    }

    /// <summary>A slope over a unit ball, from a start of zeros inside, on or outside it, with each variable in its own units.</summary>
    private static Question ZeroStartEllipsoid(Random random)
    {
        int n = random.Next(2, 5);
        double distance = ((double[])[0.5, 1, 2.5])[random.Next(3)];
        double[] zero = new double[n], centre = Plus(zero, distance, Direction(n, random)), slope = Direction(n, random);
        double[] units = [.. zero.Select(_ => random.NextDecades(-8, 8))];
        VectorProblem ball = Solved(Assemble(zero, Plane(slope, zero), (Bowl(centre), Limit.AtMost(1))), Plus(centre, -1, slope));
        ball = random.Next(2) == 0 ? ball : ball with { Lower = [.. centre.Select(value => value > 1 ? 0.0 : -5)], Upper = Filled(n, 5) };
        return new(Disguises.Mapped(ball, units, zero), Shape.Convex, $"the centre is {distance} radii away");
    }

    /// <summary>Linear residuals. The normal of the constraint that binds is opposite to the misfit's gradient at p.</summary>
    private static Question ConstrainedFit(Random random)
    {
        int n = random.Next(2, 5), rows = n + random.Next(1, 5);
        double[][] design = [.. random.NextOrthogonal(n), .. Enumerable.Range(n, rows - n).Select(_ => random.NextPoint(n))];
        double[] p = Centre(n, random), left = random.NextPoint(rows);
        double[] normal = Normalized(design.Zip(left).Aggregate(new double[n], (sum, row) => Plus(sum, -row.Second, row.First)));
        var problem = new VectorProblem("", Function, Start(p, random), rows, Combination.Squares)
        {
            Limits = [random.Next(2) == 0 ? Limit.AtMost(0) : Limit.EqualTo(0)],
            Scales = [1],
            Sizes = Filled(n, 1),
            ValueScale = 1,
        };
        return new(Solved(problem, p), Shape.Convex, $"{rows} rows");

        void Function(ReadOnlySpan<double> x, Span<double> values)
        {
            for (int k = 0; k < rows; k++)
            {
                values[k] = left[k] + Along(design[k], x, p);
            }

            values[rows] = Along(normal, x, p);
        }
    }

    /// <summary>
    /// The nearest point with Σ|xᵢ| at most a radius. It is the centre with each entry moved towards 0 by one threshold, or up to 0.
    /// </summary>
    private static Question Kinked(Random random)
    {
        int n = random.Next(2, 5);
        double[] centre = Centre(n, random);
        double threshold = centre.Max(Abs) * (0.3 + (0.6 * random.NextDouble()));
        double[] solution = [.. centre.Select(value => CopySign(Max(0, Abs(value) - threshold), value))];
        VectorProblem problem = Assemble(Start(solution, random), Bowl(centre), (Norm, Limit.AtMost(Norm(solution))));
        return new(Solved(problem, solution), Shape.OneMinimum, $"{solution.Count(value => value == 0)} kinks meet at the answer");

        static double Norm(ReadOnlySpan<double> x) => x.IsEmpty ? 0 : Abs(x[0]) + Norm(x[1..]);
    }

    /// <summary>
    /// The nearest point of a half-space whose constraint gives only a sign, or only the excess. The start is feasible,
    /// since no step lessens the violation of a sign.
    /// </summary>
    private static Question YesNo(Random random)
    {
        int n = random.Next(2, 5), kind = random.Next(3);
        double[] p = Centre(n, random), a = Direction(n, random);
        double[] start = Plus(Plus(p, -0.2 - random.NextDouble(), a), 1, Without(random.NextPoint(n), [a]));
        VectorProblem problem = Assemble(
            start,
            Bowl(Plus(p, random.NextDecades(-0.5, 0.5), a)),
            (x => kind == 0 ? (Along(a, x, p) > 0 ? 1 : -1) : Max(0, Along(a, x, p)), kind == 1 ? Limit.EqualTo(0) : Limit.AtMost(0)));

        // The answer is a hair inside, so that no form's rounding takes it over the jump.
        return new(Solved(problem, Plus(p, -1e-10, a)), Shape.OneMinimum, kind == 0 ? "a sign" : "an excess");
    }

    /// <summary>A problem whose variables and outputs are all of about unit size.</summary>
    private static VectorProblem Assemble(double[] start, Objective objective, params (Objective Output, Limit Limit)[] constraints)
    {
        return new("", Function, start, 1, Combination.Largest)
        {
            Limits = [.. constraints.Select(constraint => constraint.Limit)],
            Scales = Filled(constraints.Length, 1),
            Sizes = Filled(start.Length, 1),
            ValueScale = 1,
        };

        void Function(ReadOnlySpan<double> x, Span<double> values)
        {
            values[0] = objective(x);
            for (int j = 0; j < constraints.Length; j++)
            {
                values[1 + j] = constraints[j].Output(x);
            }
        }
    }

    private static VectorProblem Solved(VectorProblem problem, double[] solution) =>
        problem with { Solution = solution, Best = problem.Objective(problem.Values(solution)) };

    /// <summary>
    /// Some independent normals, and one more that is minus their sum. Entries are multiples of 1/64, so that the sum is exact.
    /// </summary>
    private static double[][] Opposed(int n, int independent, Random random)
    {
        double[][] normals = [.. random.NextOrthogonal(n).Take(independent).Select(a => a.Select(v => Round(64 * v) / 64).ToArray())];
        return [.. normals, normals.Aggregate(new double[n], (sum, a) => Plus(sum, -1, a))];
    }

    private static Objective AnyObjective(int n, Random random) =>
        random.Next(2) == 0 ? Bowl(Centre(n, random)) : Plane(Direction(n, random), new double[n]);

    private static Objective Plane(double[] normal, double[] through) => x => Along(normal, x, through);

    private static Objective Bowl(double[] centre) => x => SquaredDistance(x, centre);

    private static double[] Start(double[] near, Random random) =>
        random.Next(3) == 0 ? new double[near.Length] : Plus(near, 2, random.NextPoint(near.Length));

    private static double[] Centre(int n, Random random) => [.. random.NextPoint(n).Select(value => CopySign(0.5, value) + (2 * value))];

    private static double[] Direction(int n, Random random) => Normalized(random.NextPoint(n));

    private static double[] Filled(int n, double value) => [.. Enumerable.Repeat(value, n)];
}
