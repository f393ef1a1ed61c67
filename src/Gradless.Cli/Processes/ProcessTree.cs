using System.ComponentModel;
using System.Diagnostics;

namespace Gradless.Cli.Processes;

/// <summary>A process with its three standard streams, and all the processes that come from it.</summary>
internal sealed class ProcessTree : IDisposable
{
    /// <summary>
    /// Starts a program in a session of its own, in the same process. That keeps the terminal's Ctrl-C from it,
    /// and lets its orphans be found.
    /// </summary>
    private static readonly string? SetSid = OperatingSystem.IsLinux() ? Executables.Find("setsid", "/") : null;

    private readonly Process process;
    private readonly LinuxProcesses? family;

    /// <summary>Starts a process.</summary>
    /// <param name="command">The full path of a program, and its arguments.</param>
    /// <param name="folder">Its working folder.</param>
    /// <param name="mark">An environment variable by which to know its descendants.</param>
    public ProcessTree(IReadOnlyList<string> command, string folder, (string Name, int Value) mark)
    {
        var start = new ProcessStartInfo(SetSid ?? command[0], SetSid is null ? command.Skip(1) : command)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { [mark.Name] = $"{mark.Value}", ["PWD"] = folder },
        };

        // Python and gfortran hold back what they print to a pipe, which hangs a stream and hides the last words of a crash.
        start.Environment.TryAdd("PYTHONUNBUFFERED", "1");
        start.Environment.TryAdd("GFORTRAN_UNBUFFERED_PRECONNECTED", "y");
        process = Process.Start(start)!;
        family = OperatingSystem.IsLinux() ? new(process.Id, $"{mark.Name}={mark.Value}\0") : null;
        Exited = process.WaitForExitAsync();
    }

    public Stream Input => process.StandardInput.BaseStream;

    public Stream Output => process.StandardOutput.BaseStream;

    public Stream Errors => process.StandardError.BaseStream;

    /// <summary>Ends when the first process does, whatever it leaves behind.</summary>
    public Task Exited { get; }

    public int? ExitCode => process.HasExited ? process.ExitCode : null;

    public bool HasStragglers => family is { GroupExists: true };

    /// <summary>False only if every process of the tree is known to be asleep.</summary>
    public bool MayBeWorking() => family?.AnyIsWorking() ?? true;

    /// <summary>Sends SIGTERM to the first process alone.</summary>
    public void AskToStop()
    {
        if (!OperatingSystem.IsWindows() && !process.HasExited)
        {
            LinuxProcesses.AskToStop(process.Id);
        }
    }

    public async Task StopAsync()
    {
        if (family is not null)
        {
            await family.StopAsync();
            return;
        }

        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is AggregateException or Win32Exception)
        {
            // Those that it could not kill were exiting already, or belong to another user.
        }
    }

    public void Dispose()
    {
        // A Process does not close the streams that it has handed out.
        Input.Dispose();
        Output.Dispose();
        Errors.Dispose();
        process.Dispose();
    }
}
