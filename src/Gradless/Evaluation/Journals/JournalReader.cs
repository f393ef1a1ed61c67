using System.Collections.Immutable;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;

namespace Gradless;

/// <summary>Parses a journal line by line, in time linear in its size. It drops a torn last line and reports all other damage.</summary>
internal sealed class JournalReader
{
    private readonly string path;
    private readonly ImmutableArray<RecordedEvaluation>.Builder evaluations = ImmutableArray.CreateBuilder<RecordedEvaluation>();
    private readonly Dictionary<string, JournalNote> notes = [];
    private readonly Dictionary<string, string> files = [];
    private readonly List<CaseRun> runs = [];
    private readonly Dictionary<CaseKey, OutputLayout> layouts = [];
    private readonly ValueBudget memory = new();
    private JournalHeader? header;
    private RunSetup? setup;
    private RunEnd? end;
    private int batchSize;
    private int restartIndex;
    private string? endMessage;

    private JournalReader(string path) => this.path = path;

    /// <summary>The contents, or null if there is no whole header yet.</summary>
    public JournalContents? Contents { get; private set; }

    /// <summary>The bytes up to the end of the last whole record, without its line end.</summary>
    public long WholeLength { get; private set; }

    public static JournalReader Read(Stream stream, string path)
    {
        var reader = new JournalReader(path);
        try
        {
            reader.ReadLines(new LineReader(stream, stream.Length));
        }
        catch (OutOfMemoryException exception)
        {
            throw new JournalException(path, "is too large for the memory that is allowed. It was left as it is.", exception);
        }

        reader.Contents = reader.header is null ? null : reader.Collect(reader.header);
        return reader;
    }

    /// <summary>The point of a line that records a failed evaluation; null for any other line of a journal that has been read.</summary>
    public static double[]? FailedPoint(ReadOnlyMemory<byte> line)
    {
        if (line.Span.IndexOf(JournalFormat.Failure.EncodedUtf8Bytes) < 0 || line.Span.StartsWith(Encoding.UTF8.Preamble))
        {
            return null;
        }

        using var record = JsonDocument.Parse(line);
        return record.RootElement.Optional(JournalFormat.Failure) is not null
            && record.RootElement.Optional(JournalFormat.Point) is { } point
            ? point.Numbers(point.GetArrayLength())
            : null;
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
            catch (Exception exception)
                when (exception is JsonException or FormatException or InvalidOperationException or OverflowException)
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
        return ours && (IsCutShort(line.TrimEnd((byte)0)) || (!lines.HasLineEnd && holdsOneRecordAtMost)) && lines.IsLast();
    }

    private void ReadRecord(JsonElement record)
    {
        if (header is null)
        {
            header = JournalHeader.Read(record, path);
            batchSize = record.Count(JournalFormat.BatchSize);
        }
        else if (record.Optional(JournalFormat.End) is { } message)
        {
            endMessage = message.Text();
        }
        else if (header.Cases is not null && record.Optional(JournalFormat.Case) is not null)
        {
            AddRun(CaseRun.Read(record, header.Variables.Length));
        }
        else if (header.Cases is not null && record.Optional(JournalFormat.Cases) is not null)
        {
            // The earlier evaluations are of another function. Their runs stay.
            (header, restartIndex, batchSize, endMessage) = (header.WithCases(record), 0, record.Count(JournalFormat.BatchSize), null);
            evaluations.Clear();
        }
        else if (record.Optional(JournalFormat.Restart) is { } restart)
        {
            // The point is only checked. A run finds it again, as the best earlier record under its own ranking.
            restart.Numbers(header.Variables.Length);
            (restartIndex, batchSize, endMessage) = (evaluations.Count, record.Count(JournalFormat.BatchSize), null);
        }
        else
        {
            evaluations.Add(memory.Keep(header.ReadEvaluation(record)));
            endMessage = null;
        }

        if (record.Optional(JournalFormat.Notes) is { } carried)
        {
            foreach (JsonProperty note in carried.EnumerateObject())
            {
                ReadNote(note.Name, note.Value, header);
            }
        }
    }

    /// <summary>The runs of a case share one layout.</summary>
    private void AddRun(CaseRun run)
    {
        if (run.Layout is { } own && !layouts.TryAdd(run.Case, own) && !own.Outputs.SequenceEqual(layouts[run.Case].Outputs))
        {
            throw new FormatException($"its outputs are not those of the earlier runs of case {run.Case.Name}");
        }

        runs.Add(new(run.Case, memory.Keep(run.Outputs), run.Layout is null ? null : layouts[run.Case]));
    }

    private void ReadNote(string name, JsonElement note, JournalHeader of)
    {
        notes[name] = new JournalNote(note.GetRawText(), evaluations.Count);
        if (name == RunSetup.NoteName)
        {
            setup = RunSetup.Read(note, of.Variables.Length, of.Outputs);
        }
        else if (name == RunEnd.NoteName)
        {
            end = RunEnd.Read(note, of.Variables.Length);
        }
        else if (name == JournalFormat.FilesNote)
        {
            files.Clear();
            foreach (JsonProperty file in note.EnumerateObject())
            {
                files[file.Name] = file.Value.Text();
            }
        }
    }

    private JournalContents Collect(JournalHeader of)
    {
        end = endMessage is null ? null : end;
        if (setup?.Roles is { } roles)
        {
            end?.ApplyTo(roles);
        }

        return new JournalContents
        {
            Problem = of.Problem,
            Goal = setup?.Goal ?? of.Goal,
            FirstGoal = of.Goal,
            Variables = of.Variables,
            Outputs = of.Outputs,
            Layout = of.Layout,
            Cases = of.Cases,
            Origin = of.Origin,
            Runs = runs,
            BatchSize = batchSize,
            Evaluations = evaluations.ToImmutable(),
            RestartIndex = restartIndex,
            EndMessage = endMessage,
            Setup = setup,
            End = end,
            Notes = notes,
            Files = files,
        };
    }
}
