using System.Diagnostics;
using System.Text;
using Gradless.Cli.Text;

namespace Gradless.Cli.Processes;

/// <summary>One run of a program on this machine, from its start until nothing of it is left.</summary>
internal class Job(ProcessTree tree, IReadOnlyList<IReadOnlyList<string>> commands, Action<string> onOutput) : IAsyncDisposable
{
    /// <summary>The most that a program can leave unread in a pipe when it exits.</summary>
    private const int PipeCapacity = 1 << 20;

    private static readonly TimeSpan OutputLimit = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(100);

    /// <summary>A time limit is counted in ticks. One that takes twice as long as it should was spent suspended, and is left out.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    /// <summary>A result is held back for this share of the time that it took, and at most for so long.</summary>
    private const double HeldShare = 0.02;

    private static readonly TimeSpan LongestHold = TimeSpan.FromSeconds(0.5);

    private readonly TaskCompletionSource stopWanted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Tail output = new();
    private readonly Tail errors = new();
    private long charactersRead;
    private volatile bool isBusyWithLine;
    private volatile Failure? unreadable;

    /// <summary>Ends when the program has ended, its output is read and its descendants are gone.</summary>
    public Task Ended { get; private set; } = Task.CompletedTask;

    /// <summary>Ends when the program itself starts to run, and is cancelled if the run stops while it is in a queue.</summary>
    public virtual Task Started => Task.CompletedTask;

    /// <summary>Which of its commands it has reached, from 0.</summary>
    public int Step { get; protected set; }

    /// <summary>Is called as it goes on to another of its commands.</summary>
    public Action? OnNextStep { get; set; }

    /// <summary>How much of its time limit the last wait has used.</summary>
    public TimeSpan TimeCounted { get; private set; }

    protected ProcessTree Tree => tree;

    /// <summary>Whether someone else is known to have told it to end, so that what it gives may be unfinished.</summary>
    protected virtual bool WasCutOff => false;

    /// <summary>Ends when the program itself has exited.</summary>
    protected virtual Task Exited => tree.Exited;

    /// <summary>Begins to read the output and to watch for the end.</summary>
    public void Watch(int longestLine) => Ended = WatchAsync(longestLine);

    public void CloseInput() => tree.Input.Dispose();

    public Task WriteLineAsync(string line) => WriteAsync(Encoding.ASCII.GetBytes(line + "\n"));

    /// <summary>Gives the program the whole of its input. Do not await it: the program may never read.</summary>
    public async Task SendInputAsync(byte[] content)
    {
        await WriteAsync(content);
        CloseInput();
    }

    /// <summary>Waits for an answer or for the program's exit. The time limit runs from when the program starts.</summary>
    /// <returns>False if the time ran out.</returns>
    public async Task<bool> WaitAsync(Task? answer, TimeSpan limit, CancellationToken token)
    {
        var done = answer is null ? Exited : Task.WhenAny(answer, Exited);
        if (!Started.IsCompletedSuccessfully)
        {
            await Task.WhenAny(Started, done).Unwrap().WaitAsync(token);
        }

        if (await (limit == Timeout.InfiniteTimeSpan ? done.EndsWithin(limit, token) : EndsInTimeAsync(done, limit, token)))
        {
            return true;
        }

        token.ThrowIfCancellationRequested();
        return false;
    }

    /// <summary>
    /// A solver that is told to end may print its unfinished value and exit with 0, before word of that order reaches us.
    /// So a result counts only if no such word comes just after it.
    /// </summary>
    /// <param name="took">How long the result took.</param>
    /// <param name="token">Is cancelled when the order is for the whole run.</param>
    /// <returns>Why the result does not count, or null if it does.</returns>
    public async Task<Failure?> ConfirmAsync(TimeSpan took, CancellationToken token)
    {
        await Task.Delay((int)Math.Min(HeldShare * took.TotalMilliseconds, LongestHold.TotalMilliseconds), token);
        return WasCutOff ? await EndAsync() : null;
    }

    /// <summary>Stops the program unless it has exited, and says what went wrong, if anything did.</summary>
    /// <param name="exceeded">The time limit, if that is the reason to stop.</param>
    public async Task<Failure?> EndAsync(TimeSpan? exceeded = null)
    {
        if (!Exited.IsCompleted)
        {
            stopWanted.TrySetResult();
        }

        await Ended;
        return unreadable ?? Judge(exceeded is { } limit ? new($"it timed out after {Durations.Format(limit)}") : null);
    }

    /// <summary>Adds what a user needs in order to see why the program failed.</summary>
    public Failure Explain(Failure failure)
    {
        failure = failure.WithDetail($"Command: {Wording.Shorten(Wording.CommandLine(commands[Step]), 1000)}");
        foreach (var (name, text) in new[] { ("output", $"{output}"), ("error output", $"{errors}") })
        {
            failure = text.Length == 0 ? failure : failure.WithDetail($"End of its {name}:\n{Wording.Indent(text)}");
        }

        return failure;
    }

