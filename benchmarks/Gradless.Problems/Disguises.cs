namespace Gradless.Problems;

/// <summary>
/// Seeded disguises of a problem with several outputs, which is scored as before. Use them with <see cref="VectorSet.Varied"/>.
/// </summary>
public static class Disguises
{
    /// <summary>Each variable, each constrained output and the objective in other units, by up to a million either way.</summary>
    public static VectorProblem Rescaled(VectorProblem problem, Random random)
    {
        double[] stretch = [.. problem.Start.Select(_ => Unit())], units = [.. problem.Limits.Select(_ => Unit())];
        return InUnits(Mapped(problem, stretch, new double[problem.Dimension]), Unit(), units);

        double Unit() => Math.Pow(10, 6 * random.NextSigned());
    }

    /// <summary>Each variable with its zero moved, by up to three times its size.</summary>
    public static VectorProblem Shifted(VectorProblem problem, Random random) => Mapped(
        problem,
        [.. problem.Start.Select(_ => 1.0)],
        [.. problem.Start.Select(value => 3 * random.NextSigned() * (value == 0 ? 1 : Math.Abs(value)))]);

    /// <summary>A tenth of the points, scattered at random, give no values. The start is not among them.</summary>
    public static VectorProblem Failing(VectorProblem problem, Random random)
    {
        int seed = random.Next();
        return problem with
        {
            Derivatives =
                problem.Derivatives ?? ((x, variable, slopes) => Jacobians.Accurate(problem, x.ToArray())[variable].CopyTo(slopes)),
            Function = (x, values) =>
            {
                problem.Function(x, values);
                if (Spoil.Uniform(x, seed) < 0.1 && !x.SequenceEqual(problem.Start))
                {
                    values.Fill(double.NaN);
                }
            },
        };
    }

    /// <summary>The problem in the variables stretch·x + shift.</summary>
    public static VectorProblem Mapped(VectorProblem problem, double[] stretch, double[] shift)
    {
        return problem with
        {
            Function = (y, values) => problem.Function(Back(y), values),
            Derivatives = problem.Derivatives is null ? null : (y, variable, slopes) =>
            {
                problem.Derivatives(Back(y), variable, slopes);
                foreach (ref double slope in slopes)
                {
                    slope /= stretch[variable];
                }
            },
            Start = Forward(problem.Start)!,
            Sizes = [.. problem.Sizes.Zip(stretch, (size, factor) => size * factor)],
            Lower = Forward(problem.Lower),
            Upper = Forward(problem.Upper),
            Solution = Forward(problem.Solution),
            StandardErrors = problem.StandardErrors?.Select((error, i) => error * stretch[i]).ToArray(),
        };

        double[]? Forward(double[]? x) => x?.Select((value, i) => (value * stretch[i]) + shift[i]).ToArray();

        double[] Back(ReadOnlySpan<double> y) => [.. y.ToArray().Select((value, i) => (value - shift[i]) / stretch[i])];
    }

    /// <summary>The problem with all its terms times one factor, and each constrained output times its own.</summary>
    public static VectorProblem InUnits(VectorProblem problem, double termFactor, double[] limitFactors)
    {
        double[] factors = [.. Enumerable.Repeat(termFactor, problem.Terms), .. limitFactors];
        double valueFactor = problem.Combination == Combination.Squares ? termFactor * termFactor : termFactor;
        return problem with
        {
            Function = (x, values) =>
            {
                problem.Function(x, values);
                Convert(values);
            },
            Derivatives = problem.Derivatives is null ? null : (x, variable, slopes) =>
            {
                problem.Derivatives(x, variable, slopes);
                Convert(slopes);
            },
            Spoil = problem.Spoil is null ? null : (value, k, random) => factors[k] * problem.Spoil(value / factors[k], k, random),
            Limits = [.. problem.Limits.Zip(limitFactors, (limit, factor) => Limit.Between(limit.Lower * factor, limit.Upper * factor))],
            Scales = [.. problem.Scales.Zip(limitFactors, (scale, factor) => scale * factor)],
            Best = problem.Best * valueFactor,
            ValueScale = problem.ValueScale * valueFactor,
        };

        void Convert(Span<double> values)
        {
            for (int k = 0; k < factors.Length; k++)
            {
                values[k] *= factors[k];
            }
        }
    }
}
