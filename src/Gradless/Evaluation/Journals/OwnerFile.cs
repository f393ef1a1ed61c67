using System.Diagnostics;
using System.Globalization;

namespace Gradless;

/// <summary>
/// A lock for file systems that have none: a file that names the machine and the process of the run, which keeps touching it.
/// A claim lapses when that process is gone, or, as seen from another machine, when the touching has stopped.
/// </summary>
internal sealed class OwnerFile : IDisposable
{
    private static readonly TimeSpan TouchInterval = TimeSpan.FromSeconds(10);

    /// <summary>Allows for a minute of cached file times, and as much again between the machines' clocks.</summary>
    private static readonly TimeSpan Lapse = TimeSpan.FromMinutes(2);

    /// <summary>Longer than a rival takes between finding the file free and writing to it (Fischer's protocol).</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromMilliseconds(100);

    private readonly string file;
    private readonly Timer toucher;

    private OwnerFile(string file)
    {
        this.file = file;
        toucher = new Timer(_ => Try(() => File.SetLastWriteTimeUtc(file, DateTime.UtcNow)), null, TouchInterval, TouchInterval);
    }

    /// <param name="file">The owner file.</param>
    /// <param name="journal">The journal's name in messages.</param>
    public static OwnerFile Claim(string file, string journal)
    {
        if (File.Exists(file)
            && DateTime.UtcNow - File.GetLastWriteTimeUtc(file) is var idle
            && File.ReadAllLines(file) is [string machine, string process, _])
        {
            if (machine == Environment.MachineName && IsRunning(process, since: DateTime.UtcNow - idle))
            {
                throw new JournalException(journal, JournalLock.InUse);
            }

            if (machine != Environment.MachineName && idle < Lapse)
            {
                throw new JournalException(
                    journal, $"is in use by a run on {machine}. If that has ended, wait two minutes or delete {file}.");
            }
        }

        string claim = FormattableString.Invariant($"{Environment.MachineName}\n{Environment.ProcessId}\n{Guid.NewGuid()}\n");
        File.WriteAllText(file, claim);
        Thread.Sleep(Settling);
        return File.ReadAllText(file) == claim ? new OwnerFile(file) : throw new JournalException(journal, JournalLock.InUse);
    }

    public void Dispose()
    {
        toucher.Dispose();
        Try(() => File.Delete(file));
    }

    /// <summary>A process that began after the file was last touched has only inherited the owner's number.</summary>
    private static bool IsRunning(string id, DateTime since)
    {
        try
        {
            using var process = Process.GetProcessById(int.Parse(id, CultureInfo.InvariantCulture));
            return !process.HasExited && process.StartTime.ToUniversalTime() < since + Lapse;
        }
        catch (Exception exception)
            when (exception is ArgumentException or FormatException or OverflowException or InvalidOperationException)
        {
            return false;
        }
    }

    private static void Try(Action change)
    {
        try
        {
            change();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // The claim then lapses by itself.
        }
    }
}
