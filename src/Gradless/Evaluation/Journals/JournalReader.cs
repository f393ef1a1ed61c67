using System.Collections.Immutable;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;

namespace Gradless;

/// <summary>Parses a journal line by line, in time linear in its size. It drops a torn last line and reports all other damage.</summary>
internal sealed class JournalReader
{
    private readonly string path;
    private readonly ImmutableArray<RecordedEvaluation>.Builder evaluations = ImmutableArray.CreateBuilder<RecordedEvaluation>();
    private Header? header;
    private int batchSize;
    private int restartIndex;
    private double[]? restartPoint;
    private string? endMessage;

    private JournalReader(string path) => this.path = path;

    /// <summary>The contents, or null if there is no whole header yet.</summary>
    public JournalContents? Contents { get; private set; }

    /// <summary>The bytes up to the end of the last whole record, without its line end.</summary>
    public long WholeLength { get; private set; }

    public static JournalReader Read(Stream stream, string path)
    {
        var reader = new JournalReader(path);
        reader.ReadLines(new LineReader(stream));
        reader.Contents = reader.header is not { } header ? null : new JournalContents
        {
            Problem = header.Problem,
            Goal = header.Goal,
            Variables = header.Variables,
            Outputs = header.Outputs,
            BatchSize = reader.batchSize,
            Evaluations = reader.evaluations.ToImmutable(),
            RestartIndex = reader.restartIndex,
            RestartPoint = reader.restartPoint,
            EndMessage = reader.endMessage,
        };
        return reader;
    }

    private static JsonElement Field(JsonElement record, JsonEncodedText name) =>
        record.TryGetProperty(name.EncodedUtf8Bytes, out JsonElement field) ? field : throw new FormatException($"it has no \"{name}\"");

    private static string Text(JsonElement text) => text.GetString() ?? throw new FormatException("it has null in place of a text");

    private static int Count(JsonElement record, JsonEncodedText name) =>
        Field(record, name).TryGetInt32(out int count) && count > 0 ? count : throw new FormatException($"its \"{name}\" is not a whole number above 0");

    private static double Finite(JsonElement number) =>
        number.GetDouble() is var value && double.IsFinite(value) ? value : throw new FormatException("one of its numbers is too large");

    private static double ValueOrFailure(JsonElement number) => number.ValueKind == JsonValueKind.Null ? double.NaN : Finite(number);

    private static double[] Numbers(JsonElement array, int length, Func<JsonElement, double> read)
    {
        if (array.GetArrayLength() != length)
        {
            throw new FormatException($"it has {array.GetArrayLength()} numbers where {length} belong");
        }

        double[] numbers = new double[length];
        int i = 0;
        foreach (JsonElement number in array.EnumerateArray())
        {
            numbers[i++] = read(number);
        }

        return numbers;
    }

