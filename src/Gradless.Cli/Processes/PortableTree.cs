using System.ComponentModel;
using System.Diagnostics;

namespace Gradless.Cli.Processes;

/// <summary>A tree on any system. It finds processes through their parents, and so misses one whose parent has gone.</summary>
internal sealed class PortableTree : ProcessTree
{
    private readonly Process process;

    public PortableTree(IReadOnlyList<string> command, string folder, Dictionary<string, string?> environment)
    {
        var start = new ProcessStartInfo(command[0], command.Skip(1))
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start)!;
        Exited = WaitAsync();
    }

    public override Stream Input => process.StandardInput.BaseStream;

    public override Stream Output => process.StandardOutput.BaseStream;

    public override Stream Errors => process.StandardError.BaseStream;

    public override Task<int> Exited { get; }

    public override void AskToStop() => process.Kill();

    public override Task StopAsync()
    {
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is AggregateException or Win32Exception)
        {
            // Those that it could not kill were exiting already, or belong to another user.
        }

        return Task.CompletedTask;
    }

    public override void Dispose()
    {
        // A Process does not close the streams that it has handed out.
        base.Dispose();
        process.Dispose();
    }

    private async Task<int> WaitAsync()
    {
        await process.WaitForExitAsync();
        return process.ExitCode;
    }
}
