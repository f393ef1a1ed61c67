using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>
/// Finds JSON objects among other text, on one line or many, and gives their numbers by their paths, such as far.gain.
/// Whatever lies inside arrays at one path makes one list.
/// </summary>
/// <param name="wants">Whether a path is worth keeping.</param>
/// <param name="found">Takes each path's reading when its object is complete.</param>
/// <param name="withIndices">Whether paths such as gains.0 are wanted too.</param>
internal sealed partial class JsonObjects(Func<string, bool> wants, Action<string, Reading> found, bool withIndices)
{
    private const int MostPaths = 10_000;

    private readonly List<Level> levels = [];
    private readonly Dictionary<string, Reading> readings = [];
    private JsonReaderState state;
    private byte[] pending = [];
    private string path = "";
    private Reading? current;

    /// <returns>Whether the line is part of a JSON object, as far as can be told yet.</returns>
    public bool See(string line, int number)
    {
        if (levels.Count > 0 && Feed(line, number))
        {
            return true;
        }

        if (line.AsSpan().TrimStart() is not ['{', ..])
        {
            return false;
        }

        (state, pending) = (new(new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }), []);
        readings.Clear();
        SetPath("");
        return Feed(line, number);
    }

    private bool Feed(string line, int number)
    {
        line = line.AsSpan().ContainsAny("NnIi") ? NotFinite().Replace(line, "null") : line;
        byte[] bytes = new byte[pending.Length + Encoding.UTF8.GetByteCount(line) + 1];
        pending.CopyTo(bytes, 0);
        Encoding.UTF8.GetBytes(line, bytes.AsSpan(pending.Length));
        bytes[^1] = (byte)'\n';
        var json = new Utf8JsonReader(bytes, isFinalBlock: false, state);
        try
        {
            while (json.Read())
            {
                Take(ref json, number);
                if (levels.Count == 0)
                {
                    foreach (var (key, reading) in readings)
                    {
                        found(key, reading);
                    }

                    return true;
                }
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            levels.Clear();
            return false;
        }

        (state, pending) = (json.CurrentState, bytes.AsSpan((int)json.BytesConsumed).TrimEnd(" \t\n"u8).ToArray());
        return true;
    }

    private void Take(ref Utf8JsonReader json, int number)
    {
        var token = json.TokenType;
        if (token is JsonTokenType.EndObject or JsonTokenType.EndArray)
        {
            SetPath(levels[^1].Path);
            levels.RemoveAt(levels.Count - 1);
            return;
        }

        if (token == JsonTokenType.PropertyName)
        {
            levels[^1].Key = json.GetString()!;
            SetPath(levels.Count == 1 ? levels[^1].Key! : $"{levels[^1].Path}.{levels[^1].Key}");
            return;
        }

        if (levels is [.., { Key: null } array])
        {
            array.Index++;
        }

        if (token is JsonTokenType.StartObject or JsonTokenType.StartArray)
        {
            levels.Add(new(path) { Key = token == JsonTokenType.StartObject ? "" : null });
        }
        else if (token is JsonTokenType.Number or JsonTokenType.Null)
        {
            Add(token == JsonTokenType.Number && json.TryGetDouble(out double value) ? value : double.NaN, number);
        }
        else if (token == JsonTokenType.String && Numbers.TryRead(json.GetString(), out double quoted))
        {
            Add(quoted, number);
        }
    }

    private void Add(double value, int number)
    {
        if (current is null && (readings.Count < MostPaths || readings.ContainsKey(path) || wants(path)))
        {
            bool isList = levels.Exists(level => level.Key is null);
            current = readings[path] = isList && readings.TryGetValue(path, out var begun) ? begun : new(number, isList);
        }

        current?.Add(value, path);
        if (withIndices
            && string.Join('.', levels.Select(level => level.Key ?? level.Index.ToString(CultureInfo.InvariantCulture))) is var element
            && element != path && wants(element))
        {
            (readings[element] = new(number)).Add(value, element);
        }
    }

    private void SetPath(string to) => (path, current) = (to, null);

    /// <summary>How Python and C print numbers that JSON lacks.</summary>
    [GeneratedRegex(@"(?<![\w""-])-?(NaN|nan|Infinity|inf)(?=\s*([,\]}]|$))")]
    private static partial Regex NotFinite();

    /// <summary>An object, with the key that is being read; or an array, with the element's index.</summary>
    private sealed record Level(string Path)
    {
        public string? Key { get; set; }

        public int Index { get; set; } = -1;
    }
}
