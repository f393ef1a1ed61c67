using System.Text.Json;

namespace Gradless;

/// <summary>The notes of an open journal, as JSON by name. One that the file lacks is pending, and goes with the next line.</summary>
internal sealed class JournalNotes
{
    private readonly Dictionary<string, string> latest = [];

    public Dictionary<string, string> Pending { get; } = [];

    public void Set(string name, Action<Utf8JsonWriter> write)
    {
        string json = JournalJson.ToText(write);
        if (latest.GetValueOrDefault(name) != json)
        {
            latest[name] = Pending[name] = json;
        }
    }

    public void SetFiles(IReadOnlyDictionary<string, string> digests)
    {
        if (digests.Count == 0 && !latest.ContainsKey(JournalFormat.FilesNote))
        {
            return;
        }

        Set(JournalFormat.FilesNote, json =>
        {
            json.WriteStartObject();
            foreach ((string name, string digest) in digests.OrderBy(file => file.Key, StringComparer.Ordinal))
            {
                json.WriteString(name, digest);
            }

            json.WriteEndObject();
        });
    }

    /// <summary>Takes in the notes of a file that was just read. Those that went with lines since taken out become pending again.</summary>
    public void CompareWith(JournalContents? file)
    {
        foreach ((string name, JournalNote note) in file?.Notes ?? Enumerable.Empty<KeyValuePair<string, JournalNote>>())
        {
            latest.TryAdd(name, note.Json);
        }

        foreach ((string name, string json) in latest.Where(note => file?.Notes.GetValueOrDefault(note.Key)?.Json != note.Value))
        {
            Pending[name] = json;
        }
    }
}
