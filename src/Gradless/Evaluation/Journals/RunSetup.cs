using System.Text.Json;

namespace Gradless;

/// <summary>What a minimisation was asked, as its journal notes it for reports. Replay never reads it.</summary>
/// <param name="Goal">Whether the objective was minimised or maximised.</param>
/// <param name="Start">The start.</param>
/// <param name="Lower">The lower bounds, infinite where there is none.</param>
/// <param name="Upper">The upper bounds.</param>
/// <param name="Roles">What each recorded value is for; null if the values were made from the recorded ones by a map.</param>
internal sealed record RunSetup(Goal Goal, double[] Start, double[] Lower, double[] Upper, OutputRoles? Roles)
{
    public const string NoteName = "run";

    private static readonly JsonEncodedText StartField = JsonEncodedText.Encode("start");
    private static readonly JsonEncodedText LowerField = JsonEncodedText.Encode("lower");
    private static readonly JsonEncodedText UpperField = JsonEncodedText.Encode("upper");
    private static readonly JsonEncodedText AggregateField = JsonEncodedText.Encode("aggregate");
    private static readonly JsonEncodedText TermsField = JsonEncodedText.Encode("terms");
    private static readonly JsonEncodedText AtLeastField = JsonEncodedText.Encode("atLeast");
    private static readonly JsonEncodedText AtMostField = JsonEncodedText.Encode("atMost");

    public static RunSetup Of(RunPlan plan)
    {
        IEnumerable<int> variables = Enumerable.Range(0, plan.Start.Length);
        OutputRoles? roles = plan.Options.Raw is null ? plan.Roles : null;
        return new(plan.Goal, plan.Start, [.. variables.Select(plan.Box.Lower)], [.. variables.Select(plan.Box.Upper)], roles);
    }

    public static RunSetup Read(JsonElement note, int dimension, int outputs) => new(
        note.Choice<Goal>(JournalFormat.Goal, JournalFormat.NameOf),
        note.Field(StartField).Numbers(dimension),
        note.Field(LowerField).Numbers(dimension, double.NegativeInfinity),
        note.Field(UpperField).Numbers(dimension, double.PositiveInfinity),
        note.Optional(AggregateField) is null ? null : ReadRoles(note, outputs));

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString(JournalFormat.Goal, JournalFormat.NameOf(Goal));
        json.WriteNumbers(StartField, Start);
        json.WriteNumbers(LowerField, Lower);
        json.WriteNumbers(UpperField, Upper);
        if (Roles is { } roles)
        {
            json.WriteString(AggregateField, JournalFormat.NameOf(roles.Aggregate));
            json.WriteNumber(TermsField, roles.Terms);
            json.WriteNumbers(AtLeastField, Array.ConvertAll(roles.Limits, limit => limit.Lower));
            json.WriteNumbers(AtMostField, Array.ConvertAll(roles.Limits, limit => limit.Upper));
        }

        json.WriteEndObject();
    }

    private static OutputRoles ReadRoles(JsonElement note, int outputs)
    {
        int terms = note.Count(TermsField);
        double[] lower = note.Field(AtLeastField).Numbers(outputs - terms, double.NegativeInfinity);
        double[] upper = note.Field(AtMostField).Numbers(outputs - terms, double.PositiveInfinity);
        return new OutputRoles(note.Choice<Aggregate>(AggregateField, JournalFormat.NameOf), terms, [.. lower.Zip(upper, Between)]);

        static Limit Between(double least, double most) =>
            least <= most ? Limit.Between(least, most) : throw new FormatException("its limits cross");
    }
}
