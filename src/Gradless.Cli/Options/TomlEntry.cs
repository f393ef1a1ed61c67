using System.Globalization;
using System.Text.RegularExpressions;
using Gradless.Cli.Text;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Gradless.Cli.Options;

/// <summary>A key of a TOML file with its line. Headers, dotted keys and inline tables all come to the same path.</summary>
/// <param name="Path">The tables that lead to the key, and the key.</param>
/// <param name="Value">Its value, or null if it is a table.</param>
/// <param name="Place">The file and line, for messages.</param>
internal sealed partial record TomlEntry(string[] Path, ValueSyntax? Value, string Place)
{
    /// <summary>Stands for bytes that could not be decoded. The parser refuses the usual U+FFFD, even in a comment.</summary>
    private const char Unreadable = '\uE000';

    public bool IsText => Value is StringValueSyntax;

    /// <summary>Whether its key is written with a dot.</summary>
    public bool IsDotted { get; init; }

    public static List<TomlEntry> Parse(string text, string file)
    {
        string PlaceOf(SourceSpan span) => $"{file}, line {span.Start.Line + 1}";

        var document = ParseSyntax(text, file);
        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            string line = text.Split('\n').ElementAtOrDefault(error.Span.Start.Line) ?? "";
            throw new InputException($"{PlaceOf(error.Span)}: this is not valid TOML. "
                + $"{Hint(line) ?? Wording.Printable(error.Message)}\n  {Wording.Printable(Wording.Shorten(line, 200))}");
        }

        var entries = new List<TomlEntry>();
        void Add(string[] table, IEnumerable<KeyValueSyntax> pairs)
        {
            foreach (var pair in pairs)
            {
                string[] path = [.. table, .. Parts(pair.Key!)];
                entries.Add(new(path, pair.Value is InlineTableSyntax ? null : pair.Value, PlaceOf(pair.Key!.Span))
                {
                    IsDotted = path.Length > table.Length + 1,
                });
                if (pair.Value is InlineTableSyntax inline)
                {
                    Add(path, inline.Items.Select(item => item.KeyValue!));
                }
            }
        }

        Add([], document.KeyValues);
        foreach (var table in document.Tables)
        {
            entries.Add(table is TableArraySyntax
                ? throw new InputException($"{PlaceOf(table.Name!.Span)}: a study's tables have single brackets, not [[double]] ones.")
                : new(Parts(table.Name!), null, PlaceOf(table.Name!.Span)));
            Add(entries[^1].Path, table.Items);
        }

