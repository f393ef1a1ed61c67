namespace Gradless;

/// <summary>How the objective's terms rᵢ combine into the one number that is minimised.</summary>
internal enum Aggregate
{
    /// <summary>There is one term, and it is the objective.</summary>
    Single,

    /// <summary>Σ rᵢ².</summary>
    Squares,

    /// <summary>Σ rᵢ² where |rᵢ| ≤ k, and k(2|rᵢ| − k) beyond. Until the threshold k is known, Σ |rᵢ|.</summary>
    Huber,

    /// <summary>Σ |rᵢ|.</summary>
    Absolute,

    /// <summary>max |rᵢ|.</summary>
    LargestAbsolute,

    /// <summary>max rᵢ.</summary>
    Largest,
}

/// <summary>Orders evaluations: a feasible one (violation 0) comes before any other, and then the lower objective.</summary>
internal readonly record struct Rank(double Violation, double Objective)
{
    /// <summary>Whether the evaluation gave all its values.</summary>
    public bool Exists => double.IsFinite(Objective) && !double.IsNaN(Violation);

    public bool IsBetterThan(Rank other) =>
        Exists && (!other.Exists || Violation < other.Violation || (Violation == other.Violation && Objective < other.Objective));
}

/// <summary>What each value of an evaluation is for: first the objective's terms, then one value for each limit.</summary>
internal sealed class OutputRoles(Aggregate aggregate, int terms, Limit[] limits)
{
    public Aggregate Aggregate => aggregate;

    public int Terms => terms;

    public Limit[] Limits => limits;

    public int Count => terms + limits.Length;

    /// <summary>Whether there is one value and nothing else.</summary>
    public bool IsScalar => aggregate == Aggregate.Single && limits.Length == 0;

    /// <summary>Whether the terms are residuals, so that the objective is 0 at best.</summary>
    public bool HasResiduals => Loss.HasResiduals;

    /// <summary>Whether the objective is quadratic in each term, at least near 0.</summary>
    public bool IsQuadratic => Loss.IsQuadratic;

    /// <summary>Huber's k, which the method takes from the residuals' scatter. Ranks change with it.</summary>
    public double HuberThreshold
    {
        get;
        set => (field, Loss) = (value, LossFunction.For(aggregate, value));
    } = double.NaN;

    public LossFunction Loss { get; private set; } = LossFunction.For(aggregate);

    /// <summary>The unit of each constraint's violation. The method measures it, and ranks change with it.</summary>
    public double[] Scales { get; } = [.. limits.Select(_ => 1.0)];

    /// <summary>By how much each limit may be missed. The method fills in those of equalities that the user left open.</summary>
    public double[] Tolerances { get; } = [.. limits.Select(limit => limit.Tolerance ?? 0)];

    public Rank RankOf(ReadOnlySpan<double> values) => new(Violation(values), Objective(values));

    /// <summary>The number that is minimised; NaN if a term failed.</summary>
    public double Objective(ReadOnlySpan<double> values) => Loss.Of(values[..terms]);

    /// <summary>
    /// The largest violation beyond its tolerance, in units of <see cref="Scales"/>; 0 if feasible, NaN if a value failed.
    /// </summary>
    public double Violation(ReadOnlySpan<double> values)
    {
        double worst = 0;
        for (int j = 0; j < limits.Length; j++)
        {
            double value = values[terms + j], excess = Math.Abs(limits[j].Excess(value));
            double violation = excess > Tolerances[j] ? Math.Max(excess / Scales[j], double.Epsilon) : 0;
            worst = Math.Max(worst, double.IsNaN(value) ? value : violation);
        }

        return worst;
    }
}
