using System.Diagnostics;
using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>Shows how a run is going: as a live line on a terminal, and as plain lines that grow rarer in a log.</summary>
internal sealed class Progress : IAsyncDisposable
{
    private const int MostCausesShown = 10;
    private static readonly TimeSpan Redraw = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan FirstLogLine = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestLogGap = TimeSpan.FromMinutes(5);

    private readonly Terminal terminal;
    private readonly Lock counting = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly HashSet<string> causes = [];
    private readonly Timer timer;
    private Tally tally;
    private TimeSpan nextLogLine = FirstLogLine;
    private int loggedEvaluations = -1;
    private bool warnedOfConstant;

    public Progress(Terminal terminal, Tally tally)
    {
        this.terminal = terminal;
        this.tally = tally;
        timer = new(_ => Show(), null, Redraw, Redraw);
    }

    public Tally Tally => tally;

    /// <summary>Counts an evaluation, and hands its value back.</summary>
    public double Add(double value)
    {
        lock (counting)
        {
            tally.Add(value);
            return value;
        }
    }

    /// <summary>Warns, once, if a search has had the same value from this many evaluations. The function may be flat, so the run goes on.</summary>
    public void WarnIfConstant(int evaluations)
    {
        lock (counting)
        {
            if (!warnedOfConstant && tally.Goal != Goal.Differentiate && tally.Lowest == tally.Highest && tally.Evaluations - tally.Failures >= evaluations)
            {
                warnedOfConstant = true;
                terminal.Warn($"Every evaluation so far has given {Numbers.Exact(tally.Lowest)}. Does the program read its variables, and is this the number that you meant?");
            }
        }
    }

    /// <summary>Counts a failed evaluation. The first of each kind is shown in full.</summary>
    public void AddFailure(string failure)
    {
        Add(double.NaN);
        string[] lines = failure.Split('\n', 2);
        lock (counting)
        {
            if (causes.Count < MostCausesShown && causes.Add(lines[0]))
            {
                terminal.Warn($"An evaluation failed, and the run goes on: {lines[0]}.{string.Concat(lines.Skip(1).Select(details => "\n" + Wording.Indent(details)))}");
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await timer.DisposeAsync();
        terminal.ClearStatus();
    }

    private void Show()
    {
        lock (counting)
        {
            var elapsed = clock.Elapsed;
            if (terminal.IsLive)
            {
                terminal.ShowStatus(tally.Describe(elapsed));
            }
            else if (elapsed >= nextLogLine && tally.Evaluations != loggedEvaluations)
            {
                terminal.Note(tally.Describe(elapsed));
                loggedEvaluations = tally.Evaluations;
                nextLogLine = elapsed + (elapsed < LongestLogGap ? elapsed : LongestLogGap);
            }
        }
    }
}
