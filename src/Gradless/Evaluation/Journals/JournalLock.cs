namespace Gradless;

/// <summary>
/// Keeps a second run out of a journal. The lock is on a file beside it, since an exclusive lock on the journal itself
/// would keep readers out too. The system frees it when its process dies, so a lock file left by a crash does no harm.
/// </summary>
internal static class JournalLock
{
    public static FileStream Take(string journalPath)
    {
        var journal = new FileInfo(journalPath);
        string lockPath = (journal.LinkTarget is null ? journal : journal.ResolveLinkTarget(returnFinalTarget: true) ?? journal).FullName + ".lock";
        try
        {
            return new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
        }
        catch (DirectoryNotFoundException exception)
        {
            throw new JournalException(journalPath, "could not be opened: its folder does not exist.", exception);
        }
        catch (IOException exception) when (File.Exists(lockPath))
        {
            throw new JournalException(journalPath, "is in use by a run that is still going. Wait for it or stop it, or choose another file.", exception);
        }
    }
}
