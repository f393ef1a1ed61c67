namespace Gradless.Cli.Outputs;

/// <summary>Where a program gives one of its outputs. With nothing but a name, it is found by that name.</summary>
internal sealed record OutputRule(string Name)
{
    /// <summary>The name of the one value that is read when no formula names any. No formula can spell it.</summary>
    public const string Unnamed = "(value)";

    /// <summary>A file in the evaluation's folder; or null for standard output.</summary>
    public string? File { get; init; }

    public Pattern? Pattern { get; init; }

    /// <summary>Whether every match or marker counts, which makes a list. Otherwise the last one does.</summary>
    public bool All { get; init; }

    /// <summary>Text that marks the place.</summary>
    public string? After { get; init; }

    /// <summary>How many lines below the marker the number stands.</summary>
    public int? Line { get; init; }

    /// <summary>Which field of its line the number is, from 1.</summary>
    public int? Field { get; init; }

    /// <summary>The JSON key or the label, if it is not the name.</summary>
    public string? Key { get; init; }

    /// <summary>A column's header, or its number from 1.</summary>
    public string? Column { get; init; }

    public bool IsByName => Name != Unnamed && Pattern is null && After is null && Column is null;

    /// <summary>The output as the subject of a sentence.</summary>
    public string Subject => Name == Unnamed ? "the value" : Name;

    public string Source => File ?? "its output";

    /// <summary>The rule in words, for people and for a journal. Its wording must stay, since journals are known by it.</summary>
    public override string ToString() => string.Join(", ", new[]
    {
        File is null ? null : $"file {File.Replace('\\', '/')}",
        After is null ? null : $"after '{After}'",
        Line is null ? null : $"line {Line}",
        Field is null ? null : $"field {Field}",
        Pattern is null ? null : $"pattern {Pattern}",
        Key is null ? null : $"key {Key}",
        Column is null ? null : $"column {Column}",
        All ? "all" : null,
    }.OfType<string>());
}
