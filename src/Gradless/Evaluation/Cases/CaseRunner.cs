using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Gradless;

/// <summary>
/// Evaluates a point in several cases. Each is a run of its own: it takes a worker, is in the journal as soon as it finishes,
/// and is not repeated while its variables stay the same. Call <see cref="EvaluateAsync"/> in the function of an asynchronous run.
/// </summary>
/// <remarks>
/// If the journal was written with other cases, the runs of those that remain are kept, and a minimisation goes on from its last result.
/// </remarks>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for holds nothing.")]
public sealed class CaseRunner
{
    private readonly EvaluationCase[] cases;
    private readonly RunTable[] tables;
    private readonly Journal? journal;
    private readonly SemaphoreSlim workers;
    private readonly Dictionary<double[], int> repeats = new(new SameBits());
    private readonly ValueBudget memory = new();
    private readonly object sync = new();
    private int runs;

    /// <summary>Prepares the cases of one run. It must be made before that run starts.</summary>
    /// <param name="cases">The cases, whose names differ.</param>
    /// <param name="options">The run's options. <see cref="RunOptions.MaxParallelism"/> is the most cases in progress at once.</param>
    /// <exception cref="ArgumentException">There is no case, or two have one name.</exception>
    /// <exception cref="JournalException">The journal was written without cases.</exception>
    public CaseRunner(IReadOnlyList<EvaluationCase> cases, RunOptions? options = null)
    {
        Require.NoNulls(cases, nameof(cases));
        Require.That(cases.Count > 0, nameof(cases), "empty", "there must be at least one case");
        string? twice = cases.GroupBy(each => each.Name).FirstOrDefault(same => same.Count() > 1)?.Key;
        Require.That(twice is null, nameof(cases), $"a list with \"{twice}\" twice", "each case needs a name of its own");
        Require.AtLeastOne(options?.MaxParallelism, nameof(options.MaxParallelism));
        (this.cases, journal, workers) = ([.. cases], options?.Journal, new(options?.MaxParallelism ?? 1));
        tables = [.. cases.Select(each => new RunTable(each.Variables))];
        var recorded = (journal?.UseCases([.. cases.Select(each => each.Key)]) ?? []).ToLookup(run => run.Case);
        runs = recorded.Sum(same => same.Count());
        foreach ((EvaluationCase each, RunTable table) in cases.Zip(tables))
        {
            foreach (RecordedEvaluation run in recorded[each.Key].Select(run => run.Outputs))
            {
                CheckVariables(each, run.Point.Length);
                table.Add(run.Point.AsSpan(), Task.FromResult(run));
            }
        }

        foreach (RecordedEvaluation evaluation in journal?.Recorded?.Evaluations ?? [])
        {
            CountRepeat([.. evaluation.Point]);
        }
    }

    /// <summary>How often a case has run, the journal's runs included.</summary>
    public int Runs => runs;

    /// <summary>The outputs of each case at a point, in the order of the cases. Several calls may be in progress at once.</summary>
    /// <param name="point">The point.</param>
    /// <param name="cancellationToken">Keeps further cases from starting, and is passed to each.</param>
    /// <exception cref="EvaluationFailedException">
    /// A case threw this, or gave no finite number. The message names it, and the cases that had not started were left out.
    /// </exception>
    public async Task<double[][]> EvaluateAsync(double[] point, CancellationToken cancellationToken = default)
    {
        var evaluation = new Evaluation(Require.Point(point));
        Array.ForEach(cases, each => CheckVariables(each, point.Length));
        Task<RecordedEvaluation>?[] known;
        lock (sync)
        {
            evaluation.Repeat = repeats.GetValueOrDefault(evaluation.Point);
            known = Array.ConvertAll(tables, table => table.Find(evaluation.Point, evaluation.Repeat));
        }

        // The runs that are known come first, since one that has failed makes the others needless.
        var answers = new Task<RecordedEvaluation?>[cases.Length];
        foreach (int c in Enumerable.Range(0, cases.Length).OrderBy(c => known[c] is null))
        {
            answers[c] = known[c] is { } run ? evaluation.WatchAsync(run) : RunOnWorkerAsync(c, evaluation, cancellationToken);
        }

        RecordedEvaluation?[] outputs = await Task.WhenAll(answers).ConfigureAwait(false);
        CountRepeat(evaluation.Point);
        return Array.FindIndex(outputs, run => run?.Failure is not null) is >= 0 and int failed
            ? throw new EvaluationFailedException($"in case {cases[failed].Name}, {outputs[failed]!.Failure}")
            : Array.ConvertAll(outputs, run => run!.Values.ToArray());
    }

