namespace Gradless;

/// <summary>
/// The bytes of an open journal. Each line is appended in one write. If another program replaces, overwrites or deletes the file
/// meanwhile, the run's own version is put back, and the other is kept beside it. The caller serialises the calls.
/// </summary>
internal sealed class JournalFile : IDisposable
{
    /// <summary>
    /// An editor that saves in place destroys the lines since it read the file, so up to this size a copy is kept in memory.
    /// </summary>
    private const int MostCopied = 1 << 26;

    private readonly string path;
    private readonly JournalLock exclusion;
    private FileStream file;
    private MemoryStream? copy;

    /// <summary>Where the next line goes. Anything after it is a line end or a torn line, and is cut off then.</summary>
    private long length;
    private long lengthOnDisk;
    private bool needsLineEnd;
    private bool isNameOnDisk;

    /// <summary>Opens or creates a file. Nothing in it changes before the first line is appended.</summary>
    /// <param name="path">The file, with no link in its path.</param>
    /// <param name="exclusion">The run's lock on it.</param>
    public JournalFile(string path, JournalLock exclusion)
    {
        this.path = path;
        this.exclusion = exclusion;
        file = Open(path);
    }

    /// <summary>Whether another program's change was undone.</summary>
    public bool WasRestored { get; private set; }

    public string EditedPath => path + ".edited";

    /// <summary>Parses the file, and makes ready to append after its last whole record.</summary>
    /// <param name="name">The file's name in messages.</param>
    public JournalContents? Read(string name)
    {
        file.Position = 0;
        var reader = JournalReader.Read(file, name);
        (length, lengthOnDisk, needsLineEnd) = (reader.WholeLength, file.Length, reader.WholeLength > 0);
        copy = null;
        if (length <= MostCopied)
        {
            copy = new MemoryStream();
            copy.SetLength(length);
            file.Position = 0;
            file.ReadExactly(copy.GetBuffer(), 0, (int)length);
        }

        return reader.Contents;
    }

    /// <summary>Makes the next line the first.</summary>
    public void Clear() => (length, needsLineEnd, copy) = (0, false, new MemoryStream());

    /// <summary>Appends a line.</summary>
    /// <param name="line">The line, between two line ends. The first is used only if the file lacks its last one.</param>
    /// <param name="flush">Whether to wait until it is on the device.</param>
    public void Append(ReadOnlySpan<byte> line, bool flush)
    {
        RestoreIfChanged();
        line = needsLineEnd ? line : line[1..];
        try
        {
            if (lengthOnDisk > length)
            {
                file.SetLength(length);
            }

            // After a failed write, the next one goes to the same place, so a fragment can only ever be the last line.
            RandomAccess.Write(file.SafeFileHandle, line, length);
        }
        catch
        {
            lengthOnDisk = file.Length;
            throw;
        }

        (lengthOnDisk, length, needsLineEnd) = (length + line.Length, length + line.Length, false);
        copy = length <= MostCopied ? copy : null;
        copy?.Seek(0, SeekOrigin.End);
        copy?.Write(line);
        if (flush)
        {
            Posix.FlushToDisk(file.SafeFileHandle);
            if (!isNameOnDisk)
            {
                Posix.FlushFolderOf(path);
                isNameOnDisk = true;
            }
        }

        // A replacement of the same length shows only now.
        RestoreIfChanged();
    }

    /// <summary>Takes lines out. A crash leaves either the old file or the new one.</summary>
    public void Remove(Func<ReadOnlyMemory<byte>, bool> unwanted)
    {
        RestoreIfChanged();
        Rewrite(unwanted, keepPresent: false);
    }

    public void Dispose() => file.Dispose();

    private static FileStream Open(string path) => new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0);

    private void RestoreIfChanged()
    {
        // The lines of a run that has taken the journal over are no damage to undo.
        exclusion.Confirm();

        // Windows keeps other writers out by itself. A device, such as /dev/null, never has a length and must never be replaced.
        if (OperatingSystem.IsWindows() || (new FileInfo(path) is { Exists: true } present && present.Length == lengthOnDisk) || IsDevice())
        {
            return;
        }

        if (copy is null && file.Length != lengthOnDisk)
        {
            throw new IOException("another program has overwritten it");
        }

        Rewrite(_ => false, keepPresent: true);
        WasRestored = true;
    }

    private bool IsDevice() =>
        path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);

    private void Rewrite(Func<ReadOnlyMemory<byte>, bool> unwanted, bool keepPresent)
    {
        string draft = path + ".new";
        long written = WriteDraft(draft, unwanted);
        if (keepPresent && File.Exists(path))
        {
            File.Copy(path, EditedPath, overwrite: true);
        }

        // Windows cannot replace a file that is open.
        file.Dispose();
        try
        {
            File.Move(draft, path, overwrite: true);
            (length, lengthOnDisk, needsLineEnd) = (written, written, false);
            copy = written <= MostCopied ? new MemoryStream() : null;
        }
        finally
        {
            file = Open(path);
        }

        if (copy is not null)
        {
            file.CopyTo(copy);
        }

        Posix.FlushFolderOf(path);
    }

    private long WriteDraft(string draft, Func<ReadOnlyMemory<byte>, bool> unwanted)
    {
        Stream source = copy ?? (Stream)file;
        source.Position = 0;
        using var target = new FileStream(draft, FileMode.Create, FileAccess.Write);
        for (var lines = new LineReader(source, length); lines.MoveNext();)
        {
            if (!unwanted(lines.Current))
            {
                target.Write(lines.Current.Span);
                target.Write("\n"u8);
            }
        }

        target.Flush();
        Posix.FlushToDisk(target.SafeFileHandle);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(target.SafeFileHandle, File.GetUnixFileMode(file.SafeFileHandle));
        }

        return target.Length;
    }
}
