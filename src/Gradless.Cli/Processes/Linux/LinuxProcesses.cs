using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace Gradless.Cli.Processes;

/// <summary>
/// The processes that came from a program, found in /proc. Following parents is not enough, since an orphan has lost its own.
/// So a process also belongs if it is in the program's session, or has inherited a mark in its environment.
/// </summary>
/// <param name="leader">The program's process, which leads its session.</param>
/// <param name="mark">Text in the environment that only these processes have.</param>
internal sealed class LinuxProcesses(int? leader, string mark)
{
    /// <summary>The time between SIGTERM and SIGKILL, in which a launcher such as mpirun or docker can stop what it started.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly byte[] markBytes = Encoding.UTF8.GetBytes(mark);
    private HashSet<int> known = leader is { } id ? [id] : [];

    public bool AnyIsWorking() => Find().Exists(process => process.State is 'R' or 'D');

    public async Task StopAsync()
    {
        var left = Find();
        left.ForEach(process => _ = Libc.Signal(process.Id, Libc.TerminateSignal));

        // The second limit is for a process that cannot be killed, such as one stuck on a dead file server.
        for (var clock = Stopwatch.StartNew(); left.Count > 0 && clock.Elapsed < 2 * Grace; left = Find())
        {
            if (clock.Elapsed > Grace)
            {
                left.ForEach(process => _ = Libc.Signal(process.Id, Libc.KillSignal));
            }

            await Task.Delay(10);
        }
    }

    private List<Entry> Find()
    {
        var living = Directory.EnumerateDirectories("/proc").Select(Read).OfType<Entry>().Where(process => process.State != 'Z').ToList();
        var found = living.FindAll(process => process.Session == leader || known.Contains(process.Id) || IsMarked(process.Id));
        known = [.. found.Select(process => process.Id)];
        for (int i = 0; i < found.Count; i++)
        {
            int parent = found[i].Id;
            found.AddRange(living.FindAll(process => process.Parent == parent && known.Add(process.Id)));
        }

        return found;
    }

    private bool IsMarked(int id) => ReadFile(id, "environ").AsSpan().IndexOf(markBytes) >= 0;

    private static Entry? Read(string folder)
    {
        if (!int.TryParse(Path.GetFileName(folder), CultureInfo.InvariantCulture, out int id))
        {
            return null;
        }

        // proc(5): "pid (name) state parent group session ...", where the name may hold anything.
        string stat = Encoding.ASCII.GetString(ReadFile(id, "stat"));
        return stat[(stat.LastIndexOf(')') + 1)..].Split(' ', 6) is [_, [char state], var parent, _, var session, _]
            ? new(id, state, int.Parse(parent, CultureInfo.InvariantCulture), int.Parse(session, CultureInfo.InvariantCulture))
            : null;
    }

    private static byte[] ReadFile(int id, string name)
    {
        try
        {
            // Exceptions are slow, and most processes on a shared machine are not ours to read.
            string path = $"/proc/{id}/{name}";
            return Libc.Access(path, Libc.Readable) == 0 ? File.ReadAllBytes(path) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private sealed record Entry(int Id, char State, int Parent, int Session);
}
