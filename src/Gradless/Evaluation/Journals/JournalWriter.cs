using System.Buffers;
using System.Diagnostics;
using System.Text.Json;

namespace Gradless;

/// <summary>Turns records into lines of a journal. The caller serialises the calls.</summary>
internal sealed class JournalWriter : IDisposable
{
    // Every record reaches the operating system at once, and so survives the death of the process. Surviving a power cut
    // takes a flush to the device, which costs more than a quick evaluation does, so quick ones share one a second.
    private static readonly TimeSpan WorthAFlush = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan FlushInterval = TimeSpan.FromSeconds(1);

    private readonly JournalFile file;
    private readonly JournalNotes notes;
    private readonly ArrayBufferWriter<byte> line = new();
    private readonly Utf8JsonWriter json;
    private long flushedAt = Stopwatch.GetTimestamp();

    public JournalWriter(JournalFile file, JournalNotes notes)
    {
        this.notes = notes;
        this.file = file;
        json = new Utf8JsonWriter(line, JournalJson.Options);
    }

    /// <summary>Begins the file. With cases, the outputs are not yet known.</summary>
    public void WriteHeader(JournalHeader header, int batchSize)
    {
        bool hasCases = header.Cases is not null;
        file.Clear();
        BeginRecord();
        json.WriteString(JournalFormat.Format, JournalFormat.Signature);
        json.WriteNumber(
            JournalFormat.Version, hasCases ? JournalFormat.CasesVersion : header.Layout is null ? 1 : JournalFormat.NamedVersion);
        json.WriteString(JournalFormat.Problem, header.Problem);
        json.WriteString(JournalFormat.Goal, JournalFormat.NameOf(header.Goal));
        json.WriteStartArray(JournalFormat.Variables);
        foreach (string name in header.Variables)
        {
            json.WriteStringValue(name);
        }

        json.WriteEndArray();
        if (hasCases)
        {
            json.WriteNumber(JournalFormat.BatchSize, batchSize);
        }
        else
        {
            WriteOutputs(header, batchSize);
        }

        EndRecord(flush: true);
    }

    public void WriteCases(JournalHeader header, int batchSize)
    {
        BeginRecord();
        json.WriteStartArray(JournalFormat.Cases);
        foreach (CaseKey key in header.Cases!)
        {
            json.WriteStartObject();
            key.Write(json);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteString(JournalFormat.Goal, JournalFormat.NameOf(header.Goal));
        WriteOutputs(header, batchSize);
        if (header.Origin is { } origin)
        {
            json.WriteNumbers(JournalFormat.Origin, origin);
        }

        EndRecord(flush: true);
    }

    public void WriteRun(CaseRun run)
    {
        BeginRecord();
        run.Case.Write(json);
        json.WriteNumbers(JournalFormat.Point, run.Outputs.Point.AsSpan());
        run.WriteValue(json);
        EndEvaluation(run.Outputs.Duration, run.Outputs.Failure);
    }

    public void WriteEvaluation(ReadOnlySpan<double> point, ReadOnlySpan<double> values, TimeSpan duration, string? failure)
    {
        BeginRecord();
        json.WriteNumbers(JournalFormat.Point, point);
        if (values.Length == 1)
        {
            json.WriteNumberOrNull(JournalFormat.Value, values[0]);
        }
        else
        {
            json.WriteNumbers(JournalFormat.Value, values);
        }

        EndEvaluation(duration, failure);
    }

    public void WriteRestart(ReadOnlySpan<double> start, int batchSize)
    {
        BeginRecord();
        json.WriteNumbers(JournalFormat.Restart, start);
        json.WriteNumber(JournalFormat.BatchSize, batchSize);
        EndRecord(flush: true);
    }

    public void WriteEnd(string message)
    {
        BeginRecord();
        json.WriteString(JournalFormat.End, message);
        EndRecord(flush: true);
    }

    public void Dispose() => json.Dispose();

    private void EndEvaluation(TimeSpan duration, string? failure)
    {
        json.WriteNumber(JournalFormat.Seconds, Math.Round(duration.TotalSeconds, 6));
        if (failure is not null)
        {
            json.WriteString(JournalFormat.Failure, failure);
        }

        EndRecord(flush: duration >= WorthAFlush || Stopwatch.GetElapsedTime(flushedAt) >= FlushInterval);
    }

    private void WriteOutputs(JournalHeader header, int batchSize)
    {
        json.WriteNumber(JournalFormat.Outputs, header.Outputs);
        json.WriteNumber(JournalFormat.BatchSize, batchSize);
        if (header.Layout is not { } layout)
        {
            return;
        }

        json.WriteStartArray(JournalFormat.Layout);
        foreach (NamedOutput output in layout.Outputs)
        {
            json.WriteStartObject();
            json.WriteString(JournalFormat.Name, output.Name);
            if (output.IsList)
            {
                json.WriteNumber(JournalFormat.Length, output.Length);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private void BeginRecord()
    {
        line.ResetWrittenCount();
        line.Write("\n"u8);
        json.Reset();
        json.WriteStartObject();
    }

    private void EndRecord(bool flush)
    {
        if (notes.Pending.Count > 0)
        {
            json.WriteStartObject(JournalFormat.Notes);
            foreach ((string name, string note) in notes.Pending)
            {
                json.WritePropertyName(name);
                json.WriteRawValue(note, skipInputValidation: true);
            }

            json.WriteEndObject();
        }

        json.WriteEndObject();
        json.Flush();
        line.Write("\n"u8);
        file.Append(line.WrittenSpan, flush);
        notes.Pending.Clear();
        flushedAt = flush ? Stopwatch.GetTimestamp() : flushedAt;
    }
}
