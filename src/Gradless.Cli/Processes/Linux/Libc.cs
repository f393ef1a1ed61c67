using System.Runtime.InteropServices;

namespace Gradless.Cli.Processes;

/// <summary>
/// The calls into Linux's C library. Their constants are the same in glibc and musl, on every processor that .NET supports.
/// </summary>
internal static partial class Libc
{
    public const int KillSignal = 9;
    public const int TerminateSignal = 15;
    public const int ChildSignal = 17;
    public const int CloseOnExec = 0x80000;
    public const int Readable = 4;

    private const string Library = "libc";
    private const int PipeSignal = 13;
    private const int Interrupted = 4;
    private const int NotImplemented = 38;
    private const short ResetSignals = 0x04;
    private const short NewSession = 0x80;

    /// <summary>In 8-byte words, room for any of the library's opaque structures. The largest here takes 42.</summary>
    private const int StructureSize = 128;

    /// <summary>Starts a program in a new session.</summary>
    /// <param name="id">Its process.</param>
    /// <param name="command">Its full path, and its arguments.</param>
    /// <param name="folder">Its working folder, or null for ours.</param>
    /// <param name="environment">NAME=VALUE for each variable.</param>
    /// <param name="streams">Its standard input, output and error.</param>
    /// <returns>0, or the number of an error.</returns>
    public static int Spawn(out int id, IReadOnlyList<string> command, string? folder, string[] environment, SafeHandle[] streams)
    {
        Span<long> actions = stackalloc long[StructureSize], attributes = stackalloc long[StructureSize];
        Span<long> signals = stackalloc long[StructureSize];
        id = 0;
        try
        {
            // The runtime ignores SIGPIPE. A program would inherit that, and its pipelines would not end as they do in a shell.
            int error = InitialiseActions(actions) | InitialiseAttributes(attributes) | SetFlags(attributes, NewSession | ResetSignals)
                | AddSignal(signals, PipeSignal) | SetDefaultSignals(attributes, signals)
                | (folder is null ? 0 : AddChangeOfFolder(actions, folder));
            for (int number = 0; number < streams.Length; number++)
            {
                error |= AddDuplicate(actions, (int)streams[number].DangerousGetHandle(), number);
            }

            return error != 0 ? error : Spawn(out id, command[0], actions, attributes, [.. command, null], [.. environment, null]);
        }
        catch (EntryPointNotFoundException)
        {
            // Before version 2.29, glibc cannot change the folder.
            return NotImplemented;
        }
        finally
        {
            _ = DestroyActions(actions) | DestroyAttributes(attributes);
        }
    }

    /// <summary>Blocks until a child ends, and returns its exit code as a shell would, or -1 if that is lost.</summary>
    public static int WaitForExit(int id)
    {
        int status;
        while (Wait(id, out status, 0) < 0)
        {
            if (Marshal.GetLastPInvokeError() != Interrupted)
            {
                return -1;
            }
        }

        return (status & 0x7F) is > 0 and int signal ? 128 + signal : (status >> 8) & 0xFF;
    }

    /// <summary>Gives an ignored signal its default action, and leaves a handler in place.</summary>
    public static void StopIgnoring(int signal)
    {
        // The structure begins with its handler, for which 1 means ignored and 0 the default.
        Span<nint> action = stackalloc nint[StructureSize];
        if (SignalAction(signal, default, action) == 0 && action[0] == 1)
        {
            action[0] = 0;
            _ = SignalAction(signal, action, default);
        }
    }

    [LibraryImport(Library, EntryPoint = "kill")]
    public static partial int Signal(int id, int signal);

    [LibraryImport(Library, EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Access(string path, int mode);

    [LibraryImport(Library, EntryPoint = "pipe2", SetLastError = true)]
    public static partial int Pipe([Out] int[] ends, int flags);

    [LibraryImport(Library, EntryPoint = "waitpid", SetLastError = true)]
    private static partial int Wait(int id, out int status, int options);

    [LibraryImport(Library, EntryPoint = "sigaction")]
    private static partial int SignalAction(int signal, Span<nint> next, Span<nint> previous);

    [LibraryImport(Library, EntryPoint = "sigaddset")]
    private static partial int AddSignal(Span<long> signals, int signal);

    [LibraryImport(Library, EntryPoint = "posix_spawn", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Spawn(
        out int id, string path, Span<long> actions, Span<long> attributes, [In] string?[] arguments, [In] string?[] environment);

    [LibraryImport(Library, EntryPoint = "posix_spawn_file_actions_init")]
    private static partial int InitialiseActions(Span<long> actions);

    [LibraryImport(Library, EntryPoint = "posix_spawn_file_actions_adddup2")]
    private static partial int AddDuplicate(Span<long> actions, int from, int to);

    [LibraryImport(Library, EntryPoint = "posix_spawn_file_actions_addchdir_np", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddChangeOfFolder(Span<long> actions, string folder);

    [LibraryImport(Library, EntryPoint = "posix_spawn_file_actions_destroy")]
    private static partial int DestroyActions(Span<long> actions);

    [LibraryImport(Library, EntryPoint = "posix_spawnattr_init")]
    private static partial int InitialiseAttributes(Span<long> attributes);

    [LibraryImport(Library, EntryPoint = "posix_spawnattr_setflags")]
    private static partial int SetFlags(Span<long> attributes, short flags);

    [LibraryImport(Library, EntryPoint = "posix_spawnattr_setsigdefault")]
    private static partial int SetDefaultSignals(Span<long> attributes, Span<long> signals);

    [LibraryImport(Library, EntryPoint = "posix_spawnattr_destroy")]
    private static partial int DestroyAttributes(Span<long> attributes);
}
