using System.Collections.Immutable;

namespace Gradless;

/// <summary>What a journal held when it was read.</summary>
public sealed class JournalContents
{
    internal JournalContents()
    {
    }

    /// <summary>The text that identifies the function.</summary>
    public string Problem { get; internal init; } = "";

    /// <summary>What the function was evaluated for.</summary>
    public Goal Goal { get; internal init; }

    /// <summary>The variables' names: x1, x2 and so on, unless others were given.</summary>
    public ImmutableArray<string> Variables { get; internal init; } = [];

    /// <summary>The batch size that a resumed run needs in order to follow the same points.</summary>
    public int BatchSize { get; internal init; }

    /// <summary>Every evaluation, in the order in which they finished.</summary>
    public ImmutableArray<RecordedEvaluation> Evaluations { get; internal init; } = [];

    /// <summary>Why the last minimisation ended, or null if it is still running or was killed.</summary>
    public string? EndMessage { get; internal init; }

    internal int Outputs { get; init; }

    /// <summary>How many evaluations came before the last restart.</summary>
    internal int RestartIndex { get; init; }

    /// <summary>Where the last restart began, or null if there was none.</summary>
    internal double[]? RestartPoint { get; init; }
}
