namespace Gradless;

/// <summary>What a run evaluates, and its limits: the checked options, as the <see cref="Gateway"/> needs them.</summary>
/// <param name="Goal">What the values are for. A method always minimises: to maximise, the gateway negates them.</param>
/// <param name="Start">The start of a minimisation, or the point of a derivative.</param>
/// <param name="Box">The bounds.</param>
/// <param name="Budget">The most evaluations.</param>
/// <param name="Options">The user's options.</param>
internal sealed record RunPlan(Goal Goal, double[] Start, Box Box, int Budget, RunOptions Options)
{
    /// <summary>How many values one evaluation gives.</summary>
    public int Outputs { get; init; } = 1;

    public int BatchSize { get; init; } = 1;

    public TimeSpan? MaxTime { get; init; }

    /// <summary>The factor between the user's values and the method's.</summary>
    public double Sign => Goal == Goal.Maximize ? -1 : 1;
}
