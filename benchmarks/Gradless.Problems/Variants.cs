namespace Gradless.Problems;

/// <summary>Seeded disguises of a problem. All but the noisy one keep its values, up to a known factor and constant.</summary>
public static class Variants
{
    /// <summary>f(x/s), from the start times s.</summary>
    public static Problem Stretched(Problem problem, double[] stretch) =>
        Mapped(problem, (i, value) => value * stretch[i], (i, value) => value / stretch[i]);

    /// <summary>Each variable in other units, by a factor of up to a million either way.</summary>
    public static Problem Rescaled(Problem problem, Random random) =>
        Stretched(problem, [.. problem.Start.Select(_ => Math.Pow(10, 6 * random.NextSigned()))]);

    /// <summary>Each variable with its zero moved, by up to three times its size.</summary>
    public static Problem Shifted(Problem problem, Random random)
    {
        double[] shift = [.. problem.Start.Select(value => 3 * random.NextSigned() * (value == 0 ? 1 : Math.Abs(value)))];
        return Mapped(problem, (i, value) => value + shift[i], (i, value) => value - shift[i]);
    }

    /// <summary>The variables mixed by a random orthogonal matrix. Bounds would not survive that.</summary>
    public static Problem Rotated(Problem problem, Random random)
    {
        double[][] rows = random.NextOrthogonal(problem.Dimension);
        double[] start = [.. problem.Start.Select((_, j) => rows.Select((row, i) => row[j] * problem.Start[i]).Sum())];
        return new Problem(problem.Name, Function, start);

        double Function(ReadOnlySpan<double> y)
        {
            double[] rotated = y.ToArray();
            return problem.Function([.. rows.Select(row => Algebra.Dot(row, rotated))]);
        }
    }

    private static Problem Mapped(Problem problem, Func<int, double, double> toNew, Func<int, double, double> toOld)
    {
        return new Problem(problem.Name, Function, Forward(problem.Start)!)
        {
            Lower = Forward(problem.Lower),
            Upper = Forward(problem.Upper),
        };

        double[]? Forward(double[]? point) => point?.Select((value, i) => toNew(i, value)).ToArray();

        double Function(ReadOnlySpan<double> y)
        {
            Span<double> x = stackalloc double[y.Length];
            for (int i = 0; i < x.Length; i++)
            {
                x[i] = toOld(i, y[i]);
            }

            return problem.Function(x);
        }
    }
}
