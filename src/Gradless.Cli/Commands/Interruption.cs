using System.Diagnostics;
using System.Runtime.InteropServices;
using Gradless.Cli.Processes;

namespace Gradless.Cli.Commands;

/// <summary>
/// The two ways to stop a run cleanly. Ctrl-C, SIGTERM and their like end the evaluations in progress.
/// SIGUSR1 and a stop file let them finish.
/// </summary>
internal sealed class Interruption : IDisposable
{
    /// <summary>Linux's SIGUSR1. On macOS the runtime keeps that signal for itself.</summary>
    private const PosixSignal UserSignal = (PosixSignal)10;

    /// <summary>Launchers often deliver one signal twice. Only a signal this long after the first ends the tool at once.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(0.5);

    private readonly CancellationTokenSource search = new(), starts = new(), programs = new();
    private readonly Stopwatch sinceFirst = new();
    private readonly List<IDisposable> listeners;
    private Action<string>? say;
    private Task? closing;

    public Interruption()
    {
        listeners =
        [
            Listen(PosixSignal.SIGHUP, 1), Listen(PosixSignal.SIGINT, 2), Listen(PosixSignal.SIGQUIT, 3), Listen(PosixSignal.SIGTERM, 15),
        ];
        if (OperatingSystem.IsLinux())
        {
            listeners.Add(PosixSignalRegistration.Create(UserSignal, context =>
            {
                context.Cancel = true;
                StopGently();
            }));
        }
    }

    /// <summary>For the library, which then asks for no more evaluations.</summary>
    public CancellationToken Token => search.Token;

    /// <summary>For a program. These follow <see cref="Token"/>, so the library knows why an evaluation was cancelled.</summary>
    public StopTokens ForPrograms => new(starts.Token, programs.Token);

    /// <summary>The exit code that reports the stop.</summary>
    public int Code { get; private set; } = ExitCode.StoppedEarly;

    /// <summary>Begins to watch for the stop file of a journal that this run holds.</summary>
    /// <param name="journal">Its path, or null if there is none.</param>
    /// <param name="note">Tells the user that a gentle stop has begun.</param>
    public void Watch(string? journal, Action<string> note)
    {
        say = note;
        if (journal is null)
        {
            return;
        }

        // A file from before this run was meant for an earlier one.
        string file = journal + ".stop";
        Remove(file);
        listeners.Add(new Timer(_ => Poll(), null, PollInterval, PollInterval));

        void Poll()
        {
            if (File.Exists(file))
            {
                StopGently();
                Remove(file);
            }
        }
    }

    // The sources stay: they have no timers, and a handler may still be about to cancel them.
    public void Dispose() => listeners.ForEach(listener => listener.Dispose());

    private static void Remove(string file)
    {
        try
        {
            File.Delete(file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is another user's, or still open. While it stays, it stops each run, which says so.
        }
    }

    private void StopGently()
    {
        lock (sinceFirst)
        {
            if (closing is null)
            {
                closing = CloseAsync();
                say?.Invoke("Stopping once the evaluations in progress have finished. Ctrl-C ends them now.");
            }
        }
    }

    private async Task CloseAsync()
    {
        await search.CancelAsync();
        await starts.CancelAsync();
    }

    private async Task AbortAsync()
    {
        await (closing ??= CloseAsync());
        await programs.CancelAsync();
    }

    private PosixSignalRegistration Listen(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, context =>
    {
        lock (sinceFirst)
        {
            context.Cancel = sinceFirst.Elapsed < Patience;
            if (!sinceFirst.IsRunning)
            {
                sinceFirst.Start();
                Code = ExitCode.Signalled(number);
                _ = AbortAsync();
            }
        }
    });
}
