using System.Buffers;
using System.Collections.Immutable;

namespace Gradless.Cli.Reporting;

/// <summary>Works out what a run makes of an evaluation's outputs: one value, and whether the point is feasible.</summary>
/// <param name="Goal">What the value is for.</param>
/// <param name="Roles">What each of the method's values is for. Without them, the first is the objective.</param>
/// <param name="Map">Makes the method's values from the outputs, unless those are the values already.</param>
internal sealed record Scoring(Goal Goal, OutputRoles? Roles = null, OutputMap? Map = null)
{
    /// <summary>
    /// Huber's sum changes its meaning with the threshold as a run goes on, so evaluations are shown by their absolute sum.
    /// </summary>
    private readonly OutputRoles? shown = Roles is { Aggregate: Aggregate.Huber } ? new(Aggregate.Absolute, Roles.Terms, []) : Roles;

    /// <summary>The inequalities on the variables alone, which are no part of the outputs.</summary>
    public IReadOnlyList<VariableConstraint> VariableConstraints { get; init; } = [];

    public string ValueName => NameOf(Roles?.Aggregate ?? Aggregate.Single);

    /// <summary>What the trials' values are, if they are not the objective itself.</summary>
    public string? OwnValueName => shown == Roles ? null : NameOf(shown!.Aggregate);

    public static string NameOf(Aggregate aggregate) => aggregate switch
    {
        Aggregate.Squares => "Sum of squares",
        Aggregate.Huber => "Huber sum",
        Aggregate.Absolute => "Sum of absolute values",
        Aggregate.LargestAbsolute => "Largest absolute value",
        _ => "Value",
    };

    public Trial TrialOf(RecordedEvaluation evaluation) =>
        TrialOf(evaluation.Point, evaluation.Values.AsSpan(), evaluation.Duration, evaluation.Failure);

    public Trial TrialOf(ImmutableArray<double> point, ReadOnlySpan<double> outputs, TimeSpan duration, string? failure)
    {
        var (value, isFeasible) = Roles is null ? (outputs[0], true) : Score(point.AsSpan(), outputs, Roles);
        return double.IsFinite(value)
            ? new(point, value, isFeasible, duration, Failure: null)
            : new(point, double.NaN, IsFeasible: false, duration, failure ?? FormattableString.Invariant($"the value was {value}"));
    }

    private (double Value, bool IsFeasible) Score(ReadOnlySpan<double> point, ReadOnlySpan<double> outputs, OutputRoles roles)
    {
        double[] values = ArrayPool<double>.Shared.Rent(roles.Count);
        if (Map is null)
        {
            outputs.CopyTo(values);
        }
        else
        {
            Map(point, outputs, values);
        }

        double sign = Goal == Goal.Maximize ? -1 : 1;
        for (int i = 0; sign < 0 && i < roles.Terms; i++)
        {
            values[i] = -values[i];
        }

        var (value, violation) = (sign * shown!.Objective(values), roles.Violation(values));
        ArrayPool<double>.Shared.Return(values);
        return (double.IsNaN(violation) ? violation : value, violation == 0 && MeetsVariableConstraints(point));
    }

    private bool MeetsVariableConstraints(ReadOnlySpan<double> point)
    {
        foreach (var constraint in VariableConstraints)
        {
            if (constraint.Limit.Excess(constraint.Function(point)) != 0)
            {
                return false;
            }
        }

        return true;
    }
}
