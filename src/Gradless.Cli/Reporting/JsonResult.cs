using System.Buffers;
using System.Collections.Immutable;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Gradless.Cli.Options;
using Gradless.Cli.Problems;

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
        json.WritePropertyName(field);
        json.WriteFiniteValue(value ?? double.NaN);
    }

    public static void WriteList(this Utf8JsonWriter json, string field, IEnumerable<double> values) =>
        json.WriteArray(field, values, json.WriteFiniteValue);

    public static void WriteTexts(this Utf8JsonWriter json, string field, IEnumerable<string> texts) =>
        json.WriteArray(field, texts, json.WriteStringValue);

    public static void WriteObjects<T>(this Utf8JsonWriter json, string field, IEnumerable<T> items, Action<T> writeFields) =>
        json.WriteArray(field, items, item =>
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        });

    public static void WriteMatrix(
        this Utf8JsonWriter json, string field, IReadOnlyList<string> names, ImmutableArray<ImmutableArray<double>> rows)
    {
        json.WriteStartObject(field);
        for (int i = 0; i < names.Count; i++)
        {
            json.WriteByName(names[i], names, i < rows.Length ? rows[i] : null);
        }

        json.WriteEndObject();
    }

    public static void WriteOutputs(this Utf8JsonWriter json, NamedValues[] outputs)
    {
        json.WriteStartObject("outputs");
        Array.ForEach(outputs, output => output.Write(json));
        json.WriteEndObject();
    }

    public static void WriteConstraints(this Utf8JsonWriter json, ConstraintState[] states) =>
        json.WriteObjects("constraints", states, state =>
    {
        json.WriteString("text", state.Text);
        json.WriteFinite("value", state.Value);
        json.WriteBoolean("active", state.Active);
        json.WriteFinite("multiplier", state.Multiplier);
        json.WriteBoolean("satisfied", state.Satisfied);
        json.WriteFinite("tolerance", state.Tolerance);
        json.WriteString("case", state.Case);
    });

    public static void WriteByName(this Utf8JsonWriter json, string field, IReadOnlyList<string> names, IReadOnlyList<double>? values)
    {
        json.WriteStartObject(field);
        for (int i = 0; i < names.Count; i++)
        {
            json.WriteFinite(names[i], values?[i]);
        }

        json.WriteEndObject();
    }

    /// <summary>A point, in which a choice is its name.</summary>
    public static void WritePoint(this Utf8JsonWriter json, string field, IReadOnlyList<Variable> variables, IReadOnlyList<double> point)
    {
        json.WriteStartObject(field);
        json.WritePointFields(variables, point);
        json.WriteEndObject();
    }

    public static void WritePointFields(this Utf8JsonWriter json, IReadOnlyList<Variable> variables, IReadOnlyList<double> point)
    {
        foreach (var (variable, value) in variables.Zip(point))
        {
            if (variable.NameOf(value) is { } name)
            {
                json.WriteString(variable.Name, name);
            }
            else
            {
                json.WriteFinite(variable.Name, value);
            }
        }
    }

    private static void WriteArray<T>(this Utf8JsonWriter json, string field, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(field);
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }

    private static void WriteFiniteValue(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
        {
            json.WriteNumberValue(value == 0 ? 0 : value);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
