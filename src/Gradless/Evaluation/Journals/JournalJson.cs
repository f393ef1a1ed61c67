using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Gradless;

/// <summary>
/// The JSON of a journal's fields. A number that is not finite is null. Reading throws <see cref="FormatException"/> with the reason,
/// or <see cref="InvalidOperationException"/> for a field of the wrong type.
/// </summary>
internal static class JournalJson
{
    public static JsonWriterOptions Options => new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>The JSON that <paramref name="write"/> writes, on one line.</summary>
    public static string ToText(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, Options))
        {
            write(json);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    public static void WriteNumbers(this Utf8JsonWriter json, JsonEncodedText name, ReadOnlySpan<double> numbers)
    {
        json.WriteStartArray(name);
        foreach (double number in numbers)
        {
            WriteValue(json, number);
        }

        json.WriteEndArray();
    }

    public static void WriteNumberOrNull(this Utf8JsonWriter json, JsonEncodedText name, double number)
    {
        json.WritePropertyName(name);
        WriteValue(json, number);
    }

    public static JsonElement? Optional(this JsonElement record, JsonEncodedText name) =>
        record.TryGetProperty(name.EncodedUtf8Bytes, out JsonElement field) ? field : null;

    public static JsonElement Field(this JsonElement record, JsonEncodedText name) =>
        record.Optional(name) ?? throw new FormatException($"it has no \"{name}\"");

    public static string Text(this JsonElement text) => text.GetString() ?? throw new FormatException("it has null in place of a text");

    public static int Count(this JsonElement record, JsonEncodedText name, int least = 1) =>
        record.Field(name).TryGetInt32(out int count) && count >= least
            ? count
            : throw new FormatException($"its \"{name}\" is not a whole number of at least {least}");

    /// <summary>A finite number, or <paramref name="forNull"/> if that is given and the field is null.</summary>
    public static double Number(this JsonElement number, double? forNull = null) =>
        forNull is { } missing && number.ValueKind == JsonValueKind.Null ? missing
        : number.GetDouble() is var value && double.IsFinite(value) ? value
        : throw new FormatException("one of its numbers is too large");

    public static double[] Numbers(this JsonElement array, int length, double? forNull = null)
    {
        if (array.GetArrayLength() != length)
        {
            throw new FormatException($"it has {array.GetArrayLength()} numbers where {length} belong");
        }

        double[] numbers = new double[length];
        int i = 0;
        foreach (JsonElement number in array.EnumerateArray())
        {
            numbers[i++] = number.Number(forNull);
        }

        return numbers;
    }

    /// <summary>The member of an enumeration that is spelt so.</summary>
    public static T Choice<T>(this JsonElement record, JsonEncodedText name, Func<T, string> spell)
        where T : struct, Enum
    {
        string text = record.Field(name).Text();
        return Enum.GetValues<T>().Where(known => spell(known) == text).Cast<T?>().FirstOrDefault()
            ?? throw new FormatException($"its {name}, \"{text}\", is unknown");
    }

    private static void WriteValue(Utf8JsonWriter json, double number)
    {
        if (double.IsFinite(number))
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
