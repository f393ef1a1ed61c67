namespace Gradless;

/// <summary>Why a minimisation ended. <see cref="MinimizeResult.Message"/> gives the figures behind it.</summary>
public enum MinimizeStatus
{
    /// <summary>It has not ended.</summary>
    Running,

    /// <summary>The point is a local minimum, within the tolerances.</summary>
    Converged,

    /// <summary>A value reached <see cref="OptimizationOptions.Target"/>.</summary>
    TargetReached,

    /// <summary>Noise hides any further decrease.</summary>
    NoiseLimited,

    /// <summary>
    /// No step helps, yet the point does not pass for a minimum. The function may have a kink, a jump or a plateau, or fail nearby.
    /// </summary>
    Stalled,

    /// <summary>The value improves without end as the point moves away.</summary>
    Unbounded,

    /// <summary>The evaluations ran out.</summary>
    OutOfBudget,

    /// <summary>The time ran out.</summary>
    OutOfTime,

    /// <summary>Every evaluation failed.</summary>
    NoFiniteValue,

    /// <summary>The observer stopped it.</summary>
    Stopped,

    /// <summary>It was cancelled.</summary>
    Cancelled,

    /// <summary>
    /// The function, a constraint or the observer threw, or the journal could not be written. See <see cref="MinimizeResult.Exception"/>.
    /// </summary>
    Faulted,

    /// <summary>No point that meets the constraints was found, and no step lessens their violation.</summary>
    Infeasible,
}
