using System.Collections.Immutable;

namespace Gradless;

/// <summary>
/// A file that records every evaluation of a run as soon as it finishes. Give the same file to the same call
/// and the run resumes: it follows the same points, and repeats none that is recorded. If other options ask for
/// other points, every record is kept and a minimisation goes on from the best one.
/// </summary>
/// <remarks>An open journal serves one run, and keeps other runs out until it is disposed.</remarks>
public sealed class Journal : IDisposable
{
    private readonly string path;
    private readonly string problem;
    private readonly ImmutableArray<string>? variables;
    private readonly FileStream exclusion;
    private readonly JournalWriter writer;
    private bool attached;
    private bool disposed;
    private string? lastEnd;

    private Journal(string path, string problem, ImmutableArray<string>? variables, FileStream exclusion, FileStream file)
    {
        this.path = path;
        this.problem = problem;
        this.variables = variables;
        this.exclusion = exclusion;
        var reader = JournalReader.Read(file, path);

        // With no evaluation in it there is nothing to lose, and a mended command may start afresh.
        Recorded = reader.Contents is { Evaluations.Length: > 0 } ? reader.Contents : null;
        if (Recorded is not null)
        {
            RequireSame("function", Recorded.Problem, problem);
            RequireSame("variables", string.Join(", ", Recorded.Variables), string.Join(", ", variables ?? Recorded.Variables));
        }

        lastEnd = Recorded?.EndMessage;
        writer = new JournalWriter(file, path, Recorded is null ? 0 : reader.WholeLength);
    }

    /// <summary>What the file held when it was opened, or null if it held no evaluation.</summary>
    public JournalContents? Recorded { get; }

    /// <summary>Whether the run asked for other points than those recorded, and so began again with what they had found.</summary>
    public bool Restarted { get; private set; }

    /// <summary>Opens a journal for a run, or creates it.</summary>
    /// <param name="path">The file.</param>
    /// <param name="problem">Any text that identifies the function. Change it whenever the function's values would change.</param>
    /// <param name="variables">The variables' names, for reports.</param>
    /// <exception cref="JournalException">The file is damaged, in use or inaccessible, or it records another problem.</exception>
    public static Journal Open(string path, string problem, IReadOnlyList<string>? variables = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(problem);
        FileStream? exclusion = null, file = null;
        try
        {
            exclusion = JournalLock.Take(path);
            file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0);
            var journal = new Journal(path, problem, variables?.ToImmutableArray(), exclusion, file);
            (exclusion, file) = (null, null);
            return journal;
        }
        catch (Exception exception) when (IsFileTrouble(exception))
        {
            throw new JournalException(path, $"could not be opened: {Cause(path, exception)}", exception);
        }
        finally
        {
            file?.Dispose();
            exclusion?.Dispose();
        }
    }

    /// <summary>Reads a journal without changing it, even while a run is writing to it.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="JournalException">The file is missing, empty, damaged or inaccessible.</exception>
    public static JournalContents Read(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            return JournalReader.Read(file, path).Contents ?? throw new JournalException(path, "is empty.");
        }
        catch (Exception exception) when (IsFileTrouble(exception))
        {
            throw new JournalException(path, $"could not be read: {Cause(path, exception)}", exception);
        }
    }

    /// <summary>Closes the file, and lets another run open it.</summary>
    public void Dispose()
    {
        lock (writer)
        {
            disposed = true;
            writer.Dispose();
            exclusion.Dispose();
        }
    }

    /// <summary>Gives the journal to its one run, and returns the records to replay.</summary>
    internal JournalContents? Attach(RunPlan plan)
    {
        int dimension = plan.Start.Length;
        Require.That(
            (variables?.Length ?? dimension) == dimension, "Journal", $"open for {variables?.Length} variables", $"the run has {dimension}");
        lock (writer)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            if (attached)
            {
                throw new InvalidOperationException($"The journal {path} has served a run. Dispose it and open it again for the next.");
            }

            if (Recorded is null)
            {
                writer.WriteHeader(problem, variables ?? Enumerable.Range(1, dimension).Select(i => $"x{i}"), plan);
            }
            else
            {
                RequireSame("goal", JournalFormat.NameOf(Recorded.Goal), JournalFormat.NameOf(plan.Goal));
                RequireSame("number of variables", $"{Recorded.Variables.Length}", $"{dimension}");
                RequireSame("number of outputs", $"{Recorded.Outputs}", $"{plan.RawCount}");
            }

            attached = true;
            return Recorded;
        }
    }

    internal void AppendEvaluation(ReadOnlySpan<double> point, ReadOnlySpan<double> values, TimeSpan duration, string? failure)
    {
        lock (writer)
        {
            OpenWriter().WriteEvaluation(point, values, duration, failure);
            lastEnd = null;
        }
    }

    internal void AppendRestart(double[] start, int batchSize)
    {
        lock (writer)
        {
            OpenWriter().WriteRestart(start, batchSize);
            Restarted = true;
        }
    }

    /// <summary>Notes why the run ended, unless the file says so already: running a finished command again changes nothing.</summary>
    internal void AppendEnd(string message)
    {
        lock (writer)
        {
            if (message != lastEnd)
            {
                OpenWriter().WriteEnd(message);
                lastEnd = message;
            }
        }
    }

    private static bool IsFileTrouble(Exception exception) =>
        exception is (IOException and not JournalException) or UnauthorizedAccessException or NotSupportedException;

    private static string Cause(string path, Exception exception) =>
        Directory.Exists(path) ? "it is a folder." : exception is FileNotFoundException ? "there is no such file." : exception.Message;

    private JournalWriter OpenWriter() => disposed ? throw new JournalException(path, "was disposed before its run ended.") : writer;

    private void RequireSame(string what, string recorded, string asked)
    {
        if (recorded != asked)
        {
            throw new JournalException(
                path,
                $"belongs to another problem. It records the {what} \"{recorded}\", and this run has \"{asked}\". "
                + "It was left as it is; choose another file.");
        }
    }
}
