namespace Gradless;

/// <summary>
/// Splits a file into lines of bytes, and knows their offsets, which a text reader would hide.
/// It stops at a given length, since a live run may be adding to the file.
/// </summary>
internal sealed class LineReader(Stream stream, long length)
{
    private const int LongestLine = 1 << 30;

    private byte[] buffer = new byte[1 << 16];
    private long bufferOffset;
    private int next;
    private int filled;

    /// <summary>The line without its line end, valid until the next <see cref="MoveNext"/>.</summary>
    public ReadOnlyMemory<byte> Current { get; private set; }

    /// <summary>The offset in the file just past <see cref="Current"/>.</summary>
    public long EndOfText { get; private set; }

    public bool HasLineEnd { get; private set; }

    /// <summary>Whether nothing follows the line, or only more of the zeros that it ends with. It may read to the end.</summary>
    public bool IsLast()
    {
        if (bufferOffset + next >= length || HasLineEnd)
        {
            return bufferOffset + next >= length;
        }

        byte[] rest = new byte[1 << 20];
        for (int read; (read = stream.Read(rest)) > 0;)
        {
            if (rest.AsSpan(0, read).ContainsAnyExcept((byte)0))
            {
                return false;
            }
        }

        return true;
    }

    public bool MoveNext()
    {
        int lineEnd;
        while ((lineEnd = buffer.AsSpan(next..filled).IndexOf((byte)'\n')) < 0 && Refill())
        {
        }

        HasLineEnd = lineEnd >= 0;
        int size = HasLineEnd ? lineEnd : filled - next;
        Current = buffer.AsMemory(next, size).TrimEnd((byte)'\r');
        EndOfText = bufferOffset + next + Current.Length;
        next += HasLineEnd ? size + 1 : size;
        return HasLineEnd || size > 0;
    }

    private bool Refill()
    {
        buffer.AsSpan(next..filled).CopyTo(buffer);
        bufferOffset += next;
        filled -= next;
        next = 0;
        if (filled == buffer.Length)
        {
            // A long line that cannot be a record is handed over unfinished, to be refused without filling the memory.
            if (filled >= LongestLine || buffer.AsSpan().Contains((byte)0) || !buffer.AsSpan(0, 8).Contains((byte)'{'))
            {
                return false;
            }

            Array.Resize(ref buffer, 2 * buffer.Length);
        }

        int read = stream.Read(buffer, filled, (int)Math.Min(buffer.Length - filled, length - bufferOffset - filled));
        filled += read;
        return read > 0;
    }
}
