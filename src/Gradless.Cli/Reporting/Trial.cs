using System.Collections.Immutable;

namespace Gradless.Cli.Reporting;

/// <summary>One evaluation, as the live line and a report show it.</summary>
/// <param name="Point">Where it was made.</param>
/// <param name="Value">The number that the run minimised or maximised, or NaN if it failed.</param>
/// <param name="IsFeasible">Whether it met every constraint.</param>
/// <param name="Duration">How long it took.</param>
/// <param name="Failure">Why it failed, or null.</param>
internal readonly record struct Trial(ImmutableArray<double> Point, double Value, bool IsFeasible, TimeSpan Duration, string? Failure)
{
    /// <summary>Whether it is feasible, and better than the best so far.</summary>
    public bool Beats(Trial? best, Goal goal) => Failure is null && IsFeasible && goal != Goal.Differentiate
        && (best is not { } other || (goal == Goal.Maximize ? Value > other.Value : Value < other.Value));
}
