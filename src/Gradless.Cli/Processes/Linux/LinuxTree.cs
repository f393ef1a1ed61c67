using System.ComponentModel;
using System.IO.Pipes;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Gradless.Cli.Processes;

/// <summary>
/// A tree in a session of its own, which keeps the terminal's Ctrl-C from it and lets its orphans be found.
/// The runtime cannot start a session, and going through the setsid command would more than double the cost of a start.
/// </summary>
internal sealed class LinuxTree : ProcessTree
{
    private readonly int id;
    private readonly LinuxProcesses family;

    /// <summary>With SIGCHLD ignored, as a parent may have left it, the system throws exit codes away.</summary>
    static LinuxTree() => Libc.StopIgnoring(Libc.ChildSignal);

    public LinuxTree(IReadOnlyList<string> command, string folder, Dictionary<string, string?> environment, string mark)
    {
        using SafePipeHandle theirInput = Pipe(PipeDirection.Out, out var input),
            theirOutput = Pipe(PipeDirection.In, out var output),
            theirErrors = Pipe(PipeDirection.In, out var errors);
        (Input, Output, Errors) = (input, output, errors);
        SafePipeHandle[] streams = [theirInput, theirOutput, theirErrors];
        string[] variables = [.. environment.Select(each => $"{each.Key}={each.Value}")];

        // A shell runs a script that has no #! line, changes folder for an old C library, and otherwise says what is wrong.
        if (Libc.Spawn(out id, command, folder, variables, streams) != 0
            && Libc.Spawn(
                out id, ["/bin/sh", "-c", "cd \"$1\" && shift && exec \"$@\"", "sh", folder, .. command], null, variables, streams)
                is not 0 and int error)
        {
            Dispose();
            throw new Win32Exception(error);
        }

        family = new(id, mark);
        Exited = WaitOnOwnThread();
    }

    public override Stream Input { get; }

    public override Stream Output { get; }

    public override Stream Errors { get; }

    public override Task<int> Exited { get; }

    /// <summary>Asks whether the process group has members, which costs one system call where a search costs milliseconds.</summary>
    public override bool HasStragglers => Libc.Signal(-id, 0) == 0;

    public override bool MayBeWorking() => family.AnyIsWorking();

    public override void AskToStop()
    {
        if (!Exited.IsCompleted)
        {
            _ = Libc.Signal(id, Libc.TerminateSignal);
        }
    }

    public override Task StopAsync() => family.StopAsync();

    /// <summary>Makes a pipe, and returns the program's end of it.</summary>
    private static SafePipeHandle Pipe(PipeDirection direction, out Stream ours)
    {
        int[] ends = new int[2];
        if (Libc.Pipe(ends, Libc.CloseOnExec) != 0)
        {
            throw new Win32Exception(Marshal.GetLastPInvokeError());
        }

        var (near, far) = direction == PipeDirection.In ? (ends[0], ends[1]) : (ends[1], ends[0]);
        ours = new AnonymousPipeClientStream(direction, new SafePipeHandle(near, ownsHandle: true));
        return new(far, ownsHandle: true);
    }

    private Task<int> WaitOnOwnThread()
    {
        try
        {
            const TaskCreationOptions options = TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;
            return Task.Factory.StartNew(() => Libc.WaitForExit(id), CancellationToken.None, options, TaskScheduler.Default);
        }
        catch (TaskSchedulerException error)
        {
            _ = Libc.Signal(-id, Libc.KillSignal);
            Dispose();
            throw new IOException(
                "The system allows no more threads or open files. Use fewer --workers, or raise the limits of ulimit.", error);
        }
    }
}
