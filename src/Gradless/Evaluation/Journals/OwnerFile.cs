using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace Gradless;

/// <summary>
/// A lease on a journal: a file that names the machine and the process of the run, which keeps touching it.
/// A claim lapses when that process is gone, or, as seen from another machine, when the touching has stopped.
/// </summary>
internal sealed class OwnerFile : IDisposable
{
    private static readonly TimeSpan TouchInterval = TimeSpan.FromSeconds(2);

    /// <summary>How long a rival watches for a touch. Watching needs no agreement between the machines' clocks.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(20);

    /// <summary>A file this old is not worth watching, even if the clocks differ.</summary>
    private static readonly TimeSpan Stale = TimeSpan.FromMinutes(10);

    /// <summary>Longer than a rival takes between finding a claim lapsed and replacing it (Fischer's protocol).</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromMilliseconds(100);

    private readonly string file;
    private readonly string claim = FormattableString.Invariant($"{Environment.MachineName}\n{Environment.ProcessId}\n{Guid.NewGuid()}\n");
    private readonly object gate = new();
    private DateTime touched;
    private bool isLost;
    private bool isReleased;

    private OwnerFile(string file) => this.file = file;

    /// <summary>By the wall clock, since the others stop while a machine sleeps.</summary>
    private bool MayHaveLapsed => (DateTime.UtcNow - touched).Duration() > 2 * TouchInterval;

    /// <param name="file">The owner file.</param>
    /// <param name="journal">The journal's name in messages.</param>
    /// <param name="lease">How long to watch another machine's claim, if not the usual time.</param>
    public static OwnerFile Claim(string file, string journal, TimeSpan? lease = null)
    {
        var owner = new OwnerFile(file);
        if (!owner.TryCreate())
        {
            RequireLapsed(file, journal, lease ?? Lease);
            File.Delete(file);
            owner.TryCreate();
            Thread.Sleep(Settling);
            if (Look(file)?.Text != owner.claim)
            {
                throw new JournalException(journal, JournalLock.InUse);
            }
        }

        // A busy function can hold up the thread pool, and a timer with it, for longer than the lease.
        new Thread(owner.KeepTouching) { IsBackground = true, Name = "Gradless journal lease" }.Start();
        return owner;
    }

    /// <summary>A run that was suspended has not touched the file, so another may have taken the journal meanwhile.</summary>
    /// <exception cref="IOException">One has.</exception>
    public void Confirm()
    {
        if (MayHaveLapsed)
        {
            Renew();
        }

        if (isLost)
        {
            throw new IOException("another run took it over while this one was suspended or cut off");
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            if (!isReleased)
            {
                isReleased = true;
                Monitor.Pulse(gate);
                Try(() =>
                {
                    if (Look(file)?.Text == claim)
                    {
                        File.Delete(file);
                    }
                });
            }
        }
    }

    private static void RequireLapsed(string file, string journal, TimeSpan lease)
    {
        if (Look(file) is not { } first)
        {
            return;
        }

        string[] lines = first.Text.Split('\n');
        if (lines is [string machine, string process, _, _] && machine == Environment.MachineName)
        {
            if (StartOf(process) is not { } start)
            {
                return;
            }

            // A process that began after the last touch has probably only inherited the owner's number.
            if (start <= first.Touched)
            {
                throw new JournalException(journal, JournalLock.InUse);
            }
        }

        for (var clock = Stopwatch.StartNew(); clock.Elapsed < lease && DateTime.UtcNow - first.Touched < Stale;)
        {
            Thread.Sleep(Settling);
            if (Look(file) is not { } next)
            {
                return;
            }

            if (next != first)
            {
                throw new JournalException(
                    journal, $"is in use by a run on {next.Text.Split('\n')[0]}. Wait for it or stop it, or choose another file.");
            }
        }
    }

    /// <summary>Opening a file makes a network file system ask its server, where a look at its times alone may be cached.</summary>
    private static (string Text, DateTime Touched)? Look(string file)
    {
        try
        {
            using var stream = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var reader = new StreamReader(stream);
            return (reader.ReadToEnd(), File.GetLastWriteTimeUtc(stream.SafeFileHandle));
        }
        catch (Exception exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    /// <summary>When a process began: null if it is gone, and the latest time of all if the system does not say.</summary>
    private static DateTime? StartOf(string id)
    {
        try
        {
            using var process = Process.GetProcessById(int.Parse(id, CultureInfo.InvariantCulture));
            return process.HasExited ? null : process.StartTime.ToUniversalTime();
        }
        catch (Exception exception)
            when (exception is ArgumentException or FormatException or OverflowException or InvalidOperationException)
        {
            return null;
        }
        catch (Win32Exception)
        {
            return DateTime.MaxValue;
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

    /// <summary>Of several machines that create one file at once, only one succeeds.</summary>
    private bool TryCreate()
    {
        FileStream stream;
        try
        {
            stream = new FileStream(file, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite);
        }
        catch (IOException) when (File.Exists(file))
        {
            return false;
        }

        try
        {
            using var writer = new StreamWriter(stream);
            writer.Write(claim);
        }
        catch
        {
            File.Delete(file);
            throw;
        }

        touched = DateTime.UtcNow;
        return true;
    }

    private void KeepTouching()
    {
        lock (gate)
        {
            while (!isReleased && !isLost)
            {
                Monitor.Wait(gate, TouchInterval);
                Renew();
            }
        }
    }

    private void Renew() => Try(() =>
    {
        lock (gate)
        {
            if (isReleased || isLost)
            {
                return;
            }

            string? present = Look(file)?.Text;
            if (present == claim)
            {
                File.SetLastWriteTimeUtc(file, DateTime.UtcNow);
                touched = DateTime.UtcNow;
            }
            else
            {
                // A file that went missing within the lease was tidied away. After it, a rival may have come and gone.
                isLost = present is not null || DateTime.UtcNow - touched > Lease || !TryCreate();
            }
        }
    });
}
