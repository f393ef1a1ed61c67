namespace Gradless;

/// <summary>Why one descent ended.</summary>
internal enum Termination
{
    /// <summary>A second-order check has confirmed the minimum that the model predicts.</summary>
    Minimum,

    /// <summary>There is no slope, but along some direction there is no curvature either.</summary>
    Singular,

    /// <summary>Steps have stopped helping.</summary>
    Standstill,

    /// <summary>The same, beside points that fail or a wall.</summary>
    Blocked,

    /// <summary>The sizes, the directions or the noise level no longer suit the point.</summary>
    Outdated,

    /// <summary>It has used all the frames that it was allowed.</summary>
    Slow,

    /// <summary>The point or the value is close to overflowing.</summary>
    Overflow,
}