    public async ValueTask DisposeAsync()
    {
        await EndAsync();
        tree.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static Failure? JudgeExit(int? code) => code switch
    {
        0 => null,
        126 or 127 => new($"it exited with code {code}, which means that a command could not be found or run", Blame.Launch),
        > 128 and < 160 when !OperatingSystem.IsWindows() =>
            new($"it was killed by signal {code - 128}{SignalName(code.Value - 128)}", Blame.Signal),

        // Windows reports Ctrl-C and crashes as negative codes.
        null or < 0 => new($"it was killed (status {code:X})", Blame.Signal),
        _ => new($"it exited with code {code}"),
    };

    /// <summary>Time for which this process was suspended does not count, since a scheduler suspends the program with it.</summary>
    protected virtual async Task<bool> EndsInTimeAsync(Task done, TimeSpan limit, CancellationToken token)
    {
        for (TimeCounted = TimeSpan.Zero; TimeCounted < limit && !done.IsCompleted && !token.IsCancellationRequested;)
        {
            long start = Stopwatch.GetTimestamp();
            double milliseconds = Math.Min(Tick.TotalMilliseconds, Math.Ceiling((limit - TimeCounted).TotalMilliseconds));
            await done.EndsWithin(TimeSpan.FromMilliseconds(milliseconds), token);
            var taken = Stopwatch.GetElapsedTime(start);
            TimeCounted += taken < 2 * Tick ? taken : TimeSpan.Zero;
        }

        return done.IsCompleted;
    }

    protected virtual Failure? Judge(Failure? timeout) => timeout ?? JudgeExit(tree.ExitCode);

    protected virtual Task StopAsync() => tree.StopAsync();

    protected virtual void OnOutput(string line)
    {
        output.Add(line);
        isBusyWithLine = true;
        try
        {
            if (unreadable is null)
            {
                onOutput(line);
            }
        }
        catch (Exception error)
        {
            // The line may have held the value, so an earlier one must not stand in for it.
            unreadable = new Failure("its output could not be read").WithDetail(error.Message);
            stopWanted.TrySetResult();
        }
        finally
        {
            Interlocked.Add(ref charactersRead, line.Length + 1);
            isBusyWithLine = false;
        }
    }

    protected virtual void OnError(string line) => errors.Add(line);

    private static string SignalName(int signal) => signal switch
    {
        6 => " (abort)",
        8 => " (arithmetic error)",
        11 => " (segmentation fault)",
        _ => "",
    };

    private async Task WriteAsync(byte[] content)
    {
        try
        {
            await tree.Input.WriteAsync(content);
            await tree.Input.FlushAsync();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // The program has gone, and the way in which it ended says more than a broken pipe does.
        }
    }

    private async Task WatchAsync(int longestLine)
    {
        // Reading must not hold up the caller, who has a time limit to keep, even if the output never pauses.
        using var giveUp = new CancellationTokenSource();
        var reading = Task.WhenAll(
            Task.Run(() => ReadOutputAsync(longestLine, giveUp.Token)), Task.Run(() => ReadErrorsAsync(giveUp.Token)));
        bool exited = await Task.WhenAny(Exited, stopWanted.Task) != stopWanted.Task;
        if (!exited || !await DrainAsync(reading) || tree.HasStragglers)
        {
            await StopAsync();
            await reading.EndsWithin(OutputLimit);
            await giveUp.CancelAsync();
            bool isRead;
            do
            {
                isRead = await reading.EndsWithin(OutputLimit);
            }
            while (!isRead && exited && isBusyWithLine);
        }
    }

    /// <summary>A program that dies as it prints 1.5e-9 may leave "1.5", so a line with no end counts only after a clean exit.</summary>
    private async Task ReadOutputAsync(int longestLine, CancellationToken giveUp)
    {
        string? last = await new Lines(OnOutput, longestLine).ReadAsync(tree.Output, giveUp);
        await tree.Exited;
        if (last is not null && tree.ExitCode == 0)
        {
            OnOutput(last);
        }
        else if (last is not null)
        {
            output.Add(last);
        }
    }

    private async Task ReadErrorsAsync(CancellationToken giveUp)
    {
        if (await new Lines(OnError).ReadAsync(tree.Errors, giveUp) is { } last)
        {
            OnError(last);
        }
    }

    /// <summary>
    /// A child of the program may hold its output open. It may be a filter such as tee that has yet to pass the value on,
    /// so wait while it works. It may be a server that never ends, so do not wait for long.
    /// The time that we take over what the program itself has left in the pipe does not count.
    /// </summary>
    private async Task<bool> DrainAsync(Task reading)
    {
        long endOfBacklog = Interlocked.Read(ref charactersRead) + PipeCapacity;
        for (var waited = TimeSpan.Zero; waited < OutputLimit;)
        {
            long before = Interlocked.Read(ref charactersRead);
            if (await reading.EndsWithin(Quiet)
                || (!isBusyWithLine && before == Interlocked.Read(ref charactersRead) && !tree.MayBeWorking()))
            {
                break;
            }

            waited += isBusyWithLine && before < endOfBacklog ? TimeSpan.Zero : Quiet;
        }

        return reading.IsCompleted;
    }
}
