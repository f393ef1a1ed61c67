using System.ComponentModel;
using System.Diagnostics;

namespace Gradless.Cli.Processes;

/// <summary>A tree on any system. It finds processes through their parents, and so misses one whose parent has gone.</summary>
internal class PortableTree : ProcessTree
{
    /// <summary>ENOEXEC, on macOS and the BSDs as on Linux.</summary>
    private const int UnknownFormat = 8;

    public PortableTree(IReadOnlyList<string> command, string folder, Dictionary<string, string?> environment)
        : this(new ProcessStartInfo(command[0], command.Skip(1)), folder, environment)
    {
    }

    protected PortableTree(ProcessStartInfo start, string folder, Dictionary<string, string?> environment)
    {
        start.WorkingDirectory = folder;
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment.Clear();
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        Process = Start(start);
        Exited = WaitAsync();
    }

    public override Stream Input => Process.StandardInput.BaseStream;

    public override Stream Output => Process.StandardOutput.BaseStream;

    public override Stream Errors => Process.StandardError.BaseStream;

    public override Task<int> Exited { get; }

    protected Process Process { get; }

    public override void AskToStop() => Process.Kill();

    public override Task StopAsync()
    {
        try
        {
            Process.Kill(entireProcessTree: true);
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
        Process.Dispose();
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error) when (error.NativeErrorCode == UnknownFormat && !OperatingSystem.IsWindows())
        {
            // A script with no #! line, which a shell would run itself.
            start.ArgumentList.Insert(0, start.FileName);
            start.FileName = "/bin/sh";
            return Process.Start(start)!;
        }
    }

    private async Task<int> WaitAsync()
    {
        await Process.WaitForExitAsync();
        return Process.ExitCode;
    }
}