    /// <summary>Waits until every run that has been asked for has started, and a worker is still free.</summary>
    internal async Task WhenIdleAsync()
    {
        await workers.WaitAsync().ConfigureAwait(false);
        workers.Release();
    }

    private static void CheckVariables(EvaluationCase each, int dimension) => Require.That(
        each.Variables?.All(i => i >= 0 && i < dimension) != false,
        nameof(each.Variables),
        $"out of range in case {each.Name}",
        $"each must be from 0 to {dimension - 1}");

    private void CountRepeat(double[] point)
    {
        lock (sync)
        {
            repeats[point] = repeats.GetValueOrDefault(point) + 1;
        }
    }

    /// <returns>Null if the evaluation had failed by the time that a worker was free.</returns>
    private async Task<RecordedEvaluation?> RunOnWorkerAsync(int c, Evaluation evaluation, CancellationToken token)
    {
        await workers.WaitAsync(token).ConfigureAwait(false);
        try
        {
            return evaluation.HasFailed ? null : await evaluation.WatchAsync(Begin(c, evaluation, token)).ConfigureAwait(false);
        }
        finally
        {
            workers.Release();
        }
    }

    private Task<RecordedEvaluation> Begin(int c, Evaluation evaluation, CancellationToken token)
    {
        lock (sync)
        {
            // Another point with the same inputs may have begun this run meanwhile.
            if (tables[c].Find(evaluation.Point, evaluation.Repeat) is { } begun)
            {
                return begun;
            }

            // A function that works before its first await would otherwise hold up the other cases.
            var run = Task.Run(() => RunAsync(cases[c], evaluation.Point, token), CancellationToken.None);
            tables[c].Add(evaluation.Point, run);
            return run;
        }
    }

    private async Task<RecordedEvaluation> RunAsync(EvaluationCase each, double[] point, CancellationToken token)
    {
        long startedAt = Stopwatch.GetTimestamp();
        double[] values = [double.NaN];
        string? failure;
        try
        {
            values = [.. await each.Function([.. point], token).ConfigureAwait(false)];
            Require.That(values.Length > 0, "outputs", "empty", $"case {each.Name} must give at least one number");
            RunPlan.MarkFailures(values);
            failure = values.AsSpan().ContainsAnyExcept(double.NaN) ? null : "no value was finite";
        }
        catch (EvaluationFailedException exception)
        {
            failure = exception.Message;
        }

        var run = new RecordedEvaluation([.. point], [.. values], Stopwatch.GetElapsedTime(startedAt), failure);
        Interlocked.Increment(ref runs);
        journal?.AppendRun(new CaseRun(each.Key, run, failure is null ? each.Layout?.Invoke() : null));
        lock (sync)
        {
            return memory.Keep(run);
        }
    }

    private sealed class Evaluation(double[] point)
    {
        private volatile bool hasFailed;

        public double[] Point => point;

        public int Repeat { get; set; }

        public bool HasFailed => hasFailed;

        public async Task<RecordedEvaluation?> WatchAsync(Task<RecordedEvaluation> run)
        {
            RecordedEvaluation? outputs = null;
            try
            {
                return outputs = await run.ConfigureAwait(false);
            }
            finally
            {
                if (outputs is not { Failure: null })
                {
                    hasFailed = true;
                }
            }
        }
    }
}
