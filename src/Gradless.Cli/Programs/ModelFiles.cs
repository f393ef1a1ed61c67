using System.Security.Cryptography;
using System.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// The files that decide a program's values, as far as its command shows: those that it names, and those that are copied.
/// </summary>
internal sealed class ModelFiles
{
    /// <summary>A larger file is known by its size and time, since reading it would hold up the run.</summary>
    private const long LargestRead = 256 << 20;

    private readonly (string Name, string Path, string Stamp)[] files;

    /// <param name="spec">The program.</param>
    /// <param name="journal">The journal's full path, which is no part of the model even if the command names it.</param>
    public ModelFiles(ProgramSpec spec, string journal)
    {
        string FullPath(string name) => Path.GetFullPath(name, spec.Home);

        // A change to a template makes the journal another problem's.
        var others = spec.Templates.Select(template => template.File.Source).Concat(spec.ResultFiles.Select(FullPath)).Append(journal);
        files =
        [
            .. spec.Command.Select(word => word.StartsWith('-') ? word[(word.IndexOf('=') + 1)..] : word)
                .Where(word => File.Exists(Path.Combine(spec.Home, word)))
                .Select(word => (Name: word, Path: FullPath(word)))
                .Concat(spec.Copies.Select(copy => (copy.Name, Path: copy.Source)))
                .ExceptBy(others, file => file.Path)
                .DistinctBy(file => file.Name)
                .Select(file => (file.Name, file.Path, Digest(file.Path, Stamp))),
        ];
        Digests = files.ToDictionary(file => file.Name, file => Digest(file.Path, Content));
    }

    /// <summary>Stands for the content of each file or folder, by its name in the command.</summary>
    public Dictionary<string, string> Digests { get; }

    /// <summary>The digests, but for files that have been written since. After an evaluation, those are its logs and the like.</summary>
    public Dictionary<string, string> Unwritten() =>
        files.Where(file => Digest(file.Path, Stamp) == file.Stamp).ToDictionary(file => file.Name, file => Digests[file.Name]);

    private static string Digest(string path, Func<FileInfo, string> ofFile)
    {
        try
        {
            if (!Directory.Exists(path))
            {
                return ofFile((FileInfo?)File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new(path));
            }

            var entries = Directory.GetFileSystemEntries(path).Order(StringComparer.Ordinal);
            string listing = string.Join('\n', entries.Select(entry => $"{Path.GetFileName(entry)} {Digest(entry, ofFile)}"));
            return Shorten(SHA256.HashData(Encoding.UTF8.GetBytes(listing)));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "unreadable";
        }
    }

    private static string Stamp(FileInfo file) => $"{file.Length} bytes at {file.LastWriteTimeUtc:O}";

    private static string Content(FileInfo file)
    {
        // Pipes and devices have no length, and reading one might never end.
        if (file.Length is 0 or > LargestRead)
        {
            return file.Length == 0 ? "empty" : Stamp(file);
        }

        using var stream = file.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return Shorten(SHA256.HashData(stream));
    }

    private static string Shorten(byte[] hash) => Convert.ToHexStringLower(hash, 0, 8);
}
