namespace Gradless.Problems;

/// <summary>How a problem's terms combine into the number that is minimised.</summary>
public enum Combination
{
    /// <summary>The largest term, which is usually the only one.</summary>
    Largest,

    Squares,

    LargestAbsolute,
}

/// <summary>A problem with several outputs: first the objective's terms, then one value for each limit.</summary>
public sealed record VectorProblem(string Name, VectorObjective Function, double[] Start, int Terms, Combination Combination)
{
    public double[]? Lower { get; init; }

    public double[]? Upper { get; init; }

    public Limit[] Limits { get; init; } = [];

    /// <summary>The unit in which each limit's violation is scored.</summary>
    public double[] Scales { get; init; } = [];

    /// <summary>The lowest objective known.</summary>
    public double Best { get; init; }

    /// <summary>The unit in which the objective's excess over <see cref="Best"/> is scored.</summary>
    public double ValueScale { get; init; }

    /// <summary>Each variable's natural size, for checks that must not depend on its units.</summary>
    public double[] Sizes { get; init; } = [.. Start.Select(value => value == 0 ? 1 : Math.Abs(value))];

    public double[]? Solution { get; init; }

    /// <summary>The certified standard errors, for NIST's problems.</summary>
    public double[]? StandardErrors { get; init; }

    /// <summary>Writes every output's exact derivative by one variable, where the problem has them.</summary>
    public Partials? Derivatives { get; init; }

    /// <summary>Turns a true output, given with its index, into the one that the solver is told. Scores use the true one.</summary>
    public Func<double, int, Random, double>? Spoil { get; init; }

    public int Seed { get; init; }

    /// <summary>Each peer's evaluations for each tolerance of the problem's set; infinite where it was not reached.</summary>
    public IReadOnlyDictionary<string, double[]> Peers { get; init; } = new Dictionary<string, double[]>();

    public int Dimension => Start.Length;

    public int Outputs => Terms + Limits.Length;

    public int Budget => 100 * (Dimension + 1);

    public double[] Values(ReadOnlySpan<double> x)
    {
        double[] values = new double[Outputs];
        Function(x, values);
        return values;
    }

    /// <summary>The nearest value that a variable's bounds allow.</summary>
    public double Clamp(int variable, double value) =>
        Math.Clamp(value, Lower?[variable] ?? double.NegativeInfinity, Upper?[variable] ?? double.PositiveInfinity);

    public double Objective(ReadOnlySpan<double> values)
    {
        double result = Combination == Combination.Largest ? double.NegativeInfinity : 0;
        foreach (double term in values[..Terms])
        {
            result = Combination switch
            {
                Combination.Squares => result + (term * term),
                Combination.LargestAbsolute => Math.Max(result, Math.Abs(term)),
                _ => Math.Max(result, term),
            };
        }

        return result;
    }

    /// <summary>The largest violation of a limit, in units of its scale.</summary>
    public double Violation(ReadOnlySpan<double> values)
    {
        double worst = 0;
        for (int j = 0; j < Limits.Length; j++)
        {
            worst = Math.Max(worst, Math.Max(values[Terms + j] - Limits[j].Upper, Limits[j].Lower - values[Terms + j]) / Scales[j]);
        }

        return worst;
    }

    /// <summary>The least τ at which a point with these true values solves the problem; NaN if one of them is.</summary>
    public double Shortfall(ReadOnlySpan<double> x, ReadOnlySpan<double> values)
    {
        for (int i = 0; i < x.Length; i++)
        {
            if (x[i] < Lower?[i] || x[i] > Upper?[i])
            {
                return double.PositiveInfinity;
            }
        }

        return Math.Max(Violation(values), (Objective(values) - Best) / ValueScale);
    }

    /// <summary>The same problem, scored by the share that is left of the way from its first value to <paramref name="best"/>.</summary>
    public VectorProblem ScoredFromStart(double best) => this with { Best = best, ValueScale = Objective(Values(Start)) - best };
}

public delegate void Partials(ReadOnlySpan<double> x, int variable, Span<double> slopes);
