namespace Gradless;

/// <summary>The answer of a <see cref="MinimizeOptions.Observer"/>.</summary>
public enum ObserverDecision
{
    /// <summary>Go on.</summary>
    Continue,

    /// <summary>End the run with <see cref="MinimizeStatus.Stopped"/>.</summary>
    Stop,
}
