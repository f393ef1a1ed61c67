using System.Collections.Immutable;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Gradless;

/// <summary>A journal's first line, which says how to read its evaluations.</summary>
internal sealed record JournalHeader(string Problem, Goal Goal, ImmutableArray<string> Variables, int Outputs, OutputLayout? Layout)
{
    /// <summary>The cases of which an evaluation is made; null if the function has none, and empty until a line has named them.</summary>
    public CaseKey[]? Cases { get; init; }

    /// <summary>Where the run with these cases set out, if an earlier run with others had a result.</summary>
    public double[]? Origin { get; init; }

    public static JournalHeader Read(JsonElement record, string path)
    {
        if (record.Field(JournalFormat.Format).Text() != JournalFormat.Signature)
        {
            throw new FormatException($"its format is not \"{JournalFormat.Signature}\"");
        }

        int version = record.Count(JournalFormat.Version);
        if (version > JournalFormat.CurrentVersion)
        {
            string trouble = $"has format version {version}, and this Gradless reads up to version {JournalFormat.CurrentVersion}";
            throw new JournalException(path, $"{trouble}. Use a later Gradless.");
        }

        bool hasCases = version == JournalFormat.CasesVersion;
        int outputs = hasCases ? 1 : record.Count(JournalFormat.Outputs);
        return new JournalHeader(
            record.Field(JournalFormat.Problem).Text(),
            record.Choice<Goal>(JournalFormat.Goal, JournalFormat.NameOf),
            [.. record.Field(JournalFormat.Variables).EnumerateArray().Select(JournalJson.Text)],
            outputs,
            version == JournalFormat.NamedVersion ? ReadLayout(record.Field(JournalFormat.Layout), outputs) : null)
        {
            Cases = hasCases ? [] : null,
        };
    }

    /// <summary>This header as a line of cases changes it.</summary>
    public JournalHeader WithCases(JsonElement record) => this with
    {
        Cases = [.. record.Field(JournalFormat.Cases).EnumerateArray().Select(CaseKey.Read)],
        Goal = record.Choice<Goal>(JournalFormat.Goal, JournalFormat.NameOf),
        Outputs = record.Count(JournalFormat.Outputs),
        Layout = record.Optional(JournalFormat.Layout) is { } layout ? ReadLayout(layout, record.Count(JournalFormat.Outputs)) : null,
        Origin = record.Optional(JournalFormat.Origin)?.Numbers(Variables.Length),
    };

    public RecordedEvaluation ReadEvaluation(JsonElement record)
    {
        if (Cases is [])
        {
            throw new FormatException("no line before it names its cases");
        }

        double[] point = record.Field(JournalFormat.Point).Numbers(Variables.Length);
        JsonElement value = record.Field(JournalFormat.Value);
        double[] values = Outputs == 1 ? [value.Number(double.NaN)] : value.Numbers(Outputs, double.NaN);
        bool failed = Layout is null ? values.AsSpan().Contains(double.NaN) : !values.AsSpan().ContainsAnyExcept(double.NaN);
        return new RecordedEvaluation(
            ImmutableCollectionsMarshal.AsImmutableArray(point),
            ImmutableCollectionsMarshal.AsImmutableArray(values),
            TimeSpan.FromSeconds(record.Field(JournalFormat.Seconds).Number()),
            failed ? record.Field(JournalFormat.Failure).Text() : null);
    }

    private static OutputLayout ReadLayout(JsonElement entries, int outputs)
    {
        var layout = new OutputLayout(entries.EnumerateArray().Select(entry =>
        {
            bool isList = entry.Optional(JournalFormat.Length) is not null;
            return new NamedOutput(
                entry.Field(JournalFormat.Name).Text(), isList ? entry.Count(JournalFormat.Length, least: 0) : 1, isList);
        }));
        return layout.Count == outputs
            ? layout
            : throw new FormatException($"its layout has {layout.Count} numbers where {outputs} belong");
    }
}
