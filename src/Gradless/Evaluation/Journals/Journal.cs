using System.Collections.Immutable;
using System.Text.Json;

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
    private readonly JournalLock exclusion;
    private readonly JournalFile file;
    private readonly JournalWriter writer;
    private readonly JournalNotes notes = new();
    private (RunPlan Outline, OutputLayout Layout, RecordedEvaluation Start)? held;
    private JournalContents? contents;
    private CaseKey[]? cases;
    private bool isBegun;
    private bool attached;
    private bool hasEnded;
    private bool disposed;
    private bool namesOutputs;
    private string? lastEnd;

    private Journal(string path, string problem, ImmutableArray<string>? variables, JournalLock exclusion, JournalFile file)
    {
        this.path = path;
        this.problem = problem;
        this.variables = variables;
        this.exclusion = exclusion;
        this.file = file;
        Load();
        if (contents is not null)
        {
            RequireSame("function", contents.Problem, problem);
            RequireSame("variables", string.Join(", ", contents.Variables), string.Join(", ", variables ?? contents.Variables));
        }

        writer = new JournalWriter(file, notes);
    }

    /// <summary>What the file held when it was opened, or null if it held no evaluation with this run's cases.</summary>
    public JournalContents? Recorded { get; private set; }

    /// <summary>All that the file held when it was opened, whatever its cases.</summary>
    internal JournalContents? Contents => contents;

    /// <summary>The runs of cases that the file held when it was opened.</summary>
    internal IReadOnlyList<CaseRun> Runs => contents?.Runs ?? [];

    /// <summary>Whether the file's evaluations were made with other cases than this run's.</summary>
    internal bool HasOtherCases => cases is not null && contents?.Cases is [_, ..] recorded && !recorded.SequenceEqual(cases);

    /// <summary>The digests of the function's files, as of the file's last evaluation or run.</summary>
    internal IReadOnlyDictionary<string, string>? RecordedFiles => contents?.Files;

    /// <summary>Where a search sets out, if the cases have changed since one had a result.</summary>
    internal double[]? Origin { get; set; }

    /// <summary>Whether the run asked for other points than those recorded, and so began again with what they had found.</summary>
    public bool Restarted { get; private set; }

    /// <summary>
    /// The digests of the function's files, by name. They are noted with the next evaluation, which is the first to use them.
    /// </summary>
    internal IReadOnlyDictionary<string, string>? Files { get; set; }

    /// <summary>The points whose failures <see cref="WithdrawFailures"/> took out.</summary>
    internal List<double[]> Withdrawn { get; } = [];

    /// <summary>Set if another program changed the file during the run. The run's version was put back, and the other saved here.</summary>
    internal string? EditedCopy => file.WasRestored ? file.EditedPath : null;

    /// <summary>Opens a journal for a run, or creates it.</summary>
    /// <param name="path">The file.</param>
    /// <param name="problem">Any text that identifies the function. Change it whenever the function's values would change.</param>
    /// <param name="variables">The variables' names, for reports.</param>
    /// <exception cref="JournalException">The file is damaged, in use or inaccessible, or it records another problem.</exception>
    public static Journal Open(string path, string problem, IReadOnlyList<string>? variables = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(problem);
        JournalLock? exclusion = null;
        JournalFile? file = null;
        try
        {
            string realPath = Links.Resolve(path);
            exclusion = JournalLock.Take(realPath, path);
            file = new JournalFile(realPath, exclusion);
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
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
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
            KeepWhatIsHeld();
            disposed = true;
            writer.Dispose();
            file.Dispose();
            exclusion.Dispose();
        }
    }

    /// <summary>
    /// Takes the evaluation of an <see cref="Opening"/>. It is written with the notes of the run that follows at once,
    /// or on disposal if that run is refused, so that a corrected one need not repeat it.
    /// </summary>
    internal void Hold(RunPlan outline, OutputLayout layout, RecordedEvaluation start) => held = (outline, layout, start);

    /// <summary>Says what the cases are, before any of them runs, and returns the runs that are recorded.</summary>
    internal IReadOnlyList<CaseRun> UseCases(CaseKey[] keys)
    {
        lock (writer)
        {
            RequireUnused();
            RequireCases(true);
            cases = keys;
            ChooseRecords();
            return Runs;
        }
    }

    /// <summary>The first point of a run, unless it has restarted.</summary>
    internal double[] OriginFor(RunPlan plan) =>
        plan.Roles is not null && Origin?.Length == plan.Start.Length && plan.Admits(Origin) ? Origin : plan.Start;

    /// <summary>Gives the journal to its one run, and returns the records to replay.</summary>
    internal JournalContents? Attach(RunPlan plan)
    {
        int dimension = plan.Start.Length;
        int named = variables?.Length ?? dimension;
        Require.That(named == dimension, "Journal", $"open for {named} variables", $"the run has {dimension}");
        lock (writer)
        {
            RequireUnused();
            RequireCases(cases is not null);
            RequireSame("number of variables", $"{contents?.Variables.Length ?? dimension}", $"{dimension}");
            if (Recorded is not null)
            {
                RequireSameFunction(Recorded, plan);
            }

            if (cases is not null)
            {
                BeginForCases(plan.Goal, dimension);
            }

            if (plan.Roles is not null)
            {
                notes.Set(RunSetup.NoteName, RunSetup.Of(plan).Write);
            }

            if (Recorded is null)
            {
                Begin(plan, plan.RawCount, plan.Options.Raw?.Layout);
            }

            (attached, namesOutputs) = (true, namesOutputs || Recorded?.Layout is not null);
            return Recorded;
        }
    }

    internal void AppendEvaluation(ReadOnlySpan<double> point, ReadOnlySpan<double> values, TimeSpan duration, string? failure)
    {
        lock (writer)
        {
            RequireOpen();
            NoteFiles();
            try
            {
                lastEnd = null;
                writer.WriteEvaluation(point, values, duration, FailureOf(values, failure));
            }
            catch (Exception exception) when (IsWriteTrouble(exception))
            {
                throw NotWritten(exception);
            }
        }
    }

    internal void AppendRun(CaseRun run) => Write(() =>
    {
        BeginForCases(Goal.Minimize, run.Outputs.Point.Length);
        NoteFiles();
        writer.WriteRun(run);
    });

    internal void AppendRestart(double[] start, int batchSize) => Write(() =>
    {
        writer.WriteRestart(start, batchSize);
        (Restarted, lastEnd) = (true, null);
    });

    /// <summary>Notes how the run ended, unless the file says so already: running a finished command again changes nothing.</summary>
    internal void AppendEnd(string message, RunEnd end) => Write(() =>
    {
        notes.Set(RunEnd.NoteName, end.Write);
        if (message != lastEnd || notes.Pending.Count > 0)
        {
            writer.WriteEnd(message);
            lastEnd = message;
        }

        hasEnded = true;
    });

    /// <summary>
    /// Keeps JSON for later readers, unless it is there already. It goes with the next line, or at once if the run has ended.
    /// </summary>
    internal void WriteNote(string name, ReadOnlySpan<byte> utf8Json)
    {
        using var note = JsonDocument.Parse(utf8Json.ToArray());
        Write(() =>
        {
            notes.Set(name, note.WriteTo);
            WriteNotesIfEnded();
        });
    }

    /// <summary>
    /// Takes failed evaluations out of the file, because they were not their points' fault. Call it before the run or after it.
    /// A run that follows at once tries those points again as its method comes to them.
    /// </summary>
    internal void WithdrawFailures(Func<double[], bool> which) => Write(() =>
    {
        file.Remove(line =>
        {
            double[]? point = JournalReader.FailedPoint(line);
            bool unwanted = point is not null && which(point);
            Withdrawn.AddRange(unwanted ? [point!] : []);
            return unwanted;
        });
        Load();
        WriteNotesIfEnded();
    });

    private static bool IsFileTrouble(Exception exception) =>
        exception is (IOException and not JournalException) or UnauthorizedAccessException or NotSupportedException;

    /// <summary>A limit on the size of files arrives as <see cref="ArgumentOutOfRangeException"/>.</summary>
    private static bool IsWriteTrouble(Exception exception) => IsFileTrouble(exception) || exception is ArgumentOutOfRangeException;

    private static string Cause(string path, Exception exception) =>
        Directory.Exists(path) ? "it is a folder." : exception is FileNotFoundException ? "there is no such file." : exception.Message;

    private void Begin(RunPlan plan, int outputs, OutputLayout? layout)
    {
        (RecordedEvaluation? start, held, namesOutputs) = (held?.Start, null, layout is not null);
        JournalHeader header = HeaderOf(plan.Goal, plan.Start.Length) with { Outputs = outputs, Layout = layout, Origin = Origin };
        Write(() => (cases is null ? writer.WriteHeader : (Action<JournalHeader, int>)writer.WriteCases)(header, plan.BatchSize));
        if (start is not null)
        {
            AppendEvaluation(start.Point.AsSpan(), start.Values.AsSpan(), start.Duration, start.Failure);
        }
    }

    /// <summary>Runs of cases may come before the run that they serve is set up, and need a first line too.</summary>
    private void BeginForCases(Goal goal, int dimension)
    {
        if (contents is null && !isBegun)
        {
            Write(() => writer.WriteHeader(HeaderOf(goal, dimension), batchSize: 1));
            isBegun = true;
        }
    }

    private JournalHeader HeaderOf(Goal goal, int dimension) =>
        new(problem, goal, variables ?? [.. Enumerable.Range(1, dimension).Select(i => $"x{i}")], 1, null) { Cases = cases };

    private void NoteFiles()
    {
        if (Files is not null)
        {
            notes.SetFiles(Files);
            Files = null;
        }
    }

    private void KeepWhatIsHeld()
    {
        try
        {
            // The runs of cases are in the file already.
            if (cases is null && held is var (outline, layout, _))
            {
                Begin(outline, layout.Count, layout);
            }
        }
        catch (JournalException)
        {
            // Whatever kept the run from starting says more than this would.
        }
    }

    private void Load()
    {
        // With no evaluation in it there is nothing to lose, and a mended command may start afresh.
        contents = file.Read(path) is { } read && read.Evaluations.Length + read.Runs.Count > 0 ? read : null;
        notes.CompareWith(contents);
        ChooseRecords();
    }

    private void ChooseRecords()
    {
        Recorded = contents is { Evaluations.Length: > 0 } && !HasOtherCases ? contents : null;
        Origin = HasOtherCases && contents!.End is { Value: not double.NaN } end ? end.Point : contents?.Origin;
        lastEnd = Recorded?.EndMessage;
    }

    /// <summary>Among named outputs some may be missing, since a formula need not use them all.</summary>
    private string? FailureOf(ReadOnlySpan<double> values, string? said)
    {
        int finite = 0;
        double other = 0;
        foreach (double value in values)
        {
            finite += double.IsFinite(value) ? 1 : 0;
            other = double.IsFinite(other) ? value : other;
        }

        return finite == 0 || (finite < values.Length && !namesOutputs)
            ? said ?? FormattableString.Invariant($"the value was {other}")
            : null;
    }

    /// <summary>No line follows the end, so notes that come after it go with a repeat of it.</summary>
    private void WriteNotesIfEnded()
    {
        if (hasEnded && lastEnd is not null && notes.Pending.Count > 0)
        {
            writer.WriteEnd(lastEnd);
        }
    }

    private void Write(Action write)
    {
        lock (writer)
        {
            RequireOpen();
            try
            {
                write();
            }
            catch (Exception exception) when (IsWriteTrouble(exception))
            {
                throw NotWritten(exception);
            }
        }
    }

    private JournalException NotWritten(Exception exception)
    {
        string cause = exception is ArgumentOutOfRangeException ? "the file has reached its size limit" : exception.Message.TrimEnd('.');
        return new JournalException(path, $"could not be written: {cause}. Its earlier records are safe.", exception);
    }

    private void RequireUnused()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (attached)
        {
            throw new InvalidOperationException($"The journal {path} has served a run. Dispose it and open it again for the next.");
        }
    }

    private void RequireCases(bool hasCases)
    {
        if (contents is not null && (contents.Cases is not null) != hasCases)
        {
            string trouble = hasCases ? "was made without cases, and this run has some" : "was made with cases, and this run has none";
            throw new JournalException(path, $"{trouble}. It was left as it is; choose another file.");
        }
    }

    private void RequireOpen()
    {
        if (disposed)
        {
            throw new JournalException(path, "was disposed before its run ended.");
        }
    }

    /// <summary>Named outputs are the same whatever is made of them, so those of a minimisation serve a maximisation or a fit.</summary>
    private void RequireSameFunction(JournalContents recorded, RunPlan plan)
    {
        if (recorded.Layout is null || recorded.Goal == Goal.Differentiate || plan.Goal == Goal.Differentiate)
        {
            RequireSame("goal", JournalFormat.NameOf(recorded.Goal), JournalFormat.NameOf(plan.Goal));
        }

        if (recorded.Layout is not null && plan.Options.Raw?.Layout is { } layout)
        {
            RequireSame("outputs", $"{recorded.Layout}", $"{layout}");
        }

        RequireSame("number of outputs", $"{recorded.Outputs}", $"{plan.RawCount}");
    }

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
