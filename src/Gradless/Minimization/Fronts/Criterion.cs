namespace Gradless;

/// <summary>One objective of a trade-off: which way is better, and how many of the function's outputs make it.</summary>
public sealed record Criterion
{
    private Criterion(bool isMaximized, int worstOf)
    {
        Require.AtLeastOne(worstOf, nameof(worstOf));
        (IsMaximized, WorstOf) = (isMaximized, worstOf);
    }

    /// <summary>Whether a higher value is better.</summary>
    public bool IsMaximized { get; }

    /// <summary>The objective is the worst of this many outputs in a row.</summary>
    public int WorstOf { get; }

    internal double Sign => IsMaximized ? -1 : 1;

    /// <summary>A lower value is better.</summary>
    /// <param name="worstOf">Makes the objective the largest of this many outputs.</param>
    public static Criterion Minimize(int worstOf = 1) => new(false, worstOf);

    /// <summary>A higher value is better.</summary>
    /// <param name="worstOf">Makes the objective the smallest of this many outputs.</param>
    public static Criterion Maximize(int worstOf = 1) => new(true, worstOf);
}

/// <summary>The objectives of a trade-off as the method sees them: each is minimised, and is the largest of its signed terms.</summary>
internal sealed class Criteria(IReadOnlyList<Criterion> each)
{
    private readonly int[] owners = [.. each.SelectMany((criterion, k) => Enumerable.Repeat(k, criterion.WorstOf))];

    public int Count => each.Count;

    /// <summary>How many of the function's first outputs make the objectives.</summary>
    public int Terms => owners.Length;

    public int OwnerOf(int term) => owners[term];

    public double SignOf(int objective) => each[objective].Sign;

    /// <summary>For each objective, the term that is the worst among some outputs.</summary>
    public int[] WorstTerms(double[] values)
    {
        int[] worst = new int[Count];
        for (int term = 0; term < Terms; term++)
        {
            int k = owners[term];
            worst[k] = term == 0 || owners[term - 1] != k || SignOf(k) * values[term] > SignOf(k) * values[worst[k]] ? term : worst[k];
        }

        return worst;
    }

    public double[] Of(double[] values) => [.. WorstTerms(values).Select((term, k) => SignOf(k) * values[term])];

    /// <summary>The objectives if every term were better by so many of its errors.</summary>
    public double[] Hoped(double[] values, double[] errors, double deviations) =>
        Of([.. owners.Select((k, term) => values[term] - (SignOf(k) * deviations * errors[term]))]);
}
