using System.Text.Json;

namespace Gradless.Problems;

/// <summary>Reads the files of Data/, which are embedded in this assembly. Data/README.md gives their sources.</summary>
internal static class DataFiles
{
    public static JsonElement Json(string name) => JsonSerializer.Deserialize<JsonElement>(Text(name));

    /// <summary>The cells of each row below the heading.</summary>
    public static IEnumerable<string[]> Table(string name) =>
        Text(name).Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(row => row.Split('\t'));

    public static double[] Numbers(this JsonElement parent, string property) =>
        [.. parent.GetProperty(property).EnumerateArray().Select(number => number.GetDouble())];

    private static string Text(string name)
    {
        using var reader = new StreamReader(typeof(DataFiles).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name));
        return reader.ReadToEnd();
    }
}
