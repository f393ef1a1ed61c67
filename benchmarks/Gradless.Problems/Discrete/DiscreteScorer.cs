namespace Gradless.Problems;

/// <summary>Stands between a solver and a discrete problem, and notes when each tolerance is first met within the budget.</summary>
public sealed class DiscreteScorer(DiscreteProblem problem)
{
    private readonly HashSet<string> seen = [];

    /// <summary>For each tolerance, the distinct points up to the one that met it; infinite until then.</summary>
    public double[] Costs { get; } = [.. DiscreteProblem.Tolerances.Select(_ => double.PositiveInfinity)];

    public int DistinctPoints => seen.Count;

    /// <summary>How many evaluations were of a point that had been evaluated before.</summary>
    public int Repeats { get; private set; }

    /// <summary>How many distinct points had a value that is not allowed.</summary>
    public int Disallowed { get; private set; }

    /// <summary>The function to give to the solver.</summary>
    public void Evaluate(ReadOnlySpan<double> x, Span<double> values)
    {
        problem.Problem.Function(x, values);
        double[] point = x.ToArray();

        // Adding 0 turns −0 into 0.
        if (!seen.Add(string.Join(' ', point.Select(value => BitConverter.DoubleToInt64Bits(value + 0.0)))))
        {
            Repeats++;
            return;
        }

        Disallowed += problem.Allows(point) ? 0 : 1;
        double shortfall = DistinctPoints <= problem.Problem.Budget ? problem.Shortfall(point, values) : double.NaN;
        for (int t = 0; t < Costs.Length; t++)
        {
            Costs[t] = shortfall <= DiscreteProblem.Tolerances[t] ? Math.Min(Costs[t], DistinctPoints) : Costs[t];
        }
    }
}
