using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Gradless.Cli.Processes;

/// <summary>
/// The processes that came from a program, found in /proc. Following parents is not enough, since an orphan has lost its own.
/// So a process also belongs if it is in the program's session, or has inherited a mark in its environment.
/// </summary>
/// <param name="leader">The program's process, and so its session if it leads one.</param>
/// <param name="mark">Text in the environment that only these processes have.</param>
internal sealed class LinuxProcesses(int? leader, string mark)
{
    private const int Kill = 9;
    private const int Terminate = 15;

    /// <summary>The time between SIGTERM and SIGKILL, in which a launcher such as mpirun or docker can stop what it started.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly byte[] markBytes = Encoding.UTF8.GetBytes(mark);
    private HashSet<int> known = leader is { } id ? [id] : [];

    /// <summary>Whether the leader's process group has members. This costs one system call, where a search costs milliseconds.</summary>
    public bool GroupExists => leader is { } id && Signal(-id, 0) == 0;

    public bool AnyIsWorking() => Find().Exists(process => process.State is 'R' or 'D');

    public static void AskToStop(int id) => _ = Signal(id, Terminate);

    public async Task StopAsync()
    {
        var left = Find();
        left.ForEach(process => AskToStop(process.Id));

        // The second limit is for a process that cannot be killed, such as one stuck on a dead file server.
        for (var clock = Stopwatch.StartNew(); left.Count > 0 && clock.Elapsed < 2 * Grace; left = Find())
        {
            if (clock.Elapsed > Grace)
            {
                left.ForEach(process => _ = Signal(process.Id, Kill));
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
            const int readable = 4;
            return Access(Encoding.ASCII.GetBytes(path + '\0'), readable) == 0 ? File.ReadAllBytes(path) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int id, int signal);

    [DllImport("libc", EntryPoint = "access")]
    private static extern int Access(byte[] path, int mode);

    private sealed record Entry(int Id, char State, int Parent, int Session);
}
