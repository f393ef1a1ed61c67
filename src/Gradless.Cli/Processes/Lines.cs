using System.Text;
using Gradless.Cli.Text;

namespace Gradless.Cli.Processes;

/// <summary>Splits output into lines as it arrives, in bounded memory.</summary>
internal sealed class Lines(Action<string> onLine, int longest = Lines.MaxLength)
{
    public const int MaxLength = 1 << 20;

    /// <summary>Ends a line that was too long, so that its stump is not taken for a number.</summary>
    public const char Cut = '…';

    private const int BufferSize = 8192;

    private readonly StringBuilder line = new();
    private bool isAfterReturn;

    /// <summary>Reads to the end of the stream, or until told to give up on it.</summary>
    /// <returns>The last line if it had no line end, and otherwise null. It is not passed on, since it may be a stump.</returns>
    public async Task<string?> ReadAsync(Stream stream, CancellationToken giveUp)
    {
        byte[] bytes = new byte[BufferSize];
        char[] chars = new char[Encoding.UTF8.GetMaxCharCount(BufferSize)];
        Decoder? decoder = null;
        try
        {
            // Not every system can cancel a read from a pipe, hence WaitAsync.
            while (await stream.ReadAsync(bytes, giveUp).AsTask().WaitAsync(giveUp) is > 0 and int count)
            {
                decoder ??= TextFiles.DetectEncoding(bytes.AsSpan(0, count)).GetDecoder();
                Split(chars.AsSpan(0, decoder.GetChars(bytes, 0, count, chars, 0)));
            }
        }
        catch (OperationCanceledException)
        {
            // What has arrived is all that there will be.
        }

        return TakeLine() is var last && !string.IsNullOrWhiteSpace(last) ? last : null;
    }

    private void Split(ReadOnlySpan<char> text)
    {
        // A carriage return ends a line too: progress bars print nothing else.
        for (int end; (end = text.IndexOfAny('\n', '\r')) >= 0; text = text[(end + 1)..])
        {
            if (!(isAfterReturn && end == 0 && text[0] == '\n'))
            {
                onLine(line.Length == 0 && end <= longest ? text[..end].TrimStart('\uFEFF').ToString() : TakeLine(text[..end]));
            }

            isAfterReturn = text[end] == '\r';
        }

        isAfterReturn &= text.IsEmpty;
        Append(text);
    }

    private void Append(ReadOnlySpan<char> text)
    {
        int room = longest - line.Length;
        if (text.Length <= room)
        {
            line.Append(text);
        }
        else if (room >= 0)
        {
            line.Append(text[..room]).Append(Cut);
        }
    }

    private string TakeLine(ReadOnlySpan<char> end = default)
    {
        Append(end);
        string text = line.ToString().TrimStart('\uFEFF');
        line.Clear();
        return text;
    }
}
