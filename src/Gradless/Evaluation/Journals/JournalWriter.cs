using System.Buffers;
using System.Diagnostics;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Gradless;

/// <summary>Appends records to a journal, each in one write. The caller serialises the calls.</summary>
internal sealed class JournalWriter : IDisposable
{
    // Every record reaches the operating system at once, and so survives the death of the process. Surviving a power cut
    // takes a flush to the device, which costs more than a quick evaluation does, so quick ones share one a second.
    private static readonly TimeSpan WorthAFlush = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan FlushInterval = TimeSpan.FromSeconds(1);

    private readonly FileStream file;
    private readonly string path;
    private readonly ArrayBufferWriter<byte> line = new();
    private readonly Utf8JsonWriter json;
    private long length;
    private bool tailIsClean;
    private long flushedAt = Stopwatch.GetTimestamp();

    /// <summary>Takes over a file. Nothing in it changes before the first record is written.</summary>
    /// <param name="file">The journal, unbuffered.</param>
    /// <param name="path">Its name in messages.</param>
    /// <param name="wholeLength">The bytes to keep. What follows them is the last record's line end, and perhaps a torn line.</param>
    public JournalWriter(FileStream file, string path, long wholeLength)
    {
        this.file = file;
        this.path = path;
        length = wholeLength;
        json = new Utf8JsonWriter(line, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    public void WriteHeader(string problem, IEnumerable<string> variables, RunPlan plan)
    {
        BeginRecord();
        json.WriteString(JournalFormat.Format, JournalFormat.Signature);
        json.WriteNumber(JournalFormat.Version, JournalFormat.CurrentVersion);
        json.WriteString(JournalFormat.Problem, problem);
        json.WriteString(JournalFormat.Goal, JournalFormat.NameOf(plan.Goal));
        json.WriteStartArray(JournalFormat.Variables);
        foreach (string name in variables)
        {
            json.WriteStringValue(name);
        }

        json.WriteEndArray();
        json.WriteNumber(JournalFormat.Outputs, plan.RawCount);
        json.WriteNumber(JournalFormat.BatchSize, plan.BatchSize);
        EndRecord(flush: true);
    }

    public void WriteEvaluation(ReadOnlySpan<double> point, ReadOnlySpan<double> values, TimeSpan duration, string? failure)
    {
        BeginRecord();
        WriteNumbers(JournalFormat.Point, point);
        if (values.Length == 1)
        {
            json.WritePropertyName(JournalFormat.Value);
            WriteNumber(values[0]);
        }
        else
        {
            WriteNumbers(JournalFormat.Value, values);
        }

        json.WriteNumber(JournalFormat.Seconds, Math.Round(duration.TotalSeconds, 6));
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
            {
                json.WriteString(JournalFormat.Failure, failure ?? FormattableString.Invariant($"the value was {value}"));
                break;
            }
        }

        EndRecord(flush: duration >= WorthAFlush || Stopwatch.GetElapsedTime(flushedAt) >= FlushInterval);
    }

    public void WriteRestart(ReadOnlySpan<double> start, int batchSize)
    {
        BeginRecord();
        WriteNumbers(JournalFormat.Restart, start);
        json.WriteNumber(JournalFormat.BatchSize, batchSize);
        EndRecord(flush: true);
    }

    public void WriteEnd(string message)
    {
        BeginRecord();
        json.WriteString(JournalFormat.End, message);
        EndRecord(flush: true);
    }

    public void Dispose()
    {
        json.Dispose();
        file.Dispose();
    }

    private void BeginRecord()
    {
        line.ResetWrittenCount();
        if (!tailIsClean && length > 0)
        {
            line.Write("\n"u8);
        }

        json.Reset();
        json.WriteStartObject();
    }

    private void WriteNumbers(JsonEncodedText name, ReadOnlySpan<double> numbers)
    {
        json.WriteStartArray(name);
        foreach (double number in numbers)
        {
            WriteNumber(number);
        }

        json.WriteEndArray();
    }

    private void WriteNumber(double number)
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

    private void EndRecord(bool flush)
    {
        json.WriteEndObject();
        json.Flush();
        line.Write("\n"u8);
        try
        {
            if (!tailIsClean && file.Length > length)
            {
                file.SetLength(length);
            }

            // After a failed write, the next one goes to the same place, so a fragment can only ever be the last line.
            RandomAccess.Write(file.SafeFileHandle, line.WrittenSpan, length);
            length += line.WrittenCount;
            tailIsClean = true;
            if (flush)
            {
                RandomAccess.FlushToDisk(file.SafeFileHandle);
                flushedAt = Stopwatch.GetTimestamp();
            }
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // A limit on the size of files arrives as ArgumentOutOfRangeException.
            string cause = exception is ArgumentOutOfRangeException ? "the file has reached its size limit" : exception.Message.TrimEnd('.');
            throw new JournalException(path, $"could not be written: {cause}. Its earlier records are safe.", exception);
        }
    }
}
