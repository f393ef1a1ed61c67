using System.Text.Json;

namespace Gradless;

/// <summary>What a journal knows a case by. A change to either part makes it another case.</summary>
internal readonly record struct CaseKey(string Name, string Conditions)
{
    public static CaseKey Read(JsonElement record) =>
        new(record.Field(JournalFormat.Case).Text(), record.Field(JournalFormat.Conditions).Text());

    public void Write(Utf8JsonWriter json)
    {
        json.WriteString(JournalFormat.Case, Name);
        json.WriteString(JournalFormat.Conditions, Conditions);
    }
}

/// <summary>One run of one case. Its line says all that is needed to read it, so it outlasts any change to the other cases.</summary>
/// <param name="Case">The case.</param>
/// <param name="Outputs">The point, and what the case gave there.</param>
/// <param name="Layout">The outputs' names, if they have any.</param>
internal sealed record CaseRun(CaseKey Case, RecordedEvaluation Outputs, OutputLayout? Layout)
{
    public static CaseRun Read(JsonElement record, int dimension)
    {
        JsonElement value = record.Field(JournalFormat.Value);
        string? failure = record.Optional(JournalFormat.Failure)?.Text();
        OutputLayout? layout = failure is null && value.ValueKind == JsonValueKind.Object
            ? new(value.EnumerateObject().Select(each => new NamedOutput(each.Name, NumbersOf(each.Value).Length, IsList(each.Value))))
            : null;
        double[] values = layout is null ? NumbersOf(value) : [.. value.EnumerateObject().SelectMany(each => NumbersOf(each.Value))];
        if (values.Length == 0 || (failure is null && !values.AsSpan().ContainsAnyExcept(double.NaN)))
        {
            throw new FormatException("it has neither a value nor a failure");
        }

        var duration = TimeSpan.FromSeconds(record.Field(JournalFormat.Seconds).Number());
        double[] point = record.Field(JournalFormat.Point).Numbers(dimension);
        return new(CaseKey.Read(record), new([.. point], [.. values], duration, failure), layout);

        static bool IsList(JsonElement output) => output.ValueKind == JsonValueKind.Array;

        static double[] NumbersOf(JsonElement output) =>
            IsList(output) ? output.Numbers(output.GetArrayLength(), double.NaN) : [output.Number(double.NaN)];
    }

    public void WriteValue(Utf8JsonWriter json)
    {
        ReadOnlySpan<double> values = Outputs.Values.AsSpan();
        if (Outputs.Failure is not null)
        {
            json.WriteNull(JournalFormat.Value);
            return;
        }

        if (Layout is null)
        {
            json.WriteNumbers(JournalFormat.Value, values);
            return;
        }

        json.WriteStartObject(JournalFormat.Value);
        foreach ((string name, int length, bool isList) in Layout.Outputs)
        {
            var field = JsonEncodedText.Encode(name, JournalJson.Options.Encoder);
            if (isList)
            {
                json.WriteNumbers(field, values[..length]);
            }
            else
            {
                json.WriteNumberOrNull(field, values[0]);
            }

            values = values[length..];
        }

        json.WriteEndObject();
    }
}
