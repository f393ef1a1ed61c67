using System.Text.Json;
using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>
/// The alternatives of one variable, as a journal notes them. An evaluation records a choice as its index, so this says what was meant.
/// The names here are part of that format.
/// </summary>
/// <param name="Names">Each alternative's name.</param>
/// <param name="Facts">The cells of each that the function was given.</param>
internal sealed record StoredChoices(string[] Names, string[] Facts)
{
    public const string NoteName = "choices";

    /// <summary>The choices in a journal, by their variables' names.</summary>
    public static Dictionary<string, StoredChoices> In(JournalContents journal)
    {
        try
        {
            var stored = journal.Notes.TryGetValue(NoteName, out var note)
                ? JsonSerializer.Deserialize(note.Json, NoteJson.Default.DictionaryStringStoredChoices)
                : null;
            return stored?.Values.All(each =>
                each is not null && each.Names.Length == each.Facts.Length && !each.Names.Contains(null)) == true ? stored : [];
        }
        catch (JsonException)
        {
            return [];
        }
    }

    /// <summary>Checks that every index in a journal still means what it did, and notes the present choices. Rows may be added.</summary>
    /// <exception cref="InputException">An index that was evaluated would now mean something else.</exception>
    public static void Keep(Journal journal, Dictionary<string, StoredChoices> present)
    {
        var stored = journal.Contents is { } recorded ? In(recorded) : [];
        var points = journal.Contents?.Evaluations.Select(each => each.Point).Concat(journal.Runs.Select(each => each.Outputs.Point)) ?? [];
        foreach (var (i, variable) in journal.Contents?.Variables.Index() ?? [])
        {
            var (old, now) = (stored.GetValueOrDefault(variable), present.GetValueOrDefault(variable));
            foreach (double value in old is null && now is null ? [] : points.Select(point => point[i]).Distinct())
            {
                if (Describe(old, value) != Describe(now, value))
                {
                    throw new InputException(
                        $"The journal has evaluations with {variable} = {Describe(old, value)}, "
                        + $"and in that place there is now {Describe(now, value)}. "
                        + "Keep the earlier choices as they were and in their order, and add new ones at the end; or start a new journal.");
                }
            }
        }

        if (present.Count > 0)
        {
            journal.WriteNote(NoteName, JsonSerializer.SerializeToUtf8Bytes(present, NoteJson.Default.DictionaryStringStoredChoices));
        }
    }

    /// <summary>The values of a variable that has these choices.</summary>
    public ChoiceValues AsValues() => ChoiceValues.Named(Names);

    private static string Describe(StoredChoices? choices, double value) =>
        choices is null ? $"the number {Numbers.Exact(value)}"
        : value < 0 || value >= choices.Names.Length ? "nothing"
        : Wording.Printable($"'{choices.Names[(int)value]}'{(choices.Facts[(int)value] is [_, ..] facts ? $" ({facts})" : "")}");
}
