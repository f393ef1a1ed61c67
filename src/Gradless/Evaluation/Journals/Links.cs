namespace Gradless;

/// <summary>Follows symbolic links, so that every name of a journal leads to one lock.</summary>
internal static class Links
{
    private const int MostLinks = 40;

    /// <summary>The path with no link in it. The file need not exist.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        if (OperatingSystem.IsWindows())
        {
            return (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) ?? file).FullName;
        }

        // The ".." in a link's target starts from the folder where the link really is, which .NET's own resolution overlooks.
        var ahead = new Stack<string>(Enumerable.Reverse(file.FullName.Split('/')));
        string resolved = "/";
        for (int links = 0; ahead.TryPop(out string? name);)
        {
            string next = Path.GetFullPath(Path.Join(resolved, name));
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                resolved = next;
                continue;
            }

            if (++links > MostLinks)
            {
                throw new IOException("its links form a loop.");
            }

            resolved = Path.IsPathRooted(target) ? "/" : resolved;
            foreach (string part in Enumerable.Reverse(target.Split('/')))
            {
                ahead.Push(part);
            }
        }

        return resolved;
    }
}
