namespace Gradless.Cli.Processes;

/// <summary>Finds programs as a shell would.</summary>
internal static class Executables
{
    public static bool HasFolder(string name) => Path.GetFileName(name) != name;

    /// <summary>
    /// The full path of a program: relative to <paramref name="home"/> if the name has a folder, and otherwise on the PATH.
    /// </summary>
    public static string? Find(string name, string home)
    {
        string[] path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        string[] folders = HasFolder(name) ? [home] : OperatingSystem.IsWindows() ? [home, .. path] : path;
        string[] endings = OperatingSystem.IsWindows() ? [".exe", ".com", ".cmd", ".bat", ""] : [""];
        return folders.SelectMany(folder => endings.Select(ending => Path.GetFullPath(Path.Combine(folder, name + ending))))
            .FirstOrDefault(CanRun);
    }

    public static bool CanRun(string file) => File.Exists(file) && (OperatingSystem.IsWindows()
        || (File.GetUnixFileMode(file) & (UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute)) != 0);

    /// <summary>
    /// The system would look for an interpreter whose name ends in a carriage return, and report that the script is missing.
    /// </summary>
    public static bool IsScriptWithWindowsLineEnds(string file)
    {
        try
        {
            using var stream = File.OpenRead(file);
            Span<byte> start = stackalloc byte[256];
            start = start[..stream.Read(start)];
            return !OperatingSystem.IsWindows() && start[..(start.IndexOf((byte)'\n') + 1)] is [(byte)'#', (byte)'!', .., (byte)'\r', _];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A program need not be readable, and on a cluster it need not be on this machine.
            return false;
        }
    }
}
