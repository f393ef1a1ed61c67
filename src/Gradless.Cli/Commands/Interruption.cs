using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Gradless.Cli.Commands;

/// <summary>Turns Ctrl-C, SIGTERM and their like into a clean stop.</summary>
internal sealed class Interruption : IDisposable
{
    /// <summary>Launchers often deliver one signal twice. Only a signal this long after the first ends the tool at once.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly CancellationTokenSource source = new();
    private readonly Stopwatch sinceFirst = new();
    private readonly PosixSignalRegistration[] registrations;

    public Interruption() => registrations =
    [
        Listen(PosixSignal.SIGHUP, 1), Listen(PosixSignal.SIGINT, 2), Listen(PosixSignal.SIGQUIT, 3), Listen(PosixSignal.SIGTERM, 15),
    ];

    public CancellationToken Token => source.Token;

    /// <summary>The exit code that reports the first signal.</summary>
    public int Code { get; private set; }

    // The source stays: it has no timer, and a handler may still be about to cancel it.
    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private PosixSignalRegistration Listen(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, context =>
    {
        lock (sinceFirst)
        {
            context.Cancel = sinceFirst.Elapsed < Patience;
            if (!sinceFirst.IsRunning)
            {
                sinceFirst.Start();
                Code = ExitCode.Signalled(number);
                _ = source.CancelAsync();
            }
        }
    });
}
