namespace Gradless;

/// <summary>
/// Keeps a second run out of a journal. The lock is on a file beside it, since an exclusive lock on the journal itself
/// would keep readers out too. The system frees it when its process dies, so a lock file left by a crash does no harm.
/// A cluster's file system may have no locks, or grant one on every node at once, and nothing on one node shows the latter.
/// So an <see cref="OwnerFile"/> is held too, except on Windows, whose file servers keep the lock themselves.
/// </summary>
internal sealed class JournalLock(FileStream file, OwnerFile? owner) : IDisposable
{
    public const string InUse = "is in use by a run that is still going. Wait for it or stop it, or choose another file.";

    /// <param name="realPath">The journal, with no link in its path.</param>
    /// <param name="path">Its name in messages.</param>
    public static JournalLock Take(string realPath, string path)
    {
        FileStream file = OpenAlone(realPath + ".lock", path);
        try
        {
            return new JournalLock(file, OperatingSystem.IsWindows() ? null : OwnerFile.Claim(realPath + ".owner", path));
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Makes sure that the journal is still this run's to write.</summary>
    public void Confirm() => owner?.Confirm();

    public void Dispose()
    {
        owner?.Dispose();
        file.Dispose();
    }

    private static FileStream OpenAlone(string lockPath, string path)
    {
        try
        {
            return new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (DirectoryNotFoundException exception)
        {
            throw new JournalException(path, "could not be opened: its folder does not exist.", exception);
        }
        catch (IOException exception) when (File.Exists(lockPath))
        {
            throw new JournalException(path, InUse, exception);
        }
    }
}
