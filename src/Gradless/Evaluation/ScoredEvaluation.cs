using System.Collections.Immutable;

namespace Gradless;

/// <summary>Hears of one evaluation. Several threads may call it at once, and the spans are valid only during the call.</summary>
/// <param name="evaluation">What it came to.</param>
/// <param name="values">The method's values, in the method's sign.</param>
/// <param name="raw">What the function gave.</param>
internal delegate void EvaluationListener(ScoredEvaluation evaluation, ReadOnlySpan<double> values, ReadOnlySpan<double> raw);

/// <summary>What a run makes of one evaluation: one value, and whether the point is feasible.</summary>
/// <param name="Point">Where it was made.</param>
/// <param name="Value">
/// The objective in the user's sign, or the first value if nothing is ranked; NaN if it failed. It follows the plan's roles,
/// which never change, so the values of a whole run can be compared: Huber's sum, whose threshold moves, is the absolute sum.
/// </param>
/// <param name="Duration">How long it took.</param>
/// <param name="Failure">Why it failed, or null.</param>
internal sealed record ScoredEvaluation(ImmutableArray<double> Point, double Value, TimeSpan Duration, string? Failure)
{
    /// <summary>Whether it met every constraint.</summary>
    public bool IsFeasible { get; init; }

    /// <summary>Whether it was made before the run was set up.</summary>
    public bool IsRecorded { get; init; }

    /// <summary>The constraints that it missed, and by how much. Those on the variables alone follow the others.</summary>
    private (int Constraint, double Excess)[] Misses { get; init; } = [];

    /// <summary>Scores a journal's record, and writes the method's values.</summary>
    public static ScoredEvaluation Of(RunPlan plan, RecordedEvaluation record, Span<double> values)
    {
        plan.Map(record.Point.AsSpan(), record.Values.AsSpan(), values);
        return Of(plan, record.Point, values, record.Duration, record.Failure) with { IsRecorded = true };
    }

    /// <summary>Scores values in the user's sign, and turns them into the method's.</summary>
    public static ScoredEvaluation Of(RunPlan plan, ImmutableArray<double> point, Span<double> values, TimeSpan duration, string? failure)
    {
        double first = values[0];
        bool hasWorked = plan.Normalize(values);
        double value = plan.Roles is null ? first : plan.ValueOf(plan.Roles.Objective(values));
        if (!hasWorked || !double.IsFinite(value))
        {
            double blamed = double.IsFinite(first) ? double.NaN : first;
            return new(point, double.NaN, duration, failure ?? FormattableString.Invariant($"the value was {blamed}"));
        }

        var scored = new ScoredEvaluation(point, value, duration, Failure: null) { Misses = MissesOf(plan, point.AsSpan(), values) };
        return scored.Under(plan.Roles?.Tolerances ?? []);
    }

    /// <summary>The same, judged by other tolerances. Those of equalities are known only when the run has ended.</summary>
    public ScoredEvaluation Under(IReadOnlyList<double> tolerances) => this with
    {
        IsFeasible = Failure is null && Array.TrueForAll(Misses, miss => miss.Excess <= tolerances.ElementAtOrDefault(miss.Constraint)),
    };

    private static (int, double)[] MissesOf(RunPlan plan, ReadOnlySpan<double> point, ReadOnlySpan<double> values)
    {
        if (plan.Roles is not { } roles || (roles.Limits.Length == 0 && plan.VariableConstraints is null))
        {
            return [];
        }

        Limit[] limits = [.. roles.Limits, .. plan.VariableConstraints?.Limits ?? []];
        double[] limited = [.. values[roles.Terms..], .. plan.VariableConstraints?.ValuesAt(point) ?? []];
        return
        [
            .. limited.Select((value, j) => (j, Excess: double.IsNaN(value) ? value : Math.Abs(limits[j].Excess(value))))
                .Where(miss => miss.Excess != 0),
        ];
    }
}
