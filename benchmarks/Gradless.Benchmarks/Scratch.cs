using System.Diagnostics;

namespace Gradless.Benchmarks;

/// <summary>A temporary folder in which to run the installed tool.</summary>
internal static class Scratch
{
    /// <summary>Calls <paramref name="run"/> with the tool's path and a new folder, which is deleted afterwards.</summary>
    public static int In(string tool, Func<string, string, int> run)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("gradless-benchmark-");
        try
        {
            return run(File.Exists(tool) ? Path.GetFullPath(tool) : tool, folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public static ProcessStartInfo Program(string program, string[] arguments, string folder) =>
        new(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true };
}
