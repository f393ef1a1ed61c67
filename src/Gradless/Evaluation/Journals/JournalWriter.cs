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

    public void WriteHeader(JournalHeader header, int batchSize)
    {
        var (problem, goal, variables, outputs, layout) = header;
        file.Clear();
        BeginRecord();
        json.WriteString(JournalFormat.Format, JournalFormat.Signature);
        json.WriteNumber(JournalFormat.Version, layout is null ? 1 : JournalFormat.CurrentVersion);
        json.WriteString(JournalFormat.Problem, problem);
        json.WriteString(JournalFormat.Goal, JournalFormat.NameOf(goal));
        json.WriteStartArray(JournalFormat.Variables);
        foreach (string name in variables)
        {
            json.WriteStringValue(name);
        }

        json.WriteEndArray();
        json.WriteNumber(JournalFormat.Outputs, outputs);
        json.WriteNumber(JournalFormat.BatchSize, batchSize);
        if (layout is not null)
        {
            WriteLayout(layout);
        }

        EndRecord(flush: true);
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

        json.WriteNumber(JournalFormat.Seconds, Math.Round(duration.TotalSeconds, 6));
        if (failure is not null)
        {
            json.WriteString(JournalFormat.Failure, failure);
        }

        EndRecord(flush: duration >= WorthAFlush || Stopwatch.GetElapsedTime(flushedAt) >= FlushInterval);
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

    private void WriteLayout(OutputLayout layout)
    {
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
