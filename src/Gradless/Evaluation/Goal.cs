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

    /// <summary>Its values at points that do not depend on them, as in a sweep.</summary>
    Explore,
}

internal static class Goals
{
    /// <summary>Whether one evaluation can be better than another.</summary>
    public static bool Ranks(this Goal goal) => goal is Goal.Minimize or Goal.Maximize;
}
