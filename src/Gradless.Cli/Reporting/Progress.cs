using System.Diagnostics;
using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>Shows how a run is going: as a live line on a terminal, and as plain lines that grow rarer in a log.</summary>
internal sealed class Progress : IAsyncDisposable
{
    private const int MostCausesShown = 10;
    private const int LogWidth = 200;
    private static readonly TimeSpan Redraw = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan FirstLogLine = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestLogGap = TimeSpan.FromMinutes(5);

    private readonly Terminal terminal;
    private readonly IReadOnlyList<string> names;
    private readonly Scoring scoring;
    private readonly Lock counting = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly HashSet<string> causes = [];
    private readonly Timer timer;
    private Tally tally;
    private TimeSpan nextLogLine = FirstLogLine;
    private int loggedEvaluations = -1;
    private bool warnedOfConstant;

    /// <param name="terminal">Where to show it.</param>
    /// <param name="limits">An empty tally, with the limits to show progress against.</param>
    /// <param name="names">The variables' names.</param>
    /// <param name="scoring">What the function's outputs come to.</param>
    /// <param name="recorded">What a journal holds of earlier runs.</param>
    public Progress(Terminal terminal, Tally limits, IReadOnlyList<string> names, Scoring scoring, JournalContents? recorded)
    {
        (this.terminal, this.names, this.scoring) = (terminal, names, scoring);
        tally = limits.After(recorded?.Evaluations.Select(scoring.TrialOf) ?? []);
        timer = new(_ => Show(), null, Redraw, Redraw);
    }

    public Tally Tally => tally;

    /// <summary>Where to keep this run's evaluations, for a report that has no journal to read them from.</summary>
    public List<Trial>? Trials { get; init; }

    /// <summary>Counts an evaluation, given what the function returned.</summary>
    public void Add(ReadOnlySpan<double> point, ReadOnlySpan<double> outputs, TimeSpan duration) =>
        Add(scoring.TrialOf([.. point], outputs, duration, failure: null));

    /// <summary>Counts a failed evaluation. The first of each kind is shown in full.</summary>
    public void AddFailure(ReadOnlySpan<double> point, string failure, TimeSpan duration)
    {
        Add(new Trial([.. point], double.NaN, IsFeasible: false, duration, failure));
        string[] lines = failure.Split('\n', 2);
        lock (counting)
        {
            if (causes.Count < MostCausesShown && causes.Add(lines[0]))
            {
                string details = string.Concat(lines.Skip(1).Select(text => "\n" + Wording.Indent(text)));
                terminal.Warn($"An evaluation failed, and the run goes on: {lines[0]}.{details}");
            }
        }
    }

    /// <summary>
    /// Warns, once, if a search has had one value from this many evaluations. The function may be flat, so the run goes on.
    /// </summary>
    public void WarnIfConstant(int evaluations)
    {
        lock (counting)
        {
            bool isConstant = !double.IsNaN(tally.OnlyValue) && tally.Evaluations - tally.Failures >= evaluations;
            if (!warnedOfConstant && tally.Goal != Goal.Differentiate && isConstant)
            {
                warnedOfConstant = true;
                terminal.Warn($"Every evaluation so far has given {Numbers.Exact(tally.OnlyValue)}. "
                    + "Does the program read its variables, and is this the number that you meant?");
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await timer.DisposeAsync();
        terminal.ClearStatus();
    }

    private void Add(Trial trial)
    {
        lock (counting)
        {
            tally.Add(trial);
            Trials?.Add(trial);
        }
    }

    private void Show()
    {
        lock (counting)
        {
            var elapsed = clock.Elapsed;
            if (terminal.IsLive)
            {
                terminal.ShowStatus(tally.Describe(elapsed, names, terminal.Room));
            }
            else if (elapsed >= nextLogLine && tally.Evaluations != loggedEvaluations)
            {
                terminal.Note(tally.Describe(elapsed, names, LogWidth));
                loggedEvaluations = tally.Evaluations;
                nextLogLine = elapsed + (elapsed < LongestLogGap ? elapsed : LongestLogGap);
            }
        }
    }
}
