using System.Collections.Immutable;

namespace Gradless;

/// <summary>One evaluation in a journal.</summary>
public sealed class RecordedEvaluation
{
    internal RecordedEvaluation(ImmutableArray<double> point, ImmutableArray<double> values, TimeSpan duration, string? failure)
    {
        Point = point;
        Values = values;
        Duration = duration;
        Failure = failure;
    }

    /// <summary>Where the function was evaluated.</summary>
    public ImmutableArray<double> Point { get; }

    /// <summary>The function's value, or its first output if it has several. NaN if it failed.</summary>
    public double Value => Values[0];

    /// <summary>All the function's outputs, with NaN for each that failed.</summary>
    public ImmutableArray<double> Values { get; }

    /// <summary>How long the evaluation took.</summary>
    public TimeSpan Duration { get; }

    /// <summary>Why it failed, or null if it did not.</summary>
    public string? Failure { get; }
}
