namespace Gradless.Cli.Programs;

/// <summary>A file or folder of the user's that goes into each evaluation's folder.</summary>
/// <param name="Source">Its full path.</param>
/// <param name="Name">Its path in an evaluation's folder.</param>
internal sealed record InputFile(string Source, string Name)
{
    /// <summary>A file under <paramref name="home"/> keeps its relative path, so that the program finds it where it always has.</summary>
    public static InputFile At(string source, string home)
    {
        source = Path.TrimEndingDirectorySeparator(source);
        string relative = Path.GetRelativePath(home, source);
        return new(source, StaysInside(relative) ? relative : Path.GetFileName(source));
    }

    /// <summary>Whether a path names something inside the folder that it is relative to.</summary>
    public static bool StaysInside(string path) =>
        !Path.IsPathRooted(path) && path is not ("" or ".") && !path.Split('/', '\\').Contains("..");

    /// <summary>Whether a full path is this file, or lies in this folder.</summary>
    public bool Holds(string path) => Path.GetRelativePath(Source, path) is var relative && (relative == "." || StaysInside(relative));

    /// <summary>Makes the folders that lead to this file's place under <paramref name="folder"/>, and returns that place.</summary>
    public string MakeRoomIn(string folder)
    {
        string target = Path.Combine(folder, Name);
        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        return target;
    }

    public void CopyTo(string folder)
    {
        if (!Directory.Exists(Source))
        {
            File.Copy(Source, MakeRoomIn(folder), overwrite: true);
            return;
        }

        Directory.CreateDirectory(Path.Combine(folder, Name));
        foreach (string entry in Directory.EnumerateFileSystemEntries(Source))
        {
            new InputFile(entry, Path.Combine(Name, Path.GetFileName(entry))).CopyTo(folder);
        }
    }
}
