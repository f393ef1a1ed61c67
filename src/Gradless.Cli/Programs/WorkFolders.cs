using System.Security.Cryptography;
using System.Text;

namespace Gradless.Cli.Programs;

/// <summary>Which of the evaluations' folders stay.</summary>
internal enum Keep
{
    Failed,
    Best,
    All,
}

/// <summary>
/// The evaluations' fresh folders. They are near the user's files, not in a temporary folder that a cluster's nodes may not share.
/// </summary>
internal sealed class WorkFolders(ProgramSpec spec, string runId) : IDisposable
{
    private const int LongestCaseName = 40;

    /// <summary>A case's name may hold anything. Part of its digest keeps apart those that a file system would confuse.</summary>
    private readonly string suffix = spec.Case?.Name switch
    {
        null => "",
        { Length: <= LongestCaseName } name when name.All(c => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c) || c is '-' or '_') =>
            $"-{name}",
        var name => $"-{string.Concat(name.Take(LongestCaseName).Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'))}"
            + $".{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)), 0, 3)}",
    };

    private int count;

    /// <summary>Makes a folder that holds the copies and the filled templates.</summary>
    public string Create(double[] point)
    {
        string name = $"{runId}-{Interlocked.Increment(ref count)}{suffix}";
        string folder = Directory.CreateDirectory(Path.Combine(spec.WorkFolder, name)).FullName;
        foreach (var copy in spec.Copies)
        {
            copy.CopyTo(folder);
        }

        foreach (var template in spec.Templates)
        {
            template.WriteTo(folder, point);
        }

        foreach (string result in spec.ResultFiles)
        {
            // A copied folder may hold the result of an earlier run.
            string path = Path.Combine(folder, result);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.Delete(path);
        }

        return folder;
    }

    public static void Remove(string folder, bool withContents = true)
    {
        try
        {
            Directory.Delete(folder, withContents);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder that stays does less harm than an evaluation that is lost.
        }
    }

    /// <summary>Removes the work folder, unless it holds folders that are kept.</summary>
    public void Dispose()
    {
        if (count > 0)
        {
            Remove(spec.WorkFolder, withContents: false);
        }
    }
}
