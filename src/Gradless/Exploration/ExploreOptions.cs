namespace Gradless;

/// <summary>
/// How to explore. A sweep or a sensitivity analysis covers the box between <see cref="RunOptions.Lower"/> and
/// <see cref="RunOptions.Upper"/>.
/// With several workers, an analysis that ends by itself may take a few more evaluations, since those in progress are kept.
/// </summary>
public sealed record ExploreOptions : RunOptions
{
    /// <summary>The values that each variable may take, or null for any within its bounds.</summary>
    public IReadOnlyList<AllowedValues?>? Values { get; init => field = Snapshot(value); }

    /// <summary>
    /// Evaluates this many evenly spread points. By default a sweep takes every combination of <see cref="Values"/>,
    /// and an analysis samples until its errors are small.
    /// </summary>
    public int? Samples { get; init; }

    /// <summary>Evaluations that were made earlier. An analysis uses them too, and repeats only one, to check them.</summary>
    public IReadOnlyList<RecordedEvaluation>? Known { get => KnownEvaluations; init => KnownEvaluations = Snapshot(value); }

    /// <summary>Start no evaluation after this long. Those in progress finish, and are kept.</summary>
    public TimeSpan? MaxTime { get => TimeLimit; init => TimeLimit = value; }

    /// <summary>Makes the values that are kept and analysed from what the function gives, if they are not the run's own.</summary>
    internal RawOutputs? View { get; init; }

    /// <summary>Whether evaluations cost so little that an analysis should go on to smaller errors.</summary>
    internal bool IsCheap { get; init; }

    internal override RunPlan Outline(double[] start, bool isConstrained)
    {
        Require.That(
            Samples is null or (>= 1 and <= Survey.MostPoints), nameof(Samples), Samples, $"it must be from 1 to {Survey.MostPoints}");
        Require.That(MaxTime is not { Ticks: <= 0 }, nameof(MaxTime), MaxTime, "it must be positive");
        return base.Outline(start, isConstrained);
    }
}
