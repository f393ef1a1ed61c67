using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>One evaluation in a journal.</summary>
public sealed class RecordedEvaluation
{
    private readonly ImmutableArray<double> held;
    private readonly Func<double[]>? load;

    /// <summary>An evaluation that was made elsewhere, to give to a run as known.</summary>
    /// <param name="point">Where the function was evaluated.</param>
    /// <param name="values">All that it gave there, with NaN for a failure.</param>
    public RecordedEvaluation(IReadOnlyList<double> point, IReadOnlyList<double> values)
        : this([.. Require.Point(point)], Finite(values), default, values.All(double.IsFinite) ? null : "it is marked as failed")
    {
    }

    internal RecordedEvaluation(ImmutableArray<double> point, ImmutableArray<double> values, TimeSpan duration, string? failure)
    {
        Point = point;
        held = values;
        Value = values[0];
        Duration = duration;
        Failure = failure;
    }

    /// <summary>The same evaluation, with its values moved out of memory.</summary>
    internal RecordedEvaluation(RecordedEvaluation other, ValueSpool spool)
        : this(other.Point, [other.Value], other.Duration, other.Failure)
    {
        load = spool.Add(ImmutableCollectionsMarshal.AsArray(other.Values)!);
    }

    /// <summary>Where the function was evaluated.</summary>
    public ImmutableArray<double> Point { get; }

    /// <summary>The function's value, or its first output if it has several. NaN if it failed.</summary>
    public double Value { get; }

    /// <summary>All the function's outputs, with NaN for each that failed.</summary>
    public ImmutableArray<double> Values => load is null ? held : ImmutableCollectionsMarshal.AsImmutableArray(load());

    /// <summary>How long the evaluation took.</summary>
    public TimeSpan Duration { get; }

    /// <summary>Why it failed, or null if it did not.</summary>
    public string? Failure { get; }

    private static ImmutableArray<double> Finite(IReadOnlyList<double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        Require.That(values.Count > 0, nameof(values), "empty", "there must be at least one");
        return [.. values.Select(value => double.IsFinite(value) ? value : double.NaN)];
    }
}
