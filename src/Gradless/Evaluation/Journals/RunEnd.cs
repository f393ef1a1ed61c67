using System.Text.Json;

namespace Gradless;

/// <summary>What a minimisation returned, as its journal notes it. Under noise that need not be the best evaluation.</summary>
/// <param name="Status">The name of the status.</param>
/// <param name="Point">The point.</param>
/// <param name="Value">The objective there, in the user's sign.</param>
/// <param name="HuberThreshold">The roles' threshold at the end.</param>
/// <param name="Scales">Their scales.</param>
/// <param name="Tolerances">Their tolerances.</param>
internal sealed record RunEnd(string Status, double[] Point, double Value, double HuberThreshold, double[] Scales, double[] Tolerances)
{
    public const string NoteName = "returned";

    private static readonly JsonEncodedText StatusField = JsonEncodedText.Encode("status");
    private static readonly JsonEncodedText CauseField = JsonEncodedText.Encode("cause");
    private static readonly JsonEncodedText BoundsField = JsonEncodedText.Encode("bounds");
    private static readonly JsonEncodedText PointField = JsonEncodedText.Encode("point");
    private static readonly JsonEncodedText ValueField = JsonEncodedText.Encode("objective");
    private static readonly JsonEncodedText ThresholdField = JsonEncodedText.Encode("huberThreshold");
    private static readonly JsonEncodedText ScalesField = JsonEncodedText.Encode("scales");
    private static readonly JsonEncodedText TolerancesField = JsonEncodedText.Encode("tolerances");

    /// <summary>The name of the cause, if the journal says.</summary>
    public string? Cause { get; init; }

    /// <summary>Which bound holds each variable; null if none does, or the journal does not say.</summary>
    public BoundState[]? Bounds { get; init; }

    public static RunEnd Read(JsonElement note, int dimension)
    {
        int limits = note.Optional(ScalesField)?.GetArrayLength() ?? 0;
        return new(
            note.Field(StatusField).Text(),
            note.Field(PointField).Numbers(dimension),
            note.Field(ValueField).Number(double.NaN),
            note.Optional(ThresholdField)?.Number() ?? double.NaN,
            note.Optional(ScalesField)?.Numbers(limits, 1) ?? [],
            limits == 0 ? [] : note.Field(TolerancesField).Numbers(limits, 0))
        {
            Cause = note.Optional(CauseField)?.Text(),
            Bounds = note.Optional(BoundsField)?.EnumerateArray().Select(ReadBound).ToArray() is var bounds && bounds?.Length == dimension
                ? bounds
                : null,
        };

        static BoundState ReadBound(JsonElement name) => Enum.TryParse(name.Text(), out BoundState state) ? state : BoundState.Free;
    }

    /// <summary>Makes roles of the same shape rank as the run's did when it ended.</summary>
    public void ApplyTo(OutputRoles roles)
    {
        roles.HuberThreshold = HuberThreshold;
        if (roles.Limits.Length == Scales.Length)
        {
            Scales.CopyTo(roles.Scales, 0);
            Tolerances.CopyTo(roles.Tolerances, 0);
        }
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString(StatusField, Status);
        if (Cause is not null)
        {
            json.WriteString(CauseField, Cause);
        }

        json.WriteNumbers(PointField, Point);
        if (Bounds is not null && Array.Exists(Bounds, bound => bound != BoundState.Free))
        {
            json.WriteStartArray(BoundsField);
            Array.ForEach(Bounds, bound => json.WriteStringValue($"{bound}"));
            json.WriteEndArray();
        }

        json.WriteNumberOrNull(ValueField, Value);
        if (double.IsFinite(HuberThreshold))
        {
            json.WriteNumber(ThresholdField, HuberThreshold);
        }

        if (Scales.Length > 0)
        {
            json.WriteNumbers(ScalesField, Scales);
            json.WriteNumbers(TolerancesField, Tolerances);
        }

        json.WriteEndObject();
    }
}
