using System.Text.Json;
using System.Text.RegularExpressions;
using Gradless.Cli.Formulas;

namespace Gradless.Cli.Pages;

/// <summary>The units that a study gives, by name. They are labels for a page, and a journal notes them for it.</summary>
internal sealed partial class Units(Dictionary<string, string> byName)
{
    public const string NoteName = "units";

    /// <summary>Under this name stands the unit of the objective.</summary>
    public const string Objective = "value";

    public static Units In(JournalContents journal)
    {
        try
        {
            return new(journal.Notes.TryGetValue(NoteName, out var note)
                ? JsonSerializer.Deserialize(note.Json, NoteJson.Default.DictionaryStringString) ?? []
                : []);
        }
        catch (JsonException)
        {
            return new([]);
        }
    }

    /// <summary>The unit of a name, of one case's or group's member of it, or of its size or extreme; or nothing.</summary>
    public string Of(string text)
    {
        text = text.Trim();
        return byName.GetValueOrDefault(text)
            ?? (KeepsUnit().Match(text) is { Success: true } call ? Of(call.Groups["inside"].Value)
                : CompoundName.AsMember(text) is var (whole, _) ? Of(whole)
                : "");
    }

    /// <summary>A label with its unit in brackets, if it has one.</summary>
    public static string Label(string text, string unit) => unit.Length > 0 && !text.EndsWith(')') ? $"{text} ({unit})"
        : unit.Length > 0 ? $"{text}, in {unit}"
        : text;

    /// <summary>A number with its unit after it.</summary>
    public static string Amount(string number, string unit) => number.Length > 0 && unit.Length > 0 ? $"{number} {unit}" : number;

    /// <summary>These units, with the objective's taken from its formula unless it is given.</summary>
    public Units WithObjective(string? formula) =>
        !byName.ContainsKey(Objective) && Of(formula ?? "") is [_, ..] unit ? new(new(byName) { [Objective] = unit }) : this;

    public void NoteIn(Journal journal)
    {
        if (byName.Count > 0 || journal.Recorded?.Notes.ContainsKey(NoteName) == true)
        {
            journal.WriteNote(NoteName, JsonSerializer.SerializeToUtf8Bytes(byName, NoteJson.Default.DictionaryStringString));
        }
    }

    [GeneratedRegex(@"^(max|min|abs|mean|sum)\((?<inside>.*)\)$", RegexOptions.ExplicitCapture)]
    private static partial Regex KeepsUnit();
}
