namespace Gradless;

/// <summary>The answer of a <see cref="OptimizationOptions.Observer"/>.</summary>
public enum ObserverDecision
{
    /// <summary>Go on.</summary>
    Continue,

    /// <summary>End the run with <see cref="MinimizeStatus.Stopped"/>.</summary>
    Stop,
}