        RequireDistinct(entries);
        return entries;
    }

    public InputException Error(string problem) => new($"{Place}: {problem}");

    /// <summary>The value in the words that the command line would have, once it is known to be of the right type.</summary>
    public Given As(SettingKind kind, string home)
    {
        string[] words = (kind, Value) switch
        {
            (SettingKind.Text or SettingKind.Duration, StringValueSyntax text) => [Checked(text)],
            (SettingKind.Number or SettingKind.Count or SettingKind.Duration, IntegerValueSyntax integer) =>
                [integer.Value.ToString(CultureInfo.InvariantCulture)],
            (SettingKind.Number or SettingKind.Count or SettingKind.Duration, FloatValueSyntax number) => [Numbers.Exact(number.Value)],
            (SettingKind.List, StringValueSyntax only) => [Checked(only)],
            (SettingKind.Formula, StringValueSyntax or IntegerValueSyntax or FloatValueSyntax) =>
                [As(IsText ? SettingKind.Text : SettingKind.Number, home).Text],
            (SettingKind.Flag, BooleanValueSyntax flag) => [flag.Value.ToString()],
            (SettingKind.List, ArraySyntax array) when array.Items.All(item => item.Value is StringValueSyntax) =>
                [.. array.Items.Select(item => Checked((StringValueSyntax)item.Value!))],
            _ => throw Error($"{Path[^1]} must be {Describe(kind)}."),
        };
        return new(words, $"{Place}: {Path[^1]}", home);
    }

    /// <summary>The parser's own check goes by hash codes, and so finds false twins among very many keys.</summary>
    private static void RequireDistinct(List<TomlEntry> entries)
    {
        var first = new Dictionary<string, TomlEntry>();
        foreach (var entry in entries.Where(entry => !first.TryAdd(string.Join('\0', entry.Path), entry)))
        {
            throw entry.Error($"this is not valid TOML. {Wording.Quote(string.Join('.', entry.Path))} is already defined.");
        }

        foreach (var entry in entries)
        {
            for (int length = 1; length < Math.Min(entry.Path.Length, 4); length++)
            {
                if (first.GetValueOrDefault(string.Join('\0', entry.Path[..length])) is { Value: not null } outer)
                {
                    throw entry.Error(
                        $"this is not valid TOML. {Wording.Quote(string.Join('.', outer.Path))} is already defined, as a value.");
                }
            }
        }
    }

    private static DocumentSyntax ParseSyntax(string text, string file)
    {
        try
        {
            text = text.Replace('\uFFFD', Unreadable);
            text = text.AsSpan().ContainsAny('\u00A0', '\u202F')
                ? TextOrOddSpace().Replace(text, part => part.Length == 1 ? " " : part.Value)
                : text;
            return SyntaxParser.Parse(text, file, validate: false);
        }
        catch (TomlException)
        {
            // Nearly every other fault comes back as a diagnostic.
            throw new InputException($"{file} has lists or tables nested more deeply than any study needs.");
        }
        catch (ArgumentException)
        {
            throw new InputException($"{file} is not valid TOML. Look for a backslash at its end, or before a character that needs none.");
        }
    }

    private static string Describe(SettingKind kind) => kind switch
    {
        SettingKind.Text or SettingKind.Formula => "text in quotes",
        SettingKind.Number => "a number, without quotes",
        SettingKind.Count => "a whole number, without quotes",
        SettingKind.Duration => "a number of seconds, or text such as \"5m\"",
        SettingKind.Flag => "true or false, without quotes",
        _ => "a list of texts, such as [\"one\", \"two\"]",
    };

    private static string? Hint(string line) =>
        line.AsSpan().ContainsAny("‘’“”") ? "It has typographic quotes, where plain ones are needed."
        : NumberWithPrefix().Match(line) is { Success: true } number && Numbers.WithoutPrefix(number.Groups[1].Value) is { } plain
            ? $"A number has no prefix of a unit. Write {plain}."
        : line.Contains('\\') && line.Contains('"')
            ? "For a pattern or a Windows path, use 'single quotes', in which a backslash is itself."
        : null;

    private static string[] Parts(KeySyntax key) =>
        [.. key.DotKeys.Select(dotted => dotted.Key).Prepend(key.Key).Select(part =>
            part is BareKeySyntax bare ? bare.Key!.Text! : ((StringValueSyntax)part!).Value!)];

    /// <summary>A comment may be in any code page, but a name or a path that was misread would fail later and obscurely.</summary>
    private string Checked(StringValueSyntax text) => text.Value.AsSpan().ContainsAny(Unreadable, '\0')
        ? throw Error($"{Path[^1]} has a character that cannot be read. Save the file as UTF-8.")
        : text.Value!;

    /// <summary>A string or a comment, or else a no-break space outside them, as comes with text that is pasted from a page.</summary>
    [GeneratedRegex("\"\"\"(?s:.*?)\"\"\"|'''(?s:.*?)'''|\"(\\\\.|[^\"\\\\\n])*\"|'[^'\n]*'|#.+|[\u00A0\u202F]")]
    private static partial Regex TextOrOddSpace();

    [GeneratedRegex(@"=\s*([-+]?[\d.]+\p{L}+)\s*([,}#]|$)")]
    private static partial Regex NumberWithPrefix();
}
