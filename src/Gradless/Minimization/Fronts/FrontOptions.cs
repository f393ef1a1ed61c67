namespace Gradless;

/// <summary>
/// How to trace a front. A front has no one value, so <see cref="OptimizationOptions.Target"/>, the two tolerances,
/// <see cref="OptimizationOptions.Observer"/> and <see cref="OptimizationOptions.Global"/> are refused.
/// </summary>
public sealed record FrontOptions : OptimizationOptions
{
    /// <summary>
    /// The run ends when no new point is expected to improve on the front by this share of each objective's range.
    /// By default it is 0.004 for two objectives, 0.04 for three and 0.1 for four, which give a few hundred points at most.
    /// </summary>
    public double? Resolution { get; init; }

    /// <summary>No one evaluation is the best.</summary>
    internal override Goal Goal => Goal.Explore;

    internal double ResolutionFor(int objectives) => Resolution ?? objectives switch { 2 => 0.004, 3 => 0.04, _ => 0.1 };

    internal override RunPlan Check(IReadOnlyList<double> start, OutputRoles roles)
    {
        const string Rule = "a front has no one value to judge";
        Require.That(Resolution is null or (>= 1e-6 and < 1), nameof(Resolution), Resolution, "it must be at least 1e-6, and below 1");
        Require.That(Target is null, nameof(Target), Target, Rule);
        Require.That(ValueTolerance is null, nameof(ValueTolerance), ValueTolerance, Rule);
        Require.That(PointTolerance is null, nameof(PointTolerance), PointTolerance, Rule);
        Require.That(Observer is null, nameof(Observer), "given", Rule);
        Require.That(!Global, nameof(Global), Global, "the search of a front is local");
        return base.Check(start, roles);
    }
}
