namespace Gradless.Cli.Options;

internal enum SettingKind
{
    Text,

    /// <summary>Text, which a study may give as a bare number if it is one.</summary>
    Formula,
    Number,
    Count,
    Duration,
    Flag,

    /// <summary>Texts: an option that may be repeated, or an array in a study.</summary>
    List,

    /// <summary>NAME=VALUE words after one option. A study has these under [variables].</summary>
    PerVariable,
}

/// <summary>An option of the command line, which is also a key of study files under the same name.</summary>
/// <param name="Name">The name, without dashes before it.</param>
/// <param name="Kind">What it takes.</param>
/// <param name="Placeholder">What stands for its value in the help.</param>
/// <param name="Help">Its line in the help.</param>
internal sealed record Setting(string Name, SettingKind Kind, string Placeholder, string Help)
{
    /// <summary>Whether it describes the problem, so that a study may give it before any table, for every command that takes it.</summary>
    public bool IsShared { get; init; }

    /// <summary>Whether a list's texts may follow one option.</summary>
    public bool TakesSeveral { get; init; }

    public string Option => "--" + Name;
}
