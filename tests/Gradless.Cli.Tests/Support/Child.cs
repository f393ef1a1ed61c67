using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Gradless.Cli.Tests.Support;

/// <summary>A process that a test has started.</summary>
internal sealed class Child : IDisposable
{
    /// <summary>The host of the runtime that runs the tests, which lies three folders above it.</summary>
    public static readonly string Dotnet = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../../dotnet"));

    private readonly Process process;
    private readonly Task<string> output;
    private readonly Task<string> errors;

    public Child(string[] command, string folder)
    {
        process = Process.Start(new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
        });
        output = process.StandardOutput.ReadToEndAsync();
        errors = process.StandardError.ReadToEndAsync();
    }

    public bool HasExited => process.HasExited;

    /// <summary>Whether a process with this id is running. One that is dead but not yet reaped is not.</summary>
    public static bool IsAlive(string id)
    {
        try
        {
            return !File.ReadAllText($"/proc/{id}/stat").Contains(") Z ");
        }
        catch (IOException)
        {
            return false;
        }
    }

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {process.Id}"]);
        kill.WaitForExit();
    }

    /// <summary>Ends this process alone, with no chance to tidy up.</summary>
    public void Kill() => process.Kill();

    public async Task<Finished> Finish()
    {
        await Task.WhenAll(process.WaitForExitAsync(), output, errors).WaitAsync(Sandbox.Patience);
        return new(process.ExitCode, await output, await errors);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.Dispose();
    }
}
