using static Gradless.Problems.Algebra;

namespace Gradless.Problems;

/// <summary>
/// Seeded convex problems with constraints. Each is built round its solution: the objective's gradient there is minus a positive
/// combination of the gradients of the constraints that bind, which for a convex problem proves the minimum.
/// </summary>
public static class SeededDesigns
{
    private static readonly Func<Random, VectorProblem>[] Kinds =
    [
        random => Started(Convex("linear", random, n => (n, 0, 2 * n), curvature: 0), random),
        random => Started(Convex("degenerate", random, n => (2 * n, 0, n), curvature: random.Next(2)), random),
        random => Started(Convex("quadratic", random, n => (random.Next(1, n + 1), 0, n), curvature: 1), random),
        random => Started(Convex("equalities", random, n => (random.Next(n / 2), random.Next(1, (n / 2) + 1), 2), curvature: 1), random),
        random => Started(Convex("slack", random, n => (0, 0, n), curvature: 1), random),
        random => Geometric(Convex("geometric", random, n => (random.Next(1, n + 1), 0, n), curvature: 1), random),
        random => Failing(Convex("failing", random, n => (random.Next(1, n + 1), 0, n), curvature: 1), random),
        random => Started(WorstCase(random), random),
    ];

    /// <summary>The kinds take turns.</summary>
    public static VectorSet Set(int count) => new("seeded", [.. Enumerable.Range(0, count).Select(Case)], VectorSets.Tolerances, "");

    public static VectorProblem Case(int index)
    {
        VectorProblem problem = Kinds[index % Kinds.Length](Draws.For(index));
        return problem with { Name = $"{problem.Name}-{index}" };
    }

    /// <summary>Products of powers of positive variables, as masses and stresses are, from starts up to a hundred times off.</summary>
    public static VectorSet Sizing(int count) =>
        new("sizing", [.. Enumerable.Range(0, count).Select(SizingCase)], VectorSets.Tolerances, "");

    /// <summary>Quadratic constraints, of which n/2 bind. The start is feasible.</summary>
    public static VectorProblem Large(int n, int constraints) =>
        Convex($"large-{n}", Draws.For(n), _ => (n / 2, 0, constraints - (n / 2)), curvature: 1, n);

    public static VectorProblem SizingCase(int index)
    {
        Random random = Draws.For(~index);
        VectorProblem linear = Convex($"sizing-{index}", random, n => (n, 0, n), curvature: 0, dimension: random.Next(2, 7));
        VectorProblem problem = Geometric(Disguises.InUnits(linear, 2, [.. linear.Limits.Select(_ => 6.0)]), random);
        double common = random.NextDecades(-1.5, 1.5);
        return problem with
        {
            Start = [.. problem.Solution!.Select((value, i) => problem.Clamp(i, common * value * random.NextDecades(-0.5, 0.5)))],
        };
    }

    /// <summary>The start lies strictly inside every inequality.</summary>
    private static VectorProblem Convex(
        string kind, Random random, Func<int, (int Binding, int Equal, int Slack)> counts, double curvature, int? dimension = null)
    {
        int n = dimension ?? random.Next(2, 11);
        (int binding, int equal, int slack) = counts(n);
        double[] solution = [.. random.NextPoint(n).Select(value => Math.CopySign(0.5, value) + (2 * value))];
        double[] inward = Normalized(random.NextPoint(n)), inside = Plus(solution, 0.5, inward);
        Bowl[] limits =
        [
            .. Enumerable.Range(0, binding + slack).Select(j => Inequality(j < binding ? 0 : random.NextDecades(-1.5, 0.5))),
            .. Enumerable.Range(0, equal).Select(_ => new Bowl(0, Normalized(random.NextPoint(n)), new double[n], new double[n])),
        ];

        // At most n multipliers are not 0, so a problem with more binding constraints than that is degenerate.
        double[] gradient = limits[..Math.Min(binding, n)].Concat(limits[^equal..])
            .Aggregate(new double[n], (sum, limit) => Plus(sum, -random.NextDecades(-1, 0.3), limit.Gradient));
        Bowl objective = Curved(3 * random.NextSigned(), gradient, curvature * random.NextDecades(-0.5, 0.5), random);
        return Assemble(kind, [objective, .. limits], 1, solution, inside) with
        {
            Limits = [.. limits.Select((_, j) => j < binding + slack ? Limit.AtMost(0) : Limit.EqualTo(0))],
            Scales = [.. limits.Select(_ => 1.0)],
        };

        Bowl Inequality(double room)
        {
            double[] normal = Plus(Normalized(Without(random.NextPoint(n), [inward])), -0.4 - random.NextDouble(), inward);
            return Curved(-room, Normalized(normal), 0.2 * curvature * random.NextDouble(), random);
        }
    }

