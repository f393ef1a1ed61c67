using System.Collections.Immutable;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>
/// Writes a result's matrix with NaN and the infinities as strings. JsonNumberHandling does that for numbers and vectors,
/// but does not reach into nested arrays.
/// </summary>
internal sealed class MatrixJsonConverter : JsonConverter<ImmutableArray<ImmutableArray<double>>>
{
    public override ImmutableArray<ImmutableArray<double>> Read(
        ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new NotSupportedException("A result is written as JSON, and never read back.");

    public override void Write(Utf8JsonWriter writer, ImmutableArray<ImmutableArray<double>> value, JsonSerializerOptions options)
    {
        writer.WriteStartArray();
        foreach (ImmutableArray<double> row in value)
        {
            writer.WriteStartArray();
            foreach (double entry in row)
            {
                if (double.IsFinite(entry))
                {
                    writer.WriteNumberValue(entry);
                }
                else
                {
                    writer.WriteStringValue(entry.ToString(CultureInfo.InvariantCulture));
                }
            }

            writer.WriteEndArray();
        }

        writer.WriteEndArray();
    }
}
