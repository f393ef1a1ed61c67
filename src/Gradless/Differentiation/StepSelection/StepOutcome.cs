namespace Gradless;

/// <summary>How the search for a step ended.</summary>
internal enum StepOutcome : byte
{
    /// <summary>The budget ended it.</summary>
    Unfinished,
    Settled,
    Flat,

    /// <summary>No step was short enough for a polynomial to fit.</summary>
    Rough,
    Failed,
}
