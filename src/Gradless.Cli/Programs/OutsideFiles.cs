namespace Gradless.Cli.Programs;

/// <summary>
/// The user's files that steps name by a relative path. A file that one step makes for the next may lie among them, from a run by hand.
/// Its name then leads there, so that evaluations read the old file or overwrite each other's. That shows only once the steps have run.
/// </summary>
/// <param name="home">The folder that the paths start from.</param>
internal sealed class OutsideFiles(string home)
{
    /// <summary>A file that two steps name is kept in memory up to this size, in case the first overwrites it.</summary>
    private const long LargestKept = 64 << 20;

    /// <summary>Cases name the same files.</summary>
    private static readonly Dictionary<(string Path, DateTime Written), byte[]> Contents = [];

    private readonly List<(string Word, string Path, int Step, DateTime Written, bool IsShared)> files = [];

    public void Add(string word, int step)
    {
        var file = new FileInfo(Path.GetFullPath(word, home));
        bool isShared = files.Exists(other => other.Step < step && other.Path == file.FullName);
        files.Add((word, file.FullName, step, file.LastWriteTimeUtc, isShared));
        lock (Contents)
        {
            if (isShared && file.Length is > 0 and <= LargestKept && !Contents.ContainsKey((file.FullName, file.LastWriteTimeUtc)))
            {
                Contents[(file.FullName, file.LastWriteTimeUtc)] = Text.TextFiles.ReadBytes(file.FullName, "file");
            }
        }
    }

    /// <summary>Checks the steps that have just run in a folder.</summary>
    /// <exception cref="ProgramException">They have passed on one of the user's files.</exception>
    public void RequireOwnFiles(string folder)
    {
        foreach (var (word, path, step, written, isShared) in files.Where(each => each.Step > 0))
        {
            bool isOverwritten = isShared && File.GetLastWriteTimeUtc(path) != written;
            if (isOverwritten || File.Exists(Path.Combine(folder, word)))
            {
                throw new ProgramException(
                    $"Step {step + 1} was given {path} in place of the evaluation's own {word}, which an earlier step makes. "
                    + (isOverwritten ? $"That step has overwritten it{Save(path, written)}. " : "")
                    + "Delete or move that file. If all evaluations are meant to share it, name it by its full path.");
            }
        }
    }

    private static string Save(string path, DateTime written)
    {
        lock (Contents)
        {
            if (!Contents.TryGetValue((path, written), out byte[]? content))
            {
                return "";
            }

            string copy = FormattableString.Invariant($"{path}.{written:yyyyMMdd-HHmmss}");
            File.WriteAllBytes(copy, content);
            return $", and what it held is saved as {copy}";
        }
    }
}
