using System.Diagnostics;
using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>One running copy of a program that reads a line of values and answers with a line.</summary>
internal sealed class StreamWorker : IAsyncDisposable
{
    public const string MustFlush = "A stream program must answer each line as it comes, and must flush its output after each answer.";

    /// <summary>How long a program may take to tidy up after its input ends.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(1);

    /// <summary>How long to listen for a second line after the first answer, so that a stray number does not reach a journal.</summary>
    private static readonly TimeSpan Probation = TimeSpan.FromMilliseconds(50);

    private readonly ProgramSpec spec;
    private readonly OutputReader reader;
    private readonly Job job;
    private TaskCompletionSource<string>? awaited;
    private volatile string? unaskedLine;

    /// <summary>Whether every question has had its answer, so that the next line will answer the next question.</summary>
    private bool inStep = true;

    public StreamWorker(ProgramSpec spec, string[] command, OutputReader reader, Launcher launcher)
    {
        this.spec = spec;
        this.reader = reader;

        // The first line may come before the first question is written, and must then count as its answer.
        awaited = FirstAnswer;
        job = launcher.Start(command, spec.Home, OnLine, reader.LongestLine);
    }

    public bool IsUsable => inStep && !job.Ended.IsCompleted;

    /// <summary>Ends when the program has started, or never will.</summary>
    public Task LeftQueue => Task.WhenAny(job.Started, job.Ended);

    /// <summary>Whether it has ended since its last answer. One that ends before its first must still say why.</summary>
    public bool HasLeft => FirstAnswer is null && !IsUsable;

    private TaskCompletionSource<string>? FirstAnswer { get; set; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Whether the program had answered before, and then exited cleanly instead of answering again.</summary>
    public bool HasRetired { get; private set; }

    public async Task<Outcome> AskAsync(double[] point, CancellationToken token)
    {
        inStep = false;
        bool isFirst = FirstAnswer is not null;
        var answer = FirstAnswer ?? (awaited = new(TaskCreationOptions.RunContinuationsAsynchronously));
        FirstAnswer = null;
        RequireNoUnaskedLine();

        // Not awaited: a program that has stopped reading must meet the time limit like any other.
        _ = job.WriteLineAsync(string.Join(' ', (spec.Case?.Streamed ?? Enumerable.Range(0, point.Length)).Select(i => Word(i, point[i]))));
        var clock = Stopwatch.StartNew();
        bool inTime = await job.WaitAsync(answer.Task, spec.Timeout, token);
        bool hasAnswered = answer.Task.IsCompleted;
        var ending = hasAnswered ? await job.ConfirmAsync(clock.Elapsed, token) : await job.EndAsync(inTime ? null : spec.Timeout);

        // The last words of a program that has exited may be read only now.
        if (!answer.Task.IsCompleted || (ending is not null && (hasAnswered || !inTime || spec.Slurm is not null)))
        {
            HasRetired = ending is null && !isFirst;
            var failure = ending ?? new("it exited without answering");
            return Outcome.Failed(job.Explain(inTime ? failure : failure.WithDetail(MustFlush)));
        }

        var outcome = reader.ReadAnswer(await answer.Task, point);

        // After a line that is no answer, the true answer may still come, and would be taken for the next one.
        inStep = outcome.Failure is null or { Details: "" };
        if (outcome.Failure is null)
        {
            await Task.Delay(isFirst ? Probation : TimeSpan.Zero, CancellationToken.None);
            RequireNoUnaskedLine();
            return outcome;
        }

        return Outcome.Failed(job.Explain(outcome.Failure));
    }

    public async ValueTask DisposeAsync()
    {
        if (IsUsable && job.Started.IsCompletedSuccessfully)
        {
            job.CloseInput();
            await job.Ended.EndsWithin(Farewell);
        }

        await job.DisposeAsync();
    }

    /// <summary>A number, or a choice's name. A name that would not be one word is quoted as in CSV.</summary>
    private string Word(int variable, double value) =>
        spec.Scope.Choices.TextOf(spec.Scope.Variables[variable])?.Cells[(int)value] is not { } name ? Numbers.Exact(value)
        : name.Any(each => char.IsWhiteSpace(each) || each == '"') ? $"\"{name.ReplaceLineEndings(" ").Replace("\"", "\"\"")}\""
        : name;

    private void OnLine(string line)
    {
        if (reader.IsAnswer(line) && Interlocked.Exchange(ref awaited, null)?.TrySetResult(line) is not true)
        {
            unaskedLine ??= line;
        }
    }

    private void RequireNoUnaskedLine()
    {
        if (unaskedLine is { } line)
        {
            inStep = false;
            throw new ProgramException(job.Explain(new(
                $"The program answered one line with more than one, so its values cannot be matched to their points. "
                + $"The extra line is {Wording.Quote(line)}. "
                + "Print other text to standard error, or pick out the value with --pattern."
                + (spec.Slurm is null ? "" : " Of several Slurm tasks, only one may answer."))).ToString());
        }
    }
}
