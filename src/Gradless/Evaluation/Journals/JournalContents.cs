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

    /// <summary>What the function was last evaluated for.</summary>
    public Goal Goal { get; internal init; }

    /// <summary>The goal of the run that began the journal.</summary>
    internal Goal FirstGoal { get; init; }

    /// <summary>The variables' names: x1, x2 and so on, unless others were given.</summary>
    public ImmutableArray<string> Variables { get; internal init; } = [];

    /// <summary>The batch size that a resumed run needs in order to follow the same points.</summary>
    public int BatchSize { get; internal init; }

    /// <summary>Every evaluation, in the order in which they finished. If the cases have changed, those with the latest.</summary>
    public ImmutableArray<RecordedEvaluation> Evaluations { get; internal init; } = [];

    /// <summary>Why the last minimisation ended, or null if it is still running or was killed.</summary>
    public string? EndMessage { get; internal init; }

    internal int Outputs { get; init; }

    /// <summary>How many evaluations came before the last restart.</summary>
    internal int RestartIndex { get; init; }

    /// <summary>The outputs' names, if the function has named outputs.</summary>
    internal OutputLayout? Layout { get; init; }

    /// <summary>The cases of <see cref="Evaluations"/>; null if the function has none.</summary>
    internal CaseKey[]? Cases { get; init; }

    /// <summary>Where the run with those cases set out, if not at its start.</summary>
    internal double[]? Origin { get; init; }

    /// <summary>Every run of a case, those of cases that have since been changed or taken out included.</summary>
    internal IReadOnlyList<CaseRun> Runs { get; init; } = [];

    /// <summary>What the last minimisation was asked, if the journal says. Its roles rank as that run's did when it ended.</summary>
    internal RunSetup? Setup { get; init; }

    /// <summary>What the last minimisation returned, if it has ended and the journal says.</summary>
    internal RunEnd? End { get; init; }

    /// <summary>The last note of each name.</summary>
    internal IReadOnlyDictionary<string, JournalNote> Notes { get; init; } = ImmutableDictionary<string, JournalNote>.Empty;

    /// <summary>The digest of each of the function's files, by name, as of the last evaluation.</summary>
    internal IReadOnlyDictionary<string, string> Files { get; init; } = ImmutableDictionary<string, string>.Empty;
}

/// <summary>JSON that a journal keeps for its user, and how many evaluations had been recorded when it was written.</summary>
internal sealed record JournalNote(string Json, int EvaluationsBefore);
