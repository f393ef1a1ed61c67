namespace Gradless;

/// <summary>
/// Splits a file into lines of bytes, and knows their offsets, which a text reader would hide.
/// It stops at the length that the file had at the start, since a live run may be adding to it.
/// </summary>
internal sealed class LineReader(Stream stream)
{
    private readonly long length = stream.Length;
    private byte[] buffer = new byte[1 << 16];
    private long bufferOffset;
    private int next;
    private int filled;

    /// <summary>The line without its line end, valid until the next <see cref="MoveNext"/>.</summary>
    public ReadOnlyMemory<byte> Current { get; private set; }

    /// <summary>The offset in the file just past <see cref="Current"/>.</summary>
    public long EndOfText { get; private set; }

    public bool HasLineEnd { get; private set; }

    public bool IsLast => bufferOffset + next >= length;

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
            Array.Resize(ref buffer, checked(2 * buffer.Length));
        }

        int read = stream.Read(buffer, filled, (int)Math.Min(buffer.Length - filled, length - bufferOffset - filled));
        filled += read;
        return read > 0;
    }
}
