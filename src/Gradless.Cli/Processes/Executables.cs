namespace Gradless.Cli.Processes;

/// <summary>Finds programs as a shell would.</summary>
internal static class Executables
{
    public static bool HasFolder(string name) => Path.GetFileName(name) != name;

    /// <summary>The full path of a program: relative to <paramref name="home"/> if the name has a folder, and otherwise on the PATH.</summary>
    public static string? Find(string name, string home)
    {
        string[] path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        string[] folders = HasFolder(name) ? [home] : OperatingSystem.IsWindows() ? [home, .. path] : path;
        string[] endings = OperatingSystem.IsWindows() ? [".exe", ".com", ".cmd", ".bat", ""] : [""];
        return folders.SelectMany(folder => endings.Select(ending => Path.GetFullPath(Path.Combine(folder, name + ending)))).FirstOrDefault(CanRun);
    }

    public static bool CanRun(string file) => File.Exists(file) && (OperatingSystem.IsWindows()
        || (File.GetUnixFileMode(file) & (UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute)) != 0);
}