    /// <summary>Whether a line is the beginning of a JSON object, with nothing wrong but its missing end.</summary>
    private static bool IsCutShort(ReadOnlySpan<byte> line)
    {
        var json = new Utf8JsonReader(line, isFinalBlock: false, default);
        try
        {
            return json.Read() && json.TokenType == JsonTokenType.StartObject && !json.TrySkip();
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private void ReadLines(LineReader lines)
    {
        for (int number = 1; lines.MoveNext(); number++)
        {
            ReadOnlyMemory<byte> line = lines.Current;
            line = number == 1 && line.Span.StartsWith(Encoding.UTF8.Preamble) ? line[Encoding.UTF8.Preamble.Length..] : line;
            if (line.Span.Trim(" \t"u8).IsEmpty)
            {
                continue;
            }

            try
            {
                using var record = JsonDocument.Parse(line);
                ReadRecord(record.RootElement);
                WholeLength = lines.EndOfText;
            }
            catch (JsonException) when (IsTorn(line.Span, lines))
            {
                return;
            }
            catch (Exception exception) when (exception is JsonException or FormatException or InvalidOperationException or OverflowException)
            {
                string reason = exception switch
                {
                    _ when !Utf8.IsValid(line.Span) => "it is not UTF-8",
                    JsonException => "it is not JSON",
                    InvalidOperationException => "one of its fields has the wrong type",
                    _ => exception.Message.TrimEnd('.'),
                };
                throw new JournalException(
                    path,
                    header is null
                        ? $"does not begin as a Gradless journal does (line {number}: {reason}). It was left as it is."
                        : $"is damaged at line {number}: {reason}. It was left as it is; mend or delete that line to go on.",
                    exception);
            }
        }
    }

    /// <summary>
    /// A crash leaves part of a record, and a power cut may leave zeros after it, but only on the last line.
    /// Records that have lost the line feeds between them look like one such line, and must not be dropped as one.
    /// </summary>
    private bool IsTorn(ReadOnlySpan<byte> line, LineReader lines)
    {
        ReadOnlySpan<byte> opening = JournalFormat.Opening;
        bool ours = header is not null || line.StartsWith(opening) || opening.StartsWith(line);
        bool holdsOneRecordAtMost = line.Count((byte)'{') <= 1;
        return ours && lines.IsLast && (IsCutShort(line.TrimEnd((byte)0)) || (!lines.HasLineEnd && holdsOneRecordAtMost));
    }

    private void ReadRecord(JsonElement record)
    {
        if (header is null)
        {
            header = ReadHeader(record);
            batchSize = Count(record, JournalFormat.BatchSize);
        }
        else if (record.TryGetProperty(JournalFormat.End.EncodedUtf8Bytes, out JsonElement end))
        {
            endMessage = Text(end);
        }
        else if (record.TryGetProperty(JournalFormat.Restart.EncodedUtf8Bytes, out JsonElement restart))
        {
            restartPoint = Numbers(restart, header.Variables.Length, Finite);
            restartIndex = evaluations.Count;
            batchSize = Count(record, JournalFormat.BatchSize);
            endMessage = null;
        }
        else
        {
            evaluations.Add(header.ReadEvaluation(record));
            endMessage = null;
        }
    }

    private Header ReadHeader(JsonElement record)
    {
        if (Text(Field(record, JournalFormat.Format)) != JournalFormat.Signature)
        {
            throw new FormatException($"its format is not \"{JournalFormat.Signature}\"");
        }

        if (Count(record, JournalFormat.Version) is > JournalFormat.CurrentVersion and var version)
        {
            throw new JournalException(
                path, $"has format version {version}, and this Gradless reads up to version {JournalFormat.CurrentVersion}. Use a later Gradless.");
        }

        string goal = Text(Field(record, JournalFormat.Goal));
        return new Header(
            Text(Field(record, JournalFormat.Problem)),
            Enum.GetValues<Goal>().Where(known => JournalFormat.NameOf(known) == goal).Cast<Goal?>().FirstOrDefault()
                ?? throw new FormatException($"its goal, \"{goal}\", is unknown"),
            [.. Field(record, JournalFormat.Variables).EnumerateArray().Select(Text)],
            Count(record, JournalFormat.Outputs));
    }

    private sealed record Header(string Problem, Goal Goal, ImmutableArray<string> Variables, int Outputs)
    {
        public RecordedEvaluation ReadEvaluation(JsonElement record)
        {
            double[] point = Numbers(Field(record, JournalFormat.Point), Variables.Length, Finite);
            JsonElement value = Field(record, JournalFormat.Value);
            double[] values = Outputs == 1 ? [ValueOrFailure(value)] : Numbers(value, Outputs, ValueOrFailure);
            return new RecordedEvaluation(
                ImmutableCollectionsMarshal.AsImmutableArray(point),
                ImmutableCollectionsMarshal.AsImmutableArray(values),
                TimeSpan.FromSeconds(Finite(Field(record, JournalFormat.Seconds))),
                Array.Exists(values, double.IsNaN) ? Text(Field(record, JournalFormat.Failure)) : null);
        }
    }
}
