using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Gradless.Cli.Reporting;

/// <summary>Writes results as JSON, in which a number that is unknown or not finite is null.</summary>
internal static class JsonResult
{
    public static void Write(TextWriter output, Action<Utf8JsonWriter> writeFields)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            writeFields(json);
            json.WriteEndObject();
        }

        output.WriteLine(Encoding.UTF8.GetString(bytes.WrittenSpan));
    }

    public static void WriteFinite(this Utf8JsonWriter json, string field, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(field, number == 0 ? 0 : number);
        }
        else
        {
            json.WriteNull(field);
        }
    }

    public static void WriteByName(this Utf8JsonWriter json, string field, IReadOnlyList<string> names, IReadOnlyList<double>? values)
    {
        json.WriteStartObject(field);
        for (int i = 0; i < names.Count; i++)
        {
            json.WriteFinite(names[i], values?[i]);
        }

        json.WriteEndObject();
    }
}