    /// <summary>The largest of several bowls. Some meet at the solution, where a positive combination of their gradients is 0.</summary>
    private static VectorProblem WorstCase(Random random)
    {
        int n = random.Next(2, 9);
        double[] solution = [.. random.NextPoint(n).Select(value => 3 * value)];
        double[][] gradients = [.. Enumerable.Range(0, random.Next(1, n + 1)).Select(_ => random.NextPoint(n))];
        double[] last = gradients.Aggregate(new double[n], (sum, gradient) => Plus(sum, -random.NextDecades(-0.7, 0), gradient));
        Bowl[] terms =
        [
            .. gradients.Append(last).Select(gradient => Curved(2, gradient, random.NextDecades(-1, 0), random)),
            .. solution.Select(_ => Curved(2 - random.NextDecades(-1, 0.5), random.NextPoint(n), random.NextDouble(), random)),
        ];
        return Assemble("worst-case", terms, terms.Length, solution, Plus(solution, 1, random.NextPoint(n)));
    }

    private static VectorProblem Started(VectorProblem problem, Random random)
    {
        int n = problem.Dimension;
        (string name, double[] start) = random.Next(4) switch
        {
            0 => ("inside", problem.Start),
            1 => ("zero", new double[n]),
            2 => ("far", Plus(problem.Solution!, random.NextDecades(1, 3), random.NextPoint(n))),
            _ => ("near", Plus(problem.Solution!, 2, random.NextPoint(n))),
        };
        return problem with { Name = $"{problem.Name}-{name}", Start = start };
    }

    /// <summary>The problem in the variables eˣ, with each output's exponential: positive sizes and ratios, as in a design.</summary>
    private static VectorProblem Geometric(VectorProblem problem, Random random)
    {
        double[] solution = [.. problem.Solution!.Select(Math.Exp)];
        return problem with
        {
            Function = (y, values) =>
            {
                problem.Function([.. y.ToArray().Select(value => Math.Log(value))], values);
                foreach (ref double value in values)
                {
                    value = Math.Exp(value / 2);
                }
            },
            Derivatives = null,
            Start = [.. solution.Select(value => value * Math.Exp(random.NextSigned()))],
            Lower = [.. solution.Select(_ => 1e-3)],
            Upper = [.. solution.Select(_ => 1e3)],
            Sizes = solution,
            Solution = solution,
            Limits = [.. problem.Limits.Select(_ => Limit.AtMost(1))],
            Scales = [.. problem.Limits.Select(_ => 1.0)],
            Best = Math.Exp(problem.Best / 2),
            ValueScale = Math.Exp(problem.Best / 2),
        };
    }

    /// <summary>Every output is lost a little beyond the first limit.</summary>
    private static VectorProblem Failing(VectorProblem problem, Random random)
    {
        double margin = random.NextDecades(-6, -1);
        return problem with
        {
            Function = (x, values) =>
            {
                problem.Function(x, values);
                if (values[1] > margin)
                {
                    values.Fill(double.NaN);
                }
            },
        };
    }

    private static Bowl Curved(double value, double[] gradient, double curvature, Random random) => new(
        value,
        gradient,
        [.. gradient.Select(_ => curvature * random.NextDecades(-1, 0))],
        [.. Normalized(random.NextPoint(gradient.Length)).Select(entry => Math.Sqrt(curvature) * entry)]);

    private static VectorProblem Assemble(string kind, Bowl[] outputs, int terms, double[] solution, double[] start)
    {
        return new(kind, (x, values) => Write(x, null, values), start, terms, Combination.Largest)
        {
            Derivatives = (x, variable, slopes) => Write(x, variable, slopes),
            Solution = solution,
            Sizes = [.. solution.Select(_ => 1.0)],
            Best = outputs[0].Value,
            ValueScale = 1,
        };

        void Write(ReadOnlySpan<double> x, int? variable, Span<double> results)
        {
            double[] offset = Plus(x.ToArray(), -1, solution);
            for (int k = 0; k < outputs.Length; k++)
            {
                results[k] = variable is { } i ? outputs[k].Slope(offset, i) : outputs[k].At(offset);
            }
        }
    }

    /// <summary>Value + Gradient·d + Σ Diagonalᵢ·dᵢ² + (Ridge·d)², where d is the offset from the solution.</summary>
    private sealed record Bowl(double Value, double[] Gradient, double[] Diagonal, double[] Ridge)
    {
        public double At(double[] d)
        {
            double sum = SumsOfSquares.Square(Dot(Ridge, d));
            for (int i = 0; i < d.Length; i++)
            {
                sum += d[i] * (Gradient[i] + (Diagonal[i] * d[i]));
            }

            return Value + sum;
        }

        public double Slope(double[] d, int i) => Gradient[i] + (2 * Diagonal[i] * d[i]) + (2 * Ridge[i] * Dot(Ridge, d));
    }
}
