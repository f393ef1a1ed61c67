using System.Text.RegularExpressions;
using Gradless.Cli.Outputs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>Reads the outputs that a user declares: in a study's [outputs], and with --read.</summary>
internal sealed class OutputOptions
{
    public static readonly string[] Keys = ["file", "pattern", "all", "after", "line", "field", "key", "column"];

    private readonly OrderedDictionary<string, (OutputRule Rule, string Origin)> rules = [];
    private readonly OrderedDictionary<string, string> definitions = [];

    /// <summary>The outputs that are formulas in the others.</summary>
    public IReadOnlyDictionary<string, string> Definitions => definitions;

    /// <summary>Those of the outputs that are read from the program.</summary>
    public IReadOnlyCollection<string> Names => rules.Keys;

    /// <summary>Whether formulas may name outputs although no program runs, since a table of results has them.</summary>
    public bool AreInTable { get; set; }

    public static Pattern ReadPattern(Given given, string text)
    {
        try
        {
            var pattern = new Pattern(text);
            return pattern.HasGroup ? pattern : throw given.Error(@"needs brackets around the number, as in 'cost = (\S+)'.");
        }
        catch (RegexParseException error)
        {
            throw given.Error($"is not a regular expression. {error.Message}");
        }
    }

    /// <summary>Takes an entry of a study whose path begins with outputs and a name.</summary>
    /// <returns>False if it has a key that outputs lack.</returns>
    public bool TryRead(TomlEntry entry, string home)
    {
        Given As(SettingKind kind) =>
            entry.As(kind, home) is { Text.Length: > 0 } given ? given : throw entry.Error($"{entry.Path[^1]} is empty.");

        string name = entry.Path[1];
        RequireName(name, entry.Error);
        if (entry.Path.Length == 2 && entry.Value is not null)
        {
            definitions[name] = As(SettingKind.Formula).Text;
            return true;
        }

        rules.TryAdd(name, (new(name), $"{entry.Place}: {name}"));
        var (rule, origin) = rules[name];
        var changed = entry.Path[2..] switch
        {
            [] => rule,
            ["file"] => rule with { File = ProgramOptions.NameInFolder(As(SettingKind.Text), As(SettingKind.Text).Text) },
            ["pattern"] => rule with { Pattern = ReadPattern(As(SettingKind.Text), As(SettingKind.Text).Text) },
            ["all"] => rule with { All = As(SettingKind.Flag).IsOn },
            ["after"] => rule with { After = As(SettingKind.Text).Text },
            ["line"] => rule with { Line = As(SettingKind.Count).AsCount(least: 0) },
            ["field"] => rule with { Field = As(SettingKind.Count).AsCount() },
            ["key"] => rule with { Key = As(SettingKind.Text).Text },
            ["column"] => rule with { Column = entry.IsText ? As(SettingKind.Text).Text : $"{As(SettingKind.Count).AsCount()}" },
            _ => null,
        };
        rules[name] = (changed ?? rule, origin);
        return changed is not null;
    }

    /// <summary>Takes the words of --read, each of which replaces a study's output of its name.</summary>
    public void Read(Given? given)
    {
        var seen = new HashSet<string>();
        foreach (string word in given?.Words ?? [])
        {
            if (word.Split('=', 2) is not [var spaced, var pattern] || spaced.Trim() is var name && !IsName(name))
            {
                throw given!.Error($@"takes NAME=REGEX, as in 'mass=total mass\s+(\S+)', but has {Wording.Quote(word)}.");
            }

            var own = given! with { Origin = $"In {given.Origin}, {name}" };
            definitions.Remove(name);
            rules[name] = seen.Add(name)
                ? (new(name) { Pattern = ReadPattern(own, pattern) }, own.Origin)
                : throw own.Error("is given twice.");
        }
    }

    /// <summary>The checked rules.</summary>
    /// <param name="resultFile">The file of those that name none, or null for standard output.</param>
    /// <param name="stream">Whether they are read from a stream's answers.</param>
    public OutputRule[] Rules(string? resultFile, bool stream) =>
    [
        .. rules.Values.Select(each => Fault(each.Rule, stream) is { } fault
            ? throw new InputException($"{each.Origin} {fault}")
            : each.Rule with { File = each.Rule.File ?? resultFile }),
    ];

    private static bool IsName(string name) => Variable.IsName(name) && !name.Contains('-');

    private static void RequireName(string name, Func<string, InputException> error)
    {
        if (!IsName(name))
        {
            throw error($"{Wording.Quote(name)} cannot be an output's name, which begins with a letter and goes on with letters, digits, "
                + "'_' or '.'.");
        }
    }

    private static string? Fault(OutputRule rule, bool stream) => rule switch
    {
        { File: not null } or { Column: not null } or { Line: > 0 } when stream => "is not on the one line with which a stream answers.",
        { Key: not null } and ({ Pattern: not null } or { Column: not null } or { After: not null })
            or { Pattern: not null, Column: not null } =>
            "has two ways to be found. Give it one of pattern, after, key and column.",
        ({ Line: not null } or { Field: not null }) and ({ After: null } or { Pattern: not null } or { Column: not null }) =>
            "has a line or a field, which go with after alone, as in { after = \"RESULTS\", line = 2, field = 3 }.",
        { All: true, Pattern: null, After: null, Column: null } => "has all = true, which needs a pattern or after.",
        _ => null,
    };
}
