namespace Gradless;

/// <summary>What a run evaluates a function for.</summary>
public enum Goal
{
    /// <summary>Its lowest value.</summary>
    Minimize,

    /// <summary>Its highest value.</summary>
    Maximize,

    /// <summary>Its derivatives at a point.</summary>
    Differentiate,
}
