using System.Globalization;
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

    public static string[] Texts(this JsonElement parent, string property) =>
        [.. parent.GetProperty(property).EnumerateArray().Select(text => text.GetString()!)];

    public static double NumberOr(this JsonElement number, double ifNull) =>
        number.ValueKind == JsonValueKind.Null ? ifNull : number.GetDouble();

    /// <summary>A cell's number. A count that is "inf" or "-" was never reached.</summary>
    public static double Number(string cell) =>
        cell is "inf" or "-" ? double.PositiveInfinity : double.Parse(cell, CultureInfo.InvariantCulture);

    private static string Text(string name)
    {
        Stream stream = typeof(DataFiles).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name);
        using var reader = new StreamReader(stream);
        return reader.ReadToEnd();
    }
}
